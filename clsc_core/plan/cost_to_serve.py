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
from clsc_core.plan.costing import lane_charges, operation_costs, site_items, transport_costs
from clsc_core.plan.ledger import Ledger

PARTS = ("goods", "sites", "transport", "co2_cost", "returns", "penalties")
_GOODS, _SITES, _TRANSPORT, _CO2 = range(4)
_NOWHERE = 0  # The vertex that stands for the outside: where supplies begin, and waste and last stock end.


@dataclass(frozen=True)
class _Steps:
    """Each step moves a quantity from one vertex to another, at a cost in four parts."""

    start: Ints
    end: Ints
    quantity: Floats
    costs: Floats  # step, part
    is_reverse: Flags


def cost_to_serve(ledger: Ledger, total_cost: float) -> list:
    """Customer, delivered, PARTS, total, per unit and revenue. A last row with no customer holds the rest."""
    net, plan = ledger.net, ledger.plan
    nodes = Nodes(net)
    steps = _steps(ledger, nodes)
    sites = len(net.site_names)
    site_of_node = np.arange(nodes.count) // (nodes.count // sites)
    customer_at = np.where(net.sites.is_customer[site_of_node], site_of_node, -1)
    # Vertices: nowhere, each node's arriving side, each node's leaving side, and each operation's two ends.
    ends = np.concatenate([[-1], customer_at, customer_at, np.full(2 * len(net.operations), -1)])
    outward = _trace(steps.start, steps.end, steps.quantity, steps.costs * ~steps.is_reverse[:, None], ends, sites)
    back = (steps.costs * steps.is_reverse[:, None]).sum(axis=1, keepdims=True)
    returned = _trace(steps.end, steps.start, steps.quantity, back, ends, sites)
    penalties = np.nansum([net.demand.shortage_cost * plan.dropped, net.demand.backorder_cost * plan.owed], (0, 2, 3))
    penalties += sum_by(net.returns.site, np.nan_to_num(net.returns.uncollected_cost) * plan.uncollected, sites)

    customers = np.flatnonzero(net.sites.is_customer)
    parts = np.column_stack([outward, returned, penalties])[customers]
    delivered = ledger.delivered.sum(axis=(1, 2))[customers]
    total = parts.sum(axis=1)
    revenue = (net.demand.price * ledger.delivered).sum(axis=(1, 2))[customers]
    rows = np.column_stack([delivered, parts, total, total / np.where(delivered > 0, delivered, np.nan), revenue])
    names = [net.site_names[each] for each in customers]
    rest = total_cost - total.sum()
    if abs(rest) > 1e-11 * max(np.abs(parts).sum(), 1):
        rows = np.vstack([rows, [*[np.nan] * (1 + len(PARTS)), rest, np.nan, np.nan]])
        names.append("")
    return [pd.Index(names, dtype="str"), *rows.T]


def _trace(start: Ints, end: Ints, quantity: Floats, costs: Floats, ends: Ints, sites: int) -> Floats:
    """Pass the costs on from step to step. `ends` gives the customer at which a vertex keeps them, or -1."""
    vertices, numbers = np.unique([start, end], return_inverse=True)
    (start, end), customer, count = numbers.reshape(2, -1), ends[vertices], len(vertices)
    by_site = np.zeros((sites, costs.shape[1]))
    if not (customer >= 0).any():
        return by_site
    passes = (vertices[start] != _NOWHERE) & (customer[start] < 0)
    shares = (quantity / sum_by(start, quantity, count)[start])[passes]
    onward = sparse.csr_array((shares, (end[passes], start[passes])), (count, count))
    # Goods that go round and never reach a customer would make the system singular.
    reaches = np.isfinite(dijkstra(onward, indices=np.flatnonzero(customer >= 0), min_only=True, unweighted=True))
    arising = np.zeros((count, costs.shape[1]))
    np.add.at(arising, end, costs)
    system = sparse.eye_array(int(reaches.sum())) - onward[reaches][:, reaches]
    gathered, customer = splu(system.tocsc()).solve(arising[reaches]), customer[reaches]
    np.add.at(by_site, customer[customer >= 0], gathered[customer >= 0])
    return by_site


def _steps(ledger: Ledger, nodes: Nodes) -> _Steps:
    net, plan, used = ledger.net, ledger.plan, ledger.used_arcs
    operations, stock = net.operations, net.stock
    inputs, outputs, units = operations.inputs, operations.outputs, plan.operation
    arriving, leaving = 1, 1 + nodes.count
    intake = 1 + 2 * nodes.count + np.arange(len(operations))
    outlet = intake + len(operations)
    is_new = sends_new_goods(net) & ~net.is_returned
    at_stock = np.where(stock.after_operation, leaving, arriving)
    is_used = net.is_returned[stock.product] | (stock.after_operation & ~is_new[stock.site, stock.product])
    goes_back = np.isin(operations.kind, [Operation.RECOVER, Operation.DISPOSE])
    goes_back |= ~is_new[operations.site, operations.product]
    has_inputs, has_outputs = (np.isin(np.arange(len(operations)), each.operation) for each in (inputs, outputs))

    def steps(start: Ints, end: Ints, quantity: Floats, back: Flags | bool = False, *costs: tuple[int, Floats]) -> list:
        table = np.zeros((len(quantity), 4))
        for part, amounts in costs:
            table[:, part] += amounts
        return [*np.broadcast_arrays(start, end, quantity), table, np.broadcast_to(back, len(quantity))]

    flow = plan.flow[used]
    lists = [
        steps(
            leaving + nodes.arc_origin[used],
            arriving + nodes.arc_destination[used],
            flow,
            is_reverse(net, used),
            (_TRANSPORT, transport_costs(ledger) + lane_charges(ledger)),
            (_CO2, net.co2_price * net.arcs.co2[used] * flow),
        ),
        steps(arriving + nodes.input, intake[inputs.operation], inputs.quantity * units[inputs.operation]),
        steps(
            np.where(has_inputs, intake, _NOWHERE),
            np.where(has_outputs, outlet, _NOWHERE),
            units,
            goes_back,
            (_GOODS, operation_costs(ledger)),
            (_SITES, _site_costs_by_operation(ledger)),
            (_CO2, net.co2_price * operations.co2 * units),
        ),
        steps(outlet[outputs.operation], leaving + nodes.output, outputs.quantity * units[outputs.operation]),
        steps(
            at_stock + nodes.stock,
            np.where(nodes.stock_next >= 0, at_stock + nodes.stock_next, _NOWHERE),
            plan.stock,
            is_used,
            (_GOODS, stock.holding_cost * plan.stock),
        ),
        steps(np.full(len(stock), _NOWHERE), at_stock + nodes.stock, stock.initial),
    ]
    columns = [np.concatenate(column) for column in zip(*lists, strict=True)]
    return _Steps(*(column[columns[2] > 0] for column in columns))


def _site_costs_by_operation(ledger: Ledger) -> Floats:
    """Running costs go to that period's units; opening and size to those of all periods. Closing goes to none."""
    items, operations, throughput = site_items(ledger), ledger.net.operations, ledger.throughput
    running = items["site fixed costs"] + items["site throughput"]
    once = (items["site opening"] + items["site size"]).sum(axis=1, keepdims=True)
    overall = throughput.sum(axis=1, keepdims=True)
    rate = running / np.where(throughput > 0, throughput, np.inf) + once / np.where(overall > 0, overall, np.inf)
    return rate[operations.site, operations.period] * ledger.plan.operation
