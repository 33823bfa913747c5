"""The factor by which each period's money becomes a present value."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.tables.parse import Settings
from clsc_core.tables.period_labels import TIMES_A_YEAR, moment_of, span_of
from clsc_core.tables.problems import Findings
from clsc_core.wording import amount

_YEAR = 365.0
_DAYS = {"week": 7.0, "month": _YEAR / 12, "quarter": _YEAR / 4, "year": _YEAR}


def discount_factors(periods: Sequence[str], settings: Settings, findings: Findings) -> Floats:
    if not settings.discount_rate or len(periods) == 1:
        return np.ones(len(periods))
    days = settings.period_days
    if days is None:
        days, is_plain = _named_length(periods)
        if not is_plain:
            message = (
                f"For discounting, each period is taken to last {amount(days)} days. If that is not so, "
                "give the setting period_days."
            )
            findings.notices.add(message, "settings", "value")
    return (1 + settings.discount_rate) ** (-np.arange(len(periods)) * days / _YEAR)


def period_years(periods: Sequence[str], settings: Settings) -> float | None:
    """The length of a period. None unless the settings or the periods' names give it."""
    days, is_plain = (settings.period_days, True) if settings.period_days else _named_length(periods)
    return days / _YEAR if is_plain else None


def _named_length(periods: Sequence[str]) -> tuple[float, bool]:
    """The days that the periods' names give each of them, and whether the names leave no doubt."""
    spans = {span_of(label) for label in periods}
    if len(spans) > 1 or not (span := spans.pop()) or span not in _DAYS:
        return _YEAR, False
    moments = [moment for label in periods if (moment := moment_of(label))]
    counted = [each.year * TIMES_A_YEAR[each.span] + each.number for each in moments]
    return _DAYS[span], all(later - earlier <= 1 for earlier, later in pairwise(counted))
