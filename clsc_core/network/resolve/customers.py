"""Resolve the tables `demand` and `returns`."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import group, sum_by
from clsc_core.network.data.resolved import Demand, Returns
from clsc_core.network.names.products import used
from clsc_core.network.resolve.cover import Cover, Settled, positions
from clsc_core.network.resolve.overrides import notice_overrides
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import DEMAND
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import NO_ROW, Findings
from clsc_core.wording import percent


def resolve_demand(frames: Frames, scenario: Scenario, settings: Settings, findings: Findings) -> Demand:
    words = scenario.words
    cover = Cover("demand", _merged(frames["demand"]), scenario, ["customer"])
    cover.spread_products(words.is_sold)
    cover.spread_periods()
    cells = cover.settle("customer", "product", "period")
    _notice_gaps(cells, findings)
    notice_overrides(cells, findings)
    shape = (len(words.sites), len(words.products), len(words.periods))
    *_, high, most = cells.corners()
    planned = np.where(high == most, most, (1 - settings.confidence) * high + settings.confidence * most)
    return Demand(
        listed=cells.dense(np.ones(cells.count), shape, 0.0) > 0,
        quantity=cells.dense(planned, shape, 0.0),
        price=cells.dense(cells.numbers("price"), shape, 0.0),
        shortage_cost=cells.dense(cells.numbers("shortage_cost"), shape, np.nan),
        backorder_cost=cells.dense(cells.numbers("backorder_cost"), shape, np.nan),
        shortfall_cost=sum_by(cells["period"], most - planned, shape[2]) * settings.shortfall_penalty,
    )


def _notice_gaps(cells: Settled, findings: Findings) -> None:
    cover = cells.cover
    has_quantity, names_customer = (cover.frame[name].notna().to_numpy() for name in ("quantity_max", "customer"))
    is_typed = cover.frame.index != NO_ROW
    rows = cells.winners()[cells.winners(has_quantity) < 0]
    message = "No row gives this demand a quantity, so the customer wants nothing. Fill it in, with 0 if that is meant."
    findings.notices.add_cells("demand", cover.cells_at("customer", rows[(names_customer & is_typed)[rows]]), message)
    if (names_customer & is_typed).any():
        message = "With no customer, this quantity is wanted by each customer. If it is a total, remove the row."
        findings.notices.add_cells("demand", cover.cells_at("customer", has_quantity & ~names_customer), message)


def _merged(demand: pd.DataFrame) -> pd.DataFrame:
    """One row for each key, with the quantities of repeated rows added corner by corner."""
    demand = demand.assign(**{name: demand[name].fillna(demand["quantity"]) for name in DEMAND.corners})
    keys = list(DEMAND.keys)
    repeated = demand.duplicated(keys)
    if repeated.any():
        demand[DEMAND.corners] = demand.groupby(keys, dropna=False)[DEMAND.corners].transform("sum", min_count=1)
    return demand[~repeated]


def resolve_returns(frames: Frames, scenario: Scenario, findings: Findings) -> Returns:
    words = scenario.words
    cover = Cover("returns", frames["returns"], scenario, ["customer"])
    cover.spread_products(words.is_sold)
    cover.spread_periods()
    cover.keys["stream"] = positions(cover.frame["stream"], words.streams).clip(0)[cover.row]
    cells = cover.settle("customer", "product", "period", "stream")
    notice_overrides(cells, findings)
    position = {name_key(name): index for index, name in enumerate(words.products)}
    by_default = np.array([position.get(name_key(used(name)), -1) for name in words.products])
    named = cells.choices("returned_as", words.products)
    returns = Returns(
        site=cells["customer"],
        product=cells["product"],
        period=cells["period"],
        returned_as=np.where(named >= 0, named, by_default[cells["product"]]),
        rate=cells.numbers("rate"),
        lag=cells.numbers("lag").astype(np.int64),
        quantity=cells.numbers("quantity"),
        uncollected_cost=cells.numbers("uncollected_cost"),
        stream=cells["stream"],
        collection_cost=cells.numbers("collection_cost"),
    )
    if len(words.streams) > 1:
        _check_rates(cells, returns, findings)
    return returns


def _check_rates(cells: Settled, returns: Returns, findings: Findings) -> None:
    """No more can come back, in all streams together, than was delivered."""
    each = np.flatnonzero((returns.lag <= returns.period) & (returns.rate > 0))
    delivery, first = group(returns.site[each], returns.product[each], (returns.period - returns.lag)[each])
    total = sum_by(delivery, returns.rate[each], len(first))[delivery]
    is_over = total > 1 + 1e-9
    if is_over.any():
        cover, worst = cells.cover, each[total.argmax()]
        product, customer = cover.words.products[returns.product[worst]], cover.words.sites[returns.site[worst]]
        message = (
            f"In all streams together, {percent(total.max())} of a delivery of {product} to {customer} would come "
            "back. Lower a rate, so that they add up to at most 1."
        )
        rows = cells.winners(cover.frame["rate"].notna().to_numpy())[each[delivery == delivery[total.argmax()]]]
        findings.errors.add_cells("returns", cover.cells_at("rate", rows), message)
