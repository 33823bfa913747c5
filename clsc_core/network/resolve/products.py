"""Resolve the table `products` into what a unit counts in each measure."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Products, Returns
from clsc_core.network.resolve.cover import Cover
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.format import MEASURES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings


def resolve_products(frames: Frames, scenario: Scenario, returns: Returns, findings: Findings) -> Products:
    count = len(scenario.words.products)
    given = dict.fromkeys(("weight", "volume", "units_per_pallet", "value"), np.full(count, np.nan))
    if len(frames["products"]):
        cover = Cover("products", frames["products"], scenario, [])
        cover.spread_products(np.zeros(count, bool))
        cells = cover.settle("product")
        notice_overrides(cells, findings)
        given = {name: cells.dense(cells.given(name), (count,), np.nan) for name in given}
    keys, origin = {"product": np.arange(count)}, sold_as(returns, count)

    def inherited(name: str) -> Floats:
        values = given[name]
        for change in scenario.of("products", name):
            meant = scenario.matches(change, keys)
            # A returned product that is changed without the one it was sold as starts from that one's figure.
            parts = meant & np.isnan(values) & (origin >= 0) & ~meant[origin]
            values = scenario.alter(change, np.where(parts, values[origin], values), meant)
        return np.where(np.isnan(values) & (origin >= 0), values[origin], values)

    weight = inherited("weight")
    counts = {
        "units": np.ones(count),
        "kg": weight,
        "t": weight / 1000,
        "m3": inherited("volume"),
        "pallets": 1 / inherited("units_per_pallet"),
    }
    value = scenario.numbers("products", "value", keys, np.nan_to_num(given["value"]))
    return Products(np.stack([counts[measure] for measure in MEASURES]), value)


def sold_as(returns: Returns, products: int) -> Ints:
    """For each product, the one product that comes back under its name; -1 if none does, or several."""
    origin = np.full(products, -1)
    origin[returns.returned_as] = returns.product
    origin[returns.returned_as[origin[returns.returned_as] != returns.product]] = -1
    return origin


def counted(counts: Floats, holder: Ints, product: Ints) -> Floats:
    """Look up `counts`, which is by site or mode and by product.

    An unknown figure counts 1. `check_measures` refuses the network if any such goods can move.
    """
    counts = np.nan_to_num(counts, nan=1.0)
    return np.broadcast_to(1.0, len(product)) if (counts == 1).all() else counts[holder, product]
