"""What groups, a rate card and limits add to reading and building: `python -m benchmarks.rules`."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.building import CASE, medians
from benchmarks.markdown import table
from benchmarks.targets import at_most, report_targets
from clsc_core import Network, read_network
from clsc_core.network.generators.parts import Tables

REGIONS, COUNTRIES = 190, 10
ZONES, DISTANCES, SIZES = 24, (0, 100, 250, 500, 1000), (0, 100, 500, 2000)


def with_rules(tables: Tables) -> Tables:
    """With 200 groups, a rate card of 500 rows for all deliveries, and 50 rules, in kilograms."""
    rng = np.random.default_rng(0)
    customers = tables["sites"][tables["sites"]["role"] == "customer"].sort_values("longitude")["site"]
    groups = pd.concat(
        pd.DataFrame(
            {"group": [f"{kind} {n * count // len(customers)}" for n in range(len(customers))], "member": customers}
        )
        for kind, count in (("Region", REGIONS), ("Country", COUNTRIES))
    )
    # A rate for anywhere, one for each country, and one for some of the regions.
    zones = [None, *(f"Country {n}" for n in range(COUNTRIES)), *(f"Region {13 * n}" for n in range(ZONES - COUNTRIES))]
    rates = pd.DataFrame(
        [(zone, km, kg) for zone in zones for km in DISTANCES for kg in SIZES],
        columns=["destination", "from_distance", "from_size"],
    )
    per_kg = (0.05 + rates["from_distance"] / 500) * (1 - rates["from_size"] / 5000) * rng.uniform(0.9, 1.1, len(rates))
    rates = rates.assign(mode="groupage", shipment_cost=15, unit_cost=per_kg.round(3), minimum_charge=40)
    lanes = tables["lanes"].copy()
    delivers = lanes["destination"] == "customer"
    lanes.loc[delivers, ["mode", "shipment_size", "cost_per_km"]] = ["groupage", 450, None]
    return tables | {
        "groups": groups,
        "rates": rates,
        "lanes": lanes,
        "modes": pd.DataFrame({"mode": ["groupage"], "measure": "kg"}),
        "products": pd.DataFrame({"product": ["product"], "weight": 20}),
        "limits": pd.DataFrame(_limits()),
    }


def _limits() -> list[dict[str, str | float]]:
    """Five for the whole network, two for each country, and one each for 25 regions."""
    take_back: dict[str, str | float] = {"product": "used product", "measure": "kg", "share_of": "sales"}
    rules: list[dict[str, str | float]] = [
        {"destination": "customer", "within_km": 400, "min_share": 0.9},
        {"destination": "customer", "within_km": 800, "min_share": 0.99},
        {"origin": "customer", **take_back, "min_share": 0.25},
        {"origin": "plant", "each": "origin", "destination": "distribution", "max_share": 0.4},
        {
            "origin": "collection",
            "each": "origin",
            "destination": "recycling",
            "share_of": "departures",
            "max_share": 0.7,
        },
    ]
    for number in range(COUNTRIES):
        rules.append({"destination": f"Country {number}", "within_km": 500, "min_share": 0.8, "penalty": 5})
        rules.append({"origin": f"customer in Country {number}", **take_back, "min_share": 0.2})
    return rules + [{"destination": f"Region {7 * n}", "within_km": 300, "min_share": 0.5} for n in range(25)]


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        tables = with_rules(read_network(CASE).tables)
        Network(tables).write(scratch)
        plain, ruled = medians(("ours", CASE), ("ours", Path(scratch)))
    sizes = (
        f"{tables['groups']['group'].nunique()} groups, {len(tables['rates'])} rates and {len(tables['limits'])} rules"
    )
    rows = [
        [name, f"{run['columns']:,.0f}", f"{run['seconds']:.2f}"]
        for name, run in (("5,000 customers", plain), (f"The same with {sizes}", ruled))
    ]
    print(table("network|columns|seconds", rows))
    return report_targets([at_most("Time with them over time without", ruled["seconds"] / plain["seconds"], 3)])


if __name__ == "__main__":
    sys.exit(not main())
