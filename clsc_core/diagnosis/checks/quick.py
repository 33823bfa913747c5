"""Quick checks that need no solver. Each finding proves that there is no plan; none found proves nothing."""

from collections.abc import Iterator

import numpy as np

from clsc_core.diagnosis.checks.dead_ends import dead_ends
from clsc_core.diagnosis.checks.echelons import short_echelons
from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import prompt_demand
from clsc_core.milp.shortcuts import QUICK_CHECKS
from clsc_core.network.data.arrays import group, max_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import capacities
from clsc_core.wording import amount


def quick_findings(net: Resolved, with_far_lanes: Resolved | None = None) -> Iterator[Finding]:
    if not QUICK_CHECKS.is_valid_for(net):
        return
    nodes = Nodes(net)
    yield from dead_ends(nodes if with_far_lanes is None else Nodes(with_far_lanes))
    for check in (short_echelons, _large_orders, _impossible_counts):
        yield from check(nodes)


def _large_orders(nodes: Nodes) -> Iterator[Finding]:
    net, arcs = nodes.net, nodes.net.arcs
    order = prompt_demand(net).sum(axis=1) * net.sites.single_source
    if not order.any():
        return
    operations, outputs, stock, most = net.operations, net.operations.outputs, net.stock, capacities(net)
    gives = sum_by(nodes.output, outputs.quantity * most.operation[outputs.operation], nodes.count).reshape(net.shape)
    most_a_unit = max_by(operations.site, sum_by(outputs.operation, outputs.quantity, len(operations)), net.shape[0])
    sends = net.sites.capacity * most_a_unit.clip(1)[:, None]
    # Customers and stock send more than operations give out.
    for unlimited in (net.returns.site, stock.site[stock.after_operation]):
        gives[unlimited] = sends[unlimited] = np.inf
    arc = np.flatnonzero(order[arcs.destination, arcs.arrival] > 0)
    offer, first = group(arcs.destination[arc], arcs.arrival[arc], arcs.origin[arc], arcs.product[arc])
    each = np.minimum(sum_by(offer, most.flow[arc], len(first)), gives.ravel()[nodes.arc_origin[arc[first]]])
    arc = arc[first]
    source, first = group(arcs.destination[arc], arcs.arrival[arc], arcs.origin[arc])
    customer, period, origin = (keys[arc[first]] for keys in (arcs.destination, arcs.arrival, arcs.origin))
    can_send = np.minimum(sum_by(source, each, len(first)), sends[origin, period])
    largest = max_by(customer * net.shape[2] + period, can_send, order.size).reshape(order.shape)
    excess = np.where(largest > 0, order - largest * (1 + 1e-9) - 1e-6, 0.0)
    customers, parts = np.flatnonzero((excess > 0).any(axis=1)), []
    for site in customers:
        worst = int(excess[site].argmax())
        best = origin[((customer == site) & (period == worst) & (can_send == largest[site, worst])).argmax()]
        parts.append(
            f"{net.site_names[site]} must take its order of {amount(order[site, worst])}"
            f"{phrases.in_periods(net, [worst])} from a single source, but the largest site that can serve it, "
            f"{net.site_names[best]}, can send only {amount(largest[site, worst])}"
        )
    if parts:
        mend = "Set single_source to no in sites, or raise that capacity."
        yield finding(net, Topic("single source"), f"{phrases.some_of(parts)}.", mend, customers)


def _impossible_counts(nodes: Nodes) -> Iterator[Finding]:
    net, sites = nodes.net, nodes.net.sites
    for role in range(len(net.role_names)):
        members = np.flatnonzero((sites.role == role) & ~sites.is_customer)
        forced, allowed = sites.must_open[members].sum(axis=0), (~sites.must_close[members]).sum(axis=0)
        least, most, them = sites.min_open[role], sites.max_open[role], phrases.role_sites(net, role)
        for lower, upper, problem, mend in (
            (forced, most, "{:g} of the {} must be open{}, but max_open is {:g}", "Raise max_open in roles."),
            (least, most, "min_open asks for {:g} of the {}{}, but max_open is {:g}", "Lower min_open in roles."),
            (least, allowed, "min_open asks for {:g} of the {}{}, but only {:g} can open", "Lower min_open in roles."),
        ):
            if (lower > upper).any():
                worst = int((lower - upper).argmax())
                text = problem.format(lower[worst], them, phrases.in_periods(net, [worst]), upper[worst])
                yield finding(net, Topic("counts", role), f"The rules contradict each other: {text}.", mend, members)
                break
