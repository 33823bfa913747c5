"""The flexible-delivery paper's networks: the proportions of its Table 1 and the ranges of its Table 2."""

import math

import numpy as np
import pandas as pd

from clsc_core.network.generators.parts import Counts, Tables, covering, drawn, lanes_between, sites, stacked

CUSTOMERS = 6
_RETURN_RATE, _DISPOSED_SHARE = 0.1, 0.5
# Each role: the name of its count, sites for each customer, its capacity and fixed cost, and its share of demand.
_ROLES = {
    "supplier": ("suppliers", 0.5, (200, 1100), None, 1.0),
    "plant": ("plants", 1.0, (100, 1000), (100, 2500), 1.0),
    "distribution": ("distribution", 2.5, (50, 900), (100, 2100), 0.0),
    "retailer": ("retailers", 4.0, (50, 850), (100, 400), 0.0),
    "collection": ("collection", 1.0, (20, 100), (100, 500), _RETURN_RATE),
    "disposal": ("disposal", 0.5, (20, 100), (50, 400), _RETURN_RATE * _DISPOSED_SHARE),
}
_LANES = {
    "supplier": ["plant"],
    "plant": ["distribution", "retailer", "customer"],
    "distribution": ["retailer", "customer"],
    "retailer": ["customer"],
    "customer": ["collection"],
    "collection": ["disposal", "plant"],
}


def counts(customers: int) -> Counts:
    return {name: math.ceil(each * customers) for name, each, *_ in _ROLES.values()}


def draw(rng: np.random.Generator, count: Counts) -> Tables:
    customers = sites("customer", count["customers"])
    demand = drawn(rng, pd.DataFrame({"customer": customers["site"]}), quantity=(100, 500))
    frames = []
    for role, (name, _, (least, most), fixed_cost, share) in _ROLES.items():
        capacity = covering(rng.uniform(least, most, count[name]), share * demand["quantity"].sum())
        frame = sites(role, count[name], capacity=capacity)
        frames.append(drawn(rng, frame, fixed_cost=fixed_cost) if fixed_cost else frame)
    all_sites = stacked([*frames[:4], customers, *frames[4:]])
    lanes = stacked([lanes_between(all_sites, origin, end) for origin, ends in _LANES.items() for end in ends])
    split = {"site": ["collection"], "product": "used product", "destination": "disposal", "share": _DISPOSED_SHARE}
    return {
        "sites": all_sites,
        "demand": demand,
        "lanes": drawn(rng, lanes, 2, unit_cost=(1, 3)),
        "returns": pd.DataFrame({"customer": ["customer"], "rate": _RETURN_RATE}),
        "splits": pd.DataFrame(split),
    }
