"""CSV bytes to a grid of text, and frames to CSV bytes that a spreadsheet opens safely."""

import codecs
import csv
import io

import pandas as pd

from clsc_core.tables.problems import Findings, Problem, cell_text

# A spreadsheet runs such text as a formula. An apostrophe in front keeps it text.
_FORMULA = r"'*[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"-(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-][0-9]+)?"
_SAVE_AGAIN = 'Save it again as "CSV UTF-8 (comma delimited)".'


class _Unreadable(Exception):
    def __init__(self, message: str, row: int | None = None, value: str | None = None) -> None:
        self.message, self.row, self.value = message, row, value


def read_csv_grid(table: str, content: bytes, findings: Findings) -> pd.DataFrame | None:
    """Every cell as text, indexed by spreadsheet row; None, with an error, if the file cannot be read."""
    try:
        return _grid(_decode(content))
    except _Unreadable as error:
        findings.errors.append(Problem(error.message, table, error.row, value=error.value))
        return None


def _decode(content: bytes) -> str:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        row = error.object.count(b"\n", 0, error.start) + 1
        raise _Unreadable(f"The file's encoding is not UTF-8. {_SAVE_AGAIN}", row) from None
    if "\0" in text:
        raise _Unreadable(f"The file is not UTF-8 text. {_SAVE_AGAIN}")
    return text


def _grid(text: str) -> pd.DataFrame:
    body = text.lstrip("\r\n")
    if not body.strip():
        return pd.DataFrame()
    first_row = len(text[: len(text) - len(body)].splitlines()) + 1
    header = body[:2000].splitlines()[0]
    for separator, word in ((";", "semicolons"), ("\t", "tabs"), ("|", "bars")):
        if separator in header and "," not in header:
            raise _Unreadable(f"Columns are separated by {word}, not commas. {_SAVE_AGAIN}", first_row, header)
    try:
        grid = pd.read_csv(io.StringIO(body), header=None, dtype=str, na_filter=False, skip_blank_lines=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        raise _broken_row(body, first_row) from None
    if "'" in body:
        grid = grid.apply(_unguard)
    return grid.set_axis(grid.index + first_row)


def _broken_row(body: str, first_row: int) -> _Unreadable:
    width = 0
    row = first_row - 1
    try:
        for row, cells in enumerate(csv.reader(io.StringIO(body, newline=""), strict=True), first_row):
            width = width or len(cells)
            if len(cells) > width:
                message = (
                    f"The row has {len(cells)} cells, but the header (row {first_row}) has {width}. The header "
                    "must come first; write numbers as 1234.5, and put quotes around text that has a comma."
                )
                return _Unreadable(message, row, ",".join(cells))
    except csv.Error:
        row += 1
    return _Unreadable('A quote (") is opened and not closed. Close it or remove it.', row)


def _unguard(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match("'" + _FORMULA), text.str[1:])


def _guard(text: pd.Series) -> pd.Series:
    return text.mask(text.str.match(_FORMULA) & ~text.str.fullmatch(_NEGATIVE_NUMBER), "'" + text)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 at full precision. Excel needs a byte-order mark to show accents, so only then is there one."""
    safe = frame.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = _guard(safe[name].astype("str"))
    safe.columns = _guard(pd.Series(safe.columns, dtype="str"))
    text = safe.to_csv(index=False, lineterminator="\n", float_format=cell_text)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
