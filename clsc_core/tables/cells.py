"""Turn one column of cells into the type that the format declares."""

import datetime
import re
import unicodedata

import numpy as np
import pandas as pd

from clsc_core.tables.problems import Findings, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER, Column, Kind

NUMBER_PATTERN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_SPREADSHEET_ERROR = r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|FORMULA!)"
_YES_OR_NO = {"true": "yes", "1": "yes", "y": "yes", "x": "yes", "false": "no", "0": "no", "n": "no"}


def name_key(name: str) -> str:
    """What is left of a name when letter case and spacing are set aside."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def header_key(header: str) -> str:
    return re.sub(r"[\s_]+", "_", header.strip().casefold())


def as_text(value: object) -> str:
    """A workbook's or a DataFrame's cell as it would stand in a CSV file."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return cell_text(value) or ""


def clean_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, with empty cells missing."""
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = cells.astype(object).map(as_text, na_action="ignore")
    text = cells.astype("str").str.strip()
    return text.mask(text == "")


def parse_column(table: str, column: Column, cells: pd.Series, findings: Findings) -> pd.Series:
    """Floats or text. A cell that is wrong is reported and left missing."""
    if column.is_numeric:
        return _in_range(table, column, _numbers(table, column, cells, findings), findings)
    text = clean_text(cells)
    broken = text.str.fullmatch(_SPREADSHEET_ERROR)
    findings.errors.add_cells(table, text[broken], _explain_spreadsheet_error)
    text = text.mask(broken)
    return _choices(table, column, text, findings) if column.kind is Kind.CHOICE else text


def _explain_spreadsheet_error(_: str) -> str:
    return "The cell's formula has failed or has no saved result. Mend it in the spreadsheet and save again."


def _numbers(table: str, column: Column, cells: pd.Series, findings: Findings) -> pd.Series:
    if pd.api.types.is_float_dtype(cells) or pd.api.types.is_integer_dtype(cells):
        return cells.astype(float)
    text = clean_text(cells)
    if column.is_limit:
        text = text.replace("inf", f"{LARGEST_NUMBER:g}")
    wrong = text.notna() & ~text.str.fullmatch(NUMBER_PATTERN)

    def explain(value: str) -> str:
        if re.fullmatch(_SPREADSHEET_ERROR, value):
            return _explain_spreadsheet_error(value)
        hint = " For no limit, leave the cell empty." if column.is_limit else ""
        return f"This is not a number. Write it as 1234.5, with no thousands mark, unit or % sign.{hint}"

    findings.errors.add_cells(table, text[wrong], explain)
    return text.mask(wrong).astype(float)


def out_of_range(column: Column, numbers: np.ndarray) -> np.ndarray:
    wrong = (numbers < column.lowest) | (numbers > column.highest)
    if column.above_lowest:
        wrong |= numbers == column.lowest
    if column.kind is Kind.WHOLE:
        wrong |= numbers > np.floor(numbers)
    return wrong


def _in_range(table: str, column: Column, numbers: pd.Series, findings: Findings) -> pd.Series:
    if column.is_limit:
        # Still a filled cell, so that it overrides a more general row's limit.
        numbers = numbers.mask(numbers == np.inf, LARGEST_NUMBER)
    wrong = out_of_range(column, numbers.to_numpy())
    hint = " Write 15% as 0.15." if column.unit == "fraction" else ""
    findings.errors.add_cells(table, numbers[wrong], f"It must be a {column.allowed}.{hint}")
    if not column.is_limit:
        huge = ~wrong & (numbers.abs() >= LARGEST_NUMBER)
        findings.errors.add_cells(table, numbers[huge], "This is too large to calculate with. Use larger units.")
        wrong |= huge
    return numbers.mask(wrong)


def _choices(table: str, column: Column, text: pd.Series, findings: Findings) -> pd.Series:
    chosen = text.str.lower()
    if column.choices == ("yes", "no"):
        chosen = chosen.replace(_YES_OR_NO)
    wrong = chosen.notna() & ~chosen.isin(column.choices)
    findings.errors.add_cells(table, text[wrong], f"It must be {column.allowed}.")
    return chosen.mask(wrong)
