"""Which arcs count toward each of the limits on flows, for the solvers. The audit finds them by itself."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Arcs, End, FlowLimits, FlowRules, Resolved, ShareBase

# Each of a row's limits, with the value at which it limits nothing. `LimitAmounts.missed` has this order.
NO_LIMIT = {"min": 0.0, "max": np.inf, "min_share": 0.0, "max_share": np.inf}


@dataclass(frozen=True, eq=False)
class LimitTerms:
    """Each arc's unit counts `coefficient` toward the amount of a limit."""

    limit: Ints
    arc: Ints
    coefficient: Floats


def has_share(limits: FlowLimits) -> Flags:
    return (limits.min_share > 0) | np.isfinite(limits.max_share)


def without_limits(limits: FlowLimits, which: Flags | bool) -> FlowLimits:
    lifted: Any = {name: np.where(which, none, getattr(limits, name)) for name, none in NO_LIMIT.items()}
    return replace(limits, **lifted)


def arcs_among(arcs: Arcs, origins: Flags | None, destinations: Flags | None, products: Flags) -> Ints:
    """None stands for any site."""
    tests = [(products, arcs.product), (origins, arcs.origin), (destinations, arcs.destination)]
    narrowing = [(flags, column) for flags, column in tests if flags is not None and not flags.all()]
    if not narrowing:
        return np.arange(len(arcs))
    # Only the first test goes over all arcs, so it is the one likely to keep the fewest.
    (flags, column), *others = sorted(narrowing, key=lambda test: test[0].mean())
    arc = np.flatnonzero(flags[column])
    for flags, column in others:
        arc = arc[flags[column[arc]]]
    return arc


def arcs_between_ends(arcs: Arcs, rules: FlowRules, rule: int) -> Ints:
    """Those that the rule matches, if their distance and days are set aside."""
    arc = arcs_among(arcs, rules.origins[rule], rules.destinations[rule], rules.products[rule])
    return arc if rules.mode[rule] < 0 else arc[arcs.mode[arc] == rules.mode[rule]]


def matching_arcs(arcs: Arcs, rules: FlowRules, rule: int) -> Ints:
    return within_reach(arcs, arcs_between_ends(arcs, rules, rule), rules, rule)


def within_reach(arcs: Arcs, arc: Ints, rules: FlowRules, rule: int) -> Ints:
    """Those of these arcs that keep the rule's distance and days."""
    for values, most in ((arcs.distance, rules.within_km[rule]), (arcs.transit_days, rules.within_days[rule])):
        if np.isfinite(most):
            arc = arc[values[arc] <= most]
    return arc


def base_arcs(net: Resolved, rule: int) -> Ints:
    """The arcs that count toward the base of the rule's shares."""
    rules = net.limits.rules
    if rules.share_of[rule] == ShareBase.ARRIVALS:
        return arcs_among(net.arcs, None, rules.destinations[rule], rules.products[rule])
    if rules.share_of[rule] == ShareBase.DEPARTURES:
        return arcs_among(net.arcs, rules.origins[rule], None, rules.products[rule])
    return arcs_among(net.arcs, None, rules.origins[rule] & net.sites.is_customer, rules.sold[rule])


def amount_terms(net: Resolved) -> LimitTerms:
    arcs, limits, rules = net.arcs, net.limits, net.limits.rules
    parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for rule in np.unique(limits.rule):
        own, arc = np.flatnonzero(limits.rule == rule), matching_arcs(arcs, rules, rule)
        # A limit without `each` has the site -1, which is the last row.
        limit_at = np.full((net.shape[0] + 1, net.shape[2]), -1)
        limit_at[limits.site[own], limits.period[own]] = own
        limit = limit_at[sites_at(arcs, arc, rules.each[rule]), arcs.period[arc]]
        arc, limit = arc[limit >= 0], limit[limit >= 0]
        parts.append((limit, arc, rules.counts[rule, arcs.product[arc]]))
    return LimitTerms(*map(np.concatenate, zip(*parts, strict=True)))


def sites_at(arcs: Arcs, arc: Ints, end: int) -> Ints:
    """The site at this end of each of these arcs; -1 for neither."""
    if end == End.NEITHER:
        return np.full(len(arc), -1)
    return (arcs.origin if end == End.ORIGIN else arcs.destination)[arc]
