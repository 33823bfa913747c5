"""Frames to a workbook."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xlsxwriter

from clsc_core.tables.history import HISTORY
from clsc_core.tables.problems import InputError

MOST_ROWS_A_SHEET = 1_048_575
# Marks a report, so that its sheets of results are not read as more tables.
REPORT_PROPERTY = "CLSC report"


def new_workbook(buffer: io.BytesIO) -> Any:
    """A workbook in which text stays text, whatever it looks like."""
    return xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})


def add_sheet(book: Any, name: str, frame: pd.DataFrame, number_formats: Mapping[str, str] | None = None) -> Any:
    if len(frame) > MOST_ROWS_A_SHEET:
        raise InputError(f"{name} has {len(frame):,} rows, more than a sheet holds. Write a folder or a zip.")
    # Excel keeps the name History for itself. The reader passes over a space.
    sheet = book.add_worksheet(f"{name} " if name == HISTORY.name else name)
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
    text_format = book.add_format({"num_format": "@"})
    for position, (title, cells) in enumerate(frame.items()):
        is_numeric = pd.api.types.is_numeric_dtype(cells)
        longest = 12 if is_numeric or cells.count() == 0 else cells.str.len().max()
        digits = (number_formats or {}).get(title)
        if digits:
            style = book.add_format({"num_format": digits})
        elif is_numeric:
            style = None
        else:
            style = text_format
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
