"""Hand out a study's points, round by round, and save each as it comes back."""

import contextlib
import pickle
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from typing import Protocol

from clsc_core.network.network import Network, arrays_of, named_tables
from clsc_core.solvers.registry import choose_method
from clsc_core.studies.execution.child_processes import DIED
from clsc_core.studies.execution.pools import Pool, cluster_pool, local_pool
from clsc_core.studies.execution.request import StudyRequest
from clsc_core.studies.execution.tasks import PointResult, PointTask
from clsc_core.studies.framework.points import FAILED, Point, Record, Records
from clsc_core.tables.problems import InputError
from clsc_core.wording import count

_POLL_SECONDS = 0.2


class Store(Protocol):
    def records(self) -> dict[str, Record]: ...

    def files(self, key: str) -> Mapping[str, bytes]: ...

    def save(self, point_result: PointResult) -> None:
        """Whole, or not at all."""


def planned_flows(point: Point, done: Records, store: Store) -> bytes | None:
    planned = done.get(point.trials.planned) if point.trials else None
    return store.files(planned.point.key)["flows.csv"] if planned and planned.has_plan else None


@dataclass(frozen=True)
class StudyProgress:
    """`total` can still change, and `seconds_left` is an estimate, or None before there is one."""

    done: int
    total: int
    seconds_left: float | None


def progress_sentence(progress: StudyProgress) -> str:
    done = f"{progress.done:,} of {count(progress.total, 'point')} done."
    left = progress.seconds_left
    if not left:
        return done
    if left > 5400:
        unit, seconds = "hour", 3600
    elif left > 90:
        unit, seconds = "minute", 60
    else:
        unit, seconds = "second", 1
    return f"{done} About {count(max(round(left / seconds), 1), unit)} left."


@dataclass(frozen=True)
class WorkerOptions:
    """Where the points are solved."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and (not isinstance(self.workers, int) or self.workers < 1):
            raise InputError(f"The number of workers must be a whole number from 1, not {self.workers}.")
        if self.workers and self.scheduler:
            raise InputError("A cluster has its own workers. Give a scheduler or a number of workers, not both.")


class Driver:
    def __init__(self, request: StudyRequest, networks: Sequence[Network], store: Store) -> None:
        self._kind = request.kind
        self._setup = request.setup(networks)
        self._store = store
        self._tables = [pickle.dumps(named_tables(network)) for network in networks]
        self._done = {key: each for key, each in store.records().items() if each.status != FAILED}
        self._done_at_start = len(self._done)
        self._total = 0
        self._started = time.monotonic()

    def run(
        self,
        worker_options: WorkerOptions,
        is_stopped: Callable[[], bool],
        on_progress: Callable[[StudyProgress], None],
    ) -> None:
        """Points that are being solved at Stop are given up."""
        with contextlib.ExitStack() as stack:
            pool = None
            while waiting := self._unsolved_points():
                self._total = max(self._kind.size(self._setup, self._done), len(self._done) + len(waiting))
                on_progress(self._progress())
                pool = pool or stack.enter_context(self._pool(worker_options))
                if not self._round(pool, waiting, is_stopped, lambda: on_progress(self._progress())):
                    return
        self._kind.conclude(self._setup, self._done)
        on_progress(StudyProgress(len(self._done), len(self._done), 0.0))

    def _unsolved_points(self) -> deque[Point]:
        ready = self._kind.ready_points(self._setup, self._done)
        return deque(point for point in ready if point.key not in self._done)

    def _pool(self, worker_options: WorkerOptions) -> contextlib.AbstractContextManager[Pool]:
        arcs = max(len(arrays_of(network).arcs) for network in self._setup.networks) * self._kind.HAS_PLANS
        return (
            cluster_pool(worker_options.scheduler)
            if worker_options.scheduler
            else local_pool(worker_options.workers, arcs)
        )

    def _round(
        self, pool: Pool, waiting: deque[Point], is_stopped: Callable[[], bool], on_point: Callable[[], None]
    ) -> bool:
        """Returns whether it was finished."""
        submitted: dict[Future[bytes | str], Point] = {}
        while waiting or submitted:
            if is_stopped():
                return False
            # Few tasks wait, so that memory stays level however many points there are.
            room = 2 * pool.slots() - len(submitted)
            for _ in range(min(room, len(waiting))):
                point = waiting.popleft()
                future = pool.submit(pickle.dumps(self._task(point, pool.threads)))
                submitted[future] = point
            wait(submitted, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [each for each in submitted if each.done()]:
                point = submitted.pop(future)
                content = DIED if future.cancelled() or future.exception() else future.result()
                if isinstance(content, str):
                    pool.slots()  # This raises if the whole pool is gone, in which case the point is not at fault.
                    point_result = PointResult(Record(point, FAILED, content), {})
                else:
                    point_result = pickle.loads(content)
                self._store.save(point_result)
                self._done[point.key] = replace(point_result.record, course=())
                on_point()
        return True

    def _task(self, point: Point, threads: int) -> PointTask:
        solver, options, limits = self._setup.method_of(point)
        method = choose_method(solver, options)
        if work := self._kind.work_for(self._setup, point, self._done):
            return PointTask(point, b"", method, limits, threads, work=work)
        flows = planned_flows(point, self._done, self._store)
        # Runs that are compared with each other have one core each, wherever they are solved.
        threads = threads if point.seed is None else 1
        unused = self._setup.networks[point.network].unused
        return PointTask(point, self._tables[point.network], method, limits, threads, flows, unused)

    def _progress(self) -> StudyProgress:
        done = len(self._done)
        solved_here = done - self._done_at_start
        if not solved_here:
            return StudyProgress(done, self._total, None)
        seconds_a_point = (time.monotonic() - self._started) / solved_here
        return StudyProgress(done, self._total, seconds_a_point * (self._total - done))
