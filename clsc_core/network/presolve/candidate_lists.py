"""Candidate lists: the cheapest arcs into and out of each node, which a search tries first."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.nodes import Nodes


class CandidateLists:
    """For each node, a list of its arcs to each role and one of those from it, the cheapest first.

    An arc between a site and a customer is only on the customer's list. Other arcs are on the lists of both ends.
    """

    def __init__(self, nodes: Nodes, cost: Floats, usable: Flags) -> None:
        net, arcs = nodes.net, nodes.net.arcs
        is_customer = net.sites.is_customer
        inward = np.flatnonzero(usable & (is_customer[arcs.destination] | ~is_customer[arcs.origin]))
        outward = np.flatnonzero(usable & ~is_customer[arcs.destination])
        arc = np.append(inward, outward)
        node = np.append(nodes.arc_destination[inward], nodes.count + nodes.arc_origin[outward])
        partner = np.append(arcs.origin[inward], arcs.destination[outward])
        lists = node * len(net.role_names) + net.sites.role[partner]
        # Where costs are equal, each list has an order of its own, or all would want the same few sites.
        shuffled = np.random.default_rng(0).permutation(len(arc))
        by_cost = shuffled[np.argsort(cost[arc][shuffled])]
        order = by_cost[np.argsort(lists[by_cost], kind="stable")]
        # For each entry of a list.
        self.arc, self.partner, self._list = arc[order], partner[order], lists[order]
        self.owner = np.append(arcs.destination[inward], arcs.origin[outward])[order]

    def places(self, allowed: Flags) -> tuple[Ints, Ints]:
        """The entries of the allowed arcs, and how many allowed ones stand before each on its list."""
        entries = np.flatnonzero(allowed[self.arc])
        position = np.arange(len(entries))
        is_first = np.diff(self._list[entries], prepend=-1) != 0
        return entries, position - np.maximum.accumulate(position * is_first)

    def cheapest(self, count: int) -> Ints:
        """The first arcs of every list."""
        entries, place = self.places(np.ones(self.arc.max(initial=0) + 1, bool))
        return np.unique(self.arc[entries[place < count]])

    def partners(self, entry: int) -> Ints:
        """The sites on this entry's list, in order."""
        start, end = np.searchsorted(self._list, [self._list[entry], self._list[entry] + 1])
        return np.array(list(dict.fromkeys(self.partner[start:end].tolist())))
