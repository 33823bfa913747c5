"""Resolve the table `stock`."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Stock
from clsc_core.network.resolve.cover import Cover
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.resolve.pools import resolve_pools
from clsc_core.network.resolve.products import counted
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings


def resolve_stock(
    frames: Frames, scenario: Scenario, takes: Flags, sends: Flags, counts: Floats, findings: Findings
) -> Stock:
    """`counts` has what a unit counts, by site and product."""
    words = scenario.words
    cover = Cover("stock", frames["stock"], scenario, ["site"])
    passes = takes | sends
    cover.spread_products(passes, cover["site"])
    idle = np.ones(len(cover.frame), bool)
    idle[cover.row[passes[cover["site"], cover["product"]]]] = False
    message = "The site neither takes nor sends this product, so no stock of it can come or go."
    findings.notices.add_cells("stock", cover.cells_at("product", idle), message)
    frame = cover.frame
    late = (frame["initial"] > 0) & frame["period"].notna() & (frame["period"] != words.periods[0])
    message = "Initial stock is on hand before the first period. Move it to a row with no period."
    findings.errors.add_cells("stock", cover.cells_at("initial", late.to_numpy()), message)
    cover.spread_periods()
    cells = cover.settle("site", "product", "period")
    notice_overrides(cells, findings)
    return Stock(
        **cells.keys,
        after_operation=sends[cells["site"], cells["product"]],
        holding_cost=cells.numbers("holding_cost"),
        initial=np.where(cells["period"] == 0, cells.numbers("initial"), 0.0),
        pools=resolve_pools(cells, counted(counts, cells["site"], cells["product"])),
    )
