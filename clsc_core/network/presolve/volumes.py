"""How many units of each product have a reason to move, so that some optimal plan moves no more past any one place.

docs/engineers/formulation.md gives the argument. A rule that can ask for goods to move would add a reason.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, min_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import member_minimums
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.network.data.unit_costs import vehicle_units
from clsc_core.network.presolve.conversions import Conversions, through
from clsc_core.network.presolve.reachability import sends_new_goods
from clsc_core.network.presolve.unboundedness import profitable_volume

# A larger big-M lets goods slip through closed sites, so volumes are capped at this many times the need.
_CAP_FACTOR = 1e4
# Engines take a bound beyond this for none.
_UNLIMITED = 1e20


def useful_volumes(nodes: Nodes, delivered: Floats, returned: Floats) -> tuple[Floats, Floats]:
    """For each product and period, the most units that have a reason to pass any one place, and the cap on them."""
    net = nodes.net
    wanted = delivered.sum(axis=0)
    profitable = profitable_volume(nodes)
    pushed = _allowances(net) + profitable
    np.add.at(pushed, (net.returns.returned_as, net.returns.period), returned)
    np.add.at(pushed, (net.stock.product, net.stock.period), net.stock.initial)
    if len(net.stock) or net.has_lead_times:
        # Then any period may move the goods of all periods.
        wanted, pushed = net.demand.quantity.sum(axis=(0, 2))[:, None], pushed.sum(axis=1, keepdims=True)

    is_new = sends_new_goods(net)
    recipes = Conversions(net, is_new.max(axis=0))

    def amplified(factor: Floats | float) -> Floats:
        volume = through(recipes.needs, wanted + through(recipes.yields, pushed), factor)
        # What shares and recoveries give beyond the need has to go somewhere too.
        surplus = volume * (1 - 1 / factor) + recipes.by_products @ volume
        if not surplus.any():
            return volume
        caused = through(recipes.yields, pushed + surplus) - surplus
        return through(recipes.needs, wanted + caused.clip(0), factor) + surplus

    need = amplified(1.0)
    volume, cap = need, _CAP_FACTOR * need
    if len(net.splits):
        volume = amplified(_amplification(nodes, is_new, profitable > 0)[:, None])
        if (volume > cap).any():
            cap = np.maximum(cap, amplified(_scrap_amplification(nodes, is_new)[:, None]))
    is_unlimited = (volume > _UNLIMITED) | (recipes.has_cycle & (volume > 0))
    return np.where(is_unlimited, np.inf, volume), cap


def _allowances(net: Resolved) -> Floats:
    """Units that a plan may move only to reach a minimum, a discount or a full vehicle."""
    operations, arcs, pools = net.operations, net.arcs, net.operations.pools
    count = len(operations)
    target = np.maximum.reduce(
        [
            net.sites.min_throughput[operations.site, operations.period] / operations.counts,
            member_minimums(pools, count),
            max_by(net.discounts.operation, net.discounts.from_quantity, count),
        ]
    )
    allowance = np.zeros(net.shape[1:])
    np.add.at(allowance, (operations.product, operations.period), target)
    fills = _pays_to_fill(net)
    np.add.at(allowance, (arcs.product[fills], arcs.period[fills]), vehicle_units(net, np.flatnonzero(fills)))
    for things in (arcs, net.stock):
        if things.pools.minimum.any():
            np.add.at(allowance, (things.product, things.period), member_minimums(things.pools, len(things)))
    limits, rules = net.limits, net.limits.rules
    asks = np.flatnonzero(limits.min > 0)
    units = limits.min[asks, None] * (rules.products / rules.counts)[limits.rule[asks]]
    np.add.at(allowance.T, limits.period[asks], units)
    return allowance


def _pays_to_fill(net: Resolved) -> Flags:
    """Arcs on which one more unit in a part load can lower the cost."""
    arcs, modes = net.arcs, net.modes
    return (modes.load_slope > modes.load_base)[arcs.mode] | ((modes.load_slope > 0)[arcs.mode] & (arcs.unit_cost < 0))


def _leads_to_a_need(nodes: Nodes) -> Flags:
    """For each split, whether its destination can want goods. One that only disposes, with no minimum, cannot."""
    net = nodes.net
    operations, pools = net.operations, net.operations.pools
    can_want = net.sites.is_customer | (net.sites.min_throughput > 0).max(axis=1)
    can_want[operations.site[operations.kind != Operation.DISPOSE]] = True
    can_want[operations.site[pools.first[pools.minimum > 0]]] = True
    can_want[net.stock.site[net.stock.pools.first[net.stock.pools.minimum > 0]]] = True
    can_want |= net.limits.rules.destinations[np.unique(net.limits.rule[net.limits.min > 0])].any(axis=0)
    split, arc, goes_there = nodes.split_arcs
    wants_goods = _pays_to_fill(net) | (member_minimums(net.arcs.pools, len(net.arcs)) > 0)
    wanted = can_want[net.arcs.destination[arc]] | wants_goods[arc]
    return np.bincount(split[goes_there & wanted], minlength=len(net.splits)) > 0


def _amplification(nodes: Nodes, is_new: Flags, waste_pays: bool) -> Floats:
    """For each product, how many units its shares can force along for each one that is needed."""
    splits, needed = nodes.net.splits, _leads_to_a_need(nodes) | waste_pays
    parts = [splits.min_share * needed, splits.max_share * needed, *_left_by_shares(nodes)]
    return _along_paths(nodes, is_new, parts, sum_by)


def _scrap_amplification(nodes: Nodes, is_new: Flags) -> Floats:
    """The same for what shares take away alone, once in each cycle. Plans are likely to need all of this."""
    return _along_paths(nodes, is_new, _left_by_shares(nodes), max_by)


def _left_by_shares(nodes: Nodes) -> list[Floats]:
    """For each split, the part that it leaves for other destinations, and that all at its node leave."""
    splits = nodes.net.splits
    node, first = group(nodes.of(splits))
    return [1 - splits.min_share, 1 - sum_by(node, splits.min_share, len(first))[node]]


def _along_paths(
    nodes: Nodes, is_new: Flags, parts: list[Floats], in_a_cycle: Callable[[Ints, Floats, int], Floats]
) -> Floats:
    """For each product, 1 over the least product of the sites' thinnest parts along any path."""
    net = nodes.net
    splits, arcs = net.splits, net.arcs
    sites, products, _ = net.shape
    thinnest = np.where(np.stack(parts) > 1e-9, parts, 1.0).min(axis=0)
    weight = -np.log(min_by(splits.site * products + splits.product, thinnest, sites * products).clip(max=1))

    inner = ~net.sites.is_customer[arcs.origin] & ~net.sites.is_customer[arcs.destination]
    start, end = (ends[inner] * products + arcs.product[inner] for ends in (arcs.origin, arcs.destination))
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), (len(weight), len(weight)))
    cycles, cycle = connected_components(graph, connection="strong")
    # Returned goods come in a fixed amount, which a share multiplies only by sending them round again.
    matters = is_new.ravel() | (np.bincount(cycle)[cycle] > 1)
    own = in_a_cycle(cycle, weight * matters, cycles)
    start, end = (cycle[ends] for ends in graph.nonzero())
    start, end = start[start != end], end[start != end]
    along_path = own
    while True:
        longer = own + max_by(end, along_path[start], cycles)
        if not longer.sum() > along_path.sum():
            break
        along_path = longer
    heaviest = along_path[cycle].reshape(sites, products).max(axis=0)
    return np.exp(np.minimum(heaviest, 2 * np.log(_UNLIMITED)))
