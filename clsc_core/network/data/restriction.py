"""A network with only some of its arcs. Each of its plans is a plan of the whole, but its bounds are its own."""

from dataclasses import fields, replace

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.resolved import Arcs, Pools, Resolved


def restricted(net: Resolved, kept: Ints, is_paid: Flags, must_open: Flags, must_close: Flags) -> Resolved:
    """`is_paid` tells for each kept arc whether its lane's charge is taken as spent."""
    columns = {each.name: getattr(net.arcs, each.name)[kept] for each in fields(Arcs) if each.name != "pools"}
    arcs = Arcs(**columns, pools=_pools(net.arcs, kept, is_paid))
    return replace(net, arcs=arcs, sites=replace(net.sites, must_open=must_open, must_close=must_close))


def _pools(arcs: Arcs, kept: Ints, is_paid: Flags) -> Pools:
    pools, place = arcs.pools, np.full(len(arcs), -1)
    place[kept] = np.arange(len(kept))
    stays = place[pools.member] >= 0
    member = place[pools.member[stays]]
    old, first, pool = np.unique(pools.pool[stays], return_index=True, return_inverse=True)
    charge = pools.charge[old]
    charge[pool[is_paid[member]]] = 0.0
    return Pools(member, pool, member[first], pools.is_shared[old], pools.capacity[old], pools.minimum[old], charge)
