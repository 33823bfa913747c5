"""Upper bounds on every flow, operation and stock that some optimal plan respects.

They are the MILP's big-Ms, so they come from the flows that are possible and useful, never from a
capacity alone. docs/formulation.md gives the argument.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.arrays import Flags, Floats, Ints, group, join, max_by, min_by, sum_by
from clsc_core.network.nodes import Nodes
from clsc_core.network.reach import Amounts, capacities, sends_new_goods, tighten
from clsc_core.network.resolved import Operation, Resolved
from clsc_core.network.windfall import windfall_volume

# Shares along one path are taken to force at most this many units for each one that is needed.
MOST_AMPLIFICATION = 1e4


@dataclass
class Ceilings(Amounts):
    delivered: Floats  # site, product, period
    returned: Floats  # for each of net.returns
    throughput: Floats  # site, period


def most_delivered(net: Resolved) -> Floats:
    """By site, product and period: what is wanted, with all that may still be owed."""
    delivered = net.demand.quantity.copy()
    for period in range(1, net.shape[2]):
        delivered[..., period] += np.where(
            np.isnan(net.demand.backorder_cost[..., period - 1]), 0, delivered[..., period - 1]
        )
    return delivered


def find_ceilings(nodes: Nodes) -> Ceilings:
    net = nodes.net
    arcs, operations, stock = net.arcs, net.operations, net.stock
    delivered = most_delivered(net)
    returned = net.returns.quantity + net.returns.rate * np.append(delivered, 0.0)[nodes.sold]

    volume = _volumes(nodes, delivered, returned)
    most = capacities(net)
    for limit, things in ((most.flow, arcs), (most.operation, operations), (most.stock, stock)):
        np.minimum(limit, volume[things.product, things.period], out=limit)
    tighten(nodes, most, delivered.ravel(), sum_by(nodes.returned, returned, nodes.count), stock.initial)

    throughput = np.zeros(net.sites.capacity.shape)
    np.add.at(throughput, (operations.site, operations.period), most.operation)
    throughput = np.minimum(throughput, net.sites.capacity)
    return Ceilings(most.flow, most.operation, most.stock, delivered, returned, throughput)


def _volumes(nodes: Nodes, delivered: Floats, returned: Floats) -> Floats:
    """For each product and period, the most units that have a reason to pass any one place."""
    net = nodes.net
    wanted = delivered.sum(axis=0)
    windfall = windfall_volume(nodes)
    pushed = _allowances(net) + windfall
    np.add.at(pushed, (net.returns.returned_as, net.returns.period), returned)
    np.add.at(pushed, (net.stock.product, net.stock.period), net.stock.initial)
    if len(net.stock):
        # With stock, any period may move the goods of all periods.
        wanted, pushed = net.demand.quantity.sum(axis=(0, 2))[:, None], pushed.sum(axis=1, keepdims=True)

    is_new = sends_new_goods(net)
    amplification = _amplification(nodes, is_new, windfall > 0)[:, None]
    yields, needs, by_products = _conversions(net, is_new.max(axis=0))
    volume = _through(needs, wanted + _through(yields, pushed), amplification)
    # What shares and recoveries give beyond the need has to go somewhere too.
    surplus = volume * (1 - 1 / amplification) + by_products @ volume
    if surplus.any():
        volume = _through(needs, wanted + _through(yields, pushed + surplus) - surplus, amplification) + surplus
    without_shares = _through(needs, wanted + _through(yields, pushed))
    return np.broadcast_to(np.minimum(volume, MOST_AMPLIFICATION * without_shares), net.shape[1:])


def _allowances(net: Resolved) -> Floats:
    """Units that a plan may move only to reach a minimum, a discount or a full vehicle."""
    operations, arcs, modes, pools = net.operations, net.arcs, net.modes, net.operations.pools
    count = len(operations)
    target = np.maximum.reduce(
        [
            net.sites.min_throughput[operations.site, operations.period],
            max_by(pools.member, pools.minimum[pools.pool], count),
            max_by(net.discounts.operation, net.discounts.from_quantity, count),
        ]
    )
    allowance = np.zeros(net.shape[1:])
    np.add.at(allowance, (operations.product, operations.period), target)
    fills = _pays_to_fill(net)
    np.add.at(allowance, (arcs.product[fills], arcs.period[fills]), modes.vehicle_capacity[arcs.mode[fills]])
    return allowance


def _pays_to_fill(net: Resolved) -> Flags:
    """Arcs on which one more unit in a part load can lower the cost."""
    arcs, modes = net.arcs, net.modes
    return (modes.load_slope > modes.load_base)[arcs.mode] | ((modes.load_slope > 0)[arcs.mode] & (arcs.unit_cost < 0))


def _conversions(net: Resolved, can_be_bought: Flags) -> tuple[Floats, Floats, Floats]:
    """Product by product: the most that one unit yields, needs, and yields if it is bought to be recovered."""
    operations, products = net.operations, net.shape[1]
    inputs, outputs = operations.inputs, operations.outputs
    taken, given = join(inputs.operation, outputs.operation)
    converts = inputs.product[taken] != outputs.product[given]
    taken, given = taken[converts], given[converts]
    source, result = inputs.product[taken], outputs.product[given]
    ratio = outputs.quantity[given] / inputs.quantity[taken]
    recovers = operations.kind[inputs.operation[taken]] == Operation.RECOVER

    def matrix(rows: Ints, columns: Ints, values: Floats) -> Floats:
        return max_by(rows * products + columns, values, products**2).reshape(products, products)

    return (
        matrix(result, source, ratio),
        matrix(source, result, can_be_bought[source] / ratio),
        matrix(result, source, ratio * (recovers & can_be_bought[source])),
    )


def _through(conversion: Floats, base: Floats, amplification: Floats | float = 1.0) -> Floats:
    """Add what `base` causes through every level of recipes."""
    total = amplification * base
    for _ in range(len(conversion)):
        total, earlier = amplification * (base + conversion @ total), total
        if np.array_equal(total, earlier):
            break
    return total


def _leads_to_a_need(nodes: Nodes) -> Flags:
    """For each split, whether its destination can want goods. One that only disposes, with no minimum, cannot."""
    net = nodes.net
    operations, pools = net.operations, net.operations.pools
    can_want = net.sites.is_customer | (net.sites.min_throughput > 0).max(axis=1)
    can_want[operations.site[operations.kind != Operation.DISPOSE]] = True
    can_want[operations.site[pools.first[pools.minimum > 0]]] = True
    split, arc, goes_there = nodes.split_arcs
    wanted = can_want[net.arcs.destination[arc]] | _pays_to_fill(net)[arc]
    return np.bincount(split[goes_there & wanted], minlength=len(net.splits)) > 0


def _amplification(nodes: Nodes, is_new: Flags, waste_pays: bool) -> Floats:
    """For each product, how many units its shares can force along for each one that is needed."""
    net = nodes.net
    splits, arcs = net.splits, net.arcs
    sites, products, _ = net.shape
    if not len(splits):
        return np.ones(products)
    node, first = group(nodes.of(splits))
    rest = 1 - sum_by(node, splits.min_share, len(first))[node]
    needed = _leads_to_a_need(nodes) | waste_pays
    parts = np.stack([splits.min_share * needed, splits.max_share * needed, 1 - splits.min_share, rest])
    thinnest = np.where(parts > 1e-9, parts, 1.0).min(axis=0)
    weight = -np.log(min_by(splits.site * products + splits.product, thinnest, sites * products).clip(max=1))

    inner = ~net.sites.is_customer[arcs.origin] & ~net.sites.is_customer[arcs.destination]
    start, end = (ends[inner] * products + arcs.product[inner] for ends in (arcs.origin, arcs.destination))
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), (len(weight), len(weight)))
    circles, circle = connected_components(graph, connection="strong")
    # Returned goods come in a fixed amount, which a share multiplies only by sending them round again.
    matters = is_new.ravel() | (np.bincount(circle)[circle] > 1)
    own = sum_by(circle, weight * matters, circles)
    start, end = (circle[ends] for ends in graph.nonzero())
    start, end = start[start != end], end[start != end]
    along_path = own
    while (longer := own + max_by(end, along_path[start], circles)).sum() > along_path.sum():
        along_path = longer
    heaviest = along_path[circle].reshape(sites, products).max(axis=0)
    return np.exp(np.minimum(heaviest, np.log(MOST_AMPLIFICATION)))
