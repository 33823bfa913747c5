"""Complete history to a whole plan: first with the least that must be broken, and then at the least cost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.contract import Ending, EngineError, Task
from clsc_core.milp.engines.highs import complete, solve_with_highs
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.as_run import AsRun
from clsc_core.plan.costing import cost_plan
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan
from clsc_core.plan.progress import Progress
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.today.history_model import HistoryModel, history_formulation
from clsc_core.solvers.today.settlement import is_settled_by_history, settled

_DEVIATION_GAP, _ROUNDING = 1e-7, 1e-9
_CANNOT_COMPLETE = "History's flows could not be completed to a whole plan, even with its rules broken."


@dataclass(frozen=True, eq=False)
class _Solved:
    solution: Floats | None
    bound: float
    ending: Ending


def complete_history(today: AsRun, clock: Incumbent) -> Iterator[tuple[Progress, Plan]]:
    """Better and better plans for `today.net`. `clock` gives the limits and the signal to stop, and gets no plan."""
    formulation, best = history_formulation(today), math.inf

    def is_over() -> bool:
        return clock.stop.is_set() or not clock.seconds_left

    def minimise(matrix: Matrix, gap: float, start: Floats | None = None) -> _Solved:
        return _minimise(matrix, gap, start, clock, is_over)

    gap = clock.limits.gap * (0.9 if formulation.is_exact else 0.5)
    while not is_over():
        model = HistoryModel(today, formulation)
        solved = minimise(_without(model.matrix, sum(model.deviations, np.zeros(len(model.matrix.cost)))), gap)
        beyond_cap = bound_beyond_cap(formulation, clock.seconds_left)
        if solved.ending is Ending.INFEASIBLE:
            solved = _with_least_deviation(model, gap, minimise)
            beyond_cap = math.inf if formulation.upper.uncapped is None else -math.inf
        if solved.solution is None:
            return
        plan = model.plan(solved.solution)
        true_plan = settled(today, plan)
        objective = cost_plan(Ledger(today.net, true_plan)).objective
        # The model leaves out only costs that history settles, such as the penalty on what it did not deliver.
        bound = min(solved.bound, beyond_cap) + objective - cost_plan(Ledger(model.net, plan)).objective
        bound = bound if is_settled_by_history(today) else -math.inf
        if objective <= best:
            best, best_plan = objective, true_plan
        progress = Progress(clock.seconds, best, min(bound, best) if math.isfinite(bound) else None)
        yield progress, best_plan
        if progress.is_within(clock.limits.gap) or not formulation.refine(plan):
            return


def _with_least_deviation(model: HistoryModel, gap: float, minimise: Callable[..., _Solved]) -> _Solved:
    matrix, is_proven, start = model.matrix, True, None
    for weights in filter(np.any, model.deviations):
        solved = minimise(replace(matrix, cost=weights, offset=0.0), _DEVIATION_GAP, start)
        if solved.ending is Ending.INFEASIBLE and start is None:
            raise EngineError(_CANNOT_COMPLETE)
        if solved.solution is None:
            return _Solved(start, -math.inf, Ending.INTERRUPTED)
        start, is_proven = solved.solution, is_proven and solved.ending is Ending.PROVEN
        least = float(weights @ start)
        matrix = (
            _within(matrix, weights, least) if least > weights @ matrix.lower + _ROUNDING else _without(matrix, weights)
        )
    solved = minimise(matrix, gap, start)
    if solved.solution is None:
        return _Solved(start, -math.inf, Ending.INTERRUPTED)
    return solved if is_proven else replace(solved, bound=-math.inf)


def _without(matrix: Matrix, weights: Floats) -> Matrix:
    return replace(matrix, upper=np.where(weights > 0, matrix.lower, matrix.upper))


def _within(matrix: Matrix, weights: Floats, most: float) -> Matrix:
    return replace(
        matrix,
        coefficients=sparse.vstack([matrix.coefficients, sparse.csc_array(weights[None, :])], format="csc"),
        row_lower=np.append(matrix.row_lower, -np.inf),
        row_upper=np.append(matrix.row_upper, most * (1 + 1e-13)),
        row_blocks=[*matrix.row_blocks, ("deviation", 1)],
    )


def _minimise(
    matrix: Matrix, gap: float, start: Floats | None, clock: Incumbent, is_over: Callable[[], bool]
) -> _Solved:
    found: list[Floats] = []
    bounds = [-math.inf]
    task = Task(
        seconds=max(clock.seconds_left, _ROUNDING),
        gap=gap,
        seed=clock.limits.seed,
        on_solution=found.append,
        on_bound=bounds.append,
        on_note=clock.notes.add,
        should_stop=is_over,
        start=start,
    )
    ending = solve_with_highs(matrix, task)
    if not found:
        return _Solved(None, -math.inf, ending)
    # With its integers rounded, no goods slip through a lane or a source that is not chosen.
    undecided = np.flatnonzero(matrix.is_integer & (matrix.lower < matrix.upper))
    rounded = None
    if len(undecided):
        rounded = complete(matrix, undecided, found[-1][undecided].round(), max(clock.seconds_left, 0.5))
    return _Solved(found[-1] if rounded is None else rounded, max(bounds), ending)
