"""Decide which mark is the decimal one, and put each column's numbers in place of its text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.reading.numbers.parsing import COMMA, POINT, Readings, readings_of
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.vocabulary.units import Unit
from clsc_core.tables.cells import clean_text, header_key, out_of_range
from clsc_core.tables.format import BASE_TABLES, FREIGHT, SETTING_VALUES, TABLES
from clsc_core.tables.problems import Findings, Problem, cell_text
from clsc_core.tables.schema import CellKind, Column

_NAMES = {POINT: "point", COMMA: "comma"}
_HOW_TO_SAY = (
    "Say which is the decimal mark: there is a choice in the dashboard, and --decimal point or --decimal comma."
)
_NUMERIC = {each.name: each for table in BASE_TABLES.values() for each in (*table.columns, FREIGHT) if each.is_numeric}
_NUMERIC_SETTINGS = {name: each for name, each in SETTING_VALUES.items() if each.is_numeric}
# Their column value holds numbers on some rows, and text on others.
_WITH_MIXED_VALUES = ("settings", "scenarios")


@dataclass
class NumberColumn:
    """The cells of a column that hold one kind of number: all of them, except in settings and scenarios."""

    part: Part
    name: str
    column: Column
    cells: pd.Series
    readings: Readings

    @property
    def unit(self) -> Unit:
        return self.part.units.get(self.name, Unit())

    def marks(self) -> set[str]:
        return {mark for mark in _NAMES if self.readings.only(mark).any()}


def number_columns(part: Part) -> list[NumberColumn]:
    frame, declared = part.frame, TABLES[part.table].by_name
    groups = [(name, declared[name], frame[name]) for name in frame if name in declared and declared[name].is_numeric]
    if part.table in _WITH_MIXED_VALUES and "value" in frame:
        is_settings = part.table == "settings"
        naming = frame.get("setting" if is_settings else "column", pd.Series(index=frame.index, dtype="str"))
        about = naming.map(header_key, na_action="ignore")
        numeric = _NUMERIC_SETTINGS if is_settings else _NUMERIC_SETTINGS | _NUMERIC
        for name, column in numeric.items():
            here = about == name
            if here.any():
                # To scale by 20% could mean a fifth or a fifth more, so a change takes no units.
                plain = Column(name, CellKind.NUMBER, "", default=column.default)
                groups.append(("value", column if is_settings else plain, frame["value"][here]))
        part.frame = frame.assign(value=clean_text(frame["value"]))
    return [NumberColumn(part, name, column, cells, readings_of(cells, column)) for name, column, cells in groups]


def write_numbers(columns: Sequence[NumberColumn], asked: str | None, findings: Findings) -> bool:
    """Returns whether the planner has to say which mark is the decimal one."""
    shown = [(each.part.grid, each.marks()) for each in columns]
    must_ask = False
    for each, (grid, marks) in zip(columns, shown, strict=True):
        doubtful = each.readings.doubtful()
        mark = asked
        if len(marks) == 1:
            (mark,) = marks
        elif marks and not asked:
            _report_mixture(each, findings)
            must_ask = True
        elif doubtful.any():
            if by_range := _by_range(each, doubtful):
                mark, why = by_range
            elif asked:
                why = "as asked"
            else:
                mark, why = _by_neighbours(each, doubtful, shown)
            _report_doubt(each, doubtful, mark, why, findings)
            must_ask |= mark is None
        if marks == {COMMA} and not any(guess.message.startswith("Numbers have") for guess in grid.findings.guesses):
            grid.guess("Numbers have a decimal comma.")
        _write(each, mark or POINT, findings)
    return must_ask


def _by_range(each: NumberColumn, doubtful: np.ndarray) -> tuple[str, str] | None:
    """A latitude of 48.857 is not 48,857."""
    factor: float | np.ndarray = each.unit.factor
    if each.readings.own_factor is not None:
        factor = factor * np.nan_to_num(each.readings.own_factor[doubtful], nan=1)
    possible = [
        mark
        for mark, values in each.readings.by_mark.items()
        if not out_of_range(each.column, values[doubtful] * factor).any()
    ]
    is_small = len(possible) == 1 and abs(each.readings.by_mark[possible[0]][doubtful][0]) < 1000
    return (possible[0], "") if is_small else None


def _by_neighbours(each: NumberColumn, doubtful: np.ndarray, shown: list) -> tuple[str | None, str]:
    own = each.part.grid

    def marks_in(grids: list) -> set[str]:
        return set().union(*(marks for grid, marks in shown if any(grid is one for one in grids)))

    others = [grid for grid, _ in shown if grid is not own]
    has_commas = clean_text(each.cells[doubtful]).str.contains(COMMA).any()
    # The format itself writes 1.234 in a file that is separated by commas.
    by_format = {POINT} if own.separator in ("", COMMA) and not has_commas else set()
    # Semicolons come with decimal commas so often that files of another kind cannot overrule them.
    unlike = marks_in(others)
    if own.separator == ";" and COMMA not in unlike:
        unlike.discard(POINT)
    for marks, why in (
        (marks_in([own]), "like the file's other numbers"),
        (marks_in([grid for grid in others if grid.separator == own.separator]), "like the other files' numbers"),
        (by_format, ""),
        (unlike, "like the other files' numbers"),
    ):
        if len(marks) == 1:
            (mark,) = marks
            return mark, "" if marks == by_format else why
        if marks and not by_format:
            break
    return None, ""


def _report_doubt(each: NumberColumn, doubtful: np.ndarray, mark: str | None, why: str, findings: Findings) -> None:
    first = int(doubtful.argmax())
    value = {name: cell_text(float(values[first])) for name, values in each.readings.by_mark.items()}
    if mark is None:
        problems = findings.errors
        text = f"This may be {' or '.join(sorted(map(str, value.values())))}. {_HOW_TO_SAY}"
    elif why:
        problems = findings.guesses
        text = f"Read as {value[mark]}, {why}."
    else:
        return
    row, typed = each.cells.index[first], str(each.cells.iloc[first])
    problems.append(Problem(text, each.part.table, row, each.name, typed, more_rows=int(doubtful.sum()) - 1))


def _report_mixture(each: NumberColumn, findings: Findings) -> None:
    rare, usual = sorted(_NAMES, key=lambda mark: (each.readings.only(mark).sum(), mark))
    example = each.cells[each.readings.only(usual)].iloc[0]
    message = f'This has a decimal {_NAMES[rare]}, but "{example}" beside it has a {_NAMES[usual]}. Use one.'
    findings.errors.add_cells(each.part.table, each.cells[each.readings.only(rare)].rename(each.name), message)


def _write(each: NumberColumn, mark: str, findings: Findings) -> None:
    part, readings = each.part, each.readings
    values = readings.by_mark[mark]
    if not readings.is_plain or mark == COMMA:
        values = np.where(np.isnan(values), readings.by_mark[COMMA if mark == POINT else POINT], values)
    converted = _converted(each, values, findings)
    is_text = np.isnan(converted) & each.cells.notna().to_numpy()
    if converted is not values or not readings.is_plain or mark == COMMA:
        earlier = part.typed.get(each.name)
        part.typed[each.name] = each.cells if earlier is None else pd.concat([earlier, each.cells])
    numbers = pd.Series(converted, each.cells.index)
    is_mixed = part.table in _WITH_MIXED_VALUES
    if is_mixed or is_text.any():
        # What is no number stays as typed, to be reported and mended.
        text = clean_text(numbers).mask(is_text, clean_text(each.cells))
        numbers = text.reindex(part.frame.index).fillna(part.frame["value"]) if is_mixed else text
    part.frame[each.name] = numbers


def _converted(each: NumberColumn, values: np.ndarray, findings: Findings) -> np.ndarray:
    unit, table = each.unit, each.part.table
    own = each.readings.own_factor
    if own is None:
        own = np.full(len(values), np.nan)
    has_own = ~np.isnan(own)
    cells = each.cells.rename(each.name)
    if unit.factor == 1 and not unit.is_scaled and not has_own.any():
        return values
    by_header = ~has_own & ~np.isnan(values)
    if unit.is_percent and by_header.any() and 0 < values[by_header].max() < 1:
        message = 'Under a header with %, this may be a percentage or a fraction. Write it with its sign, as "15%".'
        findings.errors.add_cells(table, cells[by_header & (values > 0)].head(1), message)
    if unit.is_scaled and not unit.is_percent:
        findings.errors.add_cells(
            table, cells[has_own & (own != unit.factor)], "The header names another unit. Keep one."
        )
    factor = np.where(has_own, own, unit.factor)
    for value in np.unique(factor[~np.isnan(values) & (factor != 1)]):
        into = "fractions" if each.column.unit == "fraction" else each.column.unit or "plain numbers"
        findings.guesses.add(f"Multiplied by {value:,.7g} for the unit, to give {into}.", table, each.name)
    if (factor == 1).all():
        return values
    # 12.3% should be 0.123 to the last digit.
    distinct, place = np.unique(values * factor, return_inverse=True)
    return np.where(factor == 1, values, np.array([float(f"{value:.15g}") for value in distinct])[place])
