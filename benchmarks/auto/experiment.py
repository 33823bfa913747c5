"""What is run, and what each run is measured against."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.auto.trials import Job
from benchmarks.methods.suites import LARGE, SMALL, rows_of
from benchmarks.records import ROOT, Records
from clsc_core import Progress

CONTENDERS = {"auto": "auto", "exact": "exact", "highs": "textbook, HiGHS", "cbc": "textbook, CBC"}
SECONDS, QUICK_SECONDS, PUBLIC_SECONDS, GROWTH_SECONDS = 60, 10, 30, 10
BASELINE_SECONDS = (100, 300)
QUICK = ("regional-1000", "regional-500-single-source", "robust-1", "robust-2", "scale-economies", "fixed-charge-150")
GROWTH = {count: ROOT / "build" / f"customers-{count}" for count in (500, 5000)}


@dataclass(frozen=True)
class Course:
    """How one run went."""

    history: list[Progress]
    peak: float

    def at(self, seconds: float) -> Progress:
        return [Progress(0, None, None), *(each for each in self.history if each.seconds <= seconds)][-1]

    def cost_at(self, seconds: float = math.inf) -> float:
        objective = self.at(seconds).objective
        return math.inf if objective is None else objective

    def gap_at(self, seconds: float = math.inf) -> float:
        gap = self.at(seconds).gap
        return math.inf if gap is None else gap

    def seconds_to(self, cost: float) -> float:
        """Until it had a plan at least as good."""
        limit = cost + 1e-6 * abs(cost)
        return next((p.seconds for p in self.history if p.objective is not None and p.objective <= limit), math.inf)

    @property
    def seconds(self) -> float:
        return self.history[-1].seconds


def baseline_seconds(case: Path) -> int:
    return max(BASELINE_SECONDS) if case.name in QUICK else SECONDS


def _values(folder: Path, file: str, column: str) -> dict[Path, float]:
    return {folder / row["case"]: float(row[column]) for row in rows_of(folder / file) if row[column]}


class Protocol:
    def __init__(self, records: Records, public: Path | None, seeds: int, rival_seeds: int) -> None:
        self._records, self.seeds, self.rival_seeds = records, seeds, rival_seeds
        self.large = _values(LARGE, "best-known.csv", "best_known")
        self.small = _values(SMALL, "expected.csv", "objective")
        published = _values(public, "expected.csv", "objective") if public else {}
        self.public = {case: value for case, value in published.items() if not case.name.startswith("jawahar")}

    def _jobs(self, case: Path, contender: str, seconds: float | None = None) -> list[Job]:
        seconds = seconds or (baseline_seconds(case) if contender == "highs" else SECONDS)
        has_all_seeds = contender == "auto" and case not in self.small
        return [
            Job(case, contender, seconds, seed) for seed in range(self.seeds if has_all_seeds else self.rival_seeds)
        ]

    def jobs(self) -> Iterator[Job]:
        for case in self.large:
            yield from (job for contender in CONTENDERS for job in self._jobs(case, contender))
            yield from self._jobs(case, "auto", QUICK_SECONDS) * (case.name in QUICK)
        yield from (job for case in self.public for job in self._jobs(case, "auto", PUBLIC_SECONDS))
        yield from (job for case in self.small for solver in ("auto", "exact") for job in self._jobs(case, solver))
        yield from (job for case in GROWTH.values() for job in self._jobs(case, "auto", GROWTH_SECONDS))

    def courses(self, case: Path, contender: str = "auto", seconds: float | None = None) -> list[Course]:
        records = [self._records[job.key] for job in self._jobs(case, contender, seconds)]
        return [Course([Progress(*each) for each in record["history"]], record["peak"]) for record in records]
