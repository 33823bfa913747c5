"""Each cost item and the revenue by period, as paid and as present values."""

import numpy as np
import pandas as pd

from clsc_core.plan.cost_items import COST_ITEMS
from clsc_core.plan.ledger import Ledger

REVENUE = "revenue"
CASH_FLOW_COLUMNS = ["item", "period", "amount", "present_value"]


def cash_flow(ledger: Ledger) -> list:
    """CASH_FLOW_COLUMNS. Revenue counts as a negative cost, so the present values add up to the objective."""
    net = ledger.net
    paid = np.zeros((len(COST_ITEMS) + 1, net.shape[2]))
    for position, cost_item in enumerate(COST_ITEMS):
        for amounts in cost_item.amounts(ledger):
            np.add.at(paid[position], amounts.site_and_period(ledger)[1], amounts.values)
    paid[-1] = -(net.demand.price * ledger.delivered).sum(axis=(0, 1))
    is_discounted = np.array([*(each.is_discounted for each in COST_ITEMS), True])
    present = np.where(is_discounted[:, None], paid * net.discount, paid)
    period, item = np.nonzero(paid.T)
    items = pd.Index([*(each.name for each in COST_ITEMS), REVENUE], dtype="str")
    return [items[item], pd.Index(net.period_names, dtype="str")[period], paid[item, period], present[item, period]]


def undiscounted_cash_flow(site_costs: pd.DataFrame, deliveries: pd.DataFrame) -> pd.DataFrame:
    """For a result that was stored before there was a cash flow, or a discount rate."""
    earned = pd.DataFrame(
        {"item": REVENUE, "period": deliveries["period"], "amount": -deliveries["revenue"].astype(float)}
    )
    table = pd.concat([site_costs, earned]).groupby(["item", "period"], as_index=False, sort=False)["amount"].sum()
    table = table[table["amount"] != 0].reset_index(drop=True)
    return table.assign(present_value=table["amount"])
