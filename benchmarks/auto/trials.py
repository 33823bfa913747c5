"""One run of one solver on one case, in a process of its own, which is watched for time and memory."""

import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from benchmarks.auto import textbook
from benchmarks.memory import process_tree_memory
from clsc_core import Progress, read_network, solve
from clsc_core.network.network import arrays_of
from clsc_core.runs.processes import descendants, kill_all
from clsc_core.solvers.common.incumbent import Limits

BASELINES = {"highs": textbook.with_highs, "cbc": textbook.with_cbc}
# The engines overrun their limits, and CBC hands its plan over only at the end.
OVERRUN_SECONDS = 20
_MOST_SHARE_OF_MEMORY, _POLL_SECONDS = 0.85, 0.2


@dataclass(frozen=True)
class SolverJob:
    folder: Path
    solver: str
    seconds: float
    seed: int

    @property
    def key(self) -> str:
        return f"{self.folder.name}|{self.solver}|{self.seconds:g}|{self.seed}"


def _solve_and_report(job: SolverJob) -> None:
    """The first line printed marks the start of the clock."""

    def report(progress: Progress) -> None:
        print(json.dumps(astuple(progress)), flush=True)

    network = read_network(job.folder)
    if job.solver in BASELINES:
        BASELINES[job.solver](arrays_of(network), Limits(job.seconds, seed=job.seed), report)
    else:
        report(Progress(0.0, None, None))
        started = time.monotonic()

        def report_by_our_clock(progress: Progress) -> None:
            """A solve's own clock leaves out the start of its process."""
            report(replace(progress, seconds=time.monotonic() - started))

        result = solve(network, job.solver, job.seconds, job.seed, report_by_our_clock)
        report_by_our_clock(Progress(0.0, result.objective, result.bound))


def run(job: SolverJob) -> dict[str, Any]:
    command = [sys.executable, "-m", __name__, *map(str, astuple(job))]
    peak, deadline = 0, math.inf
    most_memory = _MOST_SHARE_OF_MEMORY * psutil.virtual_memory().total
    with tempfile.TemporaryDirectory() as scratch, (log := Path(scratch, "log")).open("w") as output:
        process = subprocess.Popen(command, stdout=output)
        while process.poll() is None:
            peak = max(peak, process_tree_memory(process.pid))
            if log.stat().st_size:
                deadline = min(deadline, time.monotonic() + job.seconds + OVERRUN_SECONDS)
            if time.monotonic() > deadline or peak > most_memory:
                kill_all({psutil.Process(process.pid), *descendants(process.pid)})
                process.wait()
            time.sleep(_POLL_SECONDS)
        if process.returncode > 0:
            raise SystemExit(f"The run {job.key} failed.")
        history = [json.loads(line) for line in log.read_text().splitlines()]
    return {"key": job.key, "history": history, "peak": peak / 1e9}


if __name__ == "__main__":
    folder, solver, seconds, seed = sys.argv[1:]
    _solve_and_report(SolverJob(Path(folder), solver, float(seconds), int(seed)))
