"""What a plan reaches under each limit on flows. Written from the format's rules, with nothing from the MILP."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import End, FlowLimits, Resolved, ShareBase


@dataclass(frozen=True, eq=False)
class LimitAmounts:
    """For each of `net.limits`, in its rule's measure."""

    amount: Floats
    base: Floats
    # 4, limit: how far the amount is below min, above max, below min_share and above max_share; 0 if it is not.
    missed: Floats


def limit_amounts(net: Resolved, used: Ints, flow: Floats, delivered: Floats) -> LimitAmounts:
    """`flow` is for the `used` arcs."""
    limits = net.limits
    amount, base = np.zeros(len(limits)), np.zeros(len(limits))
    for rule in np.unique(limits.rule):
        own = limits.rule == rule
        amount[own], base[own] = _of_rule(net, rule, limits.site[own], limits.period[own], used, flow, delivered)
    return LimitAmounts(amount, base, _missed(limits, amount, base))


def _of_rule(
    net: Resolved, rule: int, site: Ints, period: Ints, used: Ints, flow: Floats, delivered: Floats
) -> tuple[Floats, Floats]:
    arcs, rules = net.arcs, net.limits.rules
    ends = {End.ORIGIN: arcs.origin[used], End.DESTINATION: arcs.destination[used]}
    product, each = arcs.product[used], rules.each[rule]
    moved = flow * rules.counts[rule, product] * rules.products[rule, product]
    leaves, arrives = rules.origins[rule, ends[End.ORIGIN]], rules.destinations[rule, ends[End.DESTINATION]]
    matches = leaves & arrives & ((rules.mode[rule] < 0) | (arcs.mode[used] == rules.mode[rule]))
    matches &= ~(arcs.distance[used] > rules.within_km[rule]) & ~(arcs.transit_days[used] > rules.within_days[rule])

    def at_sites(end: End, amounts: Floats) -> Floats:
        totals = np.zeros((net.shape[0], net.shape[2]))
        np.add.at(totals, (ends[end], arcs.period[used]), amounts)
        return totals

    def for_limits(end: End, totals: Floats) -> Floats:
        return totals[site, period] if each == end else totals.sum(axis=0)[period]

    end = End.DESTINATION if each == End.DESTINATION else End.ORIGIN
    amount = for_limits(end, at_sites(end, moved * matches))
    if rules.share_of[rule] == ShareBase.ARRIVALS:
        return amount, for_limits(End.DESTINATION, at_sites(End.DESTINATION, moved * arrives))
    if rules.share_of[rule] == ShareBase.DEPARTURES:
        return amount, for_limits(End.ORIGIN, at_sites(End.ORIGIN, moved * leaves))
    sales = np.einsum("spt,p,s->st", delivered, rules.counts[rule] * rules.sold[rule], rules.origins[rule])
    means = sales.copy()
    if lookback := rules.lookback[rule]:
        for later in range(1, net.shape[2]):
            means[:, later] = sales[:, max(later - lookback, 0) : later].mean(axis=1)
    return amount, for_limits(End.ORIGIN, means)


def _missed(limits: FlowLimits, amount: Floats, base: Floats) -> Floats:
    has_most = np.isfinite(limits.max_share)
    above_share = np.where(has_most, amount - np.where(has_most, limits.max_share, 0.0) * base, 0.0)
    return np.stack([limits.min - amount, amount - limits.max, limits.min_share * base - amount, above_share]).clip(0)
