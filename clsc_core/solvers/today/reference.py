"""Work out Today beside a solve, so that its plan can be set against it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.as_run import AsRun, joins_todays_sites, with_arcs, with_sites_there, with_todays_sites_held
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.plan import Plan
from clsc_core.solvers import exact
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.today.completion import complete_history

# The share of the solve's time limit that each step may take. With history, the saving is what the solve is for.
_SHARE, _SHARE_WITH_HISTORY = 0.25, 0.45
# A short limit leaves Today these seconds all the same, if it has them.
_LEAST_SECONDS = 5.0


@dataclass(frozen=True)
class TodayJob:
    is_there: Flags  # site
    history: AsRun | None


@dataclass(frozen=True)
class TodayStep:
    """Today itself, or the best routing through its sites."""

    is_history: bool
    objective: float | None
    bound: float | None
    is_impossible: bool = False


def reference_steps(job: TodayJob, solve: Incumbent) -> Iterator[tuple[TodayStep, Plan | None]]:
    """The solve itself is left as it is: it gets no plan from here, and only its limits and its Stop are used."""
    seconds = max((_SHARE_WITH_HISTORY if job.history else _SHARE) * solve.limits.time_limit, _LEAST_SECONDS)
    if job.history:
        with contextlib.suppress(EngineError):
            for progress, plan in complete_history(job.history, _beside(solve, job.history.net, seconds)):
                yield TodayStep(True, progress.objective, progress.bound), plan
    net = with_sites_there(solve.net, job.is_there)
    held = with_todays_sites_held(with_arcs(net, np.flatnonzero(joins_todays_sites(net))))
    routing = _beside(solve, held, seconds)
    with contextlib.suppress(EngineError):
        exact.run(routing, exact.Parameters())
    progress = routing.progress
    yield TodayStep(False, progress.objective, progress.bound, routing.is_infeasible), routing.plan


def _beside(solve: Incumbent, net: Resolved, seconds: float) -> Incumbent:
    seconds = min(seconds, solve.seconds_left) or seconds
    incumbent = Incumbent(net, replace(solve.limits, time_limit=seconds))
    incumbent.stop = solve.stop
    return incumbent
