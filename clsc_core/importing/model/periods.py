"""The periods into which the lines' dates fall."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account, Blank
from clsc_core.importing.records.lines import DELIVERY, NO_DATE, RETURN, leave_out
from clsc_core.tables.dates import period_holding
from clsc_core.wording import count

MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
# Up to this many months are one period, so that a few lines from the next January do not cost a year's rent.
_MOST_MONTHS_IN_ONE = 18
_STRAY = 0.002


@dataclass(frozen=True)
class Calendar:
    names: tuple[str, ...]
    years: float  # the length of a period


def assign_periods(lines: pd.DataFrame, account: Account) -> Calendar:
    """Adds `period` to the lines."""
    blank = account.choice("period", "Period", list(MONTHS_IN), "year")
    days = lines["day"].to_numpy()
    is_dated = ~np.isnat(days)
    months = days.astype("datetime64[M]").astype(np.int64)
    is_used = (lines["reason"] == 0).to_numpy()
    counted = is_dated & is_used & (lines["kind"] == DELIVERY).to_numpy()
    counted = counted if counted.any() else is_dated & is_used
    lines["period"] = np.int16(0)
    if not counted.any():
        if blank.text != "year":
            account.ask("Periods", f"The lines have no dates, so they cannot be split by {blank.text}.", blank)
        return _one_period("1", 12, "The lines have no dates.", account)
    counted = counted & _is_in_main_stretch(months, counted)
    first, last = (int(each) for each in np.quantile(months[counted], [_STRAY, 1 - _STRAY], method="nearest"))
    is_near = is_dated & (months >= first - 6) & (months <= last + 6)
    near = days[counted & is_near]
    span = f"The lines run from {pd.Timestamp(near.min()):%d %b %Y} to {pd.Timestamp(near.max()):%d %b %Y}."
    if blank.text == "year" and last - first < _MOST_MONTHS_IN_ONE:
        # From 15 March to 14 March is twelve months, though it touches thirteen.
        ends = np.quantile(near.astype("datetime64[D]").astype(np.int64), [_STRAY, 1 - _STRAY])
        length = last - first + 1 if len(np.unique(near)) <= last - first + 1 else np.ceil(np.ptp(ends) / 30.5 + 0.01)
        if undated := int((is_used & ~is_near).sum()):
            span += f" That takes in {count(undated, 'line')} with an empty, impossible or distant date."
        return _one_period(_year_name(first, last), min(length, last - first + 1), span, account, blank)
    step = MONTHS_IN[blank.text]
    first, last = int(months[counted & is_near].min()), int(months[counted & is_near].max())
    # Whole years of history keep their own start, such as July.
    start = first if step == 12 and (last - first + 1) % 12 == 0 else first - first % step
    number = (last - start) // step + 1
    is_return = (lines["kind"] == RETURN).to_numpy()
    period = (months - start) // step
    leave_out(lines, ~is_near | (~is_return & ((period < 0) | (period >= number))), NO_DATE)
    lines["period"] = np.where(is_near, period.clip(0, number - 1), 0).astype(np.int16)
    starts = [start + step * at for at in range(number)]
    names = [
        _year_name(each, each + 11) if step == 12 else period_holding(np.datetime64(each, "M").item(), blank.text)
        for each in starts
    ]
    text = f"{span} That is {count(number, blank.text)}, each with its share of a year's rent and capacity."
    if first > start or last < start + step * number - 1:
        text += " The lines cover only a part of the first or the last, which still pays in full."
    if (is_near & is_used & is_return & ((period < 0) | (period >= number))).any():
        text += " Returns from before or after count in the first or the last."
    account.assume("Periods", text, blank)
    return Calendar(tuple(names), step / 12)


def _is_in_main_stretch(months: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """A few lines that lie over half a year from all others have a mistyped year."""
    least = months[counted].min()
    lines = np.bincount(months[counted] - least)
    busy = np.flatnonzero(lines)
    stretch = np.cumsum(np.diff(busy, prepend=0) > 7)
    sizes = np.bincount(stretch, lines[busy])
    is_kept = np.zeros(len(lines), bool)
    is_kept[busy] = sizes[stretch] > 0.1 * sizes.max()
    return is_kept[np.clip(np.where(counted, months, least) - least, 0, len(lines) - 1)]


def _year_name(first: int, last: int) -> str:
    one, other = 1970 + first // 12, 1970 + last // 12
    return f"{one}" if one == other else f"FY{other}"


def _one_period(name: str, months: float, span: str, account: Account, *blanks: Blank) -> Calendar:
    length = account.number("months", "Months that the lines cover", months, lowest=0.1)
    text = f"{span} They are one period of {length.number:g} months"
    text += "." if length.number == 12 else ", with that share of a year's rent and capacity."
    account.assume("Periods", text, *blanks, length)
    return Calendar((name,), length.number / 12)
