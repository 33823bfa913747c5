"""An .xlsx, .xls or .ods workbook to a grid for each sheet."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

import xlrd
from python_calamine import CalamineWorkbook

from clsc_core.reading.files.grid import Grid, Percent, frame_of_rows
from clsc_core.reading.files.sheet_marks import Marks, is_percent_format, ods_marks, xlsx_marks
from clsc_core.tables.limits import MOST_SHEET_CELLS
from clsc_core.tables.problems import InputError
from clsc_core.tables.workbooks import MOST_ROWS_A_SHEET, REPORT_PROPERTY

_Sheet = tuple[str, list[list[Any]], Marks]
_Sheets = Iterator[_Sheet]


def workbook_grids(name: str, content: bytes) -> list[Grid]:
    try:
        is_zip = content.startswith(b"PK")
        all_sheets = _zipped_sheets(content) if is_zip else _xls_sheets(content)
        sheets = [(sheet, rows, marks) for sheet, rows, marks in all_sheets if rows or marks.rows]
        is_report = is_zip and _is_report(content)
        sheets = _with_continuations_joined(sheets, is_report)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # The parsers fail in many ways on damaged bytes, Rust's panic among them.
        raise InputError(
            f'"{name}" is damaged, locked with a password, or not a workbook. Save it again as .xlsx.'
        ) from None
    file_names = (PurePosixPath(name).stem,) if len(sheets) == 1 else ()
    grids = [Grid(f"{name}, sheet {sheet}", (sheet, *file_names), is_report=is_report) for sheet, _, _ in sheets]
    for grid, (_, rows, marks) in zip(grids, sheets, strict=True):
        if marks.is_too_large:
            grid.findings.errors.append(grid.problem(_size_message(marks)))
        else:
            _fill(grid, rows, marks)
    return grids


def _with_continuations_joined(sheets: list[_Sheet], is_report: bool) -> list[_Sheet]:
    """A table that is too long for the sheet `lanes` goes on in `lanes 2`, under the same header."""
    whole: dict[str, _Sheet] = {}
    for name, rows, marks in sheets:
        stem, _, part = name.rpartition(" ")
        _, earlier, earlier_marks = whole.get(stem, ("", [], marks))
        may_go_on = is_report or len(earlier) > MOST_ROWS_A_SHEET
        if not (may_go_on and part.isdecimal() and earlier and earlier[:1] == rows[:1]):
            whole[name] = name, rows, marks
            continue
        shift = len(earlier) - 1
        earlier_marks.errors |= {(row + shift, column): text for (row, column), text in marks.errors.items()}
        earlier_marks.percents += [(row + shift, column) for row, column in marks.percents]
        earlier += rows[1:]
    return list(whole.values())


def _size_message(marks: Marks) -> str:
    return (
        f"It spans {marks.rows:,} rows and {marks.columns:,} columns, and the limit is {MOST_SHEET_CELLS:,} cells. "
        "Delete stray cells far from the table, or save it as CSV."
    )


def _is_report(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # Where .xlsx and .ods keep a workbook's properties.
        parts = {"docProps/custom.xml", "meta.xml"} & set(archive.namelist())
        return any(REPORT_PROPERTY.encode() in archive.read(part) for part in parts)


def _zipped_sheets(content: bytes) -> _Sheets:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_ods = "content.xml" in archive.namelist()
        all_marks = ods_marks(archive) if is_ods else xlsx_marks(archive)
    # Calamine lays out all sheets of an .ods as it opens the file.
    if is_ods and (huge := [name for name, marks in all_marks.items() if marks.is_too_large]):
        raise InputError(f"The sheet {huge[0]} is too large. {_size_message(all_marks[huge[0]])}")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        marks = all_marks[name]
        if marks.is_too_large:
            yield name, [], marks
        else:
            sheet = book.get_sheet_by_name(name)
            marks.merged += sheet.merged_cell_ranges or []
            yield name, sheet.to_python(skip_empty_area=False), marks


def _xls_sheets(content: bytes) -> _Sheets:
    """Through xlrd, since calamine reads a failed formula as an empty cell."""
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    is_percent = [is_percent_format(book.format_map[style.format_key].format_str) for style in book.xf_list]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return Percent(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER and is_percent[cell.xf_index] else cell.value

    for sheet in book.sheets():
        merged = [((top, left), (below - 1, right - 1)) for top, below, left, right in sheet.merged_cells]
        yield sheet.name, [[value(cell) for cell in row] for row in sheet.get_rows()], Marks(merged=merged)


def _fill(grid: Grid, rows: list[list[Any]], marks: Marks) -> None:
    for (row, column), text in marks.errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    for row, column in marks.percents:
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = Percent(rows[row][column])
    cells = frame_of_rows(rows, "object")
    # An empty name would mean "each", so a cell merged down a column is given to all its rows.
    tall = [(top, bottom, left) for (top, left), (bottom, right) in marks.merged if top < bottom and left == right]
    for top, bottom, column in tall:
        if top < len(cells) and column < cells.shape[1]:
            cells.iloc[top : bottom + 1, column] = cells.iat[top, column]
    if tall:
        grid.guess("A cell that is merged over several rows counts for each of them.")
    grid.cells = cells.set_axis(cells.index + 1)
