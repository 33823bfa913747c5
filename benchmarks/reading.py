"""How long a network with a clean `lanes.csv` of a million rows takes to read: `python -m benchmarks.reading`."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.targets import at_most, report_targets
from clsc_core import read_network
from clsc_core.reading.files.choices import Choices
from clsc_core.reading.files.sources import files_at
from clsc_core.reading.reader import read_tables
from clsc_core.tables.parse import parse_tables

PLANTS, CUSTOMERS, TURNS, TARGET = 200, 5000, 7, 4


def write_network(folder: Path, **dialect: str) -> Path:
    folder.mkdir()
    plants, customers = [f"Plant {n}" for n in range(PLANTS)], [f"Customer {n}" for n in range(CUSTOMERS)]
    random = np.random.default_rng(0)
    tables = {
        "sites": {"site": plants + customers, "role": ["plant"] * PLANTS + ["customer"] * CUSTOMERS},
        "demand": {"customer": customers, "quantity": random.integers(1, 500, CUSTOMERS)},
        "lanes": {
            "origin": np.repeat(plants, CUSTOMERS),
            "destination": np.tile(customers, PLANTS),
            "distance": random.uniform(5, 2000, PLANTS * CUSTOMERS).round(1),
            "unit_cost": random.uniform(1, 90, PLANTS * CUSTOMERS).round(2),
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False, **dialect)
    return folder


def typed_tables(folder: Path) -> None:
    reading = read_tables(files_at(folder), Choices())
    parse_tables(reading.tables, reading.findings)
    reading.findings.raise_errors()


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main(scratch: Path) -> bool:
    clean, german = write_network(scratch / "clean"), write_network(scratch / "german", sep=";", decimal=",")
    reading = "The files to typed tables"
    work: dict[str, Callable[[], object]] = {
        "`pandas.read_csv` on `lanes.csv` alone": lambda: pd.read_csv(clean / "lanes.csv"),
        reading: lambda: typed_tables(clean),
        "The same, with semicolons and decimal commas": lambda: typed_tables(german),
        "`read_network`: the clean files, every check, and the lanes resolved": lambda: read_network(clean),
    }
    turns = [{name: seconds(step) for name, step in work.items()} for _ in range(TURNS)]
    medians = {name: statistics.median(turn[name] for turn in turns) for name in work}
    baseline = next(iter(medians.values()))
    print("| step | seconds | times pandas |\n| --- | --- | --- |")
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} | {median / baseline:.2f} |")
    ratio = medians[reading] / baseline
    return report_targets([at_most("The clean files to typed tables, times pandas", ratio, TARGET)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(Path(folder)))
