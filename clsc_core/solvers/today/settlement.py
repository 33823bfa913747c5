"""Set what history delivered and collected against what customers want and return."""

from dataclasses import replace

import numpy as np

from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.data.as_run import AsRun
from clsc_core.plan.plan import Plan


def settled(today: AsRun, plan: Plan) -> Plan:
    """A plan of the history model as one of `today.net`."""
    dropped, owed = _unmet(today)
    return replace(plan, dropped=plan.dropped + dropped, owed=plan.owed + owed, uncollected=_left(today, plan))


def is_settled_by_history(today: AsRun) -> bool:
    """False if history collects returns whose amount hangs on deliveries that are free to vary."""
    demand, sold = today.net.demand, today.nodes.sold
    may_vary = ~np.isnan(demand.shortage_cost) | ~np.isnan(demand.backorder_cost).all(axis=2, keepdims=True)
    is_free = np.append(may_vary.ravel() & np.isnan(today.delivered) & (demand.quantity.ravel() > 0), False)
    return not (is_free[sold] & ~today.open_returns & (today.net.returns.rate > 0)).any()


def _unmet(today: AsRun) -> tuple[Floats, Floats]:
    """What is dropped and what is owed. What later periods deliver beyond their demand was owed, if that is allowed."""
    net = today.net
    delivered = today.delivered.reshape(net.shape)
    short = np.where(np.isnan(delivered), 0.0, net.demand.quantity - delivered)
    may_owe = ~np.isnan(delivered) & ~np.isnan(net.demand.backorder_cost)
    owed = np.zeros(net.shape)
    for period in reversed(range(net.shape[2] - 1)):
        owed[..., period] = (owed[..., period + 1] - short[..., period + 1]).clip(0) * may_owe[..., period]
    carried, dropped = np.zeros(net.shape[:2]), np.zeros(net.shape)
    for period in range(net.shape[2]):
        lacking = (carried + short[..., period]).clip(0)
        carried = owed[..., period] = np.minimum(owed[..., period], lacking)
        dropped[..., period] = lacking - carried
    return dropped, owed


def _left(today: AsRun, plan: Plan) -> Floats:
    """History names no stream. Those that must be collected are taken first, and then the cheapest to take."""
    returns, nodes, is_open = today.net.returns, today.nodes, today.open_returns
    arrives = sum_by(nodes.arc_destination, plan.flow, nodes.count)
    left = returns.quantity + returns.rate * np.append(arrives, 0.0)[nodes.sold]
    cost = np.nan_to_num(returns.collection_cost - returns.uncollected_cost, nan=-np.inf)
    waiting, to_take = np.lexsort((cost, nodes.returned)), np.nan_to_num(today.collected)
    while len(waiting):
        node, place = np.unique(nodes.returned[waiting], return_index=True)
        taken = np.minimum(left[waiting[place]], to_take[node])
        left[waiting[place]] -= taken
        to_take[node] -= taken
        waiting = np.delete(waiting, place)
    left[is_open] = plan.uncollected[: is_open.sum()]
    return left
