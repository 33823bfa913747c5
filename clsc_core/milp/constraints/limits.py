"""The constraints for the table `limits`."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Floats, Ints, group, sum_by
from clsc_core.network.data.flow_limits import amount_terms, base_arcs, has_share
from clsc_core.network.data.resolved import End, ShareBase
from clsc_core.network.data.unit_costs import present_values


def limits(draft: Draft) -> None:
    """The amount on the matching lanes keeps each limit, or pays the penalty on what it misses.

    `draft.blocks` gets the rows by limit, under `limit_min`, `limit_max`, `limit_min_share` and `limit_max_share`.
    """
    net, matrix, bounds = draft.net, draft.matrix, draft.net.limits
    terms = amount_terms(net)
    most = sum_by(terms.limit, terms.coefficient * draft.upper.flow[terms.arc], len(bounds))
    base, most_base = _bases(draft)
    penalty = present_values(net, bounds.penalty, bounds.period)
    # Each side's name, which limits have it, its row's bounds, its share of the base, and the most it can be missed by.
    for name, exists, lower, upper, share, most_missed in (
        ("limit_min", bounds.min > 0, bounds.min, np.inf, 0.0, bounds.min),
        ("limit_max", np.isfinite(bounds.max), -np.inf, bounds.max, 0.0, most),
        ("limit_min_share", bounds.min_share > 0, 0.0, np.inf, bounds.min_share, most_base),
        ("limit_max_share", np.isfinite(bounds.max_share), -np.inf, 0.0, bounds.max_share, most),
    ):
        row = draft.blocks[name] = matrix.rows(name, exists, lower, upper)
        if exists.any():
            own = exists[terms.limit]
            matrix.add(row[terms.limit[own]], draft.x.flow[terms.arc[own]], terms.coefficient[own])
            matrix.add(row, base, -share)
            missed = matrix.columns(
                "limit_missed", exists & ~np.isnan(penalty) & (most_missed > 0), most_missed, penalty
            )
            matrix.add(row, missed, 1 if "min" in name else -1)


def _bases(draft: Draft) -> tuple[Ints, Floats]:
    """For each limit, the column of its base and the most that it can be. Limits with the same base share one."""
    bounds, rules = draft.net.limits, draft.net.limits.rules
    columns, most = np.full(len(bounds), ABSENT), np.zeros(len(bounds))
    for rule in np.unique(bounds.rule[has_share(bounds)]):
        own = np.flatnonzero((bounds.rule == rule) & has_share(bounds))
        end = End.DESTINATION if rules.share_of[rule] == ShareBase.ARRIVALS else End.ORIGIN
        is_by_site = rules.each[rule] == end
        holder = bounds.site[own] if is_by_site else np.zeros(len(own), np.int64)
        base, first = group(holder, bounds.period[own])
        base_at = np.full((draft.net.shape[0], draft.net.shape[2]), ABSENT)
        base_at[holder[first], bounds.period[own[first]]] = np.arange(len(first))

        site, period, column, counts, upper = _counted_in_base(draft, rule)
        entry, later, weight = _looked_back_on(period, rules.lookback[rule], rules.share_of[rule], draft.net.shape[2])
        target = base_at[site[entry] * is_by_site, later]
        entry, weight, target = (each[target != ABSENT] for each in (entry, weight, target))
        largest = sum_by(target, weight * (counts * upper)[entry], len(first))
        total = draft.matrix.columns("limit_base", largest > 0, largest)
        row = draft.matrix.rows("limit_base", largest > 0, 0.0, 0.0)
        draft.matrix.add(row[target], column[entry], weight * counts[entry])
        draft.matrix.add(row, total, -1)
        columns[own], most[own] = total[base], largest[base]
    return columns, most


def _counted_in_base(draft: Draft, rule: int) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """The site, period, column, coefficient and upper bound of each variable that counts toward the rule's base."""
    net, arcs, rules = draft.net, draft.net.arcs, draft.net.limits.rules
    is_customer, kind = net.sites.is_customer, rules.share_of[rule]
    is_sales = kind == ShareBase.SALES
    at_customers = kind == ShareBase.ARRIVALS and not (rules.destinations[rule] & ~is_customer).any()
    # Deliveries are far fewer than the arcs that bring them, but count in the period in which they arrive.
    if is_sales or (at_customers and not net.has_lead_times):
        sites, products = (rules.origins, rules.sold) if is_sales else (rules.destinations, rules.products)
        is_counted = np.outer(sites[rule], products[rule])[..., None] & (draft.x.delivered != ABSENT)
        site, product, period = at = np.nonzero(is_counted)
        return site, period, draft.x.delivered[at], rules.counts[rule, product], draft.upper.delivered[at]
    arc = base_arcs(net, rule)
    site = (arcs.destination if kind == ShareBase.ARRIVALS else arcs.origin)[arc]
    return site, arcs.period[arc], draft.x.flow[arc], rules.counts[rule, arcs.product[arc]], draft.upper.flow[arc]


def _looked_back_on(period: Ints, lookback: int, kind: int, periods: int) -> tuple[Ints, Ints, Floats]:
    """Each position in `period` with each period whose base it counts in, and its weight there."""
    if kind != ShareBase.SALES or not lookback:
        return np.arange(len(period)), period, np.ones(len(period))
    earlier, later = np.ogrid[:periods, :periods]
    counts = (earlier < later) & (earlier >= later - lookback)
    counts[0, 0] = True
    entry, base_period = np.nonzero(counts[period])
    return entry, base_period, 1 / counts.sum(axis=0)[base_period]
