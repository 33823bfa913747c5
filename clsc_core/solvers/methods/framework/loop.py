"""Run a method's iterations: report each, add a bound where one is cheap, and say why the search ended."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.model import Formulation
from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.common.incumbent import HOPELESS, Search
from clsc_core.solvers.common.over import OverError
from clsc_core.solvers.methods.framework.fitness import Arena
from clsc_core.solvers.methods.framework.parameters import Common

_Parameters = TypeVar("_Parameters", bound=Common)
# A method yields its population's values after each iteration.
Steps = Iterator[Floats]
_BOUND_UP_TO_ARCS, _SHARE_OF_TIME_FOR_BOUND = 110_000, 0.1


def explore(search: Search, parameters: _Parameters, method: Callable[[Arena, _Parameters], Steps]) -> None:
    if any(quick_findings(search.net)):
        search.ending = HOPELESS
        return
    arena, iteration, mean = Arena(search, parameters), 0, None
    with contextlib.suppress(OverError):
        for iteration, values in enumerate(method(arena, parameters), 1):
            mean = arena.mean(values)
            search.note_iteration(iteration, arena.evaluations, mean)
            if iteration == 1 and not _bound(search):
                search.ending = HOPELESS
                return
            if iteration == parameters.iterations:
                break
    with contextlib.suppress(OverError):
        arena.last_chance()
    search.note_iteration(iteration, arena.evaluations, mean, is_last=True)
    if not search.is_over():
        search.ending = f"The search ended by its own stopping rule, after trying {arena.evaluations:,} designs."


def _bound(search: Search) -> bool:
    """The whole model with no integer rules. Returns False if even that has no solution."""
    if len(search.net.arcs) > _BOUND_UP_TO_ARCS:
        return True
    formulation = Formulation(search.net)
    matrix = formulation.build().matrix
    seconds = min(_SHARE_OF_TIME_FOR_BOUND * search.limits.time_limit, search.seconds_left)
    bound = relaxed_optimum(matrix, seconds) if len(matrix.cost) else matrix.offset
    if bound is not None:
        bound = min(bound, formulation.bound_beyond_cap(seconds))
        search.raise_bound(bound)
    return bound != np.inf or search.plan is not None
