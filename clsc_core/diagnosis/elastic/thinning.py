"""Which arcs of a large network are worth trying first."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved

_MANY_ARCS = 20_000
_NEAREST, _CHEAPEST, _AT_RANDOM = 3, 4, 3


def _lowest(ends: Ints, values: Floats, most: int) -> Flags:
    """The few lowest values at each end."""
    order = np.lexsort((values, ends))
    chosen = np.zeros(len(ends), bool)
    chosen[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order]) < most
    return chosen


def near_or_nearest(net: Resolved) -> Flags:
    """Where many lanes are too long, only the nearest of them at each end."""
    far = np.flatnonzero(net.arcs.too_far_by > 0)
    usable = np.ones(len(net.arcs), bool)
    if len(far) > _MANY_ARCS:
        nodes, excess = Nodes(net), net.arcs.too_far_by[far]
        usable[far] = np.any(
            [_lowest(ends[far], excess, _NEAREST) for ends in (nodes.arc_origin, nodes.arc_destination)], 0
        )
    return usable


def likely_arcs(net: Resolved) -> Flags | None:
    """For each customer its cheapest arcs, and some others to spread the load. None if that saves little."""
    arcs, is_customer = net.arcs, net.sites.is_customer
    if len(arcs) < _MANY_ARCS:
        return None
    nodes, likely = Nodes(net), np.ones(len(arcs), bool)
    luck = np.random.default_rng(0).random(len(arcs)) + (arcs.too_far_by > 0)
    for sites, ends in ((arcs.origin, nodes.arc_origin), (arcs.destination, nodes.arc_destination)):
        at = np.flatnonzero(is_customer[sites])
        likely[at] = _lowest(ends[at], arcs.unit_cost[at], _CHEAPEST) | _lowest(ends[at], luck[at], _AT_RANDOM)
    return likely if likely.mean() < 0.5 else None
