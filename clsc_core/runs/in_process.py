"""A solve in this process, for a worker that stays up. An engine that overruns its limit is not waited for."""

import threading
from collections.abc import Callable
from dataclasses import replace

from clsc_core.diagnosis.diagnose import diagnose
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.milp.engines.highs import use_threads
from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network
from clsc_core.runs.conclude import Outcome, outcome_of
from clsc_core.runs.journal import ExitReport, Job, MemoryJournal
from clsc_core.runs.worker import new_incumbent, work
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import Method

_POLL_SECONDS, _GRACE_SECONDS = 0.05, 1.0


def run_until_late(is_late: Callable[[], bool], threads: int, task: Callable[[], None]) -> None:
    """Run `task` on that many cores, and wait for it until it is late."""
    errors: list[Exception] = []

    def guarded() -> None:
        try:
            use_threads(threads)
            task()
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    while thread.is_alive() and not is_late():
        thread.join(_POLL_SECONDS)
    if errors:
        raise errors[0]


def solve_in_process(
    net: Resolved, method: Method, limits: Limits, threads: int, start: Flags | None, diagnosed: Network | None
) -> Outcome:
    """If there is no plan and `diagnosed` is given, the cause is sought in that network."""
    if method.name == "auto" and not method.parameters.threads:
        method = replace(method, parameters=replace(method.parameters, threads=threads))
    job, journal = Job(net, method, limits, start), MemoryJournal()
    incumbent = new_incumbent(job, journal)

    def task() -> None:
        work(job, incumbent, journal)
        if incumbent.is_infeasible and diagnosed is not None:
            journal.explain(diagnose(diagnosed, Deadline(incumbent.seconds_left), journal.explain))

    run_until_late(lambda: incumbent.seconds > limits.time_limit + _GRACE_SECONDS, threads, task)
    incumbent.stop.set()
    reader = journal.reader
    outcome = outcome_of(reader, incumbent.seconds, reader.exit_report or ExitReport())
    return replace(outcome, plan=incumbent.plan, history=list(reader.history), iterations=list(reader.iterations))
