"""Trace each cost along the flows to the customers that cause it.

Where goods mix, costs mix in proportion to the units. Costs of goods on their way out follow them to the
customers who get them. Costs of returned goods go back to the customers who returned them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Operation
from clsc_core.network.presolve.reachability import is_reverse, sends_new_goods
from clsc_core.plan.cost_amounts import (
    AtCustomers,
    AtSites,
    CostAmounts,
    OnArcs,
    OnLanePools,
    OnOperations,
    OnReturns,
    OnStock,
)
from clsc_core.plan.cost_items import COST_ITEMS, CostCategory
from clsc_core.plan.costing import Costing
from clsc_core.plan.ledger import Ledger

PARTS = tuple(category.value for category in CostCategory)
# The items that also have a column of their own. Their amounts are within the parts, not beside them.
ITEM_COLUMNS = {
    name: name.replace(" ", "_")
    for name in ("site inventory", "duty", "goods in transit", "collection", "missed limits")
}
_TRACED = (*PARTS, *ITEM_COLUMNS)
_OUTSIDE = 0  # The vertex at which supplies begin, and waste and last stock end.
_NO_CUSTOMER = -1


class _AllocatedCosts:
    """The cost items, on the goods or the customers that bear them. Each array has a column for each of _TRACED."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.on_used_arcs = np.zeros((len(ledger.used_arcs), len(_TRACED)))
        self.on_operations = np.zeros((len(ledger.net.operations), len(_TRACED)))
        self.on_stock = np.zeros((len(ledger.net.stock), len(_TRACED)))
        self.at_customers = np.zeros((len(ledger.net.site_names), len(_TRACED)))
        for item in COST_ITEMS:
            if item.category is not None:
                for amounts in item.present_values(ledger):
                    self._add(amounts, PARTS.index(item.category))
                    if item.name in ITEM_COLUMNS:
                        self._add(amounts, _TRACED.index(item.name))

    def _add(self, amounts: CostAmounts, part: int) -> None:
        """What arises on the whole network belongs to no customer."""
        match amounts:
            case OnArcs():
                self.on_used_arcs[:, part] += amounts.values
            case OnLanePools():
                self.on_used_arcs[:, part] += amounts.shared_among_arcs(self._ledger)
            case OnOperations():
                np.add.at(self.on_operations[:, part], amounts.operation, amounts.values)
            case AtSites():
                self.on_operations[:, part] += self._shared_among_operations(amounts)
            case OnStock():
                self.on_stock[:, part] += amounts.values
            case AtCustomers() | OnReturns():
                customer, _ = amounts.site_and_period(self._ledger)
                np.add.at(self.at_customers[:, part], customer, amounts.values)

    def _shared_among_operations(self, amounts: AtSites) -> Floats:
        """A running cost goes to the site's units of that period, and a one-off cost to those of all periods."""
        operations, throughput = self._ledger.net.operations, self._ledger.throughput
        costs, units = amounts.values, throughput
        if amounts.is_one_off:
            costs, units = costs.sum(axis=1, keepdims=True), units.sum(axis=1, keepdims=True)
        per_unit = np.divide(costs, units, out=np.zeros(throughput.shape), where=units > 0)
        return per_unit[operations.site, operations.period] * self._ledger.plan.operation * operations.counts


@dataclass(frozen=True)
class _Edges:
    """Each edge moves a quantity from one vertex to another, at a cost.

    The vertices are the outside, each node's arriving side, each node's leaving side, and each operation's two ends.
    """

    start: Ints
    end: Ints
    quantity: Floats
    costs: Floats  # edge, part
    is_reverse: Flags


def cost_to_serve(ledger: Ledger, costing: Costing) -> list:
    """Customer, delivered, PARTS, total, per unit, revenue and ITEM_COLUMNS. A row with no customer holds the rest."""
    net = ledger.net
    customers = np.flatnonzero(net.sites.is_customer)
    names = [net.site_names[each] for each in customers]
    parts, items = np.hsplit(_costs_by_customer(ledger)[customers], [len(PARTS)])
    total = parts.sum(axis=1)
    delivered = ledger.delivered.sum(axis=(1, 2))[customers]
    per_unit = total / np.where(delivered > 0, delivered, np.nan)
    revenue = (net.demand.price * ledger.delivered * net.discount).sum(axis=(1, 2))[customers]
    rows = np.column_stack([delivered, parts, total, per_unit, revenue, items])
    rests = np.array([costing.total_cost, *(costing.items[name] for name in ITEM_COLUMNS)])
    rests -= [total.sum(), *items.sum(axis=0)]
    rests[np.abs(rests) <= 1e-11 * max(np.abs(parts).sum(), 1)] = 0.0
    if rests.any():
        no_parts = np.full(len(PARTS), np.nan)
        rows = np.vstack([rows, [np.nan, *no_parts, rests[0], np.nan, np.nan, *rests[1:]]])
        names.append("")
    return [pd.Index(names, dtype="str"), *rows.T]


def _costs_by_customer(ledger: Ledger) -> Floats:
    """By site and each of _TRACED. Whatever returned goods bear counts as the part `returns`."""
    net, nodes, costs = ledger.net, Nodes(ledger.net), _AllocatedCosts(ledger)
    edges, sites = _flow_graph(ledger, nodes, costs), len(net.site_names)
    site_of_node = np.arange(nodes.count) // (nodes.count // sites)
    at_nodes = np.where(net.sites.is_customer[site_of_node], site_of_node, _NO_CUSTOMER)
    at_operations = np.full(len(net.operations), _NO_CUSTOMER)
    customer_at = np.concatenate([[_NO_CUSTOMER], at_nodes, at_nodes, at_operations, at_operations])

    forward_costs = edges.costs * ~edges.is_reverse[:, None]
    reverse_costs = edges.costs * edges.is_reverse[:, None]
    parts = _trace(edges.start, edges.end, edges.quantity, forward_costs, customer_at, sites)
    of_returns = _trace(edges.end, edges.start, edges.quantity, reverse_costs, customer_at, sites)
    parts[:, PARTS.index(CostCategory.RETURNS)] += of_returns[:, : len(PARTS)].sum(axis=1)
    parts[:, len(PARTS) :] += of_returns[:, len(PARTS) :]
    return parts + costs.at_customers


def _trace(start: Ints, end: Ints, quantity: Floats, costs: Floats, customer_at: Ints, sites: int) -> Floats:
    """Pass the costs on from edge to edge, until they reach a vertex that is a customer's."""
    vertices, numbers = np.unique([start, end], return_inverse=True)
    start, end = numbers.reshape(2, -1)
    customer, count = customer_at[vertices], len(vertices)
    is_customer = customer != _NO_CUSTOMER
    by_site = np.zeros((sites, costs.shape[1]))
    if not is_customer.any():
        return by_site
    passes = (vertices[start] != _OUTSIDE) & ~is_customer[start]
    shares = quantity / sum_by(start, quantity, count)[start]
    onward = sparse.csr_array((shares[passes], (end[passes], start[passes])), (count, count))
    # Goods that go round and never reach a customer would make the system singular.
    edges_to_customer = dijkstra(onward, indices=np.flatnonzero(is_customer), min_only=True, unweighted=True)
    reaches = np.isfinite(edges_to_customer)
    arising = np.zeros((count, costs.shape[1]))
    np.add.at(arising, end, costs)
    system = sparse.eye_array(int(reaches.sum())) - onward[reaches][:, reaches]
    gathered = splu(system.tocsc()).solve(arising[reaches])
    np.add.at(by_site, customer[is_customer], gathered[is_customer[reaches]])
    return by_site


def _flow_graph(ledger: Ledger, nodes: Nodes, costs: _AllocatedCosts) -> _Edges:
    net, plan, used = ledger.net, ledger.plan, ledger.used_arcs
    operations, stock = net.operations, net.stock
    inputs, outputs, units = operations.inputs, operations.outputs, plan.operation
    arriving, leaving = 1, 1 + nodes.count
    every_operation = np.arange(len(operations))
    intake = 1 + 2 * nodes.count + every_operation
    outlet = intake + len(operations)
    stock_side = np.where(stock.after_operation, leaving, arriving)

    is_new = sends_new_goods(net) & ~net.is_returned
    is_reverse_stock = net.is_returned[stock.product] | (stock.after_operation & ~is_new[stock.site, stock.product])
    is_reverse_operation = np.isin(operations.kind, [Operation.RECOVER, Operation.DISPOSE])
    is_reverse_operation |= ~is_new[operations.site, operations.product]

    on_lanes = _Edges(
        leaving + nodes.arc_origin[used],
        arriving + nodes.arc_destination[used],
        plan.flow[used],
        costs.on_used_arcs,
        is_reverse(net, used),
    )
    into_operations = _without_cost(
        arriving + nodes.input, intake[inputs.operation], inputs.quantity * units[inputs.operation]
    )
    through_operations = _Edges(
        np.where(np.isin(every_operation, inputs.operation), intake, _OUTSIDE),
        np.where(np.isin(every_operation, outputs.operation), outlet, _OUTSIDE),
        units,
        costs.on_operations,
        is_reverse_operation,
    )
    out_of_operations = _without_cost(
        outlet[outputs.operation], leaving + nodes.output, outputs.quantity * units[outputs.operation]
    )
    in_stock = _Edges(
        stock_side + nodes.stock,
        np.where(nodes.stock_next >= 0, stock_side + nodes.stock_next, _OUTSIDE),
        plan.stock,
        costs.on_stock,
        is_reverse_stock,
    )
    initial_stock = _without_cost(np.full(len(stock), _OUTSIDE), stock_side + nodes.stock, stock.initial)
    return _those_with_goods(on_lanes, into_operations, through_operations, out_of_operations, in_stock, initial_stock)


def _without_cost(start: Ints, end: Ints, quantity: Floats) -> _Edges:
    return _Edges(start, end, quantity, np.zeros((len(quantity), len(_TRACED))), np.zeros(len(quantity), bool))


def _those_with_goods(*groups: _Edges) -> _Edges:
    columns = {name: np.concatenate([getattr(edges, name) for edges in groups]) for name in vars(groups[0])}
    has_goods = columns["quantity"] > 0
    return _Edges(**{name: column[has_goods] for name, column in columns.items()})
