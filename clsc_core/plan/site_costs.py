"""Each cost of a plan, at the site where it arises."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.plan.costing import OPERATION_ITEMS, lane_charges, operation_costs, site_items, transport_costs
from clsc_core.plan.ledger import Ledger


def site_costs(ledger: Ledger) -> list[pd.Series]:
    """Site, role, item, period and amount. A lane counts at its origin, or where it brings a customer's returns."""
    net, plan = ledger.net, ledger.plan
    arcs, used, operations, stock, returns = net.arcs, ledger.used_arcs, net.operations, net.stock, net.returns
    origin = arcs.origin[used]
    lane = np.where(net.sites.is_customer[origin], arcs.destination[used], origin), arcs.period[used]
    work = operations.site, operations.period
    everywhere = tuple(np.indices(plan.open.shape).reshape(2, -1))
    by_operation = operation_costs(ledger)
    parts: list[tuple[str, tuple[Ints, ...], Floats]] = [
        *((item, everywhere, amounts.ravel()) for item, amounts in site_items(ledger).items()),
        *((item, work, by_operation * (operations.kind == kind)) for kind, item in OPERATION_ITEMS.items()),
        ("transport", lane, transport_costs(ledger)),
        ("lane fixed costs", lane, lane_charges(ledger)),
        ("stock holding", (stock.site, stock.period), stock.holding_cost * plan.stock),
        ("shortage", everywhere, np.nansum(net.demand.shortage_cost * plan.dropped, axis=1).ravel()),
        ("backorders", everywhere, np.nansum(net.demand.backorder_cost * plan.owed, axis=1).ravel()),
        (
            "uncollected returns",
            (returns.site, returns.period),
            np.nan_to_num(returns.uncollected_cost) * plan.uncollected,
        ),
        ("CO2", lane, net.co2_price * arcs.co2[used] * plan.flow[used]),
        ("CO2", work, net.co2_price * operations.co2 * plan.operation),
    ]
    totals = {item: np.zeros(plan.open.shape) for item, _, _ in parts}
    for item, place, amounts in parts:
        np.add.at(totals[item], place, amounts)
    by_site = np.stack(list(totals.values()), axis=1)
    site, kind, period = np.nonzero(by_site)
    columns: list[list] = [
        [net.site_names[each] for each in site],
        [net.role_names[each] for each in net.sites.role[site]],
        np.array(list(totals))[kind].tolist(),
        [net.period_names[each] for each in period],
        by_site[site, kind, period].tolist(),
    ]
    if net.demand.shortfall_cost:
        for column, cell in zip(columns, ["", "", "demand uncertainty", "", net.demand.shortfall_cost], strict=True):
            column.append(cell)
    return [*(pd.Series(column, dtype="str") for column in columns[:-1]), pd.Series(columns[-1], dtype=float)]
