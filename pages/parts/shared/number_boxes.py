"""Boxes for numbers, whose value is always the one on screen.

They are text boxes, since st.number_input drops a decimal comma, and returns its last valid value while it is red.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.reading.numbers.typed import both_readings, read_numbers
from clsc_core.tables.cells import out_of_range
from clsc_core.tables.schema import LARGEST_NUMBER, CellKind, Column
from pages.parts.shared.state import remembered
from pages.parts.shared.text import literal

_Value = TypeVar("_Value")


def between(least: float = -math.inf, most: float = math.inf, whole: bool = False) -> Column:
    return Column("number", CellKind.WHOLE if whole else CellKind.NUMBER, "", lowest=least, highest=most)


def above(least: float) -> Column:
    return replace(between(least), above_lowest=True)


def in_percent(column: Column) -> Column:
    """The range of a column of fractions, for a box in percent."""
    return replace(column, unit="%", lowest=100 * column.lowest, highest=100 * column.highest)


def number_text(value: float | None) -> str:
    return "" if value is None else np.format_float_positional(float(value), 14, fractional=False, trim="-")


def read_number(text: str, allowed: Column) -> float:
    """An int if `allowed` takes whole numbers. Raises InputError."""
    digits = text.removesuffix("%") if allowed.unit == "%" else text
    read = read_numbers(pd.Series([digits.strip()], dtype="str"), allowed, {})
    (value,) = read.values.tolist()
    if math.isnan(value) and read.is_doubtful.any():
        one, other = sorted(both_readings(digits.strip(), allowed).values())
        raise InputError(f'"{text}" may be {one} or {other}. Write the one that you mean.')
    if value == math.inf and allowed.is_limit:
        return value
    if math.isnan(value) or out_of_range(allowed, read.values).any():
        raise InputError(f'It must be {_in_words(allowed)}, not "{text}".')
    if abs(value) >= LARGEST_NUMBER:
        raise InputError(f'"{text}" is too large to calculate with.')
    return int(value) if allowed.kind is CellKind.WHOLE else value


def read_list(text: str, allowed: Column) -> list[float]:
    """In "0,5; 0,8" and in "0,5, 0,8" only a comma before a space parts two numbers; in "1,2,3" each does."""
    parts = re.split(r",?\s+|;", text) if re.search(r"[\s;]", text) else text.split(",")
    return [read_number(part, allowed) for part in parts if part]


def _in_words(allowed: Column) -> str:
    sign = "%" if allowed.unit == "%" else ""
    least, most = number_text(allowed.lowest) + sign, number_text(allowed.highest) + sign
    kind = f"a {allowed.kind.value}"
    has_most = allowed.highest < LARGEST_NUMBER
    if allowed.lowest == -math.inf:
        return f"{kind} up to {most}" if has_most else kind
    if allowed.above_lowest:
        return f"{kind} above {least}, up to {most}" if has_most else f"{kind} above {least}"
    return f"{kind} from {least} to {most}" if has_most else f"{kind}, {least} or more"


class NumberBoxes:
    """The boxes of one form. A box that is wrong says so and gives None: call `check` before using any of them."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def number(self, label: str, allowed: Column, value: float | None, key: str, **options: Any) -> Any:
        """`options` are `optional`, for a box that may be empty, and those of st.text_input."""
        return self._box(label, number_text(value), key, lambda text: read_number(text, allowed), **options)

    def numbers(self, label: str, allowed: Column, values: Sequence[float], key: str, **options: Any) -> Any:
        usual = ", ".join(map(number_text, values))
        return self._box(label, usual, key, lambda text: read_list(text, allowed), **options)

    def check(self) -> None:
        if self.problems:
            raise InputError(" ".join(["Nothing was done.", *self.problems]))

    def _box(
        self,
        label: str,
        usual: str,
        key: str,
        read: Callable[[str], _Value],
        optional: bool = False,
        width: Any = "stretch",
        **options: Any,
    ) -> _Value | None:
        with st.container(width=width, gap="xxsmall"):
            text = st.text_input(label, key=remembered(key, usual), autocomplete="off", **options).strip()
            if not text:
                if not optional:
                    self.problems.append(f"{label}: Fill in this box.")
                return None
            try:
                return read(text)
            except InputError as error:
                self.problems.append(f"{label}: {error}")
                st.markdown(f":small[:red[:material/error: {literal(str(error))}]]")
                return None
