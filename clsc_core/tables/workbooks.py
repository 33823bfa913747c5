"""Workbook bytes to grids of text, and frames to a workbook."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

import pandas as pd
import xlsxwriter
from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol

from clsc_core.tables.cells import as_text
from clsc_core.tables.problems import InputError

MOST_ROWS_A_SHEET = 1_048_575
UNSAVED_FORMULA = "#FORMULA!"
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >]""")


def read_workbook_grids(name: str, content: bytes) -> dict[str, pd.DataFrame]:
    """Each sheet's cells as text, indexed by row number."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            sheet: [[as_text(cell) for cell in row] for row in book.get_sheet_by_name(sheet).to_python(False)]
            for sheet in book.sheet_names
        }
        grids = {sheet: pd.DataFrame(rows, dtype=object) for sheet, rows in sheets.items()}
        for sheet, (row, column), text in _cells_without_value(content):
            grid = grids[sheet]
            if row >= grid.shape[0] or column >= grid.shape[1]:
                rows, columns = max(row + 1, grid.shape[0]), max(column + 1, grid.shape[1])
                grid = grids[sheet] = grid.reindex(index=range(rows), columns=range(columns)).astype(object)
            grid.iat[row, column] = text
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, OSError, ValueError):
        raise InputError(
            f'"{name}" is damaged, locked with a password, or not a workbook. Save it again as .xlsx.'
        ) from None
    return {sheet: grid.set_axis(grid.index + 1) for sheet, grid in grids.items()}


def _cells_without_value(content: bytes) -> Iterator[tuple[str, tuple[int, int], str]]:
    """Errors such as #N/A, and formulas never calculated. Calamine reads both as empty cells."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            if not _ERROR_OR_FORMULA.search(xml):
                continue
            for cell in ElementTree.fromstring(xml).iterfind(".//{*}c[@r]"):
                value = cell.findtext("{*}v")
                unsaved = cell.find("{*}f") is not None and not value and cell.get("t") not in ("str", "inlineStr")
                if cell.get("t") == "e" or unsaved:
                    yield sheet.attrib["name"], xl_cell_to_rowcol(cell.attrib["r"]), value or UNSAVED_FORMULA


def new_workbook(buffer: io.BytesIO) -> Any:
    """A workbook in which text stays text, whatever it looks like."""
    return xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})


def add_sheet(book: Any, name: str, frame: pd.DataFrame, number_formats: Mapping[str, str] | None = None) -> Any:
    if len(frame) > MOST_ROWS_A_SHEET:
        raise InputError(f"{name} has {len(frame):,} rows, more than a sheet holds. Write a folder or a zip.")
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
    text_format = book.add_format({"num_format": "@"})
    for position, (title, cells) in enumerate(frame.items()):
        is_numeric = pd.api.types.is_numeric_dtype(cells)
        longest = 12 if is_numeric or cells.count() == 0 else cells.str.len().max()
        digits = (number_formats or {}).get(title)
        style = book.add_format({"num_format": digits}) if digits else None if is_numeric else text_format
        # The header needs room for its filter button.
        sheet.set_column(position, position, min(max(len(title) + 4, longest + 2, 12), 60), style)
        sheet.write_string(0, position, title, header)
        write = sheet.write_number if is_numeric else sheet.write_string
        for row, value in cells.reset_index(drop=True).dropna().items():
            write(row + 1, position, value)
    sheet.freeze_panes(1, 0)
    if frame.size:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    return sheet


def workbook_bytes(frames: Mapping[str, pd.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        for name, frame in frames.items():
            add_sheet(book, name, frame)
    return buffer.getvalue()
