"""A network as it is run today: with today's sites, and the flows that its history gives."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Arcs, Resolved
from clsc_core.network.data.restriction import has_both_ends_open, restricted


@dataclass(frozen=True, eq=False)
class AsRun:
    """`net` keeps all the network's rules, for the audit. Its arcs are those that Today may use."""

    net: Resolved
    shipped: Floats  # arc: the quantity in history; nan where it has none
    is_lacking: Flags  # arc: history has it, and the network does not

    @property
    def has_history(self) -> bool:
        return not np.isnan(self.shipped).all()

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(self.net)

    @property
    def delivered(self) -> Floats:
        """By node, what history brings to a customer; nan where it says nothing."""
        return self._totals(self.nodes.arc_destination, self.net.sites.is_customer[self.net.arcs.destination])

    @property
    def collected(self) -> Floats:
        """Likewise, what it takes back from a customer."""
        return self._totals(self.nodes.arc_origin, self.net.sites.is_customer[self.net.arcs.origin])

    @property
    def open_returns(self) -> Flags:
        """For each of `net.returns`, whether history says nothing of it."""
        return np.isnan(self.collected[self.nodes.returned])

    @property
    def is_inner(self) -> Flags:
        """For each arc, whether neither end is a customer."""
        is_customer, arcs = self.net.sites.is_customer, self.net.arcs
        return ~is_customer[arcs.origin] & ~is_customer[arcs.destination]

    @property
    def may_top_up(self) -> Flags:
        """The arcs between facilities to a node that history supplies. They carry more only if that is too little."""
        received = self._totals(self.nodes.arc_destination, self.is_inner)
        return self.is_inner & ~np.isnan(received[self.nodes.arc_destination])

    def _totals(self, node: Ints, counts: Flags) -> Floats:
        arc = np.flatnonzero(counts & ~np.isnan(self.shipped))
        is_covered = np.bincount(node[arc], minlength=self.nodes.count) > 0
        return np.where(is_covered, sum_by(node[arc], self.shipped[arc], self.nodes.count), np.nan)

    def only(self, kept: Ints) -> "AsRun":
        return AsRun(with_arcs(self.net, kept), self.shipped[kept], self.is_lacking[kept])


def with_arcs(net: Resolved, kept: Ints) -> Resolved:
    return restricted(net, kept, np.zeros(len(kept), bool), net.sites.must_open, net.sites.must_close)


def with_sites_there(net: Resolved, is_there: Flags) -> Resolved:
    """These sites are open before the first period. One with no current option has its smallest."""
    options = net.options
    by_preference = np.lexsort((options.capacity, ~options.is_current, options.site))
    is_current = np.zeros(len(options), bool)
    is_current[by_preference[np.unique(options.site[by_preference], return_index=True)[1]]] = True
    return replace(
        net,
        sites=replace(net.sites, open_before=is_there),
        options=replace(options, is_current=is_current & is_there[options.site]),
    )


def joins_todays_sites(net: Resolved) -> Flags:
    """For each arc."""
    return has_both_ends_open(net, np.broadcast_to(~net.sites.open_before[:, None], net.sites.must_open.shape))


def with_todays_sites_held(net: Resolved) -> Resolved:
    """Each as it is today, in every period. No rule on which sites are open is left, since there is no choice."""
    sites, groups, options = net.sites, net.groups, net.options
    is_open = np.repeat(sites.open_before[:, None], net.shape[2], axis=1)
    return replace(
        net,
        sites=replace(
            sites,
            must_open=is_open,
            must_close=~is_open & ~sites.is_customer[:, None],
            needs=np.full(is_open.shape, -1),
            min_open=np.zeros(sites.min_open.shape),
            max_open=np.full(sites.max_open.shape, np.inf),
        ),
        groups=replace(
            groups, min_open=np.zeros(groups.min_open.shape), max_open=np.full(groups.max_open.shape, np.inf)
        ),
        options=replace(options, is_allowed=np.repeat(options.is_current[:, None], net.shape[2], axis=1)),
        stock=replace(net.stock, initial=net.stock.initial * sites.open_before[net.stock.site]),
    )


def with_more_arcs(net: Resolved, **columns: np.ndarray) -> Resolved:
    """They come after the others, count in units and are in no pool. A column that is not given is 0."""
    count = len(columns["origin"])
    columns = {"arrival": columns["period"], "counts": np.ones(count)} | columns
    joined = {
        each.name: np.append(getattr(net.arcs, each.name), columns.get(each.name, np.zeros(count)))
        for each in fields(Arcs)
        if each.name != "pools"
    }
    return replace(net, arcs=Arcs(**joined, pools=net.arcs.pools))
