"""Bounds and exact models for few customers: the p-median among their own places, and maximal covering."""

import contextlib

import numpy as np

from clsc_core.milp.engines.contract import Ending, EngineError, Task
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.studies.location.coverage import SHORT_BY_ROUNDING, Target, beyond_kept
from clsc_core.studies.location.space import Customers, km_between

_ITERATIONS, _PATIENCE = 600, 20
# Weights add up to 1, which would leave the costs below the engine's tolerances.
_SCALE = 1e6


def median_bound(customers: Customers, count: int, known: float) -> float:
    """No choice among the customers' places has a lower mean. By Lagrangian relaxation, which stops at `known`."""
    cost = customers.weight[:, None] * km_between(customers.points, customers.points)
    floor = customers.weight * customers.km_to_kept()
    price, best, length, idle = np.minimum(customers.weight * known, floor), 0.0, 2.0, 0
    for _ in range(_ITERATIONS):
        gains = np.minimum(cost - price[:, None], 0)
        chosen = np.argsort(gains.sum(axis=0))[:count]
        bound = price.sum() + gains[:, chosen].sum()
        best, idle = max(best, bound), 0 if bound > best else idle + 1
        unserved = 1.0 - (gains[:, chosen] < 0).sum(axis=1)
        unserved[(unserved > 0) & (price >= floor)] = 0
        if best >= known or not unserved.any():
            break
        if idle >= _PATIENCE:
            length, idle = length / 2, 0
        step = length * (1.02 * known - bound) / (customers.weight @ unserved**2)
        price = (price + step * customers.weight * unserved).clip(0, floor)
    return float(best)


def exact_median(customers: Customers, count: int, target: Target | None, seconds: float) -> tuple[Floats | None, bool]:
    """The best of the customers' own places that reach the target, if any was found, and whether that is proven."""
    km, floor, matrix = km_between(customers.points, customers.points), customers.km_to_kept(), MatrixBuilder()
    weight = _SCALE * customers.weight
    is_open = matrix.binaries("open", len(customers))
    serves = matrix.columns("serves", km < floor[:, None], 1.0, weight[:, None] * km)
    stays = matrix.columns("stays", np.full(len(customers), len(customers.kept) > 0), 1.0, weight * floor)
    row = matrix.rows("served", len(customers), 1.0, 1.0)
    matrix.add(row[:, None], serves)
    matrix.add(row, stays)
    row = matrix.rows("needs_open", km < floor[:, None], upper=0.0)
    matrix.add(row, serves)
    matrix.add(row, is_open, -1)
    matrix.add(matrix.rows("count", 1, count, count), is_open)
    if target:
        row = matrix.rows("coverage", 1, upper=_SCALE * (1 - target.share + SHORT_BY_ROUNDING))
        matrix.add(row, serves, weight[:, None] * target.beyond(km))
        matrix.add(row, stays, weight * target.beyond(floor))
    return _chosen(matrix, is_open, customers.points, count, seconds)


def exact_cover(
    customers: Customers, candidates: Floats, count: int, target: Target, seconds: float
) -> tuple[Floats | None, bool]:
    """The candidates that cover most, if any were found, and whether that is proven."""
    matrix = MatrixBuilder()
    is_open = matrix.binaries("open", len(candidates))
    is_left = beyond_kept(customers, target) > 0
    row = matrix.rows("covered", is_left, lower=1.0)
    matrix.add(row, matrix.columns("uncovered", is_left, 1.0, _SCALE * customers.weight))
    matrix.add(row[:, None], is_open, 1 - target.beyond(km_between(customers.points, candidates)))
    matrix.add(matrix.rows("count", 1, count, count), is_open)
    return _chosen(matrix, is_open, candidates, count, seconds)


def _chosen(
    matrix: MatrixBuilder, is_open: Ints, places: Floats, count: int, seconds: float
) -> tuple[Floats | None, bool]:
    solutions: list[Floats] = []
    ending = Ending.INTERRUPTED
    with contextlib.suppress(EngineError):
        task = Task(max(seconds, 0.1), 0.0, 0, solutions.append, lambda _: None, lambda _: None, lambda: False)
        ending = solve_with_highs(matrix.finish(), task)
    found = places[np.argsort(-solutions[-1][is_open])[:count]] if solutions else None
    return found, ending is not Ending.INTERRUPTED
