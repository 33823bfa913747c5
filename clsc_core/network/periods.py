"""Put period labels in their own order."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from clsc_core.tables.cells import NUMBER_PATTERN, name_key
from clsc_core.tables.period_labels import moment_of
from clsc_core.tables.problems import Findings, cell_text

_Order = tuple[float, ...] | None


def period_key(label: str) -> str:
    """The same for two spellings of one period, such as 1 and 01, or Jan 2027 and 2027-01."""
    if moment := moment_of(label):
        return repr(moment)
    return (cell_text(float(label)) or label) if re.fullmatch(NUMBER_PATTERN, label) else name_key(label)


def in_order(labels: Sequence[str], findings: Findings) -> list[str]:
    """Numbers, dates, months and quarters are sorted; any other labels stay as they first appear."""
    moments = {label: moment for label in labels if (moment := moment_of(label))}
    if len(moments) == len(labels) and len({moment.span for moment in moments.values()}) == 1:
        if _are_days_of_one_year(labels):
            return sorted(labels, key=lambda label: (moments[label].number, int(re.sub(r"\D", "", label))))
        return sorted(labels, key=moments.__getitem__)
    if (numbered := _sorted_by(_number, labels)) is not None:
        _notice_gaps(numbered, findings)
        return numbered
    if (ordered := _sorted_by(_year_first, labels)) is not None:
        return ordered
    day_first = _sorted_by(lambda label: _year_last(label, day_first=True), labels)
    month_first = _sorted_by(lambda label: _year_last(label, day_first=False), labels)
    if day_first and month_first and day_first != month_first:
        message = f'Dates such as "{labels[0]}" may have the day or the month first. Write them as 2027-01-31.'
        findings.errors.add(message, "demand", "period")
    if (moments or any(map(_number, labels))) and not (day_first or month_first):
        message = "The periods are not all numbers, dates, months or quarters, so they are taken as they first appear: "
        findings.notices.add(f"{message}{', '.join(labels[:6])}{' ...' * (len(labels) > 6)}", "demand", "period")
    return day_first or month_first or list(labels)


def _are_days_of_one_year(labels: Sequence[str]) -> bool:
    """Jan 8, Jan 15, Feb 5 are days; Dec 26, Jan 27 are months, since years follow one another."""
    found = [re.fullmatch(r"[^\W\d]+\.?[- ](\d\d?)", label) for label in labels]
    numbers = sorted({int(each[1]) for each in found if each})
    return all(found) and (numbers[0] < 10 or any(later - earlier > 1 for earlier, later in pairwise(numbers)))


def _sorted_by(reading: Callable[[str], _Order], labels: Sequence[str]) -> list[str] | None:
    keys = {label: key for label in labels if (key := reading(label.casefold())) is not None}
    return sorted(keys, key=keys.__getitem__) if len(keys) == len(labels) else None


def _number(label: str) -> _Order:
    return (float(label),) if re.fullmatch(NUMBER_PATTERN, label) else None


def _year_first(label: str) -> _Order:
    is_date = re.fullmatch(r"\d{4}[-/.]\d\d?([-/.]\d\d?)?([ t]\d\d?(:\d\d)+)?", label)
    return tuple(map(int, re.findall(r"\d+", label))) if is_date else None


def _year_last(label: str, day_first: bool) -> _Order:
    if not re.fullmatch(r"(\d\d?[-/.]){1,2}\d{4}|(\d\d?[-/.]){2}\d\d", label):
        return None
    *parts, year = map(int, re.findall(r"\d+", label))
    month, *day = parts[::-1] if day_first else parts
    return (year, month, *day) if month <= 12 else None


def _notice_gaps(labels: list[str], findings: Findings) -> None:
    for earlier, later in pairwise(labels):
        if float(later) - float(earlier) > 1:
            findings.notices.add(
                f"Periods jump from {earlier} to {later}, and the two count as neighbours. "
                "To keep the periods between them, give each a row or use the setting periods.",
                "demand",
                "period",
            )
            return
