"""The points of a study of futures that are no solve of one network."""

import pickle
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import arrays_of, network_as_typed, with_changes_in_force
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.audit import audit
from clsc_core.runs.in_process import run_until_late, solve_in_process
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import Method
from clsc_core.studies.framework.points import Point, Record
from clsc_core.studies.futures.designs import SiteDesign, design_of
from clsc_core.studies.futures.extensive_form import Aim
from clsc_core.studies.futures.mean import mean_future
from clsc_core.studies.futures.search import Search, solve_exactly

DESIGNED = "designed"
EXACT, ROUGH, BOUND = "exact", "search", "bound"
_MOST_PROPOSALS = 2
_GRACE_SECONDS = 2.0


@dataclass(frozen=True)
class PackedFutures:
    tables: bytes  # the network's, pickled
    changes: Mapping[str, Sequence[Row]]

    def nets(self) -> list[Resolved]:
        base = network_as_typed(pickle.loads(self.tables))
        return [arrays_of(with_changes_in_force(base, name, rows)) for name, rows in self.changes.items()]


@dataclass(frozen=True)
class Verdict:
    """A point whose outcome is known without a solve."""

    cause: str

    def run(self, point: Point, limits: Limits, threads: int) -> Record:
        return Record(point, "infeasible", self.cause)


@dataclass(frozen=True, eq=False)
class MeanDesign:
    futures: PackedFutures
    probabilities: Floats
    method: Method

    def run(self, point: Point, limits: Limits, threads: int) -> Record:
        net = mean_future(self.futures.nets(), self.probabilities)
        outcome = solve_in_process(net, self.method, limits, threads, None, None)
        if (plan := outcome.plan) is None:
            return Record(point, "infeasible" if outcome.exit_report.is_infeasible else "no_plan")
        design = design_of(net, plan.open, plan.option, np.nan_to_num(audit(net, plan).ledger.sizes()))
        return Record(point, DESIGNED, figures={"designs": [asdict(design)]})


@dataclass(frozen=True, eq=False)
class JointSearch:
    """It proposes designs and proves a bound. Other points then try each design in each future."""

    futures: PackedFutures
    aim: Aim
    own_bounds: Floats
    known: SiteDesign | None  # the best so far
    cutoff: float  # its value, or inf
    level: float  # taken off its bound, to give one on the study's aim

    def run(self, point: Point, limits: Limits, threads: int) -> Record:
        search = Search(self.futures.nets(), self.aim, self.own_bounds, self.known, self.cutoff, limits)
        task = solve_exactly
        if point.facts["task"] != EXACT:
            from clsc_core.studies.futures import rough_search  # numba is slow to import.

            task = rough_search.search_roughly if point.facts["task"] == ROUGH else rough_search.bound_roughly
        run_until_late(
            lambda: search.stopwatch.seconds > limits.time_limit + _GRACE_SECONDS, threads, lambda: task(search)
        )
        if search.bound == np.inf:
            return Record(point, "infeasible")
        proposed = sorted(search.found.copy().values(), key=lambda each: each[1])[:_MOST_PROPOSALS]
        bound = search.bound - self.level if np.isfinite(search.bound) else None
        return Record(point, DESIGNED, figures={"designs": [asdict(each) for each, _ in proposed], "bound": bound})
