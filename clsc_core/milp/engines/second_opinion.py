"""Check the proofs of CBC and GLPK with HiGHS.

Now and then CBC calls a dearer plan optimal or a feasible model infeasible, most often with large big-Ms.
Turning its cuts or its preprocessing off only moves the fault to other networks.
"""

import math
import time
from dataclasses import replace

from clsc_core.milp.engines.contract import Ending, Engine, Task
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.network.data.arrays import Floats

_LEAST_SECONDS = 5.0


def solve_and_check(engine: Engine, matrix: Matrix, task: Task) -> Ending:
    """The engine's bound stands unless HiGHS beats it in the same time; if it does, HiGHS goes on alone."""
    started = time.monotonic()
    bounds: list[float] = []
    ending = engine(matrix, replace(task, on_bound=bounds.append))
    if ending is Ending.INTERRUPTED:
        return ending
    spent = time.monotonic() - started
    claim = max(bounds, default=math.inf)
    give_up_at = math.inf if ending is Ending.INFEASIBLE else time.monotonic() + max(spent, _LEAST_SECONDS)
    is_refuted = False

    def take(solution: Floats) -> None:
        nonlocal is_refuted
        objective = float(matrix.cost @ solution + matrix.offset)
        is_refuted |= objective + 1e-7 * abs(objective) < claim
        task.on_solution(solution)

    def should_stop() -> bool:
        return task.should_stop() or (not is_refuted and time.monotonic() > give_up_at)

    seconds = max(task.seconds - spent, 0.0)
    checked = solve_with_highs(matrix, replace(task, seconds=seconds, on_solution=take, should_stop=should_stop))
    if is_refuted:
        task.on_note("The engine's proof did not hold when it was checked, so HiGHS finished the solve.")
    if is_refuted or ending is Ending.INFEASIBLE:
        return checked
    task.on_bound(claim)
    return ending
