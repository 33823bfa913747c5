"""Hand an engine numbers near the sizes that its tolerances are made for, whatever the network's units.

Factors are powers of 2, so scaling loses no digits. Numbers of an ordinary size are left as they are.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.contract import Ending, Engine, Task
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.network.data.arrays import Flags, Floats, max_by, min_by, sum_by
from clsc_core.network.data.magnitudes import magnitudes
from clsc_core.network.data.resolved import Resolved

_USUAL_AMOUNT, _ORDINARY_AMOUNTS = 100.0, (0.1, 1e5)
_ORDINARY_COEFFICIENTS, _ORDINARY_COSTS = (1e-2, 1e2), (1e-3, 1e3)
# A coefficient this far below its row's largest does not set the row's scale.
_NEGLIGIBLE = 1e-6
_LARGEST_COST = 1e9
# Scaled values below this are rounding, which a large unit would turn into goods.
_ROUNDING = 1e-9


def product_units(net: Resolved) -> Floats:
    """For each product, the amount that an engine should count as 1."""
    sizes = magnitudes(net)
    middle = np.sqrt(sizes.least * sizes.total)
    return np.where(_is_extreme(middle, _ORDINARY_AMOUNTS), _power_of_2(middle / _USUAL_AMOUNT), 1.0)


@dataclass(frozen=True, eq=False)
class Scaling:
    """What 1 stands for in the scaled matrix."""

    column: Floats
    row: Floats
    objective: float

    @cached_property
    def is_neutral(self) -> bool:
        return self.objective == 1 and bool((self.column == 1).all() and (self.row == 1).all())

    def matrix(self, matrix: Matrix) -> Matrix:
        if self.is_neutral:
            return matrix
        entries = matrix.coefficients.copy()
        entries.data *= np.repeat(self.column, np.diff(entries.indptr)) / self.row[entries.indices]
        return replace(
            matrix,
            cost=matrix.cost * self.column / self.objective,
            offset=matrix.offset / self.objective,
            lower=matrix.lower / self.column,
            upper=matrix.upper / self.column,
            unit=np.ones(len(self.column)),
            coefficients=entries,
            row_lower=matrix.row_lower / self.row,
            row_upper=matrix.row_upper / self.row,
        )

    def scaled(self, solution: Floats | None) -> Floats | None:
        return None if solution is None else solution / self.column

    def unscaled(self, values: Floats, columns: np.ndarray | slice = slice(None)) -> Floats:
        if self.is_neutral:
            return values
        return np.where(np.abs(values) < _ROUNDING, 0.0, values) * self.column[columns]


def scaling_of(matrix: Matrix) -> Scaling:
    """Integer columns keep their unit."""
    is_amount = ~matrix.is_integer
    column = np.where(is_amount, matrix.unit, 1.0)
    is_unknown = np.isnan(column)
    if (column[~is_unknown] == 1).all():
        column[is_unknown] = 1.0
    elif is_unknown.any():
        size = _row_sizes(matrix.coefficients, column, is_amount & ~is_unknown)
        column[is_unknown] = _units_by_rows(matrix.coefficients[:, is_unknown], size)
    size = _row_sizes(matrix.coefficients, column, is_amount)
    row = np.where(_is_extreme(size, _ORDINARY_COEFFICIENTS), _power_of_2(size), 1.0)
    return Scaling(column, row, _objective_unit(np.abs(matrix.cost) * column))


def solve_scaled(engine: Engine, matrix: Matrix, task: Task) -> Ending:
    scaling, better_start = scaling_of(matrix), task.better_start
    if scaling.is_neutral:
        return engine(matrix, task)
    scaled_task = replace(
        task,
        on_solution=lambda solution: task.on_solution(scaling.unscaled(solution)),
        on_bound=lambda bound: task.on_bound(bound * scaling.objective),
        start=scaling.scaled(task.start),
        better_start=None if better_start is None else lambda: scaling.scaled(better_start()),
    )
    return engine(scaling.matrix(matrix), scaled_task)


def _row_sizes(entries: sparse.csc_array, unit: Floats, counts: Flags) -> Floats:
    """The geometric mean of each row's extremes, among the columns that count; 0 for a row with none."""
    sizes = np.abs(entries.data) * np.repeat(np.where(counts, unit, 0.0), np.diff(entries.indptr))
    largest = max_by(entries.indices, sizes, entries.shape[0])
    smallest = min_by(entries.indices, np.where(sizes > 0, sizes, np.inf), entries.shape[0])
    return np.sqrt(largest * smallest.clip(_NEGLIGIBLE * largest, largest))


def _units_by_rows(entries: sparse.csc_array, row_size: Floats) -> Floats:
    """For each column, the unit at which it weighs as much as the others in its rows."""
    count = entries.shape[1]
    is_known = (row_size[entries.indices] > 0) & (entries.data != 0)
    column = np.repeat(np.arange(count), np.diff(entries.indptr))[is_known]
    exponents = np.log2(row_size[entries.indices[is_known]] / np.abs(entries.data[is_known]))
    mean = sum_by(column, exponents, count) / np.bincount(column, minlength=count).clip(1)
    return 2.0 ** mean.round()


def _objective_unit(costs: Floats) -> float:
    """Set by the small costs, since those are the ones that an engine's tolerance would take for nothing."""
    costs = costs[costs > 0]
    if not len(costs):
        return 1.0
    low, high = _ORDINARY_COSTS
    if costs.min() > high:
        return float(_power_of_2(costs.min()))
    if costs.min() >= low:
        return 1.0
    small = np.quantile(costs, 0.1, method="lower")
    if small >= low:
        return 1.0
    unit = _power_of_2(np.maximum(small, costs.max() / _LARGEST_COST))
    return min(float(unit), 1.0)


def _is_extreme(sizes: Floats, ordinary: tuple[float, float]) -> Flags:
    return (sizes > 0) & ((sizes < ordinary[0]) | (sizes > ordinary[1]))


def _power_of_2(sizes: Floats) -> Floats:
    return 2.0 ** np.log2(np.where(sizes > 0, sizes, 1.0)).round()
