"""How much can pass along each arc, operation and stock, given what lies before and after it."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, min_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import member_capacities
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.network.data.site_options import throughput_limits

# Each round carries a limit one site further. Stopping early only leaves the bounds looser.
_MOST_ROUNDS = 60


@dataclass
class Amounts:
    """One number for each arc, operation and stock."""

    flow: Floats
    operation: Floats
    stock: Floats

    def joined(self) -> Floats:
        return np.concatenate([self.flow, self.operation, self.stock])


def capacities(net: Resolved) -> Amounts:
    """The tightest limit that the tables put on each thing directly."""
    sites, operations, stock = net.sites, net.operations, net.stock

    at_site = np.where(sites.must_close, 0.0, throughput_limits(net))[operations.site, operations.period]
    closed_soon = sites.must_close | np.pad(sites.must_close[:, 1:], ((0, 0), (0, 1)))
    return Amounts(
        flow=member_capacities(net.arcs.pools, len(net.arcs)),
        operation=np.minimum(member_capacities(operations.pools, len(operations)), at_site / operations.counts),
        stock=np.where(closed_soon[stock.site, stock.period], 0.0, member_capacities(stock.pools, len(stock))),
    )


def site_capacities(net: Resolved) -> Floats:
    """By site and period, in the site's measure: its own limit, or those of its operations together."""
    operations, pools, shape = net.operations, net.operations.pools, net.sites.capacity.shape
    each = member_capacities(pools, len(operations)) * operations.counts
    place = np.ravel_multi_index((operations.site, operations.period), shape)
    kinds = place * len(Operation) + operations.kind
    by_kind = sum_by(kinds, each, net.sites.capacity.size * len(Operation))
    most = pools.capacity / min_by(pools.pool, pools.coefficient / operations.counts[pools.member], len(pools))
    np.minimum.at(by_kind, kinds[pools.first[pools.is_shared]], most[pools.is_shared])
    together = by_kind.reshape(*shape, -1).sum(axis=2)
    return np.where(net.sites.must_close, 0.0, np.minimum(throughput_limits(net), together))


def tighten(nodes: Nodes, most: Amounts, wanted: Floats, returned: Floats, initial: Floats) -> None:
    """Lower `most` in place, given the most that customers want and return at each node."""
    net, count = nodes.net, nodes.count
    inputs, outputs = net.operations.inputs, net.operations.outputs
    after = net.stock.after_operation

    def at_nodes(side: Flags, stocks: Floats) -> Floats:
        return sum_by(nodes.stock[side], stocks[side], count)

    def carried_in(side: Flags) -> Floats:
        carries = side & (nodes.stock_next >= 0)
        return at_nodes(side, initial) + sum_by(nodes.stock_next[carries], most.stock[carries], count)

    for _ in range(_MOST_ROUNDS):
        earlier = np.concatenate([most.operation, most.stock])
        takes = wanted + sum_by(nodes.input, inputs.quantity * most.operation[inputs.operation], count)
        takes += at_nodes(~after, most.stock)
        gives = returned + sum_by(nodes.output, outputs.quantity * most.operation[outputs.operation], count)
        gives += carried_in(after)
        np.minimum(most.flow, takes[nodes.arc_destination], out=most.flow)
        np.minimum(most.flow, gives[nodes.arc_origin], out=most.flow)
        arrives = sum_by(nodes.arc_destination, most.flow, count) + carried_in(~after)
        leaves = sum_by(nodes.arc_origin, most.flow, count) + at_nodes(after, most.stock)
        np.minimum.at(most.operation, inputs.operation, arrives[nodes.input] / inputs.quantity)
        np.minimum.at(most.operation, outputs.operation, leaves[nodes.output] / outputs.quantity)
        np.minimum(most.stock, np.where(after, gives[nodes.stock], arrives[nodes.stock]), out=most.stock)
        if not (np.concatenate([most.operation, most.stock]) < 0.99 * earlier).any():
            break


def lightest_units(net: Resolved) -> Floats:
    """For each site, the least that a unit adds to its throughput; 1 if it has no operation."""
    lightest = min_by(net.operations.site, net.operations.counts, net.shape[0])
    return np.where(np.isinf(lightest), 1.0, lightest)


def can_move(nodes: Nodes) -> Amounts:
    """Above 0 for what has a way in and a way out, whatever the capacities and the quantities."""
    net = nodes.net
    most = Amounts(*(np.full(len(each), np.inf) for each in (net.arcs, net.operations, net.stock)))
    wanted, returned = np.where(net.demand.listed.ravel(), np.inf, 0.0), np.zeros(nodes.count)
    returned[nodes.returned] = np.inf
    tighten(nodes, most, wanted, returned, np.where(net.stock.initial > 0, np.inf, 0.0))
    return most


def sends_new_goods(net: Resolved) -> Flags:
    """For each site and product: whether it can send goods that began with a supply or a make."""
    operations, arcs = net.operations, net.arcs
    inputs, outputs = operations.inputs, operations.outputs
    inner = np.flatnonzero(~net.sites.is_customer[arcs.origin] & ~net.sites.is_customer[arcs.destination])
    origin, destination, product = arcs.origin[inner], arcs.destination[inner], arcs.product[inner]
    is_new = np.isin(operations.kind, [Operation.SUPPLY, Operation.MAKE])
    sends, receives = np.zeros(net.shape[:2], bool), np.zeros(net.shape[:2], bool)
    known = -1
    while known < is_new.sum():
        known = int(is_new.sum())
        made = is_new[outputs.operation]
        sends[operations.site[outputs.operation[made]], outputs.product[made]] = True
        moving = sends[origin, product]
        receives[destination[moving], product[moving]] = True
        is_new[inputs.operation[receives[operations.site[inputs.operation], inputs.product]]] = True
    return sends


def is_reverse(net: Resolved, arcs: Ints) -> Flags:
    """Whether each arc carries returned goods, or what was recovered from them on its way back in."""
    origin, product = net.arcs.origin[arcs], net.arcs.product[arcs]
    to_customer = net.sites.is_customer[net.arcs.destination[arcs]] & ~net.sites.is_customer[origin]
    return ~to_customer & ~(sends_new_goods(net)[origin, product] & ~net.is_returned[product])
