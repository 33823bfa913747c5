"""Constraint families on lanes: capacities, charges, single sourcing and links to open sites."""

import numpy as np

from clsc_core.milp.constraints.variables import Draft
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Flags, group, sum_by

# Beyond this many, the links' rows slow the search for plans more than their bound helps it.
MOST_LINKS = 30_000


def lane_limits(d: Draft) -> None:
    """A lane keeps its capacity, and pays its fixed cost if it carries anything."""
    pools = d.net.arcs.pools
    possible = sum_by(pools.pool, d.most.flow[pools.member], len(pools))
    most = np.minimum(pools.capacity, possible)
    charged = (pools.charge > 0) & (most > 0)
    in_use = d.matrix.binaries("lane_used", charged, pools.charge)
    row = d.matrix.rows("lane_limits", charged | (most < possible), upper=np.where(charged, 0.0, most))
    d.matrix.add(row[pools.pool], d.x.flow[pools.member])
    d.matrix.add(row, in_use, -most)


def lane_capacity(d: Draft) -> None:
    """In place of lane_limits, for a model that leaves the charges out."""
    d.limit_pools("lane_capacity", d.net.arcs.pools, d.x.flow, d.most.flow)


def single_source(d: Draft) -> None:
    """A site receives only from the one origin chosen for it in that period."""
    net, arcs = d.net, d.net.arcs
    if not net.sites.single_source.any():
        return
    arc = np.flatnonzero(net.sites.single_source[arcs.destination, arcs.period] & (d.x.flow != ABSENT))
    source, first = group(arcs.destination[arc], arcs.period[arc], arcs.origin[arc])
    site, period = arcs.destination[arc[first]], arcs.period[arc[first]]
    chosen = d.matrix.binaries("source", len(first))
    row = d.matrix.rows("one_source", net.sites.single_source, upper=1.0)
    d.matrix.add(row[site, period], chosen)

    possible = sum_by(source, d.most.flow[arc], len(first))
    ordered = d.most.delivered.sum(axis=1)[site, period]
    # A customer that can neither drop nor defer takes its whole order from its source.
    flexible = ((d.x.dropped != ABSENT) | (d.x.owed != ABSENT) | (d.most.delivered > net.demand.quantity)).any(axis=1)
    is_customer = net.sites.is_customer[site]
    whole = is_customer & ~flexible[site, period]
    most = np.where(whole, ordered, np.where(is_customer, np.minimum(possible, ordered), possible))
    row = d.matrix.rows("single_source", len(first), np.where(whole, 0.0, -np.inf), 0.0)
    d.matrix.add(row[source], d.x.flow[arc])
    d.matrix.add(row, chosen, -most)


def customer_links(d: Draft) -> None:
    """A customer's goods pass only through an open site. Implied by site_capacity, but far tighter."""
    if np.count_nonzero(_has_one_customer(d)) <= MOST_LINKS:
        all_customer_links(d)


def _has_one_customer(d: Draft) -> Flags:
    arcs, is_customer = d.net.arcs, d.net.sites.is_customer
    return (is_customer[arcs.origin] != is_customer[arcs.destination]) & (d.x.flow != ABSENT)


def all_customer_links(d: Draft) -> None:
    arcs, nodes, is_customer, linked = d.net.arcs, d.nodes, d.net.sites.is_customer, _has_one_customer(d)
    returned = sum_by(nodes.returned, d.most.returned, nodes.count)
    for name, customer, site, node, volume in (
        ("delivery_link", arcs.destination, arcs.origin, nodes.arc_destination, d.most.delivered.ravel()),
        ("collection_link", arcs.origin, arcs.destination, nodes.arc_origin, returned),
    ):
        arc = np.flatnonzero(linked & is_customer[customer])
        link, first = group(node[arc], site[arc])
        most = np.minimum(sum_by(link, d.most.flow[arc], len(first)), volume[node[arc[first]]])
        row = d.matrix.rows(name, len(first), upper=0.0)
        d.matrix.add(row[link], d.x.flow[arc])
        d.matrix.add(row, d.x.open[site[arc[first]], arcs.period[arc[first]]], -most)


def site_links(d: Draft) -> None:
    """The same for an arc between two sites, where its ceiling is below what either can pass."""
    arcs, is_customer = d.net.arcs, d.net.sites.is_customer
    is_inner = ~is_customer[arcs.origin] & ~is_customer[arcs.destination] & (d.x.flow != ABSENT)
    for site in (arcs.origin, arcs.destination):
        arc = np.flatnonzero(is_inner & (d.most.flow < d.most.throughput[site, arcs.period]))
        row = d.matrix.rows("site_link", len(arc), upper=0.0)
        d.matrix.add(row, d.x.flow[arc])
        d.matrix.add(row, d.x.open[site[arc], arcs.period[arc]], -d.most.flow[arc])
