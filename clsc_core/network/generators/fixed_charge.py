"""The fixed-charge paper's two-stage networks, drawn from the spans of its worked example."""

import math

import numpy as np
import pandas as pd

from clsc_core.network.generators.parts import Counts, Tables, covering, drawn, lanes_between, sites, stacked

CUSTOMERS = 8


def counts(customers: int) -> Counts:
    return {
        "plants": max(2, round(0.8 * math.sqrt(customers))),
        "distributors": max(2, round(1.6 * math.sqrt(customers))),
    }


def draw(rng: np.random.Generator, count: Counts) -> Tables:
    customers = sites("customer", count["customers"])
    demand = drawn(rng, pd.DataFrame({"customer": customers["site"]}), quantity=(80, 270))
    capacity = covering(rng.uniform(250, 350, count["plants"]), demand["quantity"].sum())
    plants = sites("plant", count["plants"], capacity=capacity)
    all_sites = stacked([plants, sites("distribution", count["distributors"]), customers])
    lanes = [
        drawn(rng, lanes_between(all_sites, "plant", "distribution"), fixed_cost=(200, 1300), unit_cost=(5, 35)),
        drawn(rng, lanes_between(all_sites, "distribution", "customer"), fixed_cost=(400, 2300), unit_cost=(5, 60)),
    ]
    return {"sites": all_sites, "demand": demand, "lanes": stacked(lanes)}
