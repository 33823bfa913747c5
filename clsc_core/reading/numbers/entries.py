"""What a planner enters in a table's cells, as it is saved. What cannot be read is kept as text, and is an error."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from clsc_core.reading.numbers.parsing import COMMA, POINT
from clsc_core.reading.numbers.typed import Labels, both_readings, marks_shown, names_a_unit, read_numbers
from clsc_core.reading.vocabulary.units import WrongUnit, currency_of, unit_of
from clsc_core.tables.cells import NUMBER_PATTERN, clean_text, header_key, placeholders
from clsc_core.tables.editing import Tables, column_of, in_full, number_cells, with_cells
from clsc_core.tables.format import SETTING_VALUES, TABLES
from clsc_core.tables.problems import Problem, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER, CellKind, Column
from clsc_core.tables.words import words_in

Place = tuple[int, str]  # a row's position, and a column's name
# After a doubtful 1.200, which the format would else take for 1.2.
_IN_DOUBT = "?"
_OTHER_UNIT = (
    "Its unit is not the one of the network or of the cells beside it. Convert it, and write the number alone."
)


@dataclass(frozen=True)
class Entry:
    typed: str
    value: float | str | None
    is_guess: bool = False

    @property
    def is_reworded(self) -> bool:
        """Whether a number is saved in other words than it was typed in."""
        if not self.typed or isinstance(self.value, str) or self.value == LARGEST_NUMBER:
            return False
        return self.typed != cell_text(self.value)


def network_labels(tables: Tables) -> Labels:
    """The currency and the unit that the settings name."""
    settings = in_full("settings", tables.get("settings", pd.DataFrame())).dropna(subset=["setting", "value"])
    stated = dict(zip(settings["setting"].map(header_key), settings["value"], strict=True))
    currency, unit = stated.get("currency"), stated.get("unit")
    money = (currency_of(currency) or currency) if currency else currency
    goods = _goods_label(unit) if unit else unit
    return {"money": money, "goods": goods}


def _goods_label(unit: str) -> str:
    try:
        return unit_of([words_in(unit)], Column("quantity", CellKind.NUMBER, "")).labels.get("goods", unit)
    except WrongUnit:
        return unit


def declared_at(table: str, frame: pd.DataFrame, place: Place) -> Column:
    """A setting's value is declared by its setting."""
    row, name = place
    if (table, name) == ("settings", "value") and "setting" in frame and row < len(frame):
        return SETTING_VALUES.get(header_key(str(frame["setting"].iloc[row])), column_of(table, name))
    return column_of(table, name)


def _by_number_column(table: str, frame: pd.DataFrame, places: Iterable[Place]) -> dict[Column, list[Place]]:
    groups: dict[Column, list[Place]] = {}
    for place in places:
        if (column := declared_at(table, frame, place)).is_numeric:
            groups.setdefault(column, []).append(place)
    return groups


def read_entries(
    table: str, frame: pd.DataFrame, typed: Mapping[Place, str | None], labels: Labels, mark: str | None = None
) -> dict[Place, Entry]:
    """Cells that came together, as those of one paste do, tell each other's decimal mark."""
    texts = {place: (text or "").strip() for place, text in typed.items()}
    entries = {place: Entry(text, text or None) for place, text in texts.items()}
    places = _by_number_column(table, frame, [place for place, text in texts.items() if text])
    cells = {column: pd.Series([texts[each] for each in here], dtype="str") for column, here in places.items()}
    marks = {column: marks_shown(cells[column], column) for column in places}
    in_any_column = set().union(*marks.values())
    for column, here in places.items():
        shown = {mark} if mark else (marks[column] or in_any_column)
        entries.update(zip(here, _number_entries(cells[column], column, labels, shown), strict=True))
    return entries


def _number_entries(cells: pd.Series, column: Column, labels: Labels, marks: set[str]) -> list[Entry]:
    read = read_numbers(cells, column, labels, marks)
    is_empty = placeholders(cells, among_numbers=True) & (not column.required)
    kept = cells.mask(read.is_doubtful & cells.str.fullmatch(NUMBER_PATTERN), cells + _IN_DOUBT)
    values = np.minimum(read.values, LARGEST_NUMBER) if column.is_limit else read.values
    entries = []
    for typed, text, value, empty, doubtful in zip(cells, kept, values, is_empty, read.is_doubtful, strict=True):
        if empty:
            entries.append(Entry(typed, None))
        elif np.isfinite(value):
            entries.append(Entry(typed, float(value), is_guess=bool(doubtful)))
        else:
            entries.append(Entry(typed, text))
    return entries


def with_entries(table: str, frame: pd.DataFrame, entries: Mapping[Place, Entry], added: int = 0) -> pd.DataFrame:
    """`added` rows follow the last one, and may be among the places."""
    rows: dict[int, dict[str, float | str | None]] = {}
    for (row, name), entry in entries.items():
        rows.setdefault(row, {})[name] = entry.value
    new = [rows.pop(row, {}) for row in range(len(frame), len(frame) + added)]
    return with_cells(table, frame, rows, new)


def doubtful_cells(table: str, frame: pd.DataFrame, labels: Labels) -> dict[Place, str]:
    """The cells that are kept as text because they may be two numbers, as they were typed."""
    typed: dict[Place, str] = {}
    for name in frame.select_dtypes(exclude="number"):
        if column_of(table, name).is_numeric or (table, name) == ("settings", "value"):
            text = clean_text(frame[name]).dropna()
            typed |= {(row, name): cell.removesuffix(_IN_DOUBT) for row, cell in text[~number_cells(text)].items()}
    doubtful: dict[Place, str] = {}
    for column, places in _by_number_column(table, frame, typed).items():
        cells = pd.Series([typed[each] for each in places], dtype="str")
        is_doubtful = read_numbers(cells, column, labels, {POINT, COMMA}).is_doubtful
        doubtful |= {place: typed[place] for place in compress(places, is_doubtful)}
    return dict(sorted(doubtful.items()))


def explained(problem: Problem) -> Problem:
    """Says why a cell that looks like a number was not taken for one."""
    if problem.table not in TABLES or not (problem.column and problem.value):
        return problem
    column = column_of(problem.table, problem.column)
    if problem.table == "settings":
        column = SETTING_VALUES.get(problem.column, column)
    typed = problem.value.removesuffix(_IN_DOUBT)
    if not column.is_numeric or re.fullmatch(NUMBER_PATTERN, problem.value):
        return problem
    if readings := both_readings(typed, column):
        return replace(problem, message=f"This may be {' or '.join(sorted(readings.values()))}. Say which.")
    if names_a_unit(typed, column):
        return replace(problem, message=_OTHER_UNIT)
    return problem
