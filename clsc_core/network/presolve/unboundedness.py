"""The unboundedness check: can a plan gain by moving goods that no customer asked for or returned?

Such goods are supplied only to be disposed of or stocked, or they go round in a circle. If that pays,
only capacities limit it; if none does, the network has no optimum.
"""

import numpy as np
from scipy import sparse

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import arc_unit_costs, full_load_freight, lowest_prices, operation_unit_costs
from clsc_core.network.presolve.reachability import Amounts, capacities, tighten
from clsc_core.tables.format import OPERATION_NAMES
from clsc_core.wording import listing


def endless_gain(net: Resolved) -> str | None:
    """A message that names a path along which goods gain without limit, if there is one."""
    for gain, costs in _incentives(net).items():
        nodes = Nodes(net)
        is_unlimited = np.isinf(_possible(nodes)) & np.isinf(capacities(net).joined())
        ray = _cheapest_mix(nodes, costs, is_unlimited, with_rules=True)
        if ray is not None:
            return (
                f"Goods that no customer wants can {gain} without limit: {_describe(net, ray)}. "
                "Check the signs of the values along this path, or give one step a capacity."
            )
    return None


def profitable_volume(nodes: Nodes) -> float:
    """The most units that it can pay to move for their own sake."""
    net = nodes.net
    incentives = _incentives(net).values()
    if all(_cheapest_mix(nodes, costs, _possible(nodes) > 0, with_rules=False) is None for costs in incentives):
        return 0.0
    limits = capacities(net).joined()
    volume = limits[np.isfinite(limits) & (_possible(nodes) > 0)].sum()
    emissions = _emissions(net)
    if np.isfinite(net.co2_cap) and (emissions > 0).any():
        volume += abs(net.co2_cap) / emissions[emissions > 0].min()
    return float(volume)


def _emissions(net: Resolved) -> Floats:
    return Amounts(net.arcs.co2, net.operations.co2, np.zeros(len(net.stock))).joined()


def _incentives(net: Resolved) -> dict[str, Floats]:
    """Each measure by which something is below zero, with its lowest value a unit."""
    arcs, operations, holding = net.arcs, net.operations, net.stock.holding_cost
    by_operation = operation_unit_costs(net, lowest_prices(net))
    values = (arcs.unit_cost, arcs.co2, by_operation, operations.co2, holding)
    if all(each.min(initial=0) >= 0 for each in values):
        return {}
    by_arc = arc_unit_costs(net, full_load_freight(net))
    measures = {"earn a profit": Amounts(by_arc, by_operation, holding).joined()}
    if np.isfinite(net.co2_cap):
        measures["offset CO2"] = _emissions(net)
    return measures


def _possible(nodes: Nodes) -> Floats:
    most, nothing = capacities(nodes.net), np.zeros(nodes.count)
    tighten(nodes, most, nothing, nothing, np.zeros(len(nodes.net.stock)))
    return most.joined()


def _cheapest_mix(nodes: Nodes, costs: Floats, usable: Flags, with_rules: bool) -> Floats | None:
    """A balanced mix of the usable arcs, operations and stocks that costs less than nothing, if one does."""
    if not (costs[usable] < 0).any():
        return None
    from scipy.optimize import linprog  # Slow to import, and rarely needed.

    balance = _balance(nodes)[:, usable].tocsr()
    balance = balance[np.diff(balance.indptr) > 0]
    # The mix has incomes of at most 1, so that its gain is a share of them, whatever the units.
    costs = costs / -costs[usable].min()
    rules = sparse.csc_array((-costs).clip(0)[None])
    if with_rules:
        rules = sparse.vstack([rules, _proportions(nodes)], format="csc")
    limits = np.eye(1, rules.shape[0])[0]
    found = linprog(costs[usable], rules[:, usable], limits, balance, np.zeros(balance.shape[0]))
    if found.status != 0 or found.fun > -1e-9:
        return None
    mix = np.zeros(len(costs))
    mix[usable] = found.x
    return mix


def _balance(nodes: Nodes) -> sparse.csc_array:
    """Rows for each node's arriving side, then its leaving side."""
    net, leaving = nodes.net, nodes.count
    inputs, outputs = net.operations.inputs, net.operations.outputs
    arc = np.arange(len(net.arcs))
    stock = len(arc) + len(net.operations) + np.arange(len(net.stock))
    side, carries = leaving * net.stock.after_operation, nodes.stock_next >= 0
    entries = [
        np.broadcast_arrays(*part)
        for part in (
            (nodes.arc_destination, arc, 1.0),
            (leaving + nodes.arc_origin, arc, -1.0),
            (nodes.input, len(arc) + inputs.operation, -inputs.quantity),
            (leaving + nodes.output, len(arc) + outputs.operation, outputs.quantity),
            (side + nodes.stock, stock, -1.0),
            ((side + nodes.stock_next)[carries], stock[carries], 1.0),
        )
    ]
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csc_array((values, (rows, columns)), (2 * leaving, len(arc) + len(net.operations) + len(stock)))


def _proportions(nodes: Nodes) -> sparse.csc_array:
    """Rows that must stay at most 0 however large the mix grows: the splits, and the cap on CO2."""
    net = nodes.net
    split, arc, goes_there = nodes.split_arcs
    emissions = _emissions(net)
    emissions = emissions / (np.abs(emissions).max(initial=0.0) or 1.0)
    rows = [
        sparse.csc_array((values, (split, arc)), (len(net.splits), len(emissions)))
        for values in (net.splits.min_share[split] - goes_there, goes_there - net.splits.max_share[split])
    ]
    return sparse.vstack([*rows, sparse.csc_array(emissions[None] * np.isfinite(net.co2_cap))], format="csc")


def _describe(net: Resolved, mix: Floats) -> str:
    flow, operation, stock = np.split(mix > 1e-9, np.cumsum([len(net.arcs), len(net.operations)]))
    site, product, operations = net.site_names, net.product_names, net.operations
    arcs = [f"{site[net.arcs.origin[arc]]} → {site[net.arcs.destination[arc]]}" for arc in np.flatnonzero(flow)]
    doing = zip(operations.kind[operation], operations.site[operation], operations.product[operation], strict=True)
    steps = [f"{site[at]} would {OPERATION_NAMES[kind]} {product[what]}" for kind, at, what in sorted(doing)]
    steps += [f"{site[net.stock.site[each]]} would keep it in stock" for each in np.flatnonzero(stock)]
    along = f", along {listing(list(dict.fromkeys(arcs)), 8)}" if arcs else ""
    return listing(list(dict.fromkeys(steps)), 8) + along
