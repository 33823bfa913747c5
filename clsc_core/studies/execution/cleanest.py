"""CO2 as the aim: alone, or to choose among plans that cost the same."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.contract import EngineError, Task
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.audit import audit
from clsc_core.plan.cost_items import without_costs
from clsc_core.plan.plan import Plan
from clsc_core.solvers.common.incumbent import Limits

_SAME_COST, _LESS_CO2 = 1e-10, 1e-7


def counting_co2(net: Resolved) -> Resolved:
    """The same rules, with CO2 as the only cost."""
    return replace(without_costs(net), co2_price=1.0)


def seek_cleaner(net: Resolved, plan: Plan, limits: Limits, on_plan: Callable[[Plan], None]) -> None:
    """`on_plan` gets each plan that costs no more and emits less."""
    model, known = Formulation(net).build(), audit(net, plan).costing
    if (start := start_from(model, plan, limits.time_limit)) is None:
        return
    matrix, x, co2, least = model.matrix, model.variables, np.zeros(len(start)), known.co2
    for columns, emission in ((x.flow, net.arcs.co2), (x.operation, net.operations.co2)):
        co2[columns[columns != ABSENT]] = emission[columns != ABSENT]
    cleanest = replace(
        matrix,
        cost=co2,
        offset=0.0,
        coefficients=sparse.vstack([matrix.coefficients, sparse.csc_array(matrix.cost[None])], format="csc"),
        row_lower=np.append(matrix.row_lower, -np.inf),
        row_upper=np.append(matrix.row_upper, matrix.cost @ start),
    )

    def take(solution: Floats) -> None:
        nonlocal least
        report = audit(net, found := read_plan(net, x, solution))
        is_as_cheap = report.costing.objective <= known.objective + _SAME_COST * abs(known.objective)
        if report.passed and is_as_cheap and report.costing.co2 < least - _LESS_CO2 * abs(least):
            least = report.costing.co2
            on_plan(found)

    def ignore(_: object) -> None:
        pass

    with contextlib.suppress(EngineError):
        task = Task(limits.time_limit, limits.gap, limits.seed, take, ignore, ignore, lambda: False, start=start)
        solve_with_highs(cleanest, task)
