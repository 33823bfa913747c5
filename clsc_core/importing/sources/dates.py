"""A column of dates, in which some may be no dates at all."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.source import Source, spread
from clsc_core.tables.categories import recoded
from clsc_core.tables.period_labels import moment_of

DAY_FIRST, MONTH_FIRST = "day first", "month first"
NO_DAY = np.datetime64("NaT", "D")
_TIME_OF_DAY = r"(?i)[ t,]+\d\d?:\d\d.*$"
_NUMBERS = r"^(\d{1,4})([./-])(\d\d?)[./-](\d{1,4})$"
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30")
_MOST_NAMED = 20_000


def _day(year: pd.Series, month: pd.Series, day: pd.Series) -> np.ndarray:
    year = year.mask(year < 100, year + np.where(year < 70, 2000, 1900))
    parts = pd.DataFrame({"year": year.where(year.between(1900, 2200)), "month": month, "day": day})
    return pd.to_datetime(parts, errors="coerce").to_numpy("datetime64[D]")


def readings(text: pd.Series) -> dict[str, np.ndarray]:
    """Each text as a day, with the day first and with the month first. Most ways of writing leave no choice."""
    parts = text.str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", regex=True).str.extract(_NUMBERS)
    first, second, third = (parts[place].astype(float) for place in (0, 2, 3))
    is_iso, has_points = (first > 31).to_numpy(), (parts[1] == ".").to_numpy()
    sure = np.where(is_iso, _day(first, second, third), NO_DAY)
    is_serial = text.str.fullmatch(r"[3-5]\d{4}(\.\d+)?").to_numpy(bool)
    sure[is_serial] = _SPREADSHEET_EPOCH + text[is_serial].astype(float).to_numpy().astype("timedelta64[D]")
    for at in np.flatnonzero(np.isnat(sure) & first.isna().to_numpy())[:_MOST_NAMED]:
        sure[at] = _named(text.iloc[at])
    is_open = np.isnat(sure) & ~is_iso
    day_first = np.where(is_open, _day(third, second, first), sure)
    # Nobody who writes dates with points puts the month first.
    return {DAY_FIRST: day_first, MONTH_FIRST: np.where(is_open & ~has_points, _day(third, first, second), day_first)}


def _named(text: str) -> np.datetime64:
    """As 3 Mar 2026, 03-MAR-26 or 2026-03."""
    moment = moment_of(re.sub(r"(?i)^(\d\d?)[- ]([a-z]{3})[- ](\d\d)$", r"\1 \2 20\3", text))
    if moment is None or moment.span != "month" or not 1900 <= moment.year <= 2200:
        return NO_DAY
    return np.datetime64(f"{moment.year}-{moment.number:02}-01") + np.timedelta64(max(moment.day, 1) - 1, "D")


def holds_dates(text: pd.Series) -> bool:
    cells = text.dropna().head(50).str.replace(_TIME_OF_DAY, "", regex=True)
    if cells.empty or cells.str.fullmatch(r"\d{1,7}(\.\d+)?").any():
        return False
    return any((~np.isnat(days)).mean() > 0.9 for days in readings(cells).values())


def days_of(sources: Sequence[Source], account: Account, usual: str | None) -> list[np.ndarray]:
    """For each source, its lines' days. A file that leaves the order open follows the others, or else `usual`."""
    read = []
    for source in sources:
        typed = source.text("date")
        cells = recoded(typed.codes, pd.Series(typed.categories).str.replace(_TIME_OF_DAY, "", regex=True))
        read.append((cells, readings(pd.Series(cells.categories, dtype="str"))))
    shown = [_order_shown(each) for _, each in read]
    known = set(filter(None, shown))
    days: list[np.ndarray] = []
    for source, (cells, each), own in zip(sources, read, shown, strict=True):
        order = own or (min(known) if len(known) == 1 else usual)
        differ = np.flatnonzero(each[DAY_FIRST].astype(np.int64) != each[MONTH_FIRST].astype(np.int64))
        if len(differ):
            key, whose = ("dates", "The") if len(known) < 2 else (f"dates/{source.label}", f"In {source.label}, the")
            is_new = key not in account.blanks
            blank = account.choice(key, "Order of a date", (DAY_FIRST, MONTH_FIRST), order)
            place = f"{whose} dates are written as {cells.categories[differ[0]]}"
            if is_new:
                question = f"{place}. Does the day or the month come first?"
                account.settle("Dates", question, f"{place}, and are read with the {blank.text}.", blank)
            order = blank.text
        days.append(spread(cells.codes, each[order or DAY_FIRST], NO_DAY))
    return days


def _order_shown(each: dict[str, np.ndarray]) -> str | None:
    day_first, month_first = ~np.isnat(each[DAY_FIRST]), ~np.isnat(each[MONTH_FIRST])
    only_day, only_month = (day_first & ~month_first).sum(), (month_first & ~day_first).sum()
    # A mistyped date or two must not outweigh the rest.
    return DAY_FIRST if only_day > 5 * only_month else MONTH_FIRST if only_month > 5 * only_day else None
