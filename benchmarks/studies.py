"""What a study saves over separate solves, and how it grows: `python -m benchmarks.studies`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.markdown import table
from benchmarks.memory import process_tree_memory
from benchmarks.targets import at_most, report_targets
from clsc_core import Network, load_sample
from clsc_core.milp.engines.repeated import RepeatedProgram
from clsc_core.network.network import arrays_of, with_changes_in_force
from clsc_core.samples import samples
from clsc_core.studies.framework.points import Trials, keeping, open_sites
from clsc_core.studies.routing import rerouting
from clsc_core.studies.routing.trials import sample_rows

_POINTS, _SAMPLES, _SAMPLES_AFRESH = 20, 1000, 100


class Usage(NamedTuple):
    seconds: float
    peak: float  # GB, of all the command's processes together


def run_clsc(*words: object) -> Usage:
    started, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, "-m", "clsc_core", *map(str, words)], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process_tree_memory(process.pid))
            time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"clsc {words} failed.")
    return Usage(time.perf_counter() - started, peak / 1e9)


def _sweep(sample: str, points: int, out: Path) -> Usage:
    return run_clsc(
        "study", "sweep", sample, "--vary", "demand.quantity", "--factors", f"0.7:1.3:{points}", "--out", out
    )


def _separately(network: Network, results: pd.DataFrame, scratch: Path) -> tuple[float, float]:
    """The seconds of a command for each point, and the largest relative difference from the study."""
    seconds, differences = 0.0, []
    for factor, objective in results[["factor", "objective"]].to_numpy():
        tables = network.tables
        tables["demand"]["quantity"] *= factor
        Network(tables).write(scratch / "changed")
        seconds += run_clsc("solve", scratch / "changed", "--out", scratch / "plan").seconds
        summary = pd.read_json(scratch / "plan" / "summary.json", typ="series")
        differences.append(abs(summary["objective"] / objective - 1))
    return seconds, float(np.max(differences))


def _programs(network: Network, sites: pd.DataFrame) -> tuple[int, float]:
    """How many linear programs the samples load, and how many times longer one takes with a program of its own."""
    loaded: list[object] = []

    class Counted(RepeatedProgram):
        def __init__(self, matrix: rerouting.Matrix) -> None:
            super().__init__(matrix)
            loaded.append(self)

    vars(rerouting)["RepeatedProgram"] = Counted
    kept = with_changes_in_force(network, "Kept", keeping(open_sites(sites), arrays_of(network)))
    sampling = {"demand": 0.2, "customers": 0.1, "returns": 0.2, "freight": 0.2}

    def seconds_each(seeds: range, count: int) -> float:
        started = time.perf_counter()
        for seed in seeds:
            sample_rows(kept, Trials("", 1000.0, sampling | {"seed": seed}, 0, count), None, 60)
        return (time.perf_counter() - started) / (len(seeds) * count)

    shared = seconds_each(range(1), _SAMPLES)
    programs = len(loaded)
    # Each new seed builds its program anew.
    afresh = seconds_each(range(1, _SAMPLES_AFRESH + 1), 1)
    return programs, afresh / shared


def main(scratch: Path) -> None:
    name = next(iter(samples()))
    network, sample = load_sample(name), f"sample:{name}"
    run_clsc("solve", sample, "--out", scratch / "base")
    few = _sweep(sample, _POINTS, scratch / "few")
    many = _sweep(sample, 10 * _POINTS, scratch / "many")
    apart, difference = _separately(network, pd.read_csv(scratch / "few" / "results.csv"), scratch)
    short, long = (
        run_clsc("study", "stress", sample, "--samples", count, "--out", scratch / f"stress-{count}")
        for count in (_SAMPLES, 10 * _SAMPLES)
    )
    sites = pd.read_csv(scratch / "base" / "sites.csv", dtype="str")
    programs, saving = _programs(network, sites.assign(open=sites["open"] == "yes"))
    runs = {
        f"A sweep of those {_POINTS} points": few,
        f"A sweep of {10 * _POINTS} points": many,
        f"A stress test with {_SAMPLES:,} samples": short,
        f"A stress test with {10 * _SAMPLES:,} samples": long,
    }
    rows = [[f"{_POINTS} `clsc solve` commands", f"{apart:.1f}", ""]]
    rows += [[title, f"{run.seconds:.1f}", f"{run.peak:.2f}"] for title, run in runs.items()]
    print(table("run|seconds|peak GB", rows))
    print(f"\nWith a linear program of its own, a sample takes {saving:.1f} times as long.")
    report_targets(
        [
            at_most("The sweep's time over the commands'", few.seconds / apart, 0.5),
            at_most("The largest difference between their costs, in %", 100 * difference, 0.01),
            at_most("Growth of time, ten times the points", many.seconds / few.seconds, 10),
            at_most("Growth of memory, ten times the points", many.peak / few.peak, 1.25),
            at_most("Growth of time, ten times the samples", long.seconds / short.seconds, 10),
            at_most("Growth of memory, ten times the samples", long.peak / short.peak, 1.25),
            at_most(f"Linear programs that a worker loads for {_SAMPLES:,} samples", programs, 1),
        ]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
