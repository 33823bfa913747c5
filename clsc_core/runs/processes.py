"""Start a Python child that Ctrl-C does not reach, and end a process with all that it started."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import psutil


def start_module(module: str, folder: Path) -> subprocess.Popen[bytes]:
    """Run `python -m module folder`. Not multiprocessing, which would run the dashboard's script again."""
    # The child finds the package where this process did, and leaves its temporary files where they get removed.
    paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
    environment = os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder), "TMP": str(folder), "TEMP": str(folder)}
    with (folder / "worker.log").open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(folder)],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def descendants(pid: int) -> set[psutil.Process]:
    try:
        return set(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return set()


def kill_all(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def identity(pid: int | None = None) -> str:
    """Names a process (by default this one) even after its id has been given to another."""
    try:
        process = psutil.Process(pid)
        return f"{process.pid} {process.create_time()}"
    except psutil.Error:
        return f"{pid} 0"


def find_process(name: str) -> psutil.Process | None:
    """The living process of that `identity`."""
    pid, created = name.split()
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(int(pid))
        # The system's clock can be corrected between two readings.
        if abs(process.create_time() - float(created)) < 2 and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None


def end_within(process: psutil.Process, seconds: float) -> None:
    family = descendants(process.pid) | {process}
    psutil.wait_procs([process], seconds)
    kill_all(family)
