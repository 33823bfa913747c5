"""Child processes that stay up between tasks. An engine's crash or overrun costs one of them, and no more."""

import contextlib
import queue
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from clsc_core.runs.failures import with_log
from clsc_core.runs.processes import descendants, kill_all, output_of, start_module

TASK_FILE, RESULT_FILE = "task.pickle", "result.pickle"
DIED = "Its worker was killed or crashed, perhaps for lack of memory. It is tried again when the study goes on."
_POLL_SECONDS, _ATTEMPTS = 0.01, 2


class _Child:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="clsc-", ignore_cleanup_errors=True)
        self._folder = Path(self._scratch.name)
        self._process = start_module("clsc_core.studies.execution.worker", self._folder)

    def run_task(self, task: bytes, is_cancelled: Callable[[], bool]) -> tuple[bool, bytes | None]:
        """Whether the child stays, and its pickled `PointResult`."""
        process = self._process
        result_file = self._folder / RESULT_FILE
        assert process.stdin is not None
        with contextlib.suppress(OSError):  # It has ended.
            (self._folder / TASK_FILE).write_bytes(task)
            process.stdin.write(b"!")
            process.stdin.flush()
            while not result_file.exists() and process.poll() is None and not is_cancelled():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
            content = result_file.read_bytes()
            result_file.unlink()
            return bool(content[0]), content[1:]
        return False, None

    def output(self) -> str:
        return output_of(self._folder)

    def end(self) -> None:
        engines = descendants(self._process.pid) if self._process.poll() is None else set()
        self._process.kill()
        kill_all(engines)
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]
        self._scratch.cleanup()


class Workers:
    """There are as many children as there are threads that call `run_task` at once."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[_Child] = queue.SimpleQueue()

    def run_task(self, task: bytes, is_cancelled: Callable[[], bool]) -> bytes | str:
        """The pickled `PointResult`. A message instead if it was cancelled, or if a fresh child died of it too."""
        printed = ""
        for attempt in range(_ATTEMPTS):
            if is_cancelled():
                return DIED
            idle = self._an_idle_one() if attempt == 0 else None
            child = idle or _Child()
            stays, point_result = child.run_task(task, is_cancelled)
            if point_result is None:
                printed += child.output()
            if stays:
                self._idle.put(child)
            else:
                child.end()
            if point_result is not None:
                return point_result
        return with_log(DIED, printed)

    def _an_idle_one(self) -> _Child | None:
        try:
            return self._idle.get_nowait()
        except queue.Empty:
            return None

    def close(self) -> None:
        while child := self._an_idle_one():
            child.end()
