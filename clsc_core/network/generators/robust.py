"""The robust multi-period paper's networks: the ranges of its Table 2.

As printed, its capacities and its CO2 cap admit no plan, so both are scaled to the demand drawn.
"""

import numpy as np
import pandas as pd

from clsc_core.network.generators.parts import (
    Counts,
    Tables,
    covering,
    crossed,
    drawn,
    lanes_between,
    names,
    settings,
    sites,
    stacked,
)

CUSTOMERS = 10
_MOST_OPEN = 3
_ROLES = {
    "supplier": "suppliers",
    "plant": "plants",
    "warehouse": "warehouses",
    "hybrid": "hybrids",
    "customer": "customers",
    "repair": "repair",
    "recovery": "recovery",
    "disposal": "disposal",
}
_LANES = (
    ("supplier", "plant", "raw"),
    ("plant", "warehouse", "new"),
    ("warehouse", "hybrid", "new"),
    ("hybrid", "customer", "new"),
    ("customer", "hybrid", "used"),
    ("hybrid", "repair", "used"),
    ("hybrid", "recovery", "used"),
    ("repair", "hybrid", "new"),
    ("repair", "warehouse", "new"),
    ("recovery", "plant", "raw"),
    ("recovery", "disposal", "raw"),
)
# Each operation, and the most of the busiest period's volume that its role must pass.
_OPERATIONS = (
    ("supplier", "supply", "raw", 1.0),
    ("plant", "make", "new", 1.0),
    ("warehouse", "handle", "new", 1.0),
    ("hybrid", "handle", "new", 1.0),
    ("hybrid", "handle", "used", 0.3),
    ("repair", "recover", "used", 0.09),
    ("recovery", "recover", "used", 0.24),
    ("disposal", "dispose", "raw", 0.2),
)
_SPLITS = (("hybrid", "used", "repair"), ("repair", "new", "hybrid"), ("recovery", "raw", "plant"))
_QUANTITY = {
    "quantity_min": (100, 150),
    "quantity_low": (150, 200),
    "quantity_high": (250, 300),
    "quantity_max": (350, 400),
}
_FREIGHT = {"unit_cost_min": (5, 10), "unit_cost_low": (15, 20), "unit_cost_high": (25, 30), "unit_cost_max": (35, 40)}
_SITE_COSTS = {"fixed_cost": (40_000, 45_000), "opening_cost": (200_000, 4e6), "closing_cost": (400_000, 6e6)}
_CO2 = (2.5, 4.0)


def counts(customers: int) -> Counts:
    forward, reverse, kinds = (max(2, round(share * customers)) for share in (0.67, 0.43, 0.2))
    return {
        **dict.fromkeys(["suppliers", "plants", "warehouses", "hybrids"], forward),
        **dict.fromkeys(["repair", "recovery", "disposal"], reverse),
        **{"periods": min(18, max(3, round(0.65 * customers))), "products": min(4, kinds), "materials": min(4, kinds)},
        "modes": min(5, kinds + 1),
    }


def draw(rng: np.random.Generator, count: Counts) -> Tables:
    declared = stacked([sites(role, count[name]) for role, name in _ROLES.items()])
    of_role = declared.groupby("role")["site"].agg(list)
    periods, new = list(range(1, count["periods"] + 1)), names("Product", count["products"])
    goods = {"new": new, "used": [f"used {each}" for each in new], "raw": names("Material", count["materials"])}
    orders = crossed(customer=of_role["customer"], product=new, period=periods)
    demand = drawn(rng, orders, 0, **_QUANTITY, backorder_cost=(150, 200))
    bill = drawn(rng, crossed(product=new, component=goods["raw"]), quantity=(0.51, 3.49))

    planned = (demand["quantity_high"] + demand["quantity_max"]) / 2
    peak = planned.groupby([demand["product"], demand["period"]]).sum().max()
    volume = (
        dict.fromkeys([*new, *goods["used"]], peak) | (peak * bill.groupby("component")["quantity"].sum()).to_dict()
    )
    units_by_lane = planned.groupby(demand["product"]).sum() @ (3.6 + 1.25 * bill.groupby("product")["quantity"].sum())

    modes = names("Mode", count["modes"])
    lanes = stacked([lanes_between(declared, *ends, product=goods[kind], mode=modes) for *ends, kind in _LANES])
    facilities = declared["site"][declared["role"] != "customer"]
    splits = [crossed(site=[at], product=goods[kind], destination=[to], period=periods) for at, kind, to in _SPLITS]
    stock = [crossed(site=of_role["plant"], product=goods["raw"]), crossed(site=of_role["warehouse"], product=new)]
    recovery = bill.assign(operation="recover", site="recovery", product="used " + bill["product"])
    return {
        "sites": stacked([declared, drawn(rng, crossed(site=facilities, period=periods), 0, **_SITE_COSTS)]),
        "demand": demand,
        "lanes": drawn(rng, drawn(rng, lanes, 1, **_FREIGHT), 2, co2=_CO2),
        "returns": drawn(rng, orders, 2, rate=(0.2, 0.3)).assign(lag=1),
        "operations": _operations(rng, of_role, goods, volume, periods),
        "recipes": stacked([bill.assign(operation="make"), recovery]),
        "splits": drawn(rng, stacked(splits), 2, share=(0.2, 0.3)),
        "stock": drawn(rng, drawn(rng, stacked(stock), 2, holding_cost=(0.8, 1.2)), capacity=(800, 1600)),
        "discounts": _discounts(rng, of_role["supplier"], {raw: volume[raw] for raw in goods["raw"]}),
        "roles": pd.DataFrame({"role": [role for role in _ROLES if role != "customer"], "max_open": _MOST_OPEN}),
        "settings": settings(
            confidence=0.5,
            spread_weight=0.1,
            shortfall_penalty=50,
            # With a choice of modes a plan can do better than the mean emission; with one mode it cannot.
            co2_cap=round(units_by_lane * (float(np.mean(_CO2)) if len(modes) > 1 else _CO2[1])),
        ),
    }


def _operations(
    rng: np.random.Generator,
    of_role: pd.Series,
    goods: dict[str, list[str]],
    volume: dict[str, float],
    periods: list[int],
) -> pd.DataFrame:
    frames = []
    for role, operation, kind, share in _OPERATIONS:
        # One draw for all of a site's products, so that the same three sites can carry them all.
        strength = rng.uniform(*((1000, 1600) if kind == "raw" else (800, 1000)), len(of_role[role]))
        for product in goods[kind]:
            keys = {"site": of_role[role], "operation": [operation], "product": [product]}
            need = 1.15 * share * volume[product]
            frames.append(crossed(**keys).assign(capacity=covering(strength, need, _MOST_OPEN)))
            if operation == "supply":
                frames[-1]["unit_cost"] = 1.5
            elif role != "warehouse":
                frames.append(drawn(rng, crossed(**keys, period=periods), 2, unit_cost=(0.5, 1.5)))
    return stacked(frames)


def _discounts(rng: np.random.Generator, suppliers: list[str], volume: dict[str, float]) -> pd.DataFrame:
    levels = crossed(site=suppliers, product=list(volume), level=[0.1, 0.175, 0.25])
    prices = np.sort(rng.uniform(1, 1.5, (len(levels) // 3, 3)))[:, ::-1].round(2).ravel()
    threshold = np.ceil(levels.pop("level") * levels["product"].map(volume))
    return levels.assign(from_quantity=threshold, unit_cost=prices)
