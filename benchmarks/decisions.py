"""The greenfield study at 20,000 customers, and ten futures of a large network: `python -m benchmarks.decisions`."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.markdown import percent, table
from benchmarks.studies import run_clsc
from benchmarks.targets import Target, at_most, at_most_percent, report_targets
from clsc_core import Network, read_network

_CUSTOMERS, _TOWNS, _FUTURES = 20_000, 300, 10
_TIME_LIMIT = 20
_CASE = Path(__file__).parent / "cases" / "regional-1000"


def _customers(rng: np.random.Generator) -> Network:
    """Round towns of very different sizes, with volumes that differ a thousandfold."""
    towns = rng.uniform([38, -8], [58, 24], (_TOWNS, 2))
    places = towns[rng.choice(_TOWNS, _CUSTOMERS, p=rng.dirichlet(np.full(_TOWNS, 0.5)))]
    latitude, longitude = (places + rng.normal(0, 0.4, places.shape)).round(4).T
    names = [f"C{number}" for number in range(_CUSTOMERS)]
    sites = pd.DataFrame({"site": names, "role": "customer", "latitude": latitude, "longitude": longitude})
    demand = pd.DataFrame({"customer": names, "quantity": rng.lognormal(3, 1.2, _CUSTOMERS).round() + 1})
    return Network({"sites": sites, "demand": demand}, needs_lanes=False)


def _with_futures(rng: np.random.Generator) -> Network:
    """In each, demand moves as a whole and in each quarter of the map, and so do freight and returns."""
    tables = read_network(_CASE).tables
    customers = tables["sites"].query("role == 'customer'")
    is_east, is_north = (customers[axis] > customers[axis].median() for axis in ("longitude", "latitude"))
    groups = pd.DataFrame({"group": "Quarter " + (2 * is_east + is_north).astype(str), "member": customers["site"]})
    rows: list[tuple] = []
    for name in (f"Future {number}" for number in range(_FUTURES)):
        level = rng.uniform(0.8, 1.25)
        rows += [
            (name, "demand", "quantity", level * rng.uniform(0.75, 1.25), each) for each in sorted(set(groups["group"]))
        ]
        rows += [
            (name, "lanes", "freight", rng.uniform(0.8, 1.3), None),
            (name, "returns", "rate", rng.uniform(0.7, 1.3), None),
        ]
    scenarios = pd.DataFrame(rows, columns=["scenario", "table", "column", "value", "site"]).round(2)
    return Network(tables | {"groups": groups, "scenarios": scenarios.assign(action="scale")})


def _greenfield(scratch: Path, rng: np.random.Generator) -> list[Target]:
    _customers(rng).write(scratch / "customers")
    # The list of towns is built once on a machine.
    run_clsc("study", "greenfield", "sample:europe", "--counts", 1)
    usage = run_clsc("study", "greenfield", scratch / "customers", "--counts", "1:10:10", "--out", scratch / "places")
    found = pd.read_csv(scratch / "places" / "results.csv")
    print(
        table(
            "sites|mean km|seconds",
            [
                [f"{n}", f"{km:.1f}", f"{s:.1f}"]
                for n, km, s in found[["count", "mean_distance", "seconds"]].itertuples(index=False)
            ],
        )
    )
    return [
        at_most("Greenfield, seconds", usage.seconds, 30),
        at_most("Greenfield, peak GB of all processes", usage.peak, 1),
        at_most(
            "Greenfield, counts at which one more site is no nearer", (found["mean_distance"].diff() >= 0).sum(), 0
        ),
    ]


def _futures(scratch: Path, rng: np.random.Generator) -> list[Target]:
    network = _with_futures(rng)
    network.write(scratch / "futures")
    words = [word for name in network.scenarios for word in ("--future", f"{name}=1/{_FUTURES}")]
    usage = run_clsc(
        "study", "futures", scratch / "futures", *words, "--time-limit", _TIME_LIMIT, "--out", scratch / "design"
    )
    summary = json.loads((scratch / "design" / "summary.json").read_text(encoding="utf-8"))
    designs = pd.read_csv(scratch / "design" / "tables" / "designs.csv")[1:]
    regrets = pd.read_csv(scratch / "design" / "results.csv").query("design == 'For all futures'")["regret"]
    print(f"\nFutures: {usage.seconds:.0f} s, {usage.peak:.2f} GB, expected cost {summary['expected_objective']:,.0f}.")
    print(f"Of the {len(designs)} other designs, {designs['expected_objective'].notna().sum()} serve every future.")
    print(f"The futures' own best plans cost {percent(regrets.mean() / summary['expected_objective'])} less.")
    return [
        at_most_percent("Futures, gap", summary["gap"], 0.02),
        at_most(
            f"Futures, the whole study's time over one solve's limit of {_TIME_LIMIT} s",
            usage.seconds / _TIME_LIMIT,
            10,
        ),
    ]


if __name__ == "__main__":
    parts = {"greenfield": _greenfield, "futures": _futures}
    with tempfile.TemporaryDirectory() as folder:
        measured = (parts[name](Path(folder), np.random.default_rng(2027)) for name in sys.argv[1:] or parts)
        report_targets([target for targets in measured for target in targets])
