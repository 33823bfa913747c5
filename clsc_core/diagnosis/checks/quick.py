"""Quick checks that need no solver. Each finding proves that there is no plan; none found proves nothing."""

from collections.abc import Iterator

import numpy as np

from clsc_core.diagnosis.checks.dead_ends import dead_ends
from clsc_core.diagnosis.checks.echelons import short_echelons
from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import prompt_demand
from clsc_core.milp.shortcuts import QUICK_CHECKS
from clsc_core.network.data.arrays import Flags, Floats, group, max_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import throughput_limits
from clsc_core.network.presolve.reachability import capacities, lightest_units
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
    sends = throughput_limits(net) * (most_a_unit.clip(1) / lightest_units(net))[:, None]
    # Customers and stock send more than operations give out.
    for unlimited in (net.returns.site, stock.site[stock.after_operation]):
        gives[unlimited] = sends[unlimited] = np.inf
    arc = np.flatnonzero(order[arcs.destination, arcs.arrival] > 0)
    # By modes with different lead times, one origin can send an order in several periods.
    keys = (arcs.destination, arcs.arrival, arcs.origin, arcs.period, arcs.product)
    offer, first = group(*(key[arc] for key in keys))
    each = np.minimum(sum_by(offer, most.flow[arc], len(first)), gives.ravel()[nodes.arc_origin[arc[first]]])
    arc = arc[first]
    dispatch, first = group(*(key[arc] for key in keys[:4]))
    arc = arc[first]
    each = np.minimum(sum_by(dispatch, each, len(first)), sends[arcs.origin[arc], arcs.period[arc]])
    source, first = group(*(key[arc] for key in keys[:3]))
    customer, period, origin = (key[arc[first]] for key in keys[:3])
    can_send = sum_by(source, each, len(first))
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
    net, sites, groups = nodes.net, nodes.net.sites, nodes.net.groups
    for role in range(len(net.role_names)):
        bounds, them = (sites.min_open[role], sites.max_open[role]), phrases.role_sites(net, role)
        yield from _contradiction(net, Topic("counts", role), sites.role == role, *bounds, them)
    for each in np.flatnonzero(((groups.min_open > 0) | np.isfinite(groups.max_open)).any(axis=1)).tolist():
        bounds, them = (groups.min_open[each], groups.max_open[each]), f"sites of {groups.site_names[each]}"
        yield from _contradiction(net, Topic("group counts", each), groups.sites[each], *bounds, them)


def _contradiction(
    net: Resolved, topic: Topic, is_member: Flags, least: Floats, most: Floats, them: str
) -> Iterator[Finding]:
    members = np.flatnonzero(is_member & ~net.sites.is_customer)
    forced, allowed = net.sites.must_open[members].sum(axis=0), (~net.sites.must_close[members]).sum(axis=0)
    for lower, upper, problem, mend in (
        (forced, most, "{:g} of the {} must be open{}, but max_open is {:g}", "Raise max_open in roles."),
        (least, most, "min_open asks for {:g} of the {}{}, but max_open is {:g}", "Lower min_open in roles."),
        (least, allowed, "min_open asks for {:g} of the {}{}, but only {:g} can open", "Lower min_open in roles."),
    ):
        if (lower > upper).any():
            worst = int((lower - upper).argmax())
            text = problem.format(lower[worst], them, phrases.in_periods(net, [worst]), upper[worst])
            yield finding(net, topic, f"The rules contradict each other: {text}.", mend, members)
            return
