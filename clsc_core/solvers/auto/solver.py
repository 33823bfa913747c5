"""`auto`: look for good plans on some cores, while one proves how good they are."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np
import psutil

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp.constraints.cuts import MOST_LINKS
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.network.data.resolved import Resolved
from clsc_core.solvers import exact
from clsc_core.solvers.auto.alns import Improving
from clsc_core.solvers.auto.bounds.branch_and_bound import Bounding
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.auto.split_sourcing import SplitSourcing
from clsc_core.solvers.auto.worker_pool import WorkerPool
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import checked, number

_MOST_ARCS_FOR_THE_WHOLE_MODEL = 100_000
# Most small networks are proven by then.
_HEAD_START_SECONDS, _SKETCH_FROM_SECONDS = 0.3, 1.0
# With one core, looking for plans halves the proof's speed, so it waits longer.
_LONE_HEAD_START_SECONDS, _LONE_HEAD_START_SHARE = 3.0, 0.1


@dataclass(frozen=True)
class Parameters(exact.Parameters):
    threads: int = number(0, "The most cores to use; 0 for all.", 0, 1024)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "threads", checked(fields(self)[-1], self.threads))


def is_large(net: Resolved) -> bool:
    is_customer, arcs = net.sites.is_customer, net.arcs
    links = int(np.count_nonzero(is_customer[arcs.origin] != is_customer[arcs.destination]))
    return len(arcs) > _MOST_ARCS_FOR_THE_WHOLE_MODEL or links > MOST_LINKS


def usable_cores() -> int:
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    if any(quick_findings(incumbent.net)):
        incumbent.is_infeasible = True
        return
    cores = min(parameters.threads or usable_cores(), usable_cores())
    workers, shared = WorkerPool(incumbent, cores), SharedState(incumbent.net)
    split_sourcing = (
        SplitSourcing(incumbent) if is_large(incumbent.net) and incumbent.net.sites.single_source.any() else None
    )
    improvers = [
        partial(_improve, incumbent, workers, shared, number, split_sourcing) for number in range(max(cores - 1, 1))
    ]
    workers.run([*improvers, partial(_prove, incumbent, workers, shared)])


def _prove(incumbent: Incumbent, workers: WorkerPool, shared: SharedState) -> None:
    if is_large(incumbent.net):
        Bounding(incumbent, shared, workers.is_over).run(np.inf)
    # HiGHS's clock does not stand still for the compiler, so it can give up before the time is over.
    while not (workers.is_over() or incumbent.is_infeasible):
        exact.prove(incumbent, solve_with_highs, workers.is_over)


def _improve(
    incumbent: Incumbent, workers: WorkerPool, shared: SharedState, number: int, split_sourcing: SplitSourcing | None
) -> None:
    sketch_from, improving = 0.0, Improving(incumbent, workers, shared, number, split_sourcing)
    if not is_large(incumbent.net):
        alone = min(_LONE_HEAD_START_SECONDS, _LONE_HEAD_START_SHARE * incumbent.limits.time_limit)
        workers.rest(max(_HEAD_START_SECONDS, alone * (workers.cores == 1)))
        sketch_from = _SKETCH_FROM_SECONDS
        if number == 0 and not workers.is_over():
            improving.add_bounding()
    improving.run(sketch_from if number == 0 else np.inf)
