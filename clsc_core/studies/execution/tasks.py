"""A task holds all that a point needs, so that a worker shares nothing with the study's machine."""

import json
import pickle
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from clsc_core.milp.engines.contract import EngineError
from clsc_core.network.network import (
    Network,
    arrays_of,
    changes_in_force,
    network_as_typed,
    with_changes_in_force,
    with_unused,
)
from clsc_core.plan.result import Result, result_files
from clsc_core.runs.conclude import conclude
from clsc_core.runs.failures import described
from clsc_core.runs.in_process import run_until_late, solve_in_process
from clsc_core.runs.starts import open_flags
from clsc_core.solvers.auto.shared.size import is_large
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import Method
from clsc_core.studies.execution.cleanest import counting_co2, seek_cleaner
from clsc_core.studies.framework.axes import reason
from clsc_core.studies.framework.kind import Work
from clsc_core.studies.framework.points import FAILED, INVALID, Point, Record, record_of, sites_table
from clsc_core.studies.routing.trials import rerouted, sample_rows
from clsc_core.tables.problems import InputError

_LEAST_SECONDS_FOR_A_TIE = 2.0


@dataclass(frozen=True)
class PointTask:
    point: Point
    tables: bytes  # the network's, pickled
    method: Method
    limits: Limits
    threads: int
    flows: bytes | None = None  # the flows.csv of the point that trials start from
    unused: tuple[str, ...] = ()  # what the reading left out of the tables
    work: Work | None = None  # in place of a solve


@dataclass(frozen=True)
class PointResult:
    record: Record
    files: Mapping[str, bytes]  # those of an ordinary result


@lru_cache(maxsize=1)
def _base(tables: bytes) -> Network:
    return network_as_typed(pickle.loads(tables))


@lru_cache(maxsize=1)
def _changed(tables: bytes, label: str, changes: str) -> Network:
    return with_changes_in_force(_base(tables), label, json.loads(changes))


def run_task(task: PointTask) -> PointResult:
    point, limits, trials = task.point, task.limits, task.point.trials
    try:
        if task.work:
            return PointResult(task.work.run(point, limits, task.threads), {})
        network = _changed(task.tables, point.label, json.dumps(point.changes))
        if trials is None:
            result = _solve(task, network)
        elif trials.sampling is None:
            result = rerouted(network, trials, task.flows, limits)
            # What had to be given up is allowed by further changes.
            further = changes_in_force(result.network)[len(changes_in_force(network)) :]
            point = replace(point, changes=[*point.changes, *further])
        else:
            samples = sample_rows(network, trials, task.flows, limits.time_limit)
            return PointResult(Record(point, "sampled", samples=samples), {})
        result = replace(result, network=with_unused(result.network, task.unused))
        return PointResult(record_of(point, result), result_files(result))
    except InputError as error:
        return PointResult(Record(point, INVALID, reason(error)), {})
    except EngineError as error:
        return PointResult(Record(point, "no_plan", str(error)), {})
    except MemoryError:
        return PointResult(Record(point, FAILED, "The worker ran out of memory. Use fewer workers."), {})
    except Exception as error:
        return PointResult(Record(point, FAILED, described("The worker failed", error)), {})


def _solve(task: PointTask, network: Network) -> Result:
    point, limits, net = task.point, task.limits, arrays_of(network)
    start = open_flags(sites_table(point.start, net), net) if point.start else None
    if point.aim == "co2":
        outcome = solve_in_process(counting_co2(net), task.method, limits, task.threads, start, None)
        # Its bound is on CO2, and says nothing of cost.
        result = conclude(network, task.method, limits, replace(outcome, history=[]))
        is_proven = result.has_plan and outcome.history[-1].is_within(limits.gap)
        return replace(result, status="optimal") if is_proven else result
    outcome = solve_in_process(net, task.method, limits, task.threads, start, network if point.is_diagnosed else None)
    seconds = min(max(outcome.seconds, _LEAST_SECONDS_FOR_A_TIE), limits.time_limit - outcome.seconds)
    if point.aim == "cost, then co2" and outcome.plan is not None and seconds > 0 and not is_large(net):
        plans = [outcome.plan]
        deadline = time.monotonic() + seconds
        run_until_late(
            lambda: time.monotonic() > deadline,
            task.threads,
            lambda: seek_cleaner(net, plans[0], replace(limits, time_limit=seconds), plans.append),
        )
        outcome = replace(outcome, plan=plans[-1])
    return conclude(network, task.method, limits, outcome)
