"""The seven-echelon paper's networks, drawn from the spans of its appendix's tables."""

import math

import numpy as np
import pandas as pd

from clsc_core.network.generators.parts import Counts, Tables, drawn, lanes_between, sites, stacked

CUSTOMERS = 4
_ORDER, _PRICE, _CAPACITY = 1000, 1000, 7000
# Each role: the name of its count, and the range of its fixed cost.
_ROLES = {
    "supplier": ("suppliers", (4000, 4500)),
    "plant": ("plants", (4500, 6000)),
    "distribution": ("distribution", (3000, 7000)),
    "collection": ("collection", (3000, 4000)),
    "recycling": ("recycling", (2000, 3000)),
    "disposal": ("disposal", (2000, 3000)),
}
# Transport and the work at the lane's end together. Recycled goods are sold to suppliers.
_UNIT_COSTS = {
    ("supplier", "plant"): (20, 35),
    ("plant", "distribution"): (22, 36),
    ("distribution", "customer"): (22, 35),
    ("customer", "collection"): (25, 34),
    ("collection", "plant"): (51, 61),
    ("collection", "recycling"): (34, 42),
    ("recycling", "supplier"): (-37, -32),
    ("recycling", "disposal"): (41, 45),
}


def counts(customers: int) -> Counts:
    forward, reverse = 2 + math.ceil(customers / 3), 1 + math.ceil(customers / 4)
    return {name: forward if position < 3 else reverse for position, (name, _) in enumerate(_ROLES.values())}


def draw(rng: np.random.Generator, count: Counts) -> Tables:
    total = _ORDER * count["customers"]
    most_open = {role: min(count[name], max(2, math.ceil(total / _CAPACITY) + 1)) for role, (name, _) in _ROLES.items()}
    capacity = {role: max(_CAPACITY, math.ceil(total / most)) for role, most in most_open.items()}
    frames = [
        drawn(
            rng,
            sites(role, count[name], capacity=np.nan if role == "supplier" else capacity[role]),
            -2,
            fixed_cost=cost,
        )
        for role, (name, cost) in _ROLES.items()
    ]
    all_sites = stacked([*frames[:3], sites("customer", count["customers"]), *frames[3:]])
    lanes = [drawn(rng, lanes_between(all_sites, *ends), unit_cost=cost) for ends, cost in _UNIT_COSTS.items()]
    operations = {"site": "supplier", "operation": ["supply", "dispose"], "product": [None, "used product"]}
    splits = {"site": ["collection", "recycling"], "product": "used product", "destination": ["plant", "supplier"]}
    return {
        "sites": all_sites,
        "demand": pd.DataFrame({"customer": ["customer"], "quantity": _ORDER, "price": _PRICE}),
        "lanes": stacked(lanes),
        "returns": pd.DataFrame({"customer": ["customer"], "rate": 0.2}),
        "operations": pd.DataFrame(operations).assign(capacity=capacity["supplier"]),
        "splits": pd.DataFrame(splits).assign(share=[0.2, 0.8]),
        "roles": pd.DataFrame({"role": list(most_open), "max_open": list(most_open.values())}),
    }
