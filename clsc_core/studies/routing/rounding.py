"""Turn a linear program's flows toward the discrete rules on lanes, by shutting the arcs that break them."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, sum_by
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Resolved

_ROUNDING = 1e-7


def has_discrete_lanes(net: Resolved) -> bool:
    return bool(net.sites.single_source.any() or net.sites.single_outlet.any() or net.arcs.pools.minimum.any())


def arcs_to_shut(net: Resolved, flow: Floats) -> Flags:
    """Those from other than the main source, to other than the main outlet, and on lanes below their minimum."""
    sites, arcs, pools = net.sites, net.arcs, net.arcs.pools
    shut = np.zeros(len(arcs), bool)
    for is_single, site, period, partner in (
        (sites.single_source, arcs.destination, arcs.arrival, arcs.origin),
        (sites.single_outlet, arcs.origin, arcs.period, arcs.destination),
    ):
        if is_single.any():
            shut |= is_single[site, period] & _is_minor(site, period, partner, flow)
    if pools.minimum.any():
        carried = weighted_totals(pools, flow) / np.where(pools.minimum > 0, pools.minimum, np.inf)
        is_thin = (carried > _ROUNDING) & (carried < 1 - _ROUNDING)
        shut[pools.member[is_thin[pools.pool]]] = True
    return shut


def _is_minor(site: Ints, period: Ints, partner: Ints, flow: Floats) -> Flags:
    link, first = group(site, period, partner)
    place, places = group(site[first], period[first])
    rank = np.argsort(np.argsort(sum_by(link, flow, len(first)))).astype(float)
    return (rank < max_by(place, rank, len(places))[place])[link]
