"""Start a Python child that Ctrl-C does not reach, and end a process with all that it started."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import psutil

from clsc_core.locations import home_folder

_OUTPUT = "worker.log"
# Seconds by which two readings of one process's start may differ: by the clock, and counted from the boot.
# The second is narrow, since after a reboot another process can have the same id at much the same moment.
_SAME_TIME, _SAME_TIME_SINCE_BOOT = 2.0, 0.005


def start_module(module: str, folder: Path) -> subprocess.Popen[bytes]:
    """Run `python -m module folder`. Not multiprocessing, which would run the dashboard's script again."""
    # The child finds the package where this process did, and leaves its temporary files where they get removed.
    folder = folder.resolve()
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
    environment = os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder), "TMP": str(folder), "TEMP": str(folder)}
    environment["CLSC_HOME"] = str(home_folder())
    if search_log := environment.get("CLSC_SEARCH_LOG"):
        # The child works in another folder.
        environment["CLSC_SEARCH_LOG"] = str(Path(search_log).absolute())
    with (folder / _OUTPUT).open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-X", "faulthandler", "-m", module, str(folder)],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=environment,
            cwd=folder,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def output_of(folder: Path) -> str:
    """What the last child in that folder printed, such as the traceback of a crash."""
    try:
        return (folder / _OUTPUT).read_text("utf-8", errors="replace")
    except OSError:
        return ""


def descendants(pid: int) -> set[psutil.Process]:
    try:
        return set(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return set()


def kill_all(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _start_times(process: psutil.Process) -> tuple[float, float]:
    """By the clock, and since booting. Setting the clock moves the first on Linux, and the second elsewhere."""
    created = process.create_time()
    return created, created - psutil.boot_time()


def identity(pid: int | None = None) -> str:
    """Names a process (by default this one) even after its id has been given to another."""
    try:
        process = psutil.Process(pid)
        return " ".join(map(str, [process.pid, *_start_times(process)]))
    except psutil.Error:
        return f"{pid} 0"


def find_process(name: str) -> psutil.Process | None:
    """The living process of that `identity`."""
    pid, *recorded = name.split()
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(int(pid))
        # Not strict: an identity that was saved by an older release has only the first time.
        times = zip(_start_times(process), map(float, recorded), (_SAME_TIME, _SAME_TIME_SINCE_BOOT), strict=False)
        is_same = any(abs(now - then) < tolerance for now, then, tolerance in times)
        if is_same and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None


def end_within(process: psutil.Process, seconds: float) -> None:
    family = descendants(process.pid) | {process}
    psutil.wait_procs([process], seconds)
    kill_all(family)
