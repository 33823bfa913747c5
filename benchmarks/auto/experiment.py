"""What is run, and what each run is measured against."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.auto.trials import SolverJob
from benchmarks.methods.suites import LARGE, SMALL, rows_of
from benchmarks.records import ROOT, SavedRuns
from clsc_core import Progress

SOLVERS = {"auto": "auto", "exact": "exact", "highs": "textbook, HiGHS", "cbc": "textbook, CBC"}
SECONDS, SHORT_SECONDS, PUBLIC_SECONDS, GROWTH_SECONDS = 60, 10, 30, 10
BASELINE_SECONDS = (100, 300)
SHORT_RUN_CASES = (
    "regional-1000",
    "regional-500-single-source",
    "robust-1",
    "robust-2",
    "scale-economies",
    "fixed-charge-150",
)
GROWTH = {count: ROOT / "build" / f"customers-{count}" for count in (500, 5000)}


@dataclass(frozen=True)
class Trajectory:
    """The incumbent's cost and the bound of one run, over time."""

    history: list[Progress]
    peak: float  # GB

    def at(self, seconds: float) -> Progress:
        so_far = [each for each in self.history if each.seconds <= seconds]
        return so_far[-1] if so_far else Progress(0, None, None)

    def cost_at(self, seconds: float = math.inf) -> float:
        objective = self.at(seconds).objective
        return math.inf if objective is None else objective

    def gap_at(self, seconds: float = math.inf) -> float:
        gap = self.at(seconds).gap
        return math.inf if gap is None else gap

    def seconds_to(self, cost: float) -> float:
        """Until it had a plan at least as good."""
        limit = cost + 1e-6 * abs(cost)
        for progress in self.history:
            if progress.objective is not None and progress.objective <= limit:
                return progress.seconds
        return math.inf

    @property
    def seconds_to_first_plan(self) -> float:
        return self.seconds_to(math.inf)

    @property
    def seconds(self) -> float:
        return self.history[-1].seconds


def baseline_seconds(case: Path) -> int:
    return max(BASELINE_SECONDS) if case.name in SHORT_RUN_CASES else SECONDS


def _values(folder: Path, file: str, column: str) -> dict[Path, float]:
    return {folder / row["case"]: float(row[column]) for row in rows_of(folder / file) if row[column]}


class Experiment:
    def __init__(self, records: SavedRuns, public: Path | None, seeds: int, rival_seeds: int) -> None:
        self._records = records
        self.seeds, self.rival_seeds = seeds, rival_seeds
        self.large = _values(LARGE, "best-known.csv", "best_known")
        self.small = _values(SMALL, "expected.csv", "objective")
        published = _values(public, "expected.csv", "objective") if public else {}
        self.public = {case: value for case, value in published.items() if not case.name.startswith("jawahar")}

    def _jobs(self, case: Path, solver: str, seconds: float | None = None) -> list[SolverJob]:
        if seconds is None:
            seconds = baseline_seconds(case) if solver == "highs" else SECONDS
        has_all_seeds = solver == "auto" and case not in self.small
        seeds = self.seeds if has_all_seeds else self.rival_seeds
        return [SolverJob(case, solver, seconds, seed) for seed in range(seeds)]

    def jobs(self) -> Iterator[SolverJob]:
        for case in self.large:
            for solver in SOLVERS:
                yield from self._jobs(case, solver)
            if case.name in SHORT_RUN_CASES:
                yield from self._jobs(case, "auto", SHORT_SECONDS)
        for case in self.public:
            yield from self._jobs(case, "auto", PUBLIC_SECONDS)
        for case in self.small:
            yield from self._jobs(case, "auto")
            yield from self._jobs(case, "exact")
        for case in GROWTH.values():
            yield from self._jobs(case, "auto", GROWTH_SECONDS)

    def trajectories(self, case: Path, solver: str = "auto", seconds: float | None = None) -> list[Trajectory]:
        records = [self._records[job.key] for job in self._jobs(case, solver, seconds)]
        return [Trajectory([Progress(*each) for each in record["history"]], record["peak"]) for record in records]
