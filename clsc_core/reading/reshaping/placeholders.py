"""A dash or n/a in a cell that may be empty is an empty cell."""

from dataclasses import replace

import numpy as np

from clsc_core.reading.recognition.meaning import Meaning, Shape
from clsc_core.tables.cells import placeholders
from clsc_core.tables.format import LANES
from clsc_core.tables.problems import Problem

# A row that is about nobody is not a row about everybody.
_NEVER_EMPTY = {("sites", "site"), ("demand", "customer"), ("scenarios", "value")}
_PRICES = ("unit_cost", "cost_per_km")
_FIGURES = [each.name for each in LANES.columns if each.is_numeric and each.since == 1 and each.name != "distance"]


def empty_placeholders(meaning: Meaning, shape: Shape) -> None:
    sheet, emptied = meaning.sheet, {}
    for place, use in enumerate(meaning.uses):
        column = shape.column_for(use.column)
        if column is None or column.required or (shape.table, column.name) in _NEVER_EMPTY:
            continue
        if (found := placeholders(sheet.body[place], column.is_numeric)).any():
            emptied[place] = found
    for place, found in emptied.items():
        if meaning.holds_demand and meaning.uses[place].means in ("product", "period") and not found.all():
            text = f"This is read as empty, so the quantity is wanted for each {meaning.uses[place].means}."
            sheet.grid.findings.notices.append(_about(meaning, place, found, text))
        elif shape == Shape("lanes") and meaning.uses[place].means in _PRICES:
            _refuse_free_lanes(meaning, place, found)
    for place, found in emptied.items():
        sheet.body[place] = sheet.body[place].mask(found)


def _refuse_free_lanes(meaning: Meaning, place: int, found: np.ndarray) -> None:
    """With no other figure on its row, n/a more likely means that there is no such lane than that it is free."""
    body = meaning.sheet.body
    for other, use in enumerate(meaning.uses):
        if use.means in _FIGURES:
            found = found & (body[other].isna().to_numpy() | placeholders(body[other], among_numbers=True))
    if found.any():
        text = "The lane has no other price. If there is no such lane, remove the row; if it is free, write 0."
        meaning.sheet.grid.findings.errors.append(_about(meaning, place, found, text))


def _about(meaning: Meaning, place: int, found: np.ndarray, text: str) -> Problem:
    cells = meaning.sheet.body[place][found]
    problem = meaning.sheet.grid.problem(text, int(cells.index[0]), meaning.sheet.headers[place], str(cells.iloc[0]))
    return replace(problem, more_rows=len(cells) - 1)
