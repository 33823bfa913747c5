"""Small networks in which the rules of version 2 have a chance of being too tight."""

import numpy as np
import pandas as pd

from clsc_core import Network

_ROLES = {"P": "plant", "W": "warehouse", "K": "collection", "D": "disposal", "C": "customer"}
_NAMES = ("P1", "P2", "W1", "W2", "W3", "K1", "K2", "D1", "D2", "C1", "C2")
# About what a unit counts in each measure.
_SCALES = {None: 1, "kg": 6, "t": 0.006, "pallets": 0.2}
# The cells of `limits` from origin to share_of.
_LIMITS = (
    (None, "customer", None, None, 90, None, None),
    (None, "customer", None, "bike", 120, "destination", None),
    ("plant", "warehouse", None, None, None, "origin", None),
    ("warehouse", None, None, "wheeled", None, "origin", "departures"),
    ("North", "customer", None, None, None, None, None),
    (None, None, "rail", None, None, None, None),
    ("customer", None, None, "used bike", None, None, "sales"),
    ("customer", "K1", None, None, None, "origin", "sales"),
    ("collection", "disposal", None, None, None, None, "departures"),
)


class _Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.strain = self.rng.choice([0.03, 0.08, 0.2])

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def maybe(self, chance, *options):
        return self.one_of(*options) if self.rng.random() < chance * self.strain else None

    def sometimes(self, chance, low, high, measure=None):
        return self.maybe(chance, round(int(self.rng.integers(low, high)) * _SCALES[measure], 6))


def _sites(dice, measures):
    rows = []
    for name in _NAMES:
        if name[0] == "C":
            rows.append((name, "customer", *[None] * 6, dice.maybe(0.4, "yes"), dice.maybe(0.6, "yes")))
            continue
        limits = (dice.sometimes(chance, 5, 70, measures[name]) for chance in (3, 0.2))
        needs = dice.maybe(0.4, *_NAMES[:-2])
        option = dice.maybe(1.5, "small", "large") if name in ("W1", "P1") else None
        status = dice.maybe(0.4, "open", "closed")
        rows.append(
            (name, _ROLES[name[0]], measures[name], *limits, status, needs, option, None, dice.maybe(0.4, "yes"))
        )
    return rows, "site role measure capacity min_throughput status needs option single_source single_outlet"


def _lanes(dice, has_rates, by_rail):
    rows, is_slow = [], dice.one_of(False, False, True)
    for a in _NAMES:
        for b in _NAMES:
            if a[0] + b[0] not in ("PW", "WC", "CK", "KD", "KP") or dice.maybe(0.3, True):
                continue
            for mode in dice.one_of([None], [None], ["rail"], [None, "rail"]):
                measure, km = by_rail if mode else None, dice.rng.integers(10, 200)
                cost = None if mode and has_rates else 1
                limits = dice.sometimes(0.3, 3, 40, measure), dice.sometimes(0.6, 10, 90, measure)
                lead_time = dice.one_of(None, None, 1, 1, 2) if is_slow else None
                rows.append((a, b, mode, None, cost, km, dice.maybe(0.2, 100), *limits, lead_time))
                if dice.maybe(0.3, True):
                    limits = dice.sometimes(1.5, 3, 30, measure), dice.sometimes(1.5, 10, 60, measure)
                    rows.append((a, b, mode, "wheeled", cost, km, None, *limits, None))
    rows.append(("P1", "W3", "rail", "bell", 1, 50, *[None] * 4))
    return rows, "origin destination mode product unit_cost distance max_distance capacity min_flow lead_time"


def _limits(dice, periods):
    rows = []
    for number, cells in enumerate(_LIMITS):
        if dice.rng.random() < 0.1:
            measure, sides = dice.one_of(None, None, "kg", "t"), [None] * 4
            for side in dice.rng.integers(4, size=dice.one_of(1, 1, 2)):
                value = int(dice.rng.integers(1, 100))
                sides[side] = value / 100 if side > 1 else round(value * _SCALES[measure], 6)
            lookback = dice.one_of(None, 1) if cells[-1] == "sales" else None
            name = dice.maybe(1.5, "Law") or f"Promise {number}"
            rows.append((name, *cells, measure, *sides, lookback, dice.maybe(0.5, *periods), dice.maybe(0.3, 5)))
    header = "origin destination mode product within_km each share_of measure min max min_share max_share"
    return rows, f"name {header} lookback period penalty"


def strained_by_new_rules(seed):
    dice = _Dice(seed)
    periods = range(1, dice.one_of(2, 3, 4))
    by_role = {letter: dice.one_of(None, None, "kg", "t", "pallets") for letter in _ROLES}
    measures = {name: dice.maybe(0.5, "kg") or by_role[name[0]] for name in _NAMES}
    has_rates, by_rail = dice.maybe(1.5, True), dice.one_of(None, "kg")
    demand = [
        (name, product, period, dice.rng.integers(2, 15), dice.sometimes(0.6, 1, 9), dice.sometimes(0.8, 1, 9))
        for name in ("C1", "C2")
        for product in ("bike", "trike", "bell")
        for period in periods
    ]
    returns = [
        ("bike", stream, name, 0.3, dice.one_of(0, 1), dice.sometimes(1, 1, 20), dice.one_of(None, 2), 1)
        for stream, name in ((None, None), ("worn", dice.one_of(None, "wreck")))
    ]
    if dice.rng.random() < 0.1:
        demand = []
        returns = [(*row[:5], 12, *row[6:]) for row in returns]
        returns += [(name, None, None, None, None, 5, None, None) for name in ("trike", "bell")]
    options = [
        (site, name, round(int(dice.rng.integers(low, high)) * _SCALES[measures[site]], 6))
        for site in ("W1", "P1")
        for name, low, high in (("small", 3, 25), ("large", 20, 90))
    ]
    stock = [
        ("W1", product, None, *(dice.sometimes(0.8, 2, 50, measures["W1"]) for _ in range(2)))
        for product in (None, "wheeled", "bike")
        if dice.maybe(0.8, True)
    ]
    stock += [("W2", "bike", dice.sometimes(2, 1, 20), None, None)] * bool(dice.maybe(0.8, True))
    operations = [
        ("plant", "supply", None, None, None),
        ("plant", "recover", None, None, None),
        *((site, "supply", "wheeled", dice.sometimes(2, 3, 25), dice.sometimes(0.4, 10, 50)) for site in ("P1", "P2")),
    ]
    members = {"North": ("W1", "W2", "K1"), "South": ("W2", "W3", "P2"), "wheeled": ("bike", "trike")}
    counts = [(name, dice.maybe(0.4, 1, 2, 3), dice.maybe(0.7, 0, 1, 1, 2)) for name in ("North", "South", "warehouse")]
    splits = [("P1", "North", *dice.rng.permutation([dice.one_of(0.2, 0.6), None, None]))] * bool(dice.maybe(0.7, True))
    tables = {
        "sites": _sites(dice, measures),
        "groups": ([(name, each) for name in members for each in members[name]], "group member"),
        "products": (
            [("bike", 10, 4), ("trike", 7, 2), ("bell", 0.5, 50), ("wreck", 9, 5)][: 3 + (returns[1][2] is not None)],
            "product weight units_per_pallet",
        ),
        "demand": (demand, "customer product period quantity shortage_cost backorder_cost"),
        "returns": (returns, "product stream returned_as rate lag quantity uncollected_cost collection_cost"),
        "lanes": _lanes(dice, has_rates, by_rail),
        "modes": ([("rail", by_rail)], "mode measure"),
        "rates": ([("rail", 100, 2)] * bool(has_rates), "mode from_distance unit_cost"),
        "options": (options, "site option capacity"),
        "stock": (stock, "site product initial capacity minimum"),
        "operations": (operations, "site operation product capacity minimum"),
        "roles": (counts, "role min_open max_open"),
        "splits": (splits, "site destination share min_share max_share"),
        "limits": _limits(dice, periods),
        "settings": ([("periods", len(periods))], "setting value"),
    }
    return Network(
        {name: pd.DataFrame(rows, columns=header.split()) for name, (rows, header) in tables.items() if rows}
    )
