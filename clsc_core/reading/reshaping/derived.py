"""Columns whose cells are put into the format's words: dates into periods, and flags into a status."""

import numpy as np
import pandas as pd

from clsc_core.reading.recognition.meaning import PERIOD_BY, STATUS_BY, YEAR_OF_PERIOD, Meaning
from clsc_core.reading.rows.parts import Part
from clsc_core.tables.cells import placeholders, yes_or_no
from clsc_core.tables.dates import period_holding, periods_over, readings_as_dates
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.period_labels import span_named
from clsc_core.tables.roles import family_of
from clsc_core.tables.words import words_in

OTHER_MARKS = {"included": "include", "excluded": "exclude", "considered": "consider"}
_WITH_YEAR = {"month": "{year}-{part:0>2}", "week": "{year}-W{part:0>2}", "quarter": "{year}-Q{part}"}


def derived_cells(meaning: Meaning, place: int, so_far: pd.Series | None) -> pd.Series:
    """`so_far` is what other columns have given to the same column of the format."""
    means, cells = meaning.uses[place].means, meaning.sheet.text(place)
    if means == YEAR_OF_PERIOD:
        return cells if so_far is None else _with_years(meaning, so_far, cells)
    if means in PERIOD_BY:
        new = _periods(meaning, place, PERIOD_BY[means])
    else:
        new = _statuses(meaning, place, STATUS_BY[means])
    return new if so_far is None else new.fillna(so_far)


def marks_in(meaning: Meaning, place: int) -> pd.Series:
    """In small letters, on the rows that declare a facility. Among yes and no, an empty cell is no."""
    cells, role = meaning.sheet.text(place), meaning.position_of("role")
    if role is not None:
        roles = meaning.sheet.text(role)
        cells = cells[roles.isin([each for each in roles.dropna().unique() if family_of(each) != CUSTOMER])]
    marks = yes_or_no(cells.mask(placeholders(cells, among_numbers=False)).str.lower())
    if meaning.sheet.is_inferred_from and meaning.shape and meaning.shape.role == CUSTOMER:
        marks = marks.iloc[:0]
    elif meaning.sheet.is_inferred_from:
        marks = marks.replace(OTHER_MARKS)
    return marks.fillna("no") if marks.isin(["yes", "no"]).any() else marks.dropna()


def _statuses(meaning: Meaning, place: int, words: dict[str, str | None]) -> pd.Series:
    """A cell that is none of the words stays, and gets the error of a wrong status."""
    cells, marks = meaning.sheet.text(place), marks_in(meaning, place)
    return marks.map(words).astype("str").where(marks.isin(list(words)), cells).reindex(cells.index)


def _periods(meaning: Meaning, place: int, span: str) -> pd.Series:
    grid, cells = meaning.sheet.grid, meaning.sheet.text(place)
    ways = [
        {label: period_holding(date, span) for label, date in dates.items()}
        for dates in readings_as_dates(meaning.labels_in(place))
    ]
    if not ways or ways[0] != ways[-1] or cells.hasnans:
        fault = "The dates may have the day or the month first" if ways and not cells.hasnans else "Not all are dates"
        message = f"{fault}. Write a date on each row, as 2027-01-31."
        grid.findings.errors.append(grid.problem(message, column=meaning.sheet.headers[place]))
        return cells
    return cells.map(ways[0]).astype("str")


def add_empty_periods(part: Part, meaning: Meaning) -> None:
    """Rent is paid in a month with no orders too, so that month gets a row with no demand."""
    for place, use in enumerate(meaning.uses):
        if use.means not in PERIOD_BY or not len(part.frame):
            continue
        readings = readings_as_dates(meaning.labels_in(place))
        if not readings:
            continue
        filled = set(part.frame["period"].unique())
        empty = [each for each in periods_over(readings[0].values(), PERIOD_BY[use.means]) if each not in filled]
        if empty:
            _add_rows_without_demand(part, empty)


def _add_rows_without_demand(part: Part, periods: list[str]) -> None:
    """Each is a copy of the first row, so that it has a customer and a place in the file."""
    is_text = "quantity" in part.frame and part.frame["quantity"].dtype == "str"
    first = [0] * len(periods)
    rows = part.frame.iloc[first].filter(["customer", "product"])
    rows = rows.assign(period=pd.array(periods, "str"), quantity="0" if is_text else 0)
    part.frame = pd.concat([part.frame, rows])
    part.rows = np.append(part.rows, part.rows[first])
    if part.header_across is not None:
        part.header_across = np.append(part.header_across, part.header_across[first])


def _with_years(meaning: Meaning, parts: pd.Series, years: pd.Series) -> pd.Series:
    header = meaning.sheet.headers[meaning.position_of("period") or 0]
    counted = _WITH_YEAR.get(span_named(words_in(header)) or "", "{year} P{part}")

    def label(year: object, part: object) -> object:
        if not isinstance(year, str) or not isinstance(part, str):
            return year if isinstance(year, str) else part
        return counted.format(year=year, part=part) if part.isdecimal() else f"{part} {year}"

    return pd.Series(list(map(label, years, parts)), parts.index, "str")
