"""Whether networks have become slower than at an earlier commit: `python -m benchmarks.earlier COMMIT`.

The networks use only version 1 of the format. Each measurement has a fresh process, and the two commits take turns.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.targets import at_most, report_targets

ROOT = Path(__file__).parents[1]
RUNS = 7
# Two runs of the same code differ by up to this much.
SAME = 1.1

# It runs under either commit, so it uses only what both have.
_TIMER = """
import gc, json, sys, time
from clsc_core import read_network, solve
from clsc_core.milp.model import Formulation
from clsc_core.network.network import arrays_of

folder, solver, options = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
gc.collect()  # The imports leave a full collection due, which would fall into the time of one commit and not the other.
started = time.perf_counter()
network = read_network(folder)
if solver:
    solve(network, solver=solver, time_limit=600, **options)
else:
    Formulation(arrays_of(network)).build()
print(time.perf_counter() - started)
"""
TASKS: list[tuple[str, str, str, dict]] = [
    ("Read and build regional-5000", "benchmarks/cases/regional-5000", "", {}),
    ("Read and build robust-2", "benchmarks/cases/robust-2", "", {}),
    ("Read and solve regional-60 with exact", "tests/cases/regional-60", "exact", {}),
    ("Read and solve part-loads-2 with auto", "tests/cases/part-loads-2", "auto", {}),
    (
        "Read regional-60 and run 3 iterations of ga",
        "tests/cases/regional-60",
        "ga",
        {"gap": 0, "iterations": 3},
    ),
]


def seconds(code: Path, folder: str, solver: str, options: dict) -> float:
    command = [sys.executable, "-c", _TIMER, str(ROOT / folder), solver, json.dumps(options)]
    return float(subprocess.check_output(command, cwd=code, env=os.environ | {"PYTHONPATH": str(code)}))


def main(commit: str) -> bool:
    rows, targets = [], []
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        for name, folder, solver, options in TASKS:
            # The first turn compiles, and is left out.
            turns = [
                [seconds(code, folder, solver, options) for code in (Path(scratch), ROOT)] for _ in range(RUNS + 1)
            ]
            before, now = (statistics.median(each) for each in zip(*turns[1:], strict=True))
            rows.append([name, f"{before:.2f}", f"{now:.2f}"])
            targets.append(at_most(f"{name}, now over then", now / before, SAME))
    print(table(f"task|seconds at {commit}|seconds now", rows))
    return report_targets(targets)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(not main(sys.argv[1]))
