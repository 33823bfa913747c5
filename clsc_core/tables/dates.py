"""Labels that are dates, how far apart they lie, and the week, month, quarter or year that holds each."""

import contextlib
import datetime
import re
from collections.abc import Collection
from itertools import pairwise

from clsc_core.tables.period_labels import moment_of

Dates = dict[str, datetime.date]

_TIME_OF_DAY = r"(?i)[ t]\d\d?(:\d\d)+(\.\d+)? ?(am|pm|z|utc|[+-]\d\d:?\d\d)?$"
_FORMATS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%Y%m%d")
_SPAN_OF_MONTHS = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}
_LONG_WEEKEND = 4


def readings_as_dates(labels: Collection[str]) -> list[Dates]:
    """Each way in which all the labels are dates: none, one, or two where the day or the month may be first."""
    days = {label: re.sub(_TIME_OF_DAY, "", label) for label in labels}
    if not days or not all(re.search(r"\d.*\D.*\d|^(19|20)\d{6}$", day) for day in days.values()):
        return []
    has_points = any("." in day for day in days.values())
    found = []
    for pattern in _FORMATS:
        # Nobody who writes dates with points puts the month first.
        if not (has_points and pattern.startswith("%m")):
            with contextlib.suppress(ValueError):
                parsed = {day: _parsed(day, pattern) for day in set(days.values())}
                found.append({label: parsed[day] for label, day in days.items()})
    with contextlib.suppress(ValueError):
        found = found or [{label: _with_named_month(day) for label, day in days.items()}]
    return found


def _parsed(day: str, pattern: str) -> datetime.date:
    return datetime.datetime.strptime(re.sub(r"[./]", "-", day), pattern).date()


def _with_named_month(day: str) -> datetime.date:
    moment = moment_of(day)
    if moment is None or moment.span != "month" or len(re.findall(r"\d+", day)) != 2 or day[-1:].isalpha():
        raise ValueError(day)
    if not re.search(r"[^\W\d_]{3}", day):
        raise ValueError(day)
    return datetime.date(moment.year, moment.number, moment.day)


def step_of(dates: Collection[datetime.date]) -> str | None:
    """Day, week, month, quarter, half-year or year, where the dates keep such a step; a few may be missing."""
    ordered = sorted(set(dates))
    if len(ordered) < 2:
        return None
    are_month_ends = all((each + datetime.timedelta(1)).day == 1 for each in ordered)
    if are_month_ends or len({each.day for each in ordered}) == 1:
        months = [
            12 * (later.year - earlier.year) + later.month - earlier.month for earlier, later in pairwise(ordered)
        ]
        return next(span for step, span in _SPAN_OF_MONTHS.items() if all(gap % step == 0 for gap in months))
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    if min(gaps) == 7 and all(gap % 7 == 0 for gap in gaps):
        return "week"
    return "day" if min(gaps) == 1 and max(gaps) <= _LONG_WEEKEND else None


def periods_over(dates: Collection[datetime.date], span: str) -> list[str]:
    """From the one that holds the first date to the one that holds the last."""
    first, last = min(dates), max(dates)
    weekly = (first + datetime.timedelta(days) for days in range(0, (last - first).days, 7))
    return list(dict.fromkeys(period_holding(date, span) for date in (*weekly, last)))


def period_holding(date: datetime.date, span: str) -> str:
    year, week, _ = date.isocalendar()
    labels = {
        "year": f"{date.year}",
        "quarter": f"{date.year}-Q{(date.month + 2) // 3}",
        "month": f"{date:%Y-%m}",
        "week": f"{year}-W{week:02}",
    }
    return labels[span]
