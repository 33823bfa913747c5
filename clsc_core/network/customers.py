"""Resolve the tables `demand` and `returns`."""

import numpy as np
import pandas as pd

from clsc_core.network.cover import Cover, Settled
from clsc_core.network.resolved import Demand, Returns
from clsc_core.network.vocabulary import Vocabulary, used
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import DEMAND
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import Findings


def resolve_demand(frames: Frames, words: Vocabulary, settings: Settings, findings: Findings) -> Demand:
    cover = Cover("demand", _planned(frames["demand"], settings), words, ["customer"])
    cover.spread_products(words.is_sold)
    cover.spread_periods()
    cells = cover.settle("customer", "product", "period")
    _notice_gaps(cells, findings)
    shape = (len(words.sites), len(words.products), len(words.periods))
    shortfall = cells.pick(cover.frame["shortfall"].to_numpy(float), 0).sum()
    return Demand(
        listed=cells.dense(np.ones(cells.count), shape, 0.0) > 0,
        quantity=cells.dense(cells.numbers("quantity"), shape, 0.0),
        price=cells.dense(cells.numbers("price"), shape, 0.0),
        shortage_cost=cells.dense(cells.numbers("shortage_cost"), shape, np.nan),
        backorder_cost=cells.dense(cells.numbers("backorder_cost"), shape, np.nan),
        shortfall_cost=float(shortfall * settings.shortfall_penalty),
    )


def _notice_gaps(cells: Settled, findings: Findings) -> None:
    cover = cells.cover
    has_quantity, names_customer = (cover.frame[name].notna().to_numpy() for name in ("quantity", "customer"))
    rows = cells.winners()[cells.winners(has_quantity) < 0]
    message = "No row gives this demand a quantity, so the customer wants nothing. Fill it in, with 0 if that is meant."
    findings.notices.add_cells("demand", cover.cells_at("customer", rows[names_customer[rows]]), message)
    if names_customer.any():
        message = "With no customer, this quantity is wanted by each customer. If it is a total, remove the row."
        findings.notices.add_cells("demand", cover.cells_at("customer", has_quantity & ~names_customer), message)


def _planned(demand: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """One row for each key, with trapezoids turned into the planned quantity and its shortfall."""
    high, most = demand["quantity_high"], demand["quantity_max"]
    planned = demand["quantity"].fillna((1 - settings.confidence) * high + settings.confidence * most)
    demand = demand.assign(quantity=planned, shortfall=most.fillna(planned) - planned)
    keys = list(DEMAND.keys)
    repeated = demand.duplicated(keys)
    if repeated.any():
        added = ["quantity", "shortfall"]
        demand[added] = demand.groupby(keys, dropna=False)[added].transform("sum", min_count=1)
    return demand[~repeated]


def resolve_returns(frames: Frames, words: Vocabulary) -> Returns:
    cover = Cover("returns", frames["returns"], words, ["customer"])
    cover.spread_products(words.is_sold)
    cover.spread_periods()
    cells = cover.settle("customer", "product", "period")
    position = {name_key(name): index for index, name in enumerate(words.products)}
    by_default = np.array([position.get(name_key(used(name)), -1) for name in words.products])
    named = cells.choices("returned_as", words.products)
    return Returns(
        site=cells["customer"],
        product=cells["product"],
        period=cells["period"],
        returned_as=np.where(named >= 0, named, by_default[cells["product"]]),
        rate=cells.numbers("rate"),
        lag=cells.numbers("lag").astype(np.int64),
        quantity=cells.numbers("quantity"),
        uncollected_cost=cells.numbers("uncollected_cost"),
    )
