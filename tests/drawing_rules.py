"""Small random networks with the rules of version 2 of the format, for properties. Some have no plan."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from clsc_core import Network

DEPOTS, CUSTOMERS = ("W1", "W2", "W3"), ("C1", "C2", "C3")


class _Drawing:
    """A closed loop of bikes and batteries over two or three periods. Each method adds one feature to it."""

    def __init__(self, rng):
        self.rng, self.periods = rng, int(rng.integers(2, 4))
        roles = {"S1": "supplier", "S2": "supplier", "P": "plant", "K1": "collection", "K2": "collection"}
        roles |= {"R": "recycling", "D": "disposal", **dict.fromkeys(DEPOTS, "warehouse")}
        roles |= dict.fromkeys(CUSTOMERS, "customer")
        self.sites = {
            name: {"site": name, "role": role, "x": self.whole(0, 300), "y": self.whole(0, 300)}
            for name, role in roles.items()
        }
        for name in (*DEPOTS, "K1", "K2", "R"):
            self.sites[name] |= {"fixed_cost": self.whole(0, 150), "opening_cost": self.whole(0, 2) * 60}
        self.sites["W1"] |= {"status": self.pick("existing", "candidate"), "closing_cost": 30}
        self.sites["S1"]["unit_cost"], self.sites["S2"]["unit_cost"] = 4, self.whole(3, 8)
        shortage = self.pick(None, 90)
        links = "supplier-plant plant-warehouse warehouse-customer customer-collection collection-recycling"
        links += " collection-disposal recycling-plant"
        self.rows = {
            "demand": [
                {
                    "customer": name,
                    "product": product,
                    "period": period + 1,
                    "quantity": self.whole(4, 25),
                    "shortage_cost": shortage,
                }
                for name in CUSTOMERS
                for product in ("bike", "battery")
                for period in range(self.periods)
            ],
            "lanes": [self.lane(*link.split("-"), cost_per_km=self.number(0.005, 0.04)) for link in links.split()],
            "returns": [{"rate": 0.4, "lag": self.whole(0, 2), "uncollected_cost": self.pick(None, 1, 12)}],
            "operations": [{"site": "R", "operation": "recover"}],
            "recipes": [
                {"operation": "make", "product": "battery", "component": "cobalt", "quantity": 2},
                {"operation": "make", "product": "bike", "component": "cobalt", "quantity": 0.5},
                {"operation": "recover", "product": "used battery", "component": "cobalt", "quantity": 1.5},
                {"operation": "recover", "product": "used bike", "component": "cobalt", "quantity": 0.3},
            ],
            "products": [
                {"product": "bike", "weight": 20, "volume": 0.5, "units_per_pallet": 4, "value": 300},
                {"product": "battery", "weight": 4, "volume": 0.01, "units_per_pallet": 50, "value": 100},
                {"product": "cobalt", "weight": 1, "volume": 0.001, "units_per_pallet": 400, "value": 20},
            ],
            "groups": [{"group": "North", "member": name} for name in ("W1", "W2", "K1", "C1")]
            + [{"group": "goods", "member": name} for name in ("bike", "battery")],
        }

    def whole(self, least, below):
        return int(self.rng.integers(least, below))

    def number(self, least, most):
        return round(float(self.rng.uniform(least, most)), 3)

    def pick(self, *choices):
        return choices[self.whole(0, len(choices))]

    def lane(self, origin, destination, **cells):
        return {"origin": origin, "destination": destination, **cells}

    def add(self, table, *rows):
        self.rows.setdefault(table, []).extend(rows)

    def setting(self, name, value):
        self.add("settings", {"setting": name, "value": str(value)})

    def groups(self):
        self.add(
            "lanes",
            self.lane(
                "P", "warehouse in North", product="goods", capacity=self.whole(30, 120), fixed_cost=self.pick(None, 25)
            ),
        )
        self.add("roles", {"role": "North", self.pick("min_open", "max_open"): self.whole(1, 3)})
        if self.pick(True, False):
            self.add(
                "splits", {"site": "P", "product": "bike", "destination": "North", "min_share": self.number(0.1, 0.7)}
            )

    def measures(self):
        measure, capacity = self.pick(("kg", 700), ("t", 0.7), ("m3", 15), ("pallets", 8))
        self.sites["W3"] |= {"measure": measure, "capacity": capacity, "unit_cost": 20 / capacity}
        self.sites["W3"]["min_throughput"] = self.pick(None, capacity / 4)
        curve = self.pick({}, {}, {"load_slope": 0.2})
        self.add(
            "modes",
            {"mode": "truck", "measure": "kg", "kg_per_m3": self.pick(None, 80), "vehicle_capacity": 900, **curve},
        )
        self.add(
            "lanes", self.lane("P", "W1", mode="truck", unit_cost=self.number(0.01, 0.1), capacity=self.pick(None, 800))
        )

    def rates(self):
        self.add("lanes", self.lane("warehouse", "customer", mode="parcel", shipment_size=self.whole(2, 12)))
        self.add(
            "rates",
            {"mode": "parcel", "shipment_cost": 4, "unit_cost": self.number(1, 4), "minimum_charge": 15},
            {"mode": "parcel", "from_size": 10, "unit_cost": self.number(1, 3)},
            {"mode": "parcel", "destination": "North", "from_distance": 150, "shipment_cost_per_km": 0.1},
        )

    def duty(self):
        self.add("lanes", self.lane("warehouse", "C2", duty=0.02), self.lane("S1", "P", transit_days=30))
        self.setting("carrying_rate", 0.2)

    def lead_times(self):
        self.add(
            "lanes",
            self.lane(*self.pick(("P", "W2"), ("K1", "R"), ("W1", "C1")), mode="ship", unit_cost=0.1, lead_time=1),
        )
        self.add("lanes", self.lane(*self.pick(("S1", "P"), ("P", "W1")), lead_time=1))

    def minimums(self):
        self.add(
            "lanes", self.lane("P", self.pick(*DEPOTS), min_flow=self.whole(20, 120), product=self.pick(None, "bike"))
        )
        self.add(
            "stock",
            {
                "site": self.pick("W1", "W2"),
                "product": self.pick(None, "goods"),
                "holding_cost": 0.5,
                "minimum": self.whole(5, 30),
            },
        )

    def options(self):
        for site in ("W1", "W2"):
            self.add(
                "options",
                {"site": site, "option": "small", "capacity": self.whole(20, 60), "opening_cost": 40, "unit_cost": 1},
                {
                    "site": site,
                    "option": "large",
                    "capacity": self.whole(60, 150),
                    "fixed_cost": self.whole(10, 90),
                    "opening_cost": self.whole(20, 150),
                },
            )

    def needs(self):
        self.sites[self.pick("K1", "K2", "R", "D")]["needs"] = self.pick(*DEPOTS)
        self.sites[self.pick("P", "K1", "C1")]["single_outlet"] = "yes"

    def inventory(self):
        cost = {
            "inventory_cost": self.whole(20, 120),
            "inventory_base": 50,
            "inventory_exponent": self.pick(None, 0.8, 1),
        }
        for name in ("W1", "W2"):
            self.sites[name] |= cost

    def streams(self):
        bought = {"rate": 0.2, "collection_cost": self.number(0.5, 6), "uncollected_cost": 0}
        self.add("returns", {"stream": "bought back", "product": "battery", "lag": self.whole(0, 2), **bought})

    def limits(self):
        rules = [
            {"destination": "customer", "within_km": self.whole(120, 250), "min_share": self.number(0.3, 0.9)},
            {
                "origin": "customer",
                "product": "used goods",
                "measure": "kg",
                "share_of": "sales",
                "lookback": self.whole(0, 3),
                "period": self.periods,
                "min_share": self.number(0.1, 0.35),
            },
            {
                "origin": "R",
                "destination": "plant",
                "each": "destination",
                "period": self.periods,
                "min_share": self.number(0.03, 0.2),
            },
            {"origin": "collection", "destination": "D", "share_of": "departures", "max_share": self.number(0, 0.5)},
            {"origin": "supplier", "each": "origin", "destination": "P", "max_share": self.number(0.5, 0.8)},
            {"origin": "P", "destination": self.pick(*DEPOTS), "measure": "t", "min": self.number(0.1, 0.6)},
            {"destination": "warehouse", "each": "destination", "max": self.whole(30, 90)},
        ]
        for number in self.rng.choice(len(rules), self.whole(1, 4), replace=False):
            penalty = self.pick(None, None, 300 if rules[number].get("measure") == "t" else 3)
            self.add("limits", {"name": f"Limit {number}", **rules[number], "penalty": penalty})

    def discounting(self):
        self.setting("discount_rate", self.number(0.05, 0.3))
        self.setting("period_days", 365)


FEATURES = (
    *("groups", "measures", "rates", "duty", "lead_times", "minimums", "options", "needs", "inventory", "streams"),
    *("limits", "discounting"),
)


def network_with_new_rules(seed, features=None):
    """With the named FEATURES, or else with about a third of them."""
    rng = np.random.default_rng(seed)
    drawing = _Drawing(rng)
    for feature in [each for each in FEATURES if rng.random() < 0.35] if features is None else features:
        getattr(drawing, feature)()
    tables = {name: pd.DataFrame(rows) for name, rows in {"sites": [*drawing.sites.values()], **drawing.rows}.items()}
    return Network({name: table.dropna(axis=1, how="all") for name, table in tables.items()})


def networks_with_new_rules():
    return st.integers(0, 10**6).map(network_with_new_rules)
