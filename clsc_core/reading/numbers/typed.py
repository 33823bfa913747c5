"""Read numbers that a planner types or pastes, as those of an uploaded file are read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.reading.numbers.parsing import COMMA, POINT, Readings, readings_of
from clsc_core.reading.vocabulary.units import same_label
from clsc_core.tables.cells import out_of_range
from clsc_core.tables.problems import cell_text
from clsc_core.tables.schema import Column

# By kind (money, goods), the unit that a number may name; None allows any one. No other kind may be named.
Labels = Mapping[str, str | None]
_MORE_THAN_DIGITS = r"[^0-9\s.,'+eE-]"


@dataclass(frozen=True)
class TypedNumbers:
    values: np.ndarray  # nan where a cell is no number, or may be two
    is_doubtful: np.ndarray  # the cells that may be two numbers, such as 1,200; those with a value are guesses


def marks_shown(cells: pd.Series, column: Column) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    readings = readings_of(cells, column)
    return {mark for mark in (POINT, COMMA) if readings.only(mark).any()}


def read_numbers(cells: pd.Series, column: Column, labels: Labels, marks: Collection[str] = ()) -> TypedNumbers:
    """`marks` are the decimal marks seen nearby. If there is just one, it settles the cells that show none."""
    readings = readings_of(cells, column)
    point, comma = _scaled(readings, POINT), _scaled(readings, COMMA)
    values = np.where(np.isnan(point), comma, point)
    doubtful = readings.doubtful()
    # A latitude of 48.857 is not 48,857.
    smaller, larger = np.fmin(point, comma), np.fmax(point, comma)
    nearer, further = np.where(values < 0, larger, smaller), np.where(values < 0, smaller, larger)
    is_settled = doubtful & out_of_range(column, further) & ~out_of_range(column, nearer)
    values = np.where(is_settled, nearer, values)
    doubtful &= ~is_settled
    # 1.125 is how the format writes a fraction, but 1.200 is seldom one.
    if not marks and not cells[doubtful].str.contains(r",|\.[0-9]{2}0").any():
        marks = {POINT}
    if len(marks) == 1:
        values = np.where(doubtful, point if POINT in marks else comma, values)
    else:
        values = np.where(doubtful, np.nan, values)
    if not _labels_agree(readings, labels):
        has_unit = cells.str.contains(_MORE_THAN_DIGITS).to_numpy(bool) & ~np.isinf(values)
        values[has_unit], doubtful[has_unit] = np.nan, False
    return TypedNumbers(values, doubtful)


def _scaled(readings: Readings, mark: str) -> np.ndarray:
    values = readings.by_mark[mark]
    if readings.own_factor is None:
        return values
    factors = np.nan_to_num(readings.own_factor, nan=1)
    # 12.3% should be 0.123 to the last digit.
    return np.where(factors == 1, values, [float(f"{each:.15g}") for each in values * factors])


def _labels_agree(readings: Readings, allowed: Labels) -> bool:
    usual = dict(allowed)
    for kind, label in (pair for labels in readings.labels for pair in labels.items()):
        if kind not in usual:
            return False
        first = usual[kind] = usual[kind] or label
        if not same_label(label, first):
            return False
    return True


def both_readings(text: str, column: Column) -> dict[str, str]:
    """What a text such as 1,200 is under each decimal mark. Empty if it leaves no doubt."""
    readings = readings_of(pd.Series([text], dtype="str"), column)
    if not readings.doubtful().any():
        return {}
    return {mark: cell_text(float(_scaled(readings, mark)[0])) or "" for mark in (POINT, COMMA)}


def names_a_unit(text: str, column: Column) -> bool:
    return any(readings_of(pd.Series([text], dtype="str"), column).labels)
