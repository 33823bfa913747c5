"""Shares that can give goods a reason to move which the useful volume does not count."""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.flow_limits import base_arcs, has_share, matching_arcs
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import End, Resolved, ShareBase
from clsc_core.network.presolve.unboundedness import unwanted_amounts


def helped_by_unwanted_goods(net: Resolved) -> Flags:
    """For each limit, whether goods that no customer wants or returns can help to meet one of its shares.

    They would have to add to the amount of a min_share, or to the base but not the amount of a max_share.
    """
    limits, rules = net.limits, net.limits.rules
    by_arrivals = rules.share_of == ShareBase.ARRIVALS
    # Such goods neither reach nor leave a customer.
    ends = np.where(by_arrivals[:, None], rules.destinations, rules.origins)
    is_helped = has_share(limits) & (ends & ~net.sites.is_customer).max(axis=1)[limits.rule]
    if not is_helped.any():
        return is_helped
    carries = unwanted_amounts(Nodes(net))[: len(net.arcs)] > 0
    for rule in np.unique(limits.rule[is_helped]).tolist():
        matched, in_base = matching_arcs(net.arcs, rules, rule), np.zeros(len(net.arcs), bool)
        in_base[base_arcs(net, rule)] = True
        # With `each` at the other end than the base, one site's amount is part of the others' base alone.
        if rules.each[rule] != (End.ORIGIN if by_arrivals[rule] else End.DESTINATION):
            in_base[matched] = False
        own = limits.rule == rule
        lifts_least = (limits.min_share[own] > 0) & carries[matched].any()
        lifts_most = np.isfinite(limits.max_share[own]) & (carries & in_base).any()
        is_helped[own] = lifts_least | lifts_most
    return is_helped


def splits_to_groups_overlap(net: Resolved) -> bool:
    """Whether an arc counts for a split to a group and for another. The part between them can be as thin as any."""
    if (net.splits.to_group < 0).all():
        return False
    split, arc, goes_there = Nodes(net).split_arcs
    counted = np.bincount(arc[goes_there], minlength=len(net.arcs))
    return bool((counted[arc[goes_there & (net.splits.to_group[split] >= 0)]] > 1).any())
