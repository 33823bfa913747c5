"""Upper bounds on every flow, operation and stock.

They are the MILP's big-Ms, so they come from the flows that are possible and useful, never from a
capacity alone. docs/engineers/formulation.md gives the argument.
"""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import throughput_limits
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.network.presolve.reachability import Amounts, capacities, tighten
from clsc_core.network.presolve.volumes import useful_volumes

# Where only the cap bounds the flows, every big-M is as large as the cap, so it starts nearer to the useful volume.
_UNKNOWN_RULE_FACTOR = 100.0


@dataclass
class VariableBounds(Amounts):
    delivered: Floats  # site, product, period
    returned: Floats  # for each of net.returns
    throughput: Floats  # site, period
    # Where the cap has lowered a bound: the bounds without it. A proof must then cover the plans in between.
    uncapped: Amounts | None = None


def most_delivered(net: Resolved) -> Floats:
    """By site, product and period: what is wanted, with all that may still be owed."""
    delivered = net.demand.quantity.copy()
    may_owe = ~np.isnan(net.demand.backorder_cost)
    for period in range(1, net.shape[2]):
        delivered[..., period] += np.where(may_owe[..., period - 1], delivered[..., period - 1], 0)
    return delivered


def find_variable_bounds(nodes: Nodes, widening: float, *, only_useful_flows: bool) -> VariableBounds:
    """`widening` multiplies the cap.

    With `only_useful_flows`, some optimal plan keeps the uncapped bounds. Without, every plan does.
    """
    net = nodes.net
    delivered = most_delivered(net)
    returned = net.returns.quantity + net.returns.rate * np.append(delivered, 0.0)[nodes.sold]

    volume, cap = useful_volumes(nodes, delivered, returned)
    if not only_useful_flows:
        cap = np.minimum(cap, _UNKNOWN_RULE_FACTOR * volume)
        # A product for which no need is known must be able to move too.
        cap = np.where(cap > 0, cap, max(cap.max(initial=0.0), _UNKNOWN_RULE_FACTOR))
        volume = np.full(cap.shape, np.inf)
    cap = widening * cap

    upper = _propagated(nodes, np.minimum(volume, cap), delivered, returned)
    uncapped = _propagated(nodes, volume, delivered, returned) if (volume > cap).any() else None
    if uncapped is not None and not (uncapped.joined() > upper.joined()).any():
        uncapped = None

    throughput = np.minimum(throughputs(net, upper.operation), throughput_limits(net))
    return VariableBounds(upper.flow, upper.operation, upper.stock, delivered, returned, throughput, uncapped)


def _propagated(nodes: Nodes, volume: Floats, delivered: Floats, returned: Floats) -> Amounts:
    """The bounds that follow from the capacities, the balances, and a volume for each product and period."""
    net = nodes.net
    upper = capacities(net)
    volume = np.broadcast_to(volume, net.shape[1:])
    for limit, things in ((upper.flow, net.arcs), (upper.operation, net.operations), (upper.stock, net.stock)):
        np.minimum(limit, volume[things.product, things.period], out=limit)
    tighten(nodes, upper, delivered.ravel(), sum_by(nodes.returned, returned, nodes.count), net.stock.initial)
    return upper
