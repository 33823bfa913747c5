"""Take apart the textbook tableau: a matrix of costs, with the sites' figures and the demand in its margins.

Each margin becomes a sheet of its own, so that its headers, units and mapping are read like any other file's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from clsc_core.reading.files.choices import Choices
from clsc_core.reading.files.grid import Grid
from clsc_core.reading.recognition.figures import FIGURES
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.reading.recognition.margins import DEMAND_MARGIN, as_header, margin_of, sizes_in
from clsc_core.reading.recognition.matrices import measure_inside_margins, names_a_figure
from clsc_core.reading.recognition.meaning import Meaning, Rank, Shape
from clsc_core.reading.recognition.names import Names, are_mostly_in, keys_in
from clsc_core.reading.recognition.role_words import role_heading
from clsc_core.reading.recognition.tables import choice_for, is_marked_unused, recognise, role_named
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.cells import name_key, placeholders
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.problems import Findings
from clsc_core.tables.schema import CellKind

_BESIDE, _BENEATH = "beside the matrix", "beneath the matrix"
# Only the first and the last rows are searched for a margin.
_ROWS_SEARCHED = 8


def split_tableaus(
    meanings: Sequence[Meaning], choices: Choices, kept: Mapping[str, pd.DataFrame], findings: Findings
) -> list[Meaning]:
    result, names = [], Names(meanings, kept)
    for meaning in meanings:
        margins = _Margins.of(meaning.sheet) if _may_be_tableau(meaning) else None
        measure = margins and _measure(meaning, margins, names)
        result += _split(meaning, margins, measure, choices, findings) if margins and measure else [meaning]
    # The names in one tableau may show that another sheet is one too.
    return split_tableaus(result, choices, kept, findings) if len(result) > len(meanings) else result


def _may_be_tableau(meaning: Meaning) -> bool:
    sheet, shape = meaning.sheet, meaning.shape
    if len(sheet.headers) < 2 or sheet.body.empty or is_marked_unused(sheet) or meaning.is_split:
        return False
    if meaning.rank is Rank.BY_MAPPING:
        return bool(shape and shape.measure)
    return shape is None or shape.table == "lanes" or bool(shape.role) or meaning.rank < Rank.BY_ALIAS


class _Margins:
    """The columns and the rows that hold no costs, by position, and whose figures each of the two holds."""

    def __init__(self, sheet: Sheet, columns: dict[int, Shape], rows: dict[int, Shape]) -> None:
        self.sheet = sheet
        self.beside, self.beneath = next(iter(columns.values()), None), next(iter(rows.values()), None)
        self.columns = _with_those_after(list(columns), 1, len(sheet.headers))
        self.rows = _with_those_after(list(rows), 0, len(sheet.body))
        self.inner_columns = [place for place in range(1, len(sheet.headers)) if place not in self.columns]
        self.inner_rows = [place for place in range(len(sheet.body)) if place not in self.rows]

    @classmethod
    def of(cls, sheet: Sheet) -> "_Margins | None":
        height, width = sheet.body.shape
        if not all(map(sheet.holds_numbers, range(1, min(width, 4)))):
            return None
        labels = sheet.text(0).fillna("")
        columns = {place: kind for place in _outer(1, width) if (kind := margin_of(sheet.headers[place]))}
        rows = {place: kind for place in _outer(0, height) if (kind := margin_of(labels.iloc[place]))}
        kinds = [set(columns.values()), set(rows.values())]
        if not any(kinds) or max(map(len, kinds)) > 1 or kinds[0] & kinds[1]:
            return None
        margins = cls(sheet, columns, rows)
        across = [sheet.headers[place] for place in margins.inner_columns[:50]]
        is_matrix = across and margins.inner_rows and not any(map(names_a_figure, across))
        return margins if is_matrix and all(map(sheet.holds_numbers, margins.inner_columns[:50])) else None


def _outer(start: int, stop: int) -> list[int]:
    places = range(start, stop)
    return sorted({*places[:_ROWS_SEARCHED], *places[-_ROWS_SEARCHED:]})


def _with_those_after(known: list[int], start: int, stop: int) -> list[int]:
    """What follows a margin at the far side is no site, whatever it is called."""
    far = next((place for number, place in enumerate(known) if place != start + number), stop)
    return sorted({*known, *range(far, stop)})


def _measure(meaning: Meaning, margins: _Margins, names: Names) -> str | None:
    """What the inner cells hold. None if too little shows that the sheet is a tableau."""
    sheet = meaning.sheet
    if meaning.choice and meaning.shape:
        # A mapping that names a margin's column has said what to do with it.
        mapped = set(map(name_key, meaning.choice.columns))
        is_mapped = any(name_key(sheet.headers[place]) in mapped for place in margins.columns if sheet.headers[place])
        return None if is_mapped else meaning.shape.measure
    named = measure_inside_margins(sheet)
    if margins.beside and margins.beneath:
        return "unit_cost" if named is None else named
    sites = names.known(meaning, CellKind.SITE)
    is_across_known = are_mostly_in([name_key(sheet.headers[place]) for place in margins.inner_columns], sites)
    if margins.beneath:
        is_known = is_across_known or are_mostly_in(keys_in(sheet.body[0].iloc[margins.inner_rows]), sites)
        return named or ("unit_cost" if named is None and is_known else None)
    if is_across_known:
        return "unit_cost" if named is None else named
    is_alone = margins.beside == DEMAND_MARGIN and not names.lists_facilities()
    return named if is_alone else None


def _split(meaning: Meaning, margins: _Margins, measure: str, choices: Choices, findings: Findings) -> list[Meaning]:
    sheet, inner = meaning.sheet, [0, *margins.inner_columns]
    body = sheet.body.iloc[margins.inner_rows]
    matrix = replace(sheet, headers=[sheet.headers[place] for place in inner], body=_columns(body, inner))
    has_customers_down = margins.beside == DEMAND_MARGIN or margins.beneath == FIGURES
    role = role_heading(sheet.headers[0]) or role_named(sheet)
    role = None if has_customers_down or role == CUSTOMER else role
    shape = meaning.shape if meaning.choice else Shape("lanes", measure=measure)
    rank = meaning.rank if meaning.choice else Rank.BY_COLUMNS
    found = [Meaning(matrix, shape, rank, meaning.choice, role_down=CUSTOMER if has_customers_down else role)]
    first = {DEMAND_MARGIN: CUSTOMER, FIGURES: role or "site"}
    if margins.beside:
        places = [place for place in margins.columns if sheet.body[place].notna().any()]
        options, places = _options_beside(sheet, body, places, choices, findings)
        headers = [first[margins.beside], *(as_header(sheet.headers[place]) for place in places)]
        if places:
            found.append(
                _margin(sheet, margins.beside, _BESIDE, headers, _columns(body, [0, *places]), choices, findings)
            )
        found += options
    if margins.beneath:
        rows = sheet.body.iloc[margins.rows]
        labels = list(map(as_header, sheet.text(0).iloc[margins.rows].fillna("")))
        across = {place: sheet.headers[place] for place in margins.inner_columns}
        cells = rows[margins.inner_columns].T.set_axis(range(1, len(rows) + 1), axis=1)
        cells.insert(0, 0, pd.Series(across, dtype="str"))
        found.append(
            _margin(sheet, margins.beneath, _BENEATH, [first[margins.beneath], *labels], cells, choices, findings)
        )
        found[-1].sheet.grid.turned = dict(zip(labels, rows.index.tolist(), strict=True)), across
    for each in found:
        each.is_split = True
    return found


def _columns(body: pd.DataFrame, places: list[int]) -> pd.DataFrame:
    return body[places].set_axis(range(len(places)), axis=1)


def _options_beside(
    sheet: Sheet, body: pd.DataFrame, places: list[int], choices: Choices, findings: Findings
) -> tuple[list[Meaning], list[int]]:
    """A sheet for each figure that is given by size, and the places of the other columns."""
    found, sizes = [], sizes_in([sheet.headers[place] for place in places])
    for figure, (caption, own) in sizes.items():
        cells = _columns(body, [0, *(places[each] for each in own)])
        shape, where = Shape("options", figure=figure), f"{_BESIDE} ({figure})"
        found.append(
            _margin(replace(sheet, title=""), shape, where, [caption, *own.values()], cells, choices, findings)
        )
    taken = {places[each] for _, own in sizes.values() for each in own}
    return found, [place for place in places if place not in taken]


def _margin(
    whole: Sheet,
    shape: Shape,
    where: str,
    headers: list[str],
    cells: pd.DataFrame,
    choices: Choices,
    findings: Findings,
) -> Meaning:
    grid = Grid(whole.grid.label and f"{whole.grid.label}, {where}", (where,), separator=whole.grid.separator)
    is_filled = pd.concat(
        [cells[each].notna() & ~placeholders(cells[each], True) for each in cells.columns[1:]], axis=1
    )
    is_named = cells[0].map(lambda name: name != "" and not is_total(str(name)), na_action="ignore").eq(True)
    sheet = replace(whole, grid=grid, headers=headers, body=cells[is_filled.any(axis=1) & is_named].copy())
    return (
        recognise(sheet, choices, findings) if choice_for(sheet, choices, by_headers=False) else Meaning(sheet, shape)
    )
