"""Find the table in a grid: its header, and the rows and columns that hold data."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from clsc_core.reading.files.grid import Grid
from clsc_core.reading.vocabulary.headers import header_score, match_header
from clsc_core.tables.categories import mapped
from clsc_core.tables.cells import NUMBER_PATTERN, as_text, clean_text, header_key, name_key
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import MOST_LINES_A_CHECK
from clsc_core.tables.words import keyed

_ROWS_SEARCHED = 40
_MARGINS = keyed({"margin": "capacity, supply, fixed cost, demand"})
_INDEX_HEADER = r"|Unnamed: \d+|index|#"


@dataclass
class Sheet:
    grid: Grid
    headers: list[str]
    # A column for each header, indexed by row number. Text is trimmed, and empty cells are missing.
    body: pd.DataFrame
    title: str = ""
    version: int = 1  # of the format, whose names are looked for in it
    # The keys of the headers and settings that were ignored under version 1, and stay so.
    held: frozenset[str] = frozenset()
    # Whether what the files imply may be added. Under version 1 and in a saved input, nothing is.
    is_inferred_from: bool = False

    def may_be_new(self, name: str) -> bool:
        """Whether this header or setting may mean something that version 2 added."""
        return self.version > 1 and header_key(name) not in self.held

    def text(self, position: int) -> pd.Series:
        cells = self.body[position]
        return cells if isinstance(cells.dtype, pd.StringDtype) else clean_text(cells)

    def holds_numbers(self, position: int) -> bool:
        """Mostly, in any dialect. An empty column does."""
        text = clean_text(self.body[position].dropna().head(200))
        is_number = text.str.fullmatch(r"[^\w]*([A-Z]{3} )?[0-9][0-9.,'’eE+\s\xa0\u202f]*(\W*|[A-Z]{3})")
        return 2 * is_number.sum() >= len(text)


def sheet_of_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame, its rows numbered as they would be in a file."""
    if any(each is not None for each in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    body = _trimmed(frame.set_axis(range(2, len(frame) + 2)).set_axis(range(frame.shape[1]), axis=1))
    return _without_spare_columns(Sheet(Grid("", (name,)), [as_text(each).strip() for each in frame.columns], body))


def sheet_of(grid: Grid) -> Sheet:
    cells = _trimmed(grid.cells)
    grid.cells = pd.DataFrame()  # This frees the untrimmed cells.
    if cells.empty:
        return Sheet(grid, [], pd.DataFrame())
    rows = [
        ["" if pd.isna(cell) else as_text(cell) for cell in row] for row in cells.head(_ROWS_SEARCHED).to_numpy(object)
    ]
    position = _header_position(rows, any(map(_names_a_new_table, grid.names)))
    title = " ".join(dict.fromkeys(cell for row in rows[:position] for cell in row if cell))
    sheet = Sheet(grid, [" ".join(cell.split()) for cell in rows[position]], cells.iloc[position + 1 :], title)
    if position:
        text = f'The header is row {cells.index[position]}. What stands above it is left out: "{title[:200]}".'
        holds_data = any(
            sum(map(bool, row)) > 1 and any(re.fullmatch(NUMBER_PATTERN, each) for each in row)
            for row in rows[:position]
        )
        problems = grid.findings.notices if holds_data else grid.findings.guesses
        problems.append(grid.problem(text))
    _check_widths(sheet, cells.index[position])
    _drop_repeated_headers(sheet)
    return _without_spare_columns(sheet)


def _trimmed(cells: pd.DataFrame) -> pd.DataFrame:
    columns = {position: _trimmed_column(column) for position, column in cells.items()}
    trimmed = pd.DataFrame(columns, index=cells.index, copy=False)
    filled = np.zeros(len(cells), bool)
    for column in columns.values():
        filled |= column.notna().to_numpy()
        if filled.all():
            return trimmed
    return trimmed[filled]


def _trimmed_column(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind in "fiu":
        return cells
    if cells.dtype != object:
        return mapped(cells, clean_text)
    return pd.Series([(each.strip() or None) if isinstance(each, str) else each for each in cells], cells.index, object)


def _names_a_new_table(name: str) -> bool:
    return name_key(name) in TABLES and TABLES[name_key(name)].since > 1


def _header_position(rows: list[list[str]], with_new: bool) -> int:
    """The first row with the most known headers; with few of those, the first that is as wide as the table."""
    scores = [
        0 if any(re.fullmatch(NUMBER_PATTERN, cell) for cell in row) else header_score(row, with_new) for row in rows
    ]
    filled = [sum(map(bool, row)) for row in rows]
    usual = max(sorted(filled)[len(rows) // 2], min(max(filled), 2))
    left = min(next(place for place, cell in enumerate(row) if cell) for row in rows)
    # A matrix has nothing in its corner.
    widths = [cells if row[left] else cells + 1 for row, cells in zip(rows, filled, strict=True)]
    wide = next(place for place, width in enumerate(widths) if width >= usual)
    return scores.index(max(scores)) if max(scores) >= 2 else wide


def _check_widths(sheet: Sheet, header_row: int) -> None:
    """A row longer than the header has had its cells shifted, as by the comma of 1,200."""
    grid = sheet.grid
    if grid.widths is None or sheet.body.empty:
        return
    width, widths = grid.widths[header_row - 1], grid.widths[sheet.body.index - 1]
    overflows = sheet.body.iloc[:, width:].notna().any(axis=1).to_numpy()
    suspects = np.flatnonzero(overflows | ((widths > max(width, np.median(widths))) & (grid.separator == ",")))
    advice = "Put quotes around a number or a name that has a comma, or give each column a header."
    for place in suspects[:MOST_LINES_A_CHECK]:
        line = grid.separator.join(sheet.body.iloc[place, : widths[place]].fillna(""))
        if overflows[place] or re.search(r"(^|,)\d+,\d+(,|\.|$)", line):
            message = f"The row has {widths[place]} cells, but the header (row {header_row}) has {width}. {advice}"
            grid.findings.errors.append(grid.problem(message, int(sheet.body.index[place]), value=line[:200]))


def _drop_repeated_headers(sheet: Sheet) -> None:
    if header_score(sheet.headers, any(map(_names_a_new_table, sheet.grid.names))) < 2:
        return
    repeats = sheet.body
    for position, header in enumerate(sheet.headers):
        if header:
            is_repeat = repeats[position] == header
            if not is_repeat.any():
                return
            repeats = repeats[is_repeat]
    sheet.grid.guess(f"Row {repeats.index[0]} repeats the header. Such rows are left out.")
    sheet.body = sheet.body.drop(repeats.index)


def _without_spare_columns(sheet: Sheet) -> Sheet:
    kept = [place for place, header in enumerate(sheet.headers) if header or sheet.body[place].notna().any()]
    while len(kept) > 1 and _is_index(sheet, kept[0], kept[1]):
        sheet.grid.guess("The first column only numbers the rows, and is left out.")
        kept.pop(0)
    body = sheet.body[kept].set_axis(range(len(kept)), axis=1)
    return Sheet(sheet.grid, [sheet.headers[place] for place in kept], body, sheet.title)


def _is_tableau(sheet: Sheet, following: int) -> bool:
    """Numbers throughout, under the names of several sites and then a Capacity or a Demand."""
    places = range(following, len(sheet.headers))
    names = list(takewhile(lambda header: not match_header(header, _MARGINS), sheet.headers[following:]))
    return (
        1 < len(names) < len(places)
        and not header_score(names)
        and all(map(sheet.holds_numbers, places[:_ROWS_SEARCHED]))
    )


def _is_index(sheet: Sheet, position: int, following: int) -> bool:
    """Whole numbers under no header, unless they are the origins of a matrix."""
    if not re.fullmatch(_INDEX_HEADER, sheet.headers[position]):
        return False
    is_counting = clean_text(sheet.body[position].head(1000)).dropna().str.fullmatch(r"\d+").all()
    if _is_tableau(sheet, following):
        return False
    return bool(is_counting) and (header_score(sheet.headers) > 0 or not sheet.holds_numbers(following))
