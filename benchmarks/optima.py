"""How soon each solver reaches the known optima of version 2: `python -m benchmarks.optima [SOLVER ...]`."""

import csv
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.targets import Target, report_targets
from clsc_core import read_network
from clsc_core.network.network import arrays_of
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import HEURISTICS, choose_method

CASES = Path(__file__).parents[1] / "tests" / "cases" / "v2"
PROVERS = ("exact", "auto")
PROOF_SECONDS, LONGER = 60.0, {"together-7": 300.0}
METHOD_SECONDS, METHOD_EXCESS = 10.0, 0.05


@dataclass(frozen=True)
class Attempt:
    case: str
    seconds: float
    is_met: bool


def prove(solver: str, case: str, optimum: float) -> Attempt:
    incumbent = Incumbent(arrays_of(read_network(CASES / case)), Limits(LONGER.get(case, PROOF_SECONDS), 1e-6))
    choose_method(solver, {}).run(incumbent)
    is_right = abs(incumbent.objective - optimum) <= 1e-5 * abs(optimum)
    return Attempt(case, incumbent.seconds, is_right and incumbent.progress.is_within(1e-6))


def approach(solver: str, case: str, optimum: float) -> Attempt:
    """It is stopped at its first plan that is near enough."""
    enough = optimum + METHOD_EXCESS * abs(optimum)
    reached: list[float] = []

    def watch(*_: object) -> None:
        if incumbent.objective <= enough:
            reached.append(incumbent.seconds)
            incumbent.stop.set()

    incumbent = Incumbent(arrays_of(read_network(CASES / case)), Limits(METHOD_SECONDS, 0), watch)
    choose_method(solver, {}).run(incumbent)
    seconds = min(reached, default=METHOD_SECONDS)
    return Attempt(case, seconds, bool(reached) and seconds <= METHOD_SECONDS)


def main(solvers: list[str]) -> bool:
    with (CASES / "expected.csv").open() as file:
        optima = {row["case"]: float(row["objective"]) for row in csv.DictReader(file)}
    rows, targets = [], []
    for solver in solvers:
        attempt, aim = (prove, "proves the optimum") if solver in PROVERS else (approach, "is within 5% in 10 s")
        attempt(solver, "together-4", optima["together-4"])  # Compiling is no part of a time limit.
        attempts = [attempt(solver, case, optimum) for case, optimum in optima.items()]
        slowest = sorted(attempts, key=lambda each: -each.seconds)[:2]
        median = statistics.median(each.seconds for each in attempts)
        rows.append([solver, f"{median:.2f}", ", ".join(f"{each.case} {each.seconds:.1f}" for each in slowest)])
        missed = [each.case for each in attempts if not each.is_met]
        found = f"{len(attempts) - len(missed)} of {len(attempts)}" + (f", not {', '.join(missed)}" if missed else "")
        targets.append(Target(f"{solver} {aim}", found, not missed))
    print(table("solver|median seconds|the two slowest", rows))
    return report_targets(targets)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:] or [*PROVERS, *HEURISTICS]))
