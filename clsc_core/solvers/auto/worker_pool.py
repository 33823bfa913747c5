"""Threads that share one search, with no more of them at work than there are cores to use.

Threads will do, since HiGHS and the compiled kernels run without Python's lock.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence

from clsc_core.milp.engines.highs import use_threads
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.over import OverError

_TURN_SECONDS, _POLL_SECONDS, _PARTING_SECONDS = 0.5, 0.01, 0.1


class WorkerPool:
    def __init__(self, incumbent: Incumbent, cores: int) -> None:
        self._incumbent, self.cores, self._cores = incumbent, cores, threading.Semaphore(cores)
        self._has_ended = threading.Event()
        self._errors: list[Exception] = []
        self._own = threading.local()

    def run(self, workers: Sequence[Callable[[], None]]) -> None:
        """Until the search is over, or one of them returns or fails."""
        threads = [threading.Thread(target=self._work, args=[each]) for each in workers]
        try:
            for thread in threads:
                thread.start()
            while not (self._has_ended.wait(_POLL_SECONDS) or self._incumbent.is_over()):
                pass
        finally:
            self._has_ended.set()
        deadline = time.monotonic() + _PARTING_SECONDS
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
        if self._errors:
            raise self._errors[0]

    def is_over(self) -> bool:
        """A worker asks this often. If its turn is up, another may have the core for a while."""
        if time.monotonic() > self._own.turn_ends:
            self.rest(0.001)
        return self._has_ended.is_set() or self._incumbent.is_over()

    def rest(self, seconds: float) -> None:
        self._cores.release()
        self._has_ended.wait(seconds)
        self._take_a_turn()

    def _take_a_turn(self) -> None:
        self._cores.acquire()
        self._own.turn_ends = time.monotonic() + _TURN_SECONDS

    def _work(self, worker: Callable[[], None]) -> None:
        self._take_a_turn()
        try:
            use_threads(1)
            with contextlib.suppress(OverError):
                worker()
        except Exception as error:
            self._errors.append(error)
        finally:
            self._has_ended.set()
            self._cores.release()
