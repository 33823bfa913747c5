"""Labels that name a day, a week, a month, a quarter or a year."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from clsc_core.tables.words import keyed, phrase_key, words_in

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any beginning of three letters or more counts,
# unless two months share it.
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari", "february februar fevrier febrero febbraio fevereiro "
    "februari", "march marz maerz mrz mars marzo marco maart mrt", "april avril abril aprile",
    "may mai mayo maggio maio mei", "june juni juin junio giugno junho", "july juli juillet julio luglio julho",
    "august aout agosto augustus", "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro", "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)  # fmt: skip
_SPANS = keyed({
    "year": "year, yr, y, fy, cy, fiscal year, financial year, jahr, gj, geschaftsjahr, annee, an, exercice, ano, "
            "anno, ejercicio, jaar, rok",
    "half-year": "half, half year, hy, hj, halbjahr, semester, semestre",
    "quarter": "quarter, qtr, q, quartal, trimestre, kwartaal",
    "month": "month, mo, mth, m, monat, mois, mes, mese, maand",
    "week": "week, wk, w, cw, calendar week, kw, woche, kalenderwoche, semaine, sem, semana, settimana, uke, vecka",
    "day": "day, d, tag, jour, dia, giorno, dag",
})  # fmt: skip
TIMES_A_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52, "day": 365}
_NUMBERED_SPANS = {"q": "quarter", "qtr": "quarter", "quarter": "quarter", "w": "week", "wk": "week", "week": "week"}
_PERIOD_WORDS = ("period", "periode", "periodo", "per")
_YEAR = r"((?:19|20|21)\d\d)"


class Moment(NamedTuple):
    span: str  # month, quarter or week; a date counts as a month with a day
    year: int  # 0 if the label has none
    number: int
    day: int = 1


def month_named(word: str) -> int | None:
    found = [
        number for number, names in enumerate(_MONTH_NAMES, 1) if any(each.startswith(word) for each in names.split())
    ]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def moment_of(label: str) -> Moment | None:
    """Equal for `Jan 2027`, `2027-01` and `2027-01-01`. None also where the label alone leaves doubt."""
    text = re.sub(r"[ t]00:00(:00)?$", "", label.strip().casefold())
    if found := re.fullmatch(rf"{_YEAR}(?:[-/_ ]|[-/_ ]?m)(\d\d?)|{_YEAR}[-/.](\d\d?)[-/.](\d\d?)", text):
        return _month(*(int(part) for part in found.groups() if part))
    if found := re.fullmatch(rf"(\d\d?)[-/.]{_YEAR}", text):
        return _month(int(found[2]), int(found[1]))
    if found := re.fullmatch(rf"(\d\d?)\.(\d\d?)\.{_YEAR}", text):
        return _month(*map(int, found.groups()[::-1]))
    words = [word for word in words_in(text) if word not in ("fy", "per")]
    numbers = [word for word in words if word.isdecimal() and len(word) <= 4]
    letters = [word for word in words if word not in numbers]
    if len(letters) != 1 or len(numbers) > 2:
        return None
    if month := month_named(letters[0]):
        return _named_month(month, numbers, words[0].isdecimal())
    span = _NUMBERED_SPANS.get(letters[0])
    if span is None or not numbers:
        return None
    after = words[words.index(letters[0]) + 1 :]
    # The number follows its letter, except in 1Q27.
    is_number_first = not after or (len(numbers[0]) == 1 and len(after[0]) > 1)
    own = numbers[0] if is_number_first else after[0]
    numbers.remove(own)
    if span == "quarter" and 1 <= int(own) <= 4:
        return Moment("quarter", _full_year(numbers[0]) if numbers else 0, int(own))
    if span == "week" and numbers:
        return Moment("week", int(numbers[0]), int(own))
    return None


def _month(year: int, month: int, day: int = 1) -> Moment | None:
    return Moment("month", year, month, day) if 1 <= month <= 12 and 1 <= day <= 31 else None


def _named_month(month: int, numbers: list[str], starts_with_number: bool) -> Moment | None:
    if len(numbers) == 2:
        day, year = sorted(numbers, key=lambda digits: len(digits) == 4)
        return _month(_full_year(year), month, int(day))
    if not numbers:
        return _month(0, month)
    # 15 Jan is a day; Jan-27 is how a spreadsheet shows a month.
    is_day = len(numbers[0]) == 1 or (starts_with_number and len(numbers[0]) == 2)
    return _month(0, month, int(numbers[0])) if is_day else _month(_full_year(numbers[0]), month)


def _full_year(digits: str) -> int:
    return 2000 + int(digits) if len(digits) <= 2 else int(digits)


def span_named(words: Sequence[str]) -> str | None:
    """`KW` is a week, and `Fiscal year` a year."""
    return _SPANS.get(phrase_key(words))


class Numbered(NamedTuple):
    """`FY27 P3` is the numbers 27 and 3, after a year, a word that is no span, and nothing."""

    numbers: tuple[int, ...]
    words: tuple[str, ...]  # before, between and after the numbers; a word for a span is given as that span


def numbered(label: str) -> Numbered | None:
    pieces = re.split(r"([0-9]{1,9})", re.sub(r"(?i)(?<=[0-9])(st|nd|rd|th)\b", "", label))
    words = [words_in(piece.replace("/", " ")) for piece in pieces[::2]]
    if len(pieces) == 1:
        return None
    return Numbered(tuple(map(int, pieces[1::2])), tuple(span_named(each) or "".join(each) for each in words))


def span_of(label: str) -> str | None:
    """How long the period is, where its label says so. A date does not."""
    if re.fullmatch(_YEAR, label):
        return "year"
    if moment := moment_of(label):
        return moment.span if moment.day == 1 else None
    found = numbered(label)
    spans = [word for word in found.words if word] if found else []
    if not spans or not all(word in TIMES_A_YEAR for word in spans):
        return None
    return max(spans, key=TIMES_A_YEAR.__getitem__)


def names_a_period(label: str) -> bool:
    """Beyond doubt: `Week 3` and `Jan 2027` do, but `3` and `M3` could name anything."""
    found = numbered(label)
    if found and found.words[0] in _PERIOD_WORDS:
        return True
    return span_of(label) is not None and not re.fullmatch(r"(?i)[ymwd]?[ _-]?[0-9]+", label)


def looks_like_period(label: str) -> bool:
    counted = r"((period|per|p|t|week|wk|w|month|m|year|yr|y|fy|day|h)[ _-]?)?\d{1,6}|(\d\d?[-/.]){2}\d{2,4}"
    seasons = r"(spring|summer|autumn|fall|winter)( \d{2,4})?"
    is_plain = re.fullmatch(f"{counted}|{seasons}", label.strip().casefold())
    return bool(is_plain or moment_of(label) or names_a_period(label))
