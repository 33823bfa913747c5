"""Constraints on lanes: capacities, charges, minimums, single sourcing and single outlets."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import group, sum_by
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.unit_costs import lane_charges


def lane_capacity(draft: Draft) -> None:
    """A lane keeps its capacity."""
    draft.limit_pools("lane_capacity", draft.net.arcs.pools, draft.x.flow, draft.upper.flow)


def lane_limits(draft: Draft) -> None:
    """A lane pays its fixed cost if it carries anything. The same row keeps its capacity."""
    pools = draft.net.arcs.pools
    possible = weighted_totals(pools, draft.upper.flow)
    most = np.minimum(pools.capacity, possible)
    charged = (pools.charge > 0) & (most > 0)
    in_use = draft.blocks["lane_used"] = draft.matrix.binaries("lane_used", charged, lane_charges(draft.net))
    row = draft.matrix.rows("lane_limits", charged | (most < possible), upper=np.where(charged, 0.0, most))
    draft.add_pool_totals(row, pools, draft.x.flow)
    draft.matrix.add(row, in_use, -most)


def lane_minimum(draft: Draft) -> None:
    """A lane carries nothing, or at least its min_flow. One with a fixed cost has its yes-or-no column already."""
    pools = draft.net.arcs.pools
    most = np.minimum(pools.capacity, weighted_totals(pools, draft.upper.flow))
    is_limited = (pools.minimum > 0) & (most > 0)
    charged = draft.blocks.get("lane_used", np.full(len(pools), ABSENT))
    own = draft.matrix.binaries("lane_runs", is_limited & (charged == ABSENT))
    row = draft.matrix.rows("lane_runs", own != ABSENT, upper=0.0)
    draft.add_pool_totals(row, pools, draft.x.flow)
    draft.matrix.add(row, own, -most)
    row = draft.blocks["lane_minimum"] = draft.matrix.rows("lane_minimum", is_limited, lower=0.0)
    draft.add_pool_totals(row, pools, draft.x.flow)
    draft.matrix.add(row, np.maximum(own, charged), -pools.minimum)


def single_outlet(draft: Draft) -> None:
    """A site sends only to the one destination chosen for it in that period."""
    net, arcs = draft.net, draft.net.arcs
    arc = np.flatnonzero(net.sites.single_outlet[arcs.origin, arcs.period] & (draft.x.flow != ABSENT))
    outlet, first = group(arcs.origin[arc], arcs.period[arc], arcs.destination[arc])
    chosen = draft.matrix.binaries("outlet", len(first))
    row = draft.blocks["one_outlet"] = draft.matrix.rows("one_outlet", net.sites.single_outlet, upper=1.0)
    draft.matrix.add(row[arcs.origin[arc[first]], arcs.period[arc[first]]], chosen)
    # A row for each arc is far tighter than one for all that goes to a destination.
    row = draft.matrix.rows("single_outlet", len(arc), upper=0.0)
    draft.matrix.add(row, draft.x.flow[arc])
    draft.matrix.add(row, chosen[outlet], -draft.upper.flow[arc])


def single_source(draft: Draft) -> None:
    """A site receives only from the one origin chosen for it in that period."""
    net, arcs = draft.net, draft.net.arcs
    arc = np.flatnonzero(net.sites.single_source[arcs.destination, arcs.arrival] & (draft.x.flow != ABSENT))
    source, first = group(arcs.destination[arc], arcs.arrival[arc], arcs.origin[arc])
    site, period = arcs.destination[arc[first]], arcs.arrival[arc[first]]
    chosen = draft.matrix.binaries("source", len(first))
    row = draft.matrix.rows("one_source", net.sites.single_source, upper=1.0)
    draft.matrix.add(row[site, period], chosen)

    possible = sum_by(source, draft.upper.flow[arc], len(first))
    ordered = draft.upper.delivered.sum(axis=1)[site, period]
    # A customer that can neither drop nor defer takes its whole order from its source.
    may_vary = (draft.x.dropped != ABSENT) | (draft.x.owed != ABSENT) | (draft.upper.delivered > net.demand.quantity)
    flexible = may_vary.any(axis=1)
    is_customer = net.sites.is_customer[site]
    whole = is_customer & ~flexible[site, period]
    most = np.where(is_customer, np.minimum(possible, ordered), possible)
    most[whole] = ordered[whole]
    row = draft.matrix.rows("single_source", len(first), np.where(whole, 0.0, -np.inf), 0.0)
    draft.matrix.add(row[source], draft.x.flow[arc])
    draft.matrix.add(row, chosen, -most)
