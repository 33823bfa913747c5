"""`auto`: look for good plans on some cores, while one proves how good they are."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np
import psutil

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp.constraints.lanes import MOST_LINKS
from clsc_core.milp.engines.highs import solve_with_highs
from clsc_core.network.data.resolved import Resolved
from clsc_core.solvers import exact
from clsc_core.solvers.auto.alns import Improving
from clsc_core.solvers.auto.bounding import Bounding
from clsc_core.solvers.auto.shared_state import Board
from clsc_core.solvers.auto.split_sourcing import Twin
from clsc_core.solvers.auto.worker_pool import Crew
from clsc_core.solvers.common.incumbent import Search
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


def run(search: Search, parameters: Parameters) -> None:
    if any(quick_findings(search.net)):
        search.is_infeasible = True
        return
    cores = min(parameters.threads or usable_cores(), usable_cores())
    crew, board = Crew(search, cores), Board(search.net)
    twin = Twin(search) if is_large(search.net) and search.net.sites.single_source.any() else None
    improvers = [partial(_improve, search, crew, board, number, twin) for number in range(max(cores - 1, 1))]
    crew.run([*improvers, partial(_prove, search, crew, board)])


def _prove(search: Search, crew: Crew, board: Board) -> None:
    if is_large(search.net):
        Bounding(search, board, crew.is_over).run(np.inf)
    # HiGHS's clock does not stand still for the compiler, so it can give up before the time is over.
    while not (crew.is_over() or search.is_infeasible):
        exact.prove(search, solve_with_highs, crew.is_over)


def _improve(search: Search, crew: Crew, board: Board, number: int, twin: Twin | None) -> None:
    sketch_from, improving = 0.0, Improving(search, crew, board, number, twin)
    if not is_large(search.net):
        alone = min(_LONE_HEAD_START_SECONDS, _LONE_HEAD_START_SHARE * search.limits.time_limit)
        crew.rest(max(_HEAD_START_SECONDS, alone * (crew.cores == 1)))
        sketch_from = _SKETCH_FROM_SECONDS
        if number == 0 and not crew.is_over():
            improving.add_bounding()
    improving.run(sketch_from if number == 0 else np.inf)
