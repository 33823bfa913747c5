"""Constraint families on lanes: capacities, charges, single sourcing and links to open sites."""

import numpy as np

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.variables import Draft
from clsc_core.network.data.arrays import Flags, group, sum_by

# Beyond this many, the links' rows slow the search for plans more than their bound helps it.
MOST_LINKS = 30_000


def lane_limits(draft: Draft) -> None:
    """A lane keeps its capacity, and pays its fixed cost if it carries anything."""
    pools = draft.net.arcs.pools
    possible = sum_by(pools.pool, draft.upper.flow[pools.member], len(pools))
    most = np.minimum(pools.capacity, possible)
    charged = (pools.charge > 0) & (most > 0)
    in_use = draft.matrix.binaries("lane_used", charged, pools.charge)
    row = draft.matrix.rows("lane_limits", charged | (most < possible), upper=np.where(charged, 0.0, most))
    draft.matrix.add(row[pools.pool], draft.x.flow[pools.member])
    draft.matrix.add(row, in_use, -most)


def lane_capacity(draft: Draft) -> None:
    """In place of lane_limits, for a model that leaves the charges out."""
    draft.limit_pools("lane_capacity", draft.net.arcs.pools, draft.x.flow, draft.upper.flow)


def single_source(draft: Draft) -> None:
    """A site receives only from the one origin chosen for it in that period."""
    net, arcs = draft.net, draft.net.arcs
    if not net.sites.single_source.any():
        return
    arc = np.flatnonzero(net.sites.single_source[arcs.destination, arcs.period] & (draft.x.flow != ABSENT))
    source, first = group(arcs.destination[arc], arcs.period[arc], arcs.origin[arc])
    site, period = arcs.destination[arc[first]], arcs.period[arc[first]]
    chosen = draft.matrix.binaries("source", len(first))
    row = draft.matrix.rows("one_source", net.sites.single_source, upper=1.0)
    draft.matrix.add(row[site, period], chosen)

    possible = sum_by(source, draft.upper.flow[arc], len(first))
    ordered = draft.upper.delivered.sum(axis=1)[site, period]
    # A customer that can neither drop nor defer takes its whole order from its source.
    flexible = (
        (draft.x.dropped != ABSENT) | (draft.x.owed != ABSENT) | (draft.upper.delivered > net.demand.quantity)
    ).any(axis=1)
    is_customer = net.sites.is_customer[site]
    whole = is_customer & ~flexible[site, period]
    most = np.where(whole, ordered, np.where(is_customer, np.minimum(possible, ordered), possible))
    row = draft.matrix.rows("single_source", len(first), np.where(whole, 0.0, -np.inf), 0.0)
    draft.matrix.add(row[source], draft.x.flow[arc])
    draft.matrix.add(row, chosen, -most)


def customer_links(draft: Draft) -> None:
    """A customer's goods pass only through an open site. Implied by site_capacity, but far tighter."""
    if np.count_nonzero(_has_one_customer(draft)) <= MOST_LINKS:
        all_customer_links(draft)


def _has_one_customer(draft: Draft) -> Flags:
    arcs, is_customer = draft.net.arcs, draft.net.sites.is_customer
    return (is_customer[arcs.origin] != is_customer[arcs.destination]) & (draft.x.flow != ABSENT)


def all_customer_links(draft: Draft) -> None:
    arcs, nodes, is_customer, linked = (
        draft.net.arcs,
        draft.nodes,
        draft.net.sites.is_customer,
        _has_one_customer(draft),
    )
    returned = sum_by(nodes.returned, draft.upper.returned, nodes.count)
    for name, customer, site, node, volume in (
        ("delivery_link", arcs.destination, arcs.origin, nodes.arc_destination, draft.upper.delivered.ravel()),
        ("collection_link", arcs.origin, arcs.destination, nodes.arc_origin, returned),
    ):
        arc = np.flatnonzero(linked & is_customer[customer])
        link, first = group(node[arc], site[arc])
        most = np.minimum(sum_by(link, draft.upper.flow[arc], len(first)), volume[node[arc[first]]])
        row = draft.matrix.rows(name, len(first), upper=0.0)
        draft.matrix.add(row[link], draft.x.flow[arc])
        draft.matrix.add(row, draft.x.open[site[arc[first]], arcs.period[arc[first]]], -most)


def site_links(draft: Draft) -> None:
    """The same for an arc between two sites, where its ceiling is below what either can pass."""
    arcs, is_customer = draft.net.arcs, draft.net.sites.is_customer
    is_inner = ~is_customer[arcs.origin] & ~is_customer[arcs.destination] & (draft.x.flow != ABSENT)
    for site in (arcs.origin, arcs.destination):
        arc = np.flatnonzero(is_inner & (draft.upper.flow < draft.upper.throughput[site, arcs.period]))
        row = draft.matrix.rows("site_link", len(arc), upper=0.0)
        draft.matrix.add(row, draft.x.flow[arc])
        draft.matrix.add(row, draft.x.open[site[arc], arcs.period[arc]], -draft.upper.flow[arc])
