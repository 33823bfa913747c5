"""What a planner would use instead: the plain MILP, handed to an engine with its default options.

It has a binary for each site, lane charge, discount level and size, and four chords for a part load. It gets our
tight bounds on every flow, but no links from a customer's lanes to their sites. The audit prices its plans.
"""

import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pulp

from clsc_core import Progress
from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.engines.highs import load
from clsc_core.milp.engines.pulp_engines import available_engines, to_pulp
from clsc_core.milp.model import Formulation, Model
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import vehicle_units
from clsc_core.plan.plan import Plan
from clsc_core.solvers.common.incumbent import Incumbent, Limits

_CHORDS = 4
Report = Callable[[Progress], None]


def textbook_model(net: Resolved) -> Model:
    formulation = Formulation(net)
    largest_rest = np.minimum(formulation.upper.flow, vehicle_units(net))
    nothing = np.zeros(len(net.operations))
    for share in np.arange(1, _CHORDS) / _CHORDS:
        flow = share * largest_rest
        formulation.refine(Plan(net.sites.must_open, flow, nothing, nothing, nothing, nothing, nothing))
    return formulation.build(Purpose.TEXTBOOK)


def _start(net: Resolved, limits: Limits, report: Report) -> Incumbent:
    report(Progress(0.0, None, None))
    return Incumbent(net, limits, lambda progress, plan: report(progress))


def with_highs(net: Resolved, limits: Limits, report: Report) -> None:
    model = textbook_model(net)
    highs = load(model.matrix, time_limit=limits.time_limit, random_seed=limits.seed)
    incumbent = _start(net, limits, report)

    def take(event: Any) -> None:
        incumbent.offer(read_plan(net, model.variables, np.array(event.data_out.mip_solution)))

    highs.cbMipImprovingSolution.subscribe(take)
    highs.cbMipInterrupt.subscribe(lambda event: incumbent.raise_bound(event.data_out.mip_dual_bound))
    highs.run()
    incumbent.raise_bound(highs.getInfo().mip_dual_bound)


def with_cbc(net: Resolved, limits: Limits, report: Report) -> None:
    """PuLP tells nothing until CBC ends, and no bound even then."""
    model = textbook_model(net)
    problem, columns = to_pulp(model.matrix)
    name = next(engine for engine in available_engines() if engine in ("PULP_CBC_CMD", "COIN_CMD"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        solver = pulp.getSolver(name, msg=False, timeLimit=limits.time_limit, threads=os.cpu_count())
    solver.options = [f"randomCbcSeed {limits.seed + 1}"]
    incumbent = _start(net, limits, report)
    problem.solve(solver)
    incumbent.offer(read_plan(net, model.variables, np.array([column.varValue or 0.0 for column in columns])))
