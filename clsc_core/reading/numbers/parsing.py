"""Read a column of numbers in both conventions at once: with a decimal point, and with a decimal comma."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from clsc_core.reading.files.grid import Percent
from clsc_core.reading.vocabulary.units import Unit, WrongUnit, is_unit_word, unit_of
from clsc_core.tables.cells import clean_text
from clsc_core.tables.schema import Column
from clsc_core.tables.words import words_in

POINT, COMMA = ".", ","
_NO_LIMIT = r"(?i)^\+?(unlimited|inf|infinite|infinity|∞|no limit|uncapacitated|unbegrenzt)$"
_CELL = (
    r"^(?P<before>(?:[^0-9.,]*[A-Za-z]\.)?[^0-9.,]*)(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)"
    r"(?P<exponent>(?:[eE][+-]?[0-9]+)?)(?P<after>[^0-9]*)$"
)
_LOOKALIKES = {
    r"[\x{a0}\x{202f}\x{2009}]": " ",
    r"[’‘`\x{b4}\x{2bc}]": "'",
    "[−–]": "-",
    r"([0-9])[.,]-+( [^0-9]*)?$": r"\1\2",
}
_EITHER = r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$"
_QUICK_LOOK = 1000


@dataclass
class Readings:
    """A value for each cell under each decimal mark; nan where it is empty, or no number that way."""

    by_mark: dict[str, np.ndarray]
    is_plain: bool = False  # written as the format writes numbers
    # For each cell, the factor of a unit that it carries itself, or nan.
    own_factor: np.ndarray | None = None
    units: list[Unit] = field(default_factory=list)  # those that cells carry

    @property
    def labels(self) -> list[dict[str, str]]:
        return [unit.labels for unit in self.units]

    def only(self, mark: str) -> np.ndarray:
        other = self.by_mark[COMMA if mark == POINT else POINT]
        return ~np.isnan(self.by_mark[mark]) & np.isnan(other)

    def doubtful(self) -> np.ndarray:
        point, comma = self.by_mark[POINT], self.by_mark[COMMA]
        return (point < comma) | (point > comma)


def readings_of(cells: pd.Series, column: Column) -> Readings:
    if cells.dtype.kind in "fiu":
        values = cells.to_numpy(float, na_value=np.nan)
        return Readings({POINT: values, COMMA: values}, is_plain=True)
    if cells.dtype != object:
        return _of_text(clean_text(cells) if not isinstance(cells.dtype, pd.StringDtype) else cells, column)
    # A workbook's true numbers need no reading, and say nothing about how its text is written.
    is_number = np.array(
        [isinstance(each, int | float | np.number) and not isinstance(each, bool) for each in cells], bool
    )
    readings = _of_text(clean_text(cells.mask(is_number)), column)
    numbers = cells.where(is_number).to_numpy(float, na_value=np.nan)
    readings.by_mark = {mark: np.where(is_number, numbers, values) for mark, values in readings.by_mark.items()}
    is_percent = np.array([isinstance(each, Percent) for each in cells], bool)
    if is_percent.any():
        own = np.nan if readings.own_factor is None else readings.own_factor
        readings.own_factor = np.where(is_percent, 1.0, own)
    return readings


def _of_text(cells: pd.Series, column: Column) -> Readings:
    text = cells.astype("str").array.__arrow_array__()
    if plain := _plain(text):
        return plain
    spellings = pc.dictionary_encode(text.combine_chunks(), null_encoding="encode")
    each = _formatted(spellings.dictionary, column)
    which = spellings.indices.to_numpy()
    own_factor = None if each.own_factor is None else each.own_factor[which]
    return Readings({mark: values[which] for mark, values in each.by_mark.items()}, False, own_factor, each.units)


def _floats(text: pa.Array) -> np.ndarray:
    return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)


def _flags(flags: pa.Array) -> np.ndarray:
    return pc.fill_null(flags, False).to_numpy(zero_copy_only=False)


def _plain(text: pa.ChunkedArray) -> Readings | None:
    try:
        values = _floats(text)
    except pa.ArrowInvalid:
        return None
    if (~np.isfinite(values)).sum() > text.null_count:
        return None
    head = text.slice(0, _QUICK_LOOK)
    if (_flags(pc.match_substring(head, POINT)) & ~_flags(pc.match_substring_regex(head, _EITHER))).any():
        return Readings({POINT: values, COMMA: np.full(len(values), np.nan)}, is_plain=True)
    has_point = _flags(pc.match_substring(text, POINT))
    if not has_point.any():
        return Readings({POINT: values, COMMA: values}, is_plain=True)
    grouped = np.where(_flags(pc.match_substring_regex(text, _EITHER)), np.round(values * 1000), np.nan)
    return Readings({POINT: values, COMMA: np.where(has_point, grouped, values)}, is_plain=True)


def _formatted(text: pa.Array, column: Column) -> Readings:
    for pattern, replacement in _LOOKALIKES.items():
        text = pc.replace_substring_regex(text, pattern, replacement)
    found = pc.extract_regex(text, _CELL)
    before, digits, exponent, after = found.flatten()
    bar, nothing = pa.scalar("|", digits.type), pa.scalar("", digits.type)
    affixes = pc.dictionary_encode(pc.binary_join_element_wise(before, after, bar))
    meanings = [_affix(each, column) for each in affixes.dictionary.to_pylist()]
    # A cell that is no number gets the index -1, which picks the NaN that ends each array below.
    which = pc.fill_null(affixes.indices, -1).to_numpy()
    sign = np.array([*(each[0] if each else np.nan for each in meanings), np.nan])[which]
    units = [each[1] if each else Unit() for each in meanings]
    own_factor = np.array([*(each.factor if each.is_scaled else np.nan for each in units), np.nan])[which]
    has_exponent = pc.greater(pc.binary_length(exponent), 0)
    by_mark = {}
    for mark, other in ((POINT, COMMA), (COMMA, POINT)):
        ungrouped, grouped = _patterns(re.escape(mark), re.escape(other))
        fits = pc.or_(
            pc.match_substring_regex(digits, ungrouped),
            pc.and_not(pc.match_substring_regex(digits, grouped), has_exponent),
        )
        bare = pc.replace_substring(pc.replace_substring_regex(digits, f"[{other}' ]", ""), mark, POINT)
        values = sign * _floats(pc.if_else(fits, pc.binary_join_element_wise(bare, exponent, nothing), None))
        by_mark[mark] = np.where(_flags(pc.match_substring_regex(text, _NO_LIMIT)) & column.is_limit, np.inf, values)
    return Readings(by_mark, own_factor=own_factor, units=units)


def _patterns(mark: str, other: str) -> tuple[str, str]:
    # The last is the Indian grouping, 12,34,567.
    groups = "|".join(f"[1-9][0-9]{{0,2}}({each}[0-9]{{3}})+" for each in (other, " ", "'"))
    return f"^[0-9]*{mark}?[0-9]*$", f"^({groups}|[1-9][0-9]?({other}[0-9]{{2}})+{other}[0-9]{{3}})({mark}[0-9]*)?$"


def _affix(text: str, column: Column) -> tuple[float, Unit] | None:
    """The sign and the unit in what stands before and after the digits; None if it is anything else."""
    before, _, after = text.partition("|")
    in_brackets = "(" in before and ")" in after
    # Accountants write a negative number as -5, 5- or (5).
    minuses = before.count("-") + sum([after.rstrip().endswith("-"), in_brackets])
    rest = f"{before} {after}"
    if in_brackets:
        rest = rest.replace("(", "", 1).replace(")", "", 1)
    words = words_in(rest)
    stray = re.sub(r"[^\W\d_]|[\s%$€£¥₹₩₽₺₪฿¢°/.+-]", "", rest)
    if minuses > 1 or stray or not all(map(is_unit_word, words)) or {"x", "s", "a", "in", "of"} & set(words):
        return None
    try:
        return -1.0 if minuses else 1.0, unit_of([words], column)
    except WrongUnit:
        return None
