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


def has_both_ends_open(net: Resolved, must_close: Flags) -> Flags:
    """For each arc, whether goods can leave and arrive when the sites in `must_close` are closed."""
    arcs = net.arcs
    may_pass = ~must_close | net.sites.is_customer[:, None]
    return may_pass[arcs.origin, arcs.period] & may_pass[arcs.destination, arcs.arrival]


def _pools(arcs: Arcs, kept: Ints, is_paid: Flags) -> Pools:
    pools, place = arcs.pools, np.full(len(arcs), -1)
    place[kept] = np.arange(len(kept))
    stays = place[pools.member] >= 0
    member = place[pools.member[stays]]
    old, first, pool = np.unique(pools.pool[stays], return_index=True, return_inverse=True)
    charge = pools.charge[old]
    charge[pool[is_paid[member]]] = 0.0
    return Pools(
        member=member,
        pool=pool,
        coefficient=pools.coefficient[stays],
        first=member[first],
        is_shared=pools.is_shared[old],
        product_group=pools.product_group[old],
        capacity=pools.capacity[old],
        minimum=pools.minimum[old],
        charge=charge,
    )
