"""What a plan reaches under each limit on flows, and whether the limit binds."""

from collections import Counter

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.flow_limits import NO_LIMIT, has_share
from clsc_core.network.data.resolved import FlowRules, ShareBase
from clsc_core.plan.ledger import Ledger
from clsc_core.tables.format import MEASURES

MET, BINDS, MISSED = "met", "binds", "missed"
BOUNDS = tuple(NO_LIMIT)
LIMIT_COLUMNS = ["rule", "period", "site", "measure", "amount", "base", "share", *BOUNDS, "missed", "status", "number"]
# An amount this close to its limit, relative to its size, has no room left.
_CLOSE = 1e-6


def limit_table(ledger: Ledger) -> list:
    """LIMIT_COLUMNS. Names may repeat, so `number` says which row of the table `limits` it is, from 1."""
    net, limits, reached = ledger.net, ledger.net.limits, ledger.limit_amounts
    base = np.where(has_share(limits), reached.base, np.nan)
    share = reached.amount / np.where(base > ledger.limit_tolerances(), base, np.nan)
    missed = missed_amounts(ledger).sum(axis=0)
    status = np.select([missed > 0, tight_bounds(ledger).any(axis=0)], [MISSED, BINDS], MET)
    bounds = np.where(_is_set(ledger), [getattr(limits, name) for name in BOUNDS], np.nan)
    names = [
        np.array(limits.rules.name, object)[limits.rule],
        np.array(net.period_names, object)[limits.period],
        np.array([*net.site_names, ""], object)[limits.site],
        np.array(MEASURES, object)[limits.rules.measure[limits.rule]],
    ]
    return [*names, reached.amount, base, share, *bounds, missed, np.array(status, object), limits.rule + 1.0]


def rule_labels(rules: FlowRules) -> list[str]:
    """Rules that share a name are told apart by their periods, or else by their numbers."""
    periods = [cells.get("period") for cells in rules.cells]
    names, with_periods = Counter(rules.name), Counter(zip(rules.name, periods, strict=True))
    labels = []
    for number, (name, period) in enumerate(zip(rules.name, periods, strict=True), 1):
        which = period if period and with_periods[name, period] == 1 else f"rule {number}"
        labels.append(name if names[name] == 1 else f"{name} ({which})")
    return labels


def missed_amounts(ledger: Ledger) -> Floats:
    """By bound and limit, without what is missed by rounding alone."""
    missed = ledger.limit_amounts.missed
    return np.where(missed > ledger.limit_tolerances(), missed, 0.0)


def tight_bounds(ledger: Ledger) -> Flags:
    """By bound and limit: whether the plan is at it, or beyond it."""
    limits, amount, base = ledger.net.limits, ledger.limit_amounts.amount, ledger.limit_amounts.base
    tolerance = np.maximum(ledger.limit_tolerances(), _CLOSE * amount)
    most_share = np.where(np.isfinite(limits.max_share), limits.max_share, 0.0)
    room = np.stack(
        [amount - limits.min, limits.max - amount, amount - limits.min_share * base, most_share * base - amount]
    )
    is_tight = _is_set(ledger) & (room <= tolerance)
    # A share of nothing asks for nothing, and a part can never be more than its whole.
    is_tight[2:] &= np.maximum(amount, base) > tolerance
    is_tight[3] &= (limits.max_share < 1) | (limits.rules.share_of[limits.rule] == ShareBase.SALES)
    return is_tight


def _is_set(ledger: Ledger) -> Flags:
    limits = ledger.net.limits
    return np.stack([limits.min > 0, np.isfinite(limits.max), limits.min_share > 0, np.isfinite(limits.max_share)])
