"""Row and column generation, for a linear program that is too large to hand over whole.

HiGHS holds a restricted program. Each round adds the columns with a negative reduced cost and the violated rows.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.highs import load
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.engines.scaling import scaling_of
from clsc_core.network.data.arrays import Floats, Ints

_Status = highspy.HighsModelStatus
_LEAST_BATCH = 2000
_VIOLATION_TOLERANCE = 1e-3
_DUAL_TOLERANCE = 1e-7
# Devex weights: the default ones are worked out anew whenever rows are added, which takes longer than the round.
_OPTIONS = {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}


class RowColumnGeneration:
    """A row that is left out must have an upper bound alone, and a column a lower bound of 0.

    `values`, `duals` and `reduced_costs` are those of the scaled matrix, in which integer columns keep their unit.
    """

    def __init__(self, matrix: Matrix, rows: Ints, columns: Ints) -> None:
        scaling = scaling_of(matrix)
        matrix, self._objective_unit = scaling.matrix(matrix), scaling.objective
        self._matrix, self._by_row = matrix, matrix.coefficients.tocsr()
        self._largest = abs(self._by_row).max(axis=1).toarray().ravel() if self._by_row.nnz else np.zeros(0)
        self.rows, self.columns = rows, columns
        self.values, self.duals = np.zeros(len(matrix.cost)), np.zeros(len(matrix.row_lower))
        self.reduced_costs = matrix.cost
        held = matrix.with_columns(columns).with_rows(rows)
        # The package's type stubs lack some of its methods.
        self._highs: Any = load(replace(held, is_integer=np.zeros(len(columns), bool)), **_OPTIONS)

    def solve(self, seconds: float) -> bool | None:
        """Whether the restricted program has a solution. None if time ran out."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        status = highs.getModelStatus()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return False
        if status in (_Status.kTimeLimit, _Status.kInterrupt):
            return None
        if status != _Status.kOptimal:
            raise EngineError(f'HiGHS gave up with "{highs.modelStatusToString(status)}".')
        matrix, solution = self._matrix, highs.getSolution()
        self.values[self.columns], self.duals[self.rows] = solution.col_value, solution.row_dual
        self.duals[~np.isfinite(np.where(self.duals > 0, matrix.row_lower, matrix.row_upper))] = 0.0
        self.reduced_costs = matrix.cost - matrix.coefficients.T @ self.duals
        return True

    def solve_afresh(self, seconds: float, should_stop: Callable[[], bool]) -> bool | None:
        """By interior points, which with many products and periods is several times quicker than the simplex."""
        highs = self._highs
        highs.clearSolver()
        highs.setOptionValue("solver", "ipx")
        highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        found = self.solve(seconds)
        highs.cbIpmInterrupt.clear()
        highs.setOptionValue("solver", "simplex")
        return found

    def limit(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        """New bounds for integer columns that are held."""
        matrix = self._matrix = replace(self._matrix, lower=self._matrix.lower.copy(), upper=self._matrix.upper.copy())
        matrix.lower[columns], matrix.upper[columns] = lower, upper
        places = np.empty(len(matrix.cost), np.int32)
        places[self.columns] = np.arange(len(self.columns))
        self._highs.changeColsBounds(len(columns), places[columns], lower, upper)

    def is_refuted(self) -> bool | None:
        """Once the restricted program has no solution: whether its Farkas ray proves that the whole has none.

        If not, the columns that spoil the proof are added. None if there are no such columns.
        """
        matrix, (_, has_ray, held_ray) = self._matrix, self._highs.getDualRay()
        if not has_ray:
            return None
        ray = np.zeros(len(self.duals))
        ray[self.rows] = held_ray / np.abs(held_ray).max()
        ray[~np.isfinite(np.where(ray > 0, matrix.row_lower, matrix.row_upper))] = 0.0
        costs = -(matrix.coefficients.T @ ray)
        rows = _least(ray, matrix.row_lower, matrix.row_upper)
        if rows + _least(costs, matrix.lower, matrix.upper) > _DUAL_TOLERANCE * (1 + abs(rows)):
            return True
        costs[self.columns] = 0.0
        spoilers = np.flatnonzero(costs < -_DUAL_TOLERANCE)
        self.add_columns(spoilers[np.argsort(self.reduced_costs[spoilers])[:_LEAST_BATCH]])
        return False if len(spoilers) else None

    @property
    def objective(self) -> float:
        return self._objective_unit * (self._matrix.offset + float(self._matrix.cost @ self.values))

    def bound(self) -> float:
        """The Lagrangian bound of the duals. It holds for the whole matrix, whatever is left out."""
        matrix = self._matrix
        rows = _least(self.duals, matrix.row_lower, matrix.row_upper)
        return self._objective_unit * (matrix.offset + rows + _least(self.reduced_costs, matrix.lower, matrix.upper))

    def grow(self) -> bool:
        """One round of pricing and separation. Returns False if it adds nothing: the solution is then optimal."""
        matrix, batch = self._matrix, max(_LEAST_BATCH, len(self.rows) // 2)
        excess = (self._by_row @ self.values - matrix.row_upper) / self._largest
        gain = np.where(self.reduced_costs < 0, -self.reduced_costs, 0.0) * matrix.upper
        excess[self.rows] = gain[self.columns] = 0.0
        rows = _largest(excess, _VIOLATION_TOLERANCE, batch)
        columns = _largest(gain, _DUAL_TOLERANCE * abs(float(matrix.cost @ self.values)), batch)
        self.add_columns(columns)
        if len(rows):
            entries = self._by_row[rows][:, self.columns]
            limits = matrix.row_lower[rows], matrix.row_upper[rows]
            self._highs.addRows(len(rows), *limits, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)
            self.rows = np.append(self.rows, rows)
        return bool(len(rows) + len(columns))

    def add_columns(self, columns: Ints) -> None:
        if len(columns := np.setdiff1d(columns, self.columns)):
            new = self._matrix.with_columns(columns)
            entries = new.coefficients[self.rows]
            vectors = new.cost, new.lower, new.upper
            self._highs.addCols(len(columns), *vectors, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)
            self.columns = np.append(self.columns, columns)


def _least(weight: Floats, lower: Floats, upper: Floats) -> float:
    counts = weight != 0
    return float(weight[counts] @ np.where(weight > 0, lower, upper)[counts])


def _largest(values: Floats, above: float, most: int) -> Ints:
    found = np.flatnonzero(values > above)
    return np.sort(found[np.argsort(-values[found])[:most]])
