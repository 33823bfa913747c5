"""Cost items as planners name them. Files and the API keep the items' own names."""

import math

import numpy as np
import pandas as pd

from clsc_core.plan.breakdowns import WHOLE_NETWORK, roles_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import REVERSE
from clsc_core.tables.format import CUSTOMER

INBOUND, OUTBOUND, RETURNING = "inbound freight", "outbound freight", "returns freight"
ONE_OFF_ITEMS = ("site opening", "site closing", "site size")
_TRANSPORT = "transport"
_LABELS = {"site throughput": "handling", _TRANSPORT: "freight", "missed limits": "missed rules"}


def item_label(item: str) -> str:
    return _LABELS.get(item, item)


def freight_of(flows: pd.DataFrame, result: Result) -> pd.DataFrame:
    """`item`, `role`, `period` and `amount` of each flow. Collecting counts at the site that receives."""
    start, end = (flows[name].map(roles_of(result)) for name in ("origin", "destination"))
    item = np.select([end == CUSTOMER, flows["direction"] == REVERSE], [OUTBOUND, RETURNING], INBOUND)
    table = {"item": item, "role": start.mask(start == CUSTOMER, end), "period": flows["period"]}
    return pd.DataFrame(table).assign(amount=flows["cost"].astype(float))[flows["cost"] != 0]


def labelled(costs: pd.DataFrame, freight: pd.DataFrame | None, column: str = "amount") -> pd.DataFrame:
    """Rows of costs, with the rows of `freight` in place of transport if they add up to it."""
    is_transport = costs["item"] == _TRANSPORT
    if freight is not None and math.isclose(freight[column].sum(), costs[column][is_transport].sum(), rel_tol=1e-6):
        place = int(is_transport.argmax()) if len(costs) else 0
        others = costs[~is_transport]
        costs = pd.concat([others[:place], freight.sort_values("item")[list(costs)], others[place:]])
    return costs.assign(item=costs["item"].map(item_label))


def costs_by_label(result: Result, *keys: str) -> pd.Series:
    """By `item`, `role` or `period`."""
    costs = result.site_costs[["item", "role", "period", "amount"]]
    costs = labelled(costs.assign(role=costs["role"].replace("", WHOLE_NETWORK)), freight_of(result.flows, result))
    return costs.groupby(list(keys), sort=False)["amount"].sum()


def item_totals(result: Result, of_today: bool = False, splits_freight: bool = True) -> pd.Series:
    """By label, with revenue as a negative cost, so that they add up to the objective."""
    costs, flows, revenue = result.costs, result.flows, result.revenue
    if of_today and result.today:
        costs = pd.DataFrame(result.today.costs.items(), columns=["item", "amount"])
        flows, revenue = result.today_flows, result.today.revenue
    costs = labelled(costs, freight_of(flows, result) if splits_freight else None)
    totals = costs.groupby("item", sort=False)["amount"].sum().astype(float)
    return pd.concat([totals, pd.Series({"revenue": -revenue})]) if revenue else totals
