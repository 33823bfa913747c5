"""Put period labels in their own order."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from clsc_core.tables.cells import NUMBER_PATTERN, name_key
from clsc_core.tables.problems import Findings, cell_text

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
_Order = tuple[float, ...] | None


def period_key(label: str) -> str:
    """The same for two spellings of one period, such as 1 and 01."""
    return (cell_text(float(label)) or label) if re.fullmatch(NUMBER_PATTERN, label) else name_key(label)


def in_order(labels: Sequence[str], findings: Findings) -> list[str]:
    """Numbers, dates, months and quarters are sorted; any other labels stay as they first appear."""
    if (numbered := _sorted_by(_number, labels)) is not None:
        _notice_gaps(numbered, findings)
        return numbered
    for reading in (_year_first, _named_month, _quarter):
        if (ordered := _sorted_by(reading, labels)) is not None:
            return ordered
    day_first = _sorted_by(lambda label: _year_last(label, day_first=True), labels)
    month_first = _sorted_by(lambda label: _year_last(label, day_first=False), labels)
    if day_first and month_first and day_first != month_first:
        message = f'Dates such as "{labels[0]}" may have the day or the month first. Write them as 2027-01-31.'
        findings.errors.add(message, "demand", "period")
    return day_first or month_first or list(labels)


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


def _named_month(label: str) -> _Order:
    words = re.findall(r"[^\W\d]+", label)
    if len(words) != 1 or words[0] not in _MONTHS:
        return None
    # The year is the number with four digits, or else the last one.
    *day, year = sorted(re.findall(r"\d+", label), key=lambda digits: len(digits) == 4) or ["0"]
    return (int(year), _MONTHS[words[0]], *map(int, day))


def _quarter(label: str) -> _Order:
    found = re.fullmatch(r"(?:fy ?)?(\d*)[-/ ]*q([1-4])[-/ ']*(?:fy ?)?(\d*)", label)
    return (int(found[1] or found[3] or 0), int(found[2])) if found else None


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
