"""The unboundedness check: can a plan gain by moving goods that no customer asked for or returned?

Such goods are supplied only to be disposed of or stocked, or they go round in a circle. If that pays,
only capacities limit it; if none does, the network has no optimum.
"""

import numpy as np
from scipy import sparse

from clsc_core.network.data.arrays import Flags, Floats, join, min_by, sum_by
from clsc_core.network.data.flow_limits import amount_terms, base_arcs, has_share
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import End, Resolved, ShareBase
from clsc_core.network.data.unit_costs import (
    arc_unit_costs,
    full_load_freight,
    holding_costs,
    lowest_prices,
    operation_unit_costs,
    present_values,
)
from clsc_core.network.presolve.reachability import Amounts, capacities, tighten
from clsc_core.tables.format import OPERATION_NAMES
from clsc_core.wording import listing

_PROFIT = "earn a profit"


def endless_gain(net: Resolved) -> str | None:
    """A message that names a path along which goods gain without limit, if there is one."""
    for gain, costs in _incentives(net).items():
        nodes = Nodes(net)
        is_unlimited = np.isinf(unwanted_amounts(nodes)) & np.isinf(capacities(net).joined())
        if len(net.limits):
            most, penalty = _under_limits(net)
            is_unlimited[: len(net.arcs)] &= np.isinf(most)
            if gain == _PROFIT:
                costs[: len(net.arcs)] += penalty
        ray = _cheapest_mix(nodes, costs, is_unlimited, with_rules=True)
        if ray is not None:
            return (
                f"Goods that no customer wants can {gain} without limit: {_describe(net, ray)}. "
                "Check the signs of the values along this path, or give one step a capacity."
            )
    return None


def pays_to_move(nodes: Nodes) -> bool:
    """Whether moving goods for their own sake can pay, if no share or limit stands in the way."""
    incentives = _incentives(nodes.net).values()
    mixes = (_cheapest_mix(nodes, costs, unwanted_amounts(nodes) > 0, with_rules=False) for costs in incentives)
    return any(mix is not None for mix in mixes)


def profitable_volume(nodes: Nodes) -> float:
    """The most units that it can pay to move for their own sake."""
    net = nodes.net
    if not pays_to_move(nodes):
        return 0.0
    limits = capacities(net).joined()
    limits[: len(net.arcs)] = np.minimum(limits[: len(net.arcs)], _under_limits(net)[0])
    volume = limits[np.isfinite(limits) & (unwanted_amounts(nodes) > 0)].sum()
    emissions = _emissions(net)
    if np.isfinite(net.co2_cap) and (emissions > 0).any():
        volume += abs(net.co2_cap) / emissions[emissions > 0].min()
    return float(volume)


def _under_limits(net: Resolved) -> tuple[Floats, Floats]:
    """For each arc: the most that the limits on flows let it carry, and what a unit pays once it is past the others."""
    limits, terms = net.limits, amount_terms(net)
    penalty = present_values(net, limits.penalty, limits.period)
    most = np.where(np.isnan(penalty), limits.max, np.inf)[terms.limit] / terms.coefficient
    per_unit = (np.nan_to_num(penalty) * np.isfinite(limits.max))[terms.limit] * terms.coefficient
    return min_by(terms.arc, most, len(net.arcs)), sum_by(terms.arc, per_unit, len(net.arcs))


def _emissions(net: Resolved) -> Floats:
    return Amounts(net.arcs.co2, net.operations.co2, np.zeros(len(net.stock))).joined()


def _incentives(net: Resolved) -> dict[str, Floats]:
    """Each measure by which something is below zero, with its lowest value a unit."""
    arcs, operations, holding = net.arcs, net.operations, holding_costs(net)
    by_option = min_by(net.options.site, net.options.unit_cost, net.shape[0]).clip(max=0)[operations.site]
    by_operation = operation_unit_costs(net, lowest_prices(net) + by_option * operations.counts)
    values = (arcs.unit_cost, arcs.co2, by_operation, operations.co2, holding)
    if all(each.min(initial=0) >= 0 for each in values):
        return {}
    by_arc = arc_unit_costs(net, full_load_freight(net))
    measures = {_PROFIT: Amounts(by_arc, by_operation, holding).joined()}
    if np.isfinite(net.co2_cap):
        measures["offset CO2"] = _emissions(net)
    return measures


def unwanted_amounts(nodes: Nodes) -> Floats:
    """The most on each arc, operation and stock if no customer wants or returns anything."""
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
    """Rows that must stay at most 0 however large the mix grows: splits, shares of flows, and the cap on CO2."""
    net = nodes.net
    split, arc, goes_there = nodes.split_arcs
    emissions = _emissions(net)
    emissions = emissions / (np.abs(emissions).max(initial=0.0) or 1.0)
    rows = [
        sparse.csc_array((values, (split, arc)), (len(net.splits), len(emissions)))
        for values in (net.splits.min_share[split] - goes_there, goes_there - net.splits.max_share[split])
    ]
    rows += _shares_of_flows(net, len(emissions))
    return sparse.vstack([*rows, sparse.csc_array(emissions[None] * np.isfinite(net.co2_cap))], format="csc")


def _shares_of_flows(net: Resolved, columns: int) -> list[sparse.csc_array]:
    """One with a penalty counts as if it had to hold. If it stops no gain, the solvers will prove nothing."""
    limits, rules, arcs = net.limits, net.limits.rules, net.arcs
    if not has_share(limits).any():
        return []
    terms, shape = amount_terms(net), (len(limits), columns)
    amounts, bases = sparse.csc_array((terms.coefficient, (terms.limit, terms.arc)), shape), sparse.csc_array(shape)
    # The mix reaches no customer, so it adds nothing to sales.
    for rule in np.flatnonzero(rules.share_of != ShareBase.SALES).tolist():
        own, arc = np.flatnonzero((limits.rule == rule) & has_share(limits)), base_arcs(net, rule)
        by_arrivals = rules.share_of[rule] == ShareBase.ARRIVALS
        is_by_site = rules.each[rule] == (End.DESTINATION if by_arrivals else End.ORIGIN)
        site, periods = (arcs.destination if by_arrivals else arcs.origin)[arc], net.shape[2]
        limit, at = join(
            limits.site[own] * is_by_site * periods + limits.period[own], site * is_by_site * periods + arcs.period[arc]
        )
        bases += sparse.csc_array((rules.counts[rule, arcs.product[arc[at]]], (own[limit], arc[at])), shape)
    has_most = np.isfinite(limits.max_share)
    least, most = limits.min_share[:, None], np.where(has_most, limits.max_share, 0.0)[:, None]
    return [sparse.csc_array(each) for each in (bases * least - amounts, amounts * has_most[:, None] - bases * most)]


def _describe(net: Resolved, mix: Floats) -> str:
    flow, operation, stock = np.split(mix > 1e-9, np.cumsum([len(net.arcs), len(net.operations)]))
    site, product, operations = net.site_names, net.product_names, net.operations
    arcs = [f"{site[net.arcs.origin[arc]]} → {site[net.arcs.destination[arc]]}" for arc in np.flatnonzero(flow)]
    doing = zip(operations.kind[operation], operations.site[operation], operations.product[operation], strict=True)
    steps = [f"{site[at]} would {OPERATION_NAMES[kind]} {product[what]}" for kind, at, what in sorted(doing)]
    steps += [f"{site[net.stock.site[each]]} would keep it in stock" for each in np.flatnonzero(stock)]
    along = f", along {listing(list(dict.fromkeys(arcs)), 8)}" if arcs else ""
    return listing(list(dict.fromkeys(steps)), 8) + along
