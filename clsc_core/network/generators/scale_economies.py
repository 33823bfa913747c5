"""The scale-economies paper's case study: its Table 10, with places and volumes drawn, as it prints none."""

import math

import numpy as np
import pandas as pd

from clsc_core.network.generators.parts import Counts, Tables, crossed, drawn, names, sites, stacked

CUSTOMERS = 50
_LEAST, _MOST = 5000, 50_000
# The cost a unit and kilometre of the paper's three products. Further products repeat them.
_RATES = {
    ("plant", "warehouse"): (5.72, 4.93, 4.78),
    ("warehouse", "customer"): (7.30, 6.94, 5.93),
    ("customer", "disassembly"): (7.19, 5.48, 5.95),
    ("disassembly", "plant"): (7.90, 7.77, 6.00),
    ("disassembly", "disposal"): (7.90, 7.77, 6.00),
}
_TRUCK = {
    "mode": ["truck"],
    "vehicle_capacity": 3000,
    "taper_scale": 0.214,
    "taper_rate": 0.014,
    "taper_floor": 0.8,
    "load_base": 0.2815,
    "load_slope": 0.134,
}


def counts(customers: int) -> Counts:
    centres = max(2, math.ceil(customers / 5))
    return {"plants": max(2, math.ceil(0.12 * customers)), "warehouses": centres, "disassembly": centres, "products": 3}


def draw(rng: np.random.Generator, count: Counts) -> Tables:
    sized = {"capacity": _MOST, "min_throughput": _LEAST, "size_step": _LEAST, "base_size": 27_500, "base_cost": 1e6}
    frames = [
        sites("plant", count["plants"], fixed_cost=9e6),
        sites("warehouse", count["warehouses"], **sized),
        sites("customer", count["customers"]),
        sites("disassembly", count["disassembly"], **sized),
        sites("disposal", 1),
    ]
    products = names("Product", count["products"])
    orders = crossed(customer=frames[2]["site"], product=products)
    lanes = [
        (origin, destination, product if origin in ("plant", "warehouse") else f"used {product}", rates[position % 3])
        for (origin, destination), rates in _RATES.items()
        for position, product in enumerate(products)
    ]
    splits = {"site": "disassembly", "product": [f"used {each}" for each in products], "destination": "disposal"}
    operations = {"site": "plant", "operation": ["supply", "dispose"], "capacity": _MOST, "minimum": _LEAST}
    return {
        "sites": drawn(rng, stacked(frames), 1, x=(0, 140), y=(0, 140)),
        "demand": drawn(rng, orders, quantity=(400, 1500)).assign(shortage_cost=3000),
        "lanes": pd.DataFrame(lanes, columns=["origin", "destination", "product", "cost_per_km"]).assign(mode="truck"),
        "returns": drawn(rng, orders, quantity=(200, 900)).assign(uncollected_cost=2000),
        "modes": pd.DataFrame(_TRUCK),
        "operations": pd.DataFrame(operations),
        "splits": pd.DataFrame(splits).assign(min_share=0.1),
    }
