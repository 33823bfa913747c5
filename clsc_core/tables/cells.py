"""Turn one column of cells into the type that the format declares."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from clsc_core.tables.distinct import among, distinct
from clsc_core.tables.problems import Findings, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER, CellKind, Column

NUMBER_PATTERN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
# In any language: #N/A, #REF!, #BEZUG!, #NAME?, and LibreOffice's Err:502.
_SPREADSHEET_ERROR = r"#(N/A|NV|N/D|N/B|[¡¿]?[A-ZÄÖÜ/0_]{3,12}[!?])|#{4,}|Err:5\d\d"
_YES_OR_NO = dict.fromkeys(["true", "1", "1.0", "y", "x", "✓", "wahr", "ja", "vrai", "oui", "verdadero", "sí"], "yes")
_YES_OR_NO |= dict.fromkeys(["j", "si", "sì", "sim"], "yes")
_YES_OR_NO |= dict.fromkeys(["false", "0", "0.0", "n", "falsch", "nein", "faux", "non", "falso", "nee", "não"], "no")
_MEASURE_WORDS = {
    "units": "unit pcs pc piece pieces each ea item items stk stück",
    "kg": "kgs kilo kilos kilogram kilograms kilogramm",
    "t": "tonne tonnes tonnen ton tons",
    "m3": "m³ m^3 cbm cubicmetre cubicmetres cubicmeter cubicmeters",
    "pallets": "pallet plt pal palette paletten palettes",
}
_MEASURES = {word: measure for measure, words in _MEASURE_WORDS.items() for word in (measure, *words.split())}
_NOTHING = ["-", "--", "---", "–", "—", "−", "n/a", "N/A", "N/a", "n/A", "n.a.", "N.A.", "k.A.", "k. A."]
# These could be names, as NA is of North America.
_NO_NUMBER = ["na", "NA", "n.a", "null", "NULL", "Null", "none", "None", "NONE", "n/d", "N/D", "s/o", "n.v.t."]
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def name_key(name: str) -> str:
    """What is left of a name when letter case and spacing are set aside."""
    visible = name if name.isascii() else unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return "".join(visible.casefold().split())


def distinct_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Each gets a number if it is taken, or has come before."""
    used, distinct = set(map(name_key, taken)), []
    for name in names:
        own, number = name, 1
        while name_key(own) in used:
            own = f"{name} ({(number := number + 1)})"
        distinct.append(own)
        used.add(name_key(own))
    return distinct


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
    if isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.categories.dtype == "str":
        cells = pd.Series(
            cells.cat.categories.array.take(cells.cat.codes.to_numpy(), allow_fill=True), cells.index, name=cells.name
        )
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = cells.astype(object).map(as_text, na_action="ignore")
    text = cells.astype("str")
    if _is_trimmed(text):
        return text
    text = text.str.strip()
    is_empty = text == ""
    return text.mask(is_empty) if is_empty.any() else text


def _is_trimmed(text: pd.Series) -> bool:
    """Whether each cell starts and ends with a visible ASCII sign, which is far quicker to see than to strip."""
    for chunk in text.array.__arrow_array__().chunks:
        _, offsets, data = chunk.buffers()
        ends = np.frombuffer(offsets, np.int64)[chunk.offset : chunk.offset + len(chunk) + 1]
        if (np.diff(ends) == 0).any():
            return False
        signs = np.frombuffer(data or b"", np.int8)
        if (signs[ends[:-1]] <= ord(" ")).any() or (signs[ends[1:] - 1] <= ord(" ")).any():
            return False
    return True


def clean_names(cells: pd.Series) -> pd.Series:
    """As clean_text, and quicker where few names fill many rows."""
    is_clean = cells.dtype == "str" and all(name and name == name.strip() for name in distinct(cells))
    return cells if is_clean else clean_text(cells)


def placeholders(cells: pd.Series, among_numbers: bool) -> np.ndarray:
    """Which of these trimmed cells say that there is nothing, as `-` and `n/a` do."""
    if cells.dtype.kind in "fiu":
        return np.zeros(len(cells), bool)
    return cells.isin(_NOTHING + _NO_NUMBER if among_numbers else _NOTHING).to_numpy()


def yes_or_no(cells: pd.Series) -> pd.Series:
    """Text in small letters, with each other way of saying yes or no replaced by that word."""
    return cells.replace(_YES_OR_NO)


def measures_in(cells: pd.Series) -> pd.Series:
    """Text, with each other word for a measure replaced by the format's."""
    return cells.map(lambda text: _MEASURES.get(name_key(text), text), na_action="ignore").astype("str")


def parse_column(table: str, column: Column, cells: pd.Series, findings: Findings) -> pd.Series:
    """Floats or text. A cell that is wrong is reported and left missing."""
    if column.is_numeric:
        return _in_range(table, column, _numbers(table, column, cells, findings), findings)
    text = clean_names(cells)
    if errors := list(filter(re.compile(_SPREADSHEET_ERROR).fullmatch, distinct(text))):
        broken = among(text, errors)
        findings.errors.add_cells(table, text[broken], _explain_spreadsheet_error)
        text = text.mask(broken)
    return _choices(table, column, text, findings) if column.kind is CellKind.CHOICE else text


def _explain_spreadsheet_error(_: str) -> str:
    return "The cell's formula has failed or has no saved result. Fix it in the spreadsheet and save again."


def _numbers(table: str, column: Column, cells: pd.Series, findings: Findings) -> pd.Series:
    if pd.api.types.is_float_dtype(cells) or pd.api.types.is_integer_dtype(cells):
        return cells.astype(float)
    text = clean_text(cells)
    if not column.required:
        text = text.mask(placeholders(text, among_numbers=True))
    if column.is_limit:
        text = text.replace("inf", f"{LARGEST_NUMBER:g}")
    wrong = text.notna() & ~text.str.fullmatch(NUMBER_PATTERN)

    def explain(value: str) -> str:
        if re.fullmatch(_SPREADSHEET_ERROR, value):
            return _explain_spreadsheet_error(value)
        hint = " For no limit, leave the cell empty." if column.is_limit else ""
        unit = f" in {column.unit}" if column.unit and column.unit != "fraction" else ""
        return f"This is not a number{unit}. Write it as 1234.5.{hint}"

    findings.errors.add_cells(table, text[wrong], explain)
    return text.mask(wrong).astype(float)


def out_of_range(column: Column, numbers: np.ndarray) -> np.ndarray:
    wrong = (numbers < column.lowest) | (numbers > column.highest)
    if column.above_lowest:
        wrong |= numbers == column.lowest
    if column.kind is CellKind.WHOLE:
        wrong |= numbers > np.floor(numbers)
    return wrong


def _in_range(table: str, column: Column, numbers: pd.Series, findings: Findings) -> pd.Series:
    values = numbers.to_numpy()
    if not out_of_range(column, values).any() and not (np.abs(values) >= LARGEST_NUMBER).any():
        return numbers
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
        chosen = yes_or_no(chosen)
    elif column.name == "measure":
        chosen = measures_in(chosen)
    wrong = chosen.notna() & ~chosen.isin(column.choices)
    findings.errors.add_cells(table, text[wrong], f"It must be {column.allowed}.")
    return chosen.mask(wrong)
