"""The cases, budgets and targets."""

import csv
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from benchmarks.records import ROOT
from clsc_core import Network, read_network
from clsc_core.network.generators.families import generate
from clsc_core.solvers.registry import HEURISTICS

SMALL, LARGE = ROOT / "tests" / "cases", ROOT / "benchmarks" / "cases"
KEY_METHODS = ("ga", "sa", "pso", "abc", "ica")
# For each method, a case large enough to tell a search from chance.
SAMPLING_CASES = {
    "aco": "fixed-charge-150",
    "scant": "scale-economies",
    "memetic": "flexible-delivery-12",
    **dict.fromkeys(KEY_METHODS, "robust-1"),
}
# Table 4 of the seven-echelon paper, and the first eight rows of the flexible-delivery paper's Table 1.
_SIZES = {
    "seven-echelon": (
        "suppliers plants distribution customers collection recycling disposal",
        "3 3 2 3 3 2 2, 3 4 3 3 2 2 2, 3 4 4 3 4 3 3, 4 5 5 3 3 4 4, 2 3 2 5 4 3 2, 2 2 3 2 2 1 3, 1 2 2 2 1 3 2",
    ),
    "flexible-delivery": (
        "suppliers plants distribution retailers customers collection disposal",
        "2 2 5 8 2 2 1, 2 3 8 9 3 3 2, 2 4 6 10 2 2 1, 2 4 10 16 4 4 2, 3 6 15 24 6 6 2, 4 8 20 32 8 8 4, "
        "6 12 30 48 12 12 6, 8 16 40 64 16 16 8",
    ),
}


@dataclass(frozen=True)
class Case:
    name: str
    folder: Path | None = None  # None for one that is generated
    best: float | None = None  # None where `exact` is to prove it
    is_proven: bool = True
    published: float | None = None


@dataclass(frozen=True)
class Suite:
    title: str
    cases: tuple[Case, ...]
    methods: tuple[str, ...]
    seconds: float
    paper: str
    target: str
    preset: str = "paper"


@lru_cache(maxsize=2)
def network_of(case: Case) -> Network:
    if case.folder is not None:
        return read_network(case.folder)
    family, number = case.name.split(" size ")
    names, rows = _SIZES[family]
    row = rows.split(",")[int(number) - 1]
    counts = dict(zip(names.split(), map(int, row.split()), strict=True))
    return Network(generate(family, int(number), counts))


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _generated(family: str) -> tuple[Case, ...]:
    _, rows = _SIZES[family]
    return tuple(Case(f"{family} size {number}") for number, _ in enumerate(rows.split(","), 1))


def large(name: str) -> Case:
    best = next(float(row["best_known"]) for row in rows_of(LARGE / "best-known.csv") if row["case"] == name)
    return Case(name, LARGE / name, best, is_proven=False)


def _jawahar(public: Path) -> tuple[Case, ...]:
    return tuple(
        Case(row["case"], public / row["case"], float(row["objective"]), published=float(row["published_aco"]))
        for row in rows_of(public / "expected.csv")
        if row["case"].startswith("jawahar")
    )


def suites(public: Path | None) -> list[Suite]:
    feasible = [row for row in rows_of(SMALL / "expected.csv") if row["objective"]]
    small = tuple(Case(row["case"], SMALL / row["case"], float(row["objective"])) for row in feasible)
    every = [
        Suite(
            "Jawahar and Balaji's 20 instances",
            _jawahar(public) if public else (),
            ("aco",),
            2,
            "the optimum on 13, and up to 7.7% off",
            "never worse than the paper, and the optimum on at least 18",
        ),
        Suite(
            "Seven echelons, at the paper's 7 sizes",
            _generated("seven-echelon"),
            ("aco",),
            2,
            "a mean of 0.04% in 7.7 s",
            "a mean of at most 0.02%",
            "seven-echelon",
        ),
        Suite(
            "Flexible delivery, at the paper's first 8 sizes",
            _generated("flexible-delivery"),
            ("memetic",),
            10,
            "means up to 11.6% off",
            "a mean of at most 0.2%",
        ),
        Suite(
            f"The {len(small)} small test cases that have a plan",
            small,
            HEURISTICS,
            5,
            "each method only on its own model",
            "a plan on each; a mean of at most 1%, and a worst of at most 5%",
        ),
        Suite(
            "flexible-delivery-12", (large("flexible-delivery-12"),), ("memetic",), 60, "over 6,000 s", "within 1.5%"
        ),
        Suite("scale-economies", (large("scale-economies"),), ("scant",), 60, "11 hours", "within 2%"),
        *(
            Suite(name, (large(name),), KEY_METHODS, 120, paper, f"the best within {best}%, and each within 5%", preset)
            for name, best, preset in (
                ("robust-1", 1, "paper-small"),
                ("robust-2", 2, "paper-medium"),
                ("robust-3", 2, "paper"),
            )
            for paper in ["0.2% to 6.6% off, over its three sizes"]
        ),
    ]
    return [suite for suite in every if suite.cases]
