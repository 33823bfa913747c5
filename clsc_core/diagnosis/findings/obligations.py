"""What every plan must do: the demand that it may not drop, and the returns that it may not leave."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved


def firm_demand(net: Resolved) -> Floats:
    """By site, product and period."""
    return np.where(np.isnan(net.demand.shortage_cost), net.demand.quantity, 0.0)


def may_wait(net: Resolved) -> Flags:
    waits = ~np.isnan(net.demand.backorder_cost)
    waits[..., -1] = False
    return waits


def due_demand(net: Resolved) -> Floats:
    """Firm demand, moved to the last period in which it can be delivered."""
    due, waits = firm_demand(net), may_wait(net)
    for period in range(net.shape[2] - 1):
        due[..., period + 1] += due[..., period] * waits[..., period]
    return due * ~waits


def prompt_demand(net: Resolved) -> Floats:
    """Firm demand that must be delivered in its own period."""
    return firm_demand(net) * ~may_wait(net)


def firm_streams(nodes: Nodes) -> Floats:
    """For each of the network's returns."""
    net, returns = nodes.net, nodes.net.returns
    amounts = returns.quantity + returns.rate * np.append(prompt_demand(net), 0.0)[nodes.sold]
    return amounts * np.isnan(returns.uncollected_cost)


def firm_returns(nodes: Nodes) -> Floats:
    """By site, returned product and period."""
    return sum_by(nodes.returned, firm_streams(nodes), nodes.count).reshape(nodes.net.shape)
