"""The child process that stays up: `python -m clsc_core.studies.execution.worker FOLDER`.

A byte on its standard input says that a task lies in the folder. It ends when that input does.
"""

import contextlib
import os
import pickle
import queue
import shutil
import sys
import threading
import time
from pathlib import Path

from clsc_core.runs.processes import descendants, kill_all
from clsc_core.runs.stop_signal import take_over_input
from clsc_core.studies.execution.child_processes import RESULT_FILE, TASK_FILE
from clsc_core.tables.disk import rename

# A cluster's machines get their memory back soon after a study.
_IDLE_SECONDS, _JOIN_SECONDS = 120.0, 0.5


def _listen(descriptor: int, requests: "queue.SimpleQueue[bytes]", folder: Path) -> None:
    while signal := os.read(descriptor, 1):
        requests.put(signal)
    kill_all(descendants(os.getpid()))
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _other_threads_have_ended(usual: list[threading.Thread]) -> bool:
    """An engine that overran its limit would take a core from the next point."""
    deadline = time.monotonic() + _JOIN_SECONDS
    others = [each for each in threading.enumerate() if each not in usual]
    for thread in others:
        thread.join(max(deadline - time.monotonic(), 0))
    return not any(thread.is_alive() for thread in others)


def serve(folder: Path) -> None:
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[take_over_input(), requests, folder], daemon=True).start()
    from clsc_core.milp.engines.highs import use_threads
    from clsc_core.studies.execution.tasks import run_task

    use_threads(1)
    usual = threading.enumerate()
    stays = True
    with contextlib.suppress(queue.Empty):
        while stays and requests.get(timeout=_IDLE_SECONDS):
            task = pickle.loads((folder / TASK_FILE).read_bytes())
            point_result = pickle.dumps(run_task(task))
            stays = _other_threads_have_ended(usual)
            # The first byte tells the parent whether this process takes another task.
            (folder / "draft").write_bytes(bytes([stays]) + point_result)
            rename(folder / "draft", folder / RESULT_FILE)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
    kill_all(descendants(os.getpid()))
    os._exit(0)
