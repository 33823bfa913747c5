"""Solve a region's own MILP, and hand in what it finds as plans of the whole network."""

import contextlib
from collections.abc import Callable

import numpy as np

from clsc_core.milp.engines.contract import Ending, EngineError, Task
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Floats
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.builder import Neighbourhood
from clsc_core.solvers.common.incumbent import Incumbent

_GAP = 2e-5


def resolve(
    incumbent: Incumbent,
    neighbourhood: Neighbourhood,
    plan: Plan | None,
    seconds: float,
    seed: int,
    is_over: Callable[[], bool],
    gap: float | None = None,
) -> bool:
    """Returns whether the region was searched to the end."""
    model = Formulation(neighbourhood.net).build()
    start = None if plan is None else start_from(model, neighbourhood.part_of(plan), seconds)
    best = np.inf if start is None else model.matrix.cost @ start

    def take(solution: Floats) -> None:
        nonlocal best
        if (cost := model.matrix.cost @ solution) < best - 1e-9 * abs(cost):
            best = cost
            incumbent.offer(
                neighbourhood.whole_of(read_plan(neighbourhood.net, model.variables, solution), incumbent.net)
            )

    task = Task(
        seconds=min(seconds, incumbent.seconds_left),
        gap=gap or min(_GAP, incumbent.limits.gap),
        seed=seed,
        on_solution=take,
        on_bound=lambda bound: None,  # It holds for the region alone.
        on_note=incumbent.notes.add,
        should_stop=is_over,
        start=start,
        is_brief=gap is None,
    )
    with contextlib.suppress(EngineError):
        return solve_with_highs(model.matrix, task) is not Ending.INTERRUPTED
    return False
