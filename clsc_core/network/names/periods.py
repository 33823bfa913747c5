"""Put period labels in their own order."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from clsc_core.tables.cells import NUMBER_PATTERN, name_key
from clsc_core.tables.period_labels import TIMES_A_YEAR, Moment, Numbered, moment_of, numbered
from clsc_core.tables.problems import Findings, cell_text
from clsc_core.wording import listing

_Order = tuple[float, ...] | None


def period_key(label: str) -> str:
    """The same for two spellings of one period, such as 1 and 01, or Jan 2027 and 2027-01."""
    if moment := moment_of(label):
        return repr(moment)
    if re.fullmatch(r"[^\W\d_]+ ?[0-9]+", label):
        return re.sub(r"(?<![0-9])0+(?=[0-9])", "", name_key(label))
    return (cell_text(float(label)) or label) if re.fullmatch(NUMBER_PATTERN, label) else name_key(label)


def in_order(labels: Sequence[str], findings: Findings) -> list[str]:
    """Numbers, dates, months, quarters and labels with a number are sorted; others stay as they first appear."""
    moments = {label: moment for label in labels if (moment := moment_of(label))}
    if len(moments) == len(labels) and len({moment.span for moment in moments.values()}) == 1:
        if _are_days_of_one_year(labels):
            return sorted(labels, key=lambda label: (moments[label].number, int(re.sub(r"\D", "", label))))
        moments = {label: moments[label] for label in sorted(labels, key=moments.__getitem__)}
        _notice_missing_spans(moments, findings)
        return list(moments)
    if (ordered := _sorted_by(_number, labels)) is not None:
        _notice_gaps({label: float(label) for label in ordered}, findings)
        return ordered
    if (ordered := _sorted_by(_year_first, labels)) is not None:
        return ordered
    day_first = _sorted_by(lambda label: _year_last(label, day_first=True), labels)
    month_first = _sorted_by(lambda label: _year_last(label, day_first=False), labels)
    if day_first and month_first and day_first != month_first:
        message = f'Dates such as "{labels[0]}" may have the day or the month first. Write them as 2027-01-31.'
        findings.errors.add(message, "demand", "period")
    return day_first or month_first or _by_their_numbers(labels, findings) or _as_they_appear(labels, findings)


def _as_they_appear(labels: Sequence[str], findings: Findings) -> list[str]:
    if len(labels) > 1:
        message = f"The periods are taken in the order in which they first appear: {listing(labels, 12)}."
        findings.guesses.add(message, "demand", "period")
    if len(labels) > 1 and any(moment_of(label) or _number(label) for label in labels):
        message = "The periods are not all numbers, dates, months or quarters. Write them all in one way."
        findings.notices.add(message, "demand", "period")
    return list(labels)


def _by_their_numbers(labels: Sequence[str], findings: Findings) -> list[str] | None:
    """Labels that differ only in their numbers, as Week 9 and Week 10 do."""
    found = {label: each for label in labels if (each := numbered(label))}
    if len(found) < len(labels) or len({each.words for each in found.values()}) != 1:
        return None
    first = found[labels[0]]
    if not any(first.words) and first.numbers[0] < 1900:
        return None  # 3/4 may have the day or the month first.
    by_place = zip(*(each.numbers for each in found.values()), strict=True)
    varying = [place for place, values in enumerate(by_place) if len(set(values)) > 1]
    if len(varying) == 1:
        numbers = {label: each.numbers[varying[0]] for label, each in found.items()}
        if "week" in first.words and len(first.numbers) == 1:
            numbers = _over_new_year(numbers, findings)
        ordered = sorted(labels, key=numbers.__getitem__)
        _notice_gaps({label: numbers[label] for label in ordered}, findings)
        return ordered
    shortness = {place: _shortness(first, place) for place in varying}
    is_ambiguous = len(set(shortness.values())) < len(varying)
    if not varying or (is_ambiguous and first.numbers[varying[0]] < 1900):
        return None
    places = sorted(varying, key=shortness.__getitem__)
    return sorted(labels, key=lambda label: [found[label].numbers[place] for place in places])


def _shortness(label: Numbered, place: int) -> float:
    """How often a year holds what this number counts. In KW52/26 and 2026 P3, the bare number is the year."""
    word, number = label.words[place], label.numbers[place]
    if number >= 1900 or (not word and number >= 20 and label.words[0] in TIMES_A_YEAR):
        return TIMES_A_YEAR["year"]
    return TIMES_A_YEAR.get(word if place else word or label.words[1], math.inf)


def _over_new_year(weeks: dict[str, int], findings: Findings) -> dict[str, int]:
    """Weeks that are listed as 51, 52, 1, 2 run on into the next year."""
    first, last = next(iter(weeks.values())), max(weeks.values())
    run_on = {label: week + last if week < first else week for label, week in weeks.items()}
    is_consecutive = list(run_on.values()) == list(range(first, first + len(weeks)))
    if last not in (52, 53) or first == 1 or not is_consecutive:
        return weeks
    if run_on != weeks:
        message = f"Week 1 is taken to follow week {last}, as it does in the rows."
        findings.guesses.add(message, "demand", "period")
    return run_on


def _are_days_of_one_year(labels: Sequence[str]) -> bool:
    """Jan 8, Jan 15, Feb 5 are days; Dec 26, Jan 27 are months, since years follow one another."""
    found = [re.fullmatch(r"[^\W\d]+\.?[- ](\d\d?)", label) for label in labels]
    numbers = sorted({int(each[1]) for each in found if each})
    has_gaps = any(later - earlier > 1 for earlier, later in pairwise(numbers))
    return all(found) and (numbers[0] < 10 or has_gaps)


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


def _notice_missing_spans(moments: Mapping[str, Moment], findings: Findings) -> None:
    """A month with no orders has no row, and no fixed cost is paid for it."""
    counted = {label: each.year * TIMES_A_YEAR[each.span] + each.number for label, each in moments.items()}
    steps = {later - earlier for earlier, later in pairwise(counted.values())}
    # Even steps, as from January to April to July, are longer periods. A year's 53rd week is no step of its own.
    if all(each.day == 1 for each in moments.values()) and len(steps - {0}) > 1:
        _notice_gaps(counted, findings)


def _notice_gaps(numbers: Mapping[str, float], findings: Findings) -> None:
    for earlier, later in pairwise(numbers):
        if numbers[later] - numbers[earlier] > 1:
            findings.notices.add(
                f"Periods jump from {earlier} to {later}, and the two count as neighbours. "
                "To keep the periods between them, give each a row or use the setting periods.",
                "demand",
                "period",
            )
            return
