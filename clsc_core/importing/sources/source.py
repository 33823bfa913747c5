"""One sheet of records. Each column is worked on through its distinct values, which are few even in a million lines."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.importing.sources.vocabulary import NOTHING
from clsc_core.reading.recognition.layout import Sheet
from clsc_core.tables.categories import recoded
from clsc_core.tables.cells import clean_text, name_key, placeholders

_AS_NUMBER = re.compile(r"(\d{1,3}(?:[,.]\d{3})+)|(\d+)[.,]00?")


def id_key(name: str) -> str:
    """A code is the same after a spreadsheet has dropped its leading zeros, or shown it as 2,000 or 2000.0."""
    if name[:1].isdecimal() and (number := _AS_NUMBER.fullmatch(name)):
        name = re.sub(r"\D", "", number[1] or number[2])
    return name.lstrip("0") or "0" if name.isdecimal() else name_key(name)


def spread(codes: np.ndarray, values: "np.ndarray | pd.Series | list", empty: Any = np.nan) -> np.ndarray:
    """For each line, the value of its code."""
    return np.append(np.asarray(values, dtype=np.asarray(empty).dtype), empty).take(codes)


def _coded(cells: pd.Series) -> tuple[np.ndarray, pd.Series]:
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        codes, values = cells.factorize()
        return codes.astype(np.int32), pd.Series(values, dtype=cells.dtype)
    # The header is among the categories.
    codes, is_used = cells.cat.codes.to_numpy(), np.zeros(len(cells.cat.categories) + 1, bool)
    is_used[codes] = True
    new = np.append(np.cumsum(is_used[:-1]) - 1, -1).astype(codes.dtype)
    return new.take(codes), pd.Series(cells.cat.categories[is_used[:-1]])


@dataclass(eq=False)
class Source:
    sheet: Sheet
    kind: str = NOTHING
    columns: dict[str, int] = field(default_factory=dict)  # the position of each column that has a meaning
    _distinct: dict[int, tuple[np.ndarray, pd.Series]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._own_columns = len(self.sheet.headers)

    def start_anew(self) -> None:
        """Without the columns that were joined to it."""
        own = self._own_columns
        self.sheet = replace(self.sheet, headers=self.sheet.headers[:own], body=self.sheet.body.iloc[:, :own])
        self._distinct = {at: each for at, each in self._distinct.items() if at < own}

    @property
    def label(self) -> str:
        """The sheet is named only where its file has several."""
        grid = self.sheet.grid
        return grid.label.rpartition(", sheet ")[0] if len(grid.names) > 1 else grid.label

    @property
    def name(self) -> str:
        return " ".join(self.sheet.grid.names)

    @property
    def rows(self) -> pd.Index:
        return self.sheet.body.index

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def has_any(self, *columns: str) -> bool:
        return any(each in self for each in columns)

    def header(self, column: str) -> str:
        return self.sheet.headers[self.columns[column]] if column in self else ""

    def unique_headers(self, *taken: str) -> list[str]:
        """With its number after one that is empty, repeated or taken."""
        headers = self.sheet.headers
        return [
            f"{each} ({at + 1})".strip() if each in ("", *taken, *headers[:at]) else each
            for at, each in enumerate(headers)
        ]

    def distinct(self, position: int) -> tuple[np.ndarray, pd.Series]:
        """Each line's code, -1 if it is empty, and the cells as they are typed."""
        if position not in self._distinct:
            self._distinct[position] = _coded(self.sheet.body[position])
        return self._distinct[position]

    def text(self, column: str) -> pd.Categorical:
        """Empty throughout if there is no such column."""
        if column not in self:
            return pd.Categorical.from_codes(
                np.full(len(self.rows), -1, np.int8), pd.Index([], dtype="str"), validate=False
            )
        return self.text_at(self.columns[column])

    def text_at(self, position: int) -> pd.Categorical:
        codes, values = self.distinct(position)
        text = clean_text(values)
        if len(text) < 200_000:
            text = text.str.replace(r"\s+", " ", regex=True)
        return recoded(codes, text.mask(placeholders(text, among_numbers=False) | (text == "NULL")))

    def rows_in(self, position: int, other: "Source", key: int) -> np.ndarray:
        """For each line, the place of the first line of `other` with the same id, or -1."""
        (codes, values), (other_codes, others) = self.distinct(position), other.distinct(key)
        first = pd.Series(np.arange(len(other_codes))).groupby(other_codes).first().drop(-1, errors="ignore")
        places = dict(zip(map(id_key, clean_text(others).fillna("")), first, strict=True))
        return spread(codes, [places.get(id_key(each), -1) for each in clean_text(values).fillna("")], -1)

    def frame(self, *columns: str) -> pd.DataFrame:
        """For a short list: text, with "" in empty cells."""
        texts = {name: pd.Series(self.text(name), self.rows).astype("str").fillna("") for name in columns}
        return pd.DataFrame(texts, self.rows)
