"""Run a method's iterations: report each, add a bound where one is cheap, and say why the search ended."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.common.incumbent import HOPELESS, Incumbent
from clsc_core.solvers.common.stopping import StopSearch
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.parameters import MethodParameters

_Parameters = TypeVar("_Parameters", bound=MethodParameters)
# A method yields its population's values after each iteration.
Iterations = Iterator[Floats]
_BOUND_UP_TO_ARCS, _SHARE_OF_TIME_FOR_BOUND = 110_000, 0.1


def run_method(
    incumbent: Incumbent, parameters: _Parameters, method: Callable[[Fitness, _Parameters], Iterations]
) -> None:
    if any(quick_findings(incumbent.net)):
        incumbent.ending = HOPELESS
        return
    fitness = Fitness(incumbent, parameters)
    iteration, mean = 0, None
    with contextlib.suppress(StopSearch):
        for iteration, values in enumerate(method(fitness, parameters), 1):
            mean = fitness.mean(values)
            incumbent.note_iteration(iteration, fitness.evaluations, mean)
            if iteration == 1 and not _raise_bound(incumbent):
                incumbent.ending = HOPELESS
                return
            if iteration == parameters.iterations:
                break
    with contextlib.suppress(StopSearch):
        fitness.evaluate_last_iteration()
    incumbent.note_iteration(iteration, fitness.evaluations, mean, is_last=True)
    if not incumbent.is_over():
        incumbent.ending = f"The search ended by its own stopping rule, after trying {fitness.evaluations:,} designs."


def _raise_bound(incumbent: Incumbent) -> bool:
    """By the LP relaxation of the MILP. Returns False if even that is infeasible."""
    if len(incumbent.net.arcs) > _BOUND_UP_TO_ARCS:
        return True
    formulation = Formulation(incumbent.net)
    matrix = formulation.build().matrix
    seconds = min(_SHARE_OF_TIME_FOR_BOUND * incumbent.limits.time_limit, incumbent.seconds_left)
    bound = relaxed_optimum(matrix, seconds) if len(matrix.cost) else matrix.offset
    if bound is not None:
        bound = min(bound, bound_beyond_cap(formulation, seconds))
        incumbent.raise_bound(bound)
    return bound != np.inf or incumbent.plan is not None
