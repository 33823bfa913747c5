"""A source's numbers, under the decimal mark of its file, in kilograms, kilometres and one currency."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.importing.assumptions.account import Account
from clsc_core.importing.sources.source import Source, spread
from clsc_core.importing.sources.units import (
    COUNT,
    FRACTION,
    KG,
    KM,
    M3,
    MONEY,
    currency_named,
    scale_named,
    size_named,
)
from clsc_core.reading.numbers.parsing import COMMA, POINT, Readings, readings_of
from clsc_core.reading.vocabulary.units import same_label
from clsc_core.tables.cells import clean_text, placeholders
from clsc_core.tables.schema import LARGEST_NUMBER, Column

_MARKS = {"point": POINT, "comma": COMMA}
# Their points and commas are not decimal marks.
_NOT_FIGURES = ("shipment", "date", "origin", "customer", "product", "postcode", "origin_postcode", "site")
_CELLS_SAMPLED = 2000


@dataclass
class Figures:
    sources: Sequence[Source]
    account: Account
    currency: str = ""  # the first that a figure names
    unit: str = ""  # what quantities count, where the lines have only weights or pallets
    _shown: dict[str, set[str]] = field(default_factory=dict)

    def numbers(self, source: Source, column: str | int, measure: Column = COUNT) -> np.ndarray:
        """nan where a cell is empty or no number, and throughout if there is no such column."""
        position = source.columns.get(column) if isinstance(column, str) else column
        if position is None:
            return np.full(len(source.rows), np.nan)
        codes, cells = source.distinct(position)
        readings = readings_of(cells, measure)
        values = self._under_mark(source, position, readings)
        header = source.sheet.headers[position]
        factor = (size_named(header, measure) if measure in (KG, M3, KM) else scale_named(header)) or 1.0
        if readings.own_factor is not None:
            values = values * np.nan_to_num(readings.own_factor, nan=factor)
        else:
            values = values * factor
        if measure is MONEY:
            values = values * self._rates(header, cells, readings)
        return spread(codes, np.where(abs(values) < LARGEST_NUMBER, values, np.nan))

    def fractions(self, source: Source, column: str | int) -> np.ndarray:
        """Whether typed as 12%, 12 or 0.12; 0 where there is none."""
        numbers = np.nan_to_num(self.numbers(source, column, FRACTION))
        return numbers / 100 if numbers.max() >= 1 else numbers

    def unreadable(self, source: Source, column: str, numbers: np.ndarray) -> np.ndarray:
        """The cells that hold something, and no number."""
        if column not in source or not np.isnan(numbers).any():
            return np.zeros(len(numbers), bool)
        codes, cells = source.distinct(source.columns[column])
        return np.isnan(numbers) & spread(codes, ~placeholders(clean_text(cells), among_numbers=True), False)

    def names_unit(self, source: Source, column: str, measure: Column) -> bool:
        if size_named(source.header(column), measure):
            return True
        own = readings_of(source.distinct(source.columns[column])[1].head(50), measure).own_factor
        return own is not None and not np.isnan(own).all()

    def exchange_rate(self, currency: str | None) -> float:
        if not currency:
            return 1.0
        if not self.currency or same_label(currency, self.currency):
            self.currency = max(self.currency, currency, key=len)
            return 1.0
        rate = self.account.number(f"exchange rate/{currency}", f"{self.currency} for one {currency}", lowest=1e-9)
        question = f"Some amounts are in {currency} and others in {self.currency}. What is the exchange rate?"
        answered = f"One {currency} counts as {rate.number:g} {self.currency}."
        self.account.settle("Currency", question, answered, rate)
        return rate.number if rate.is_answered else 1.0

    def _rates(self, header: str, cells: pd.Series, readings: Readings) -> np.ndarray | float:
        by_header = self.exchange_rate(currency_named(header))
        named = list(dict.fromkeys(each["money"] for each in readings.labels if "money" in each))
        if len(named) < 2:
            return self.exchange_rate(named[0]) if named else by_header
        return np.array(
            [self.exchange_rate(currency_named(each) or currency_named(header)) for each in map(str, cells)]
        )

    def _under_mark(self, source: Source, position: int, readings: Readings) -> np.ndarray:
        point, comma = readings.by_mark[POINT], readings.by_mark[COMMA]
        values, doubtful = np.where(np.isnan(point), comma, point), readings.doubtful()
        if not doubtful.any():
            return values
        own = {mark for mark in _MARKS.values() if readings.only(mark).any()}
        typed = str(source.distinct(position)[1].iloc[int(doubtful.argmax())])
        found = own if len(own) == 1 else self._likely_marks(source, typed)
        usual = next(name for name, mark in _MARKS.items() if mark in found) if len(found) == 1 else None
        key = f"decimal mark/{source.label}"
        is_said = any(blank.key == key for each in self.account.statements for blank in each.blanks)
        blank = self.account.choice(key, "Decimal mark", list(_MARKS), usual)
        if len(own) == 1 and not blank.is_answered:
            return np.where(doubtful, readings.by_mark[min(own)], values)
        place = f'"{source.label}" has numbers such as {typed}'
        question, answered = f"{place}. Which is its decimal mark?", f"{place}. Its decimal mark is a {blank.text}."
        if not is_said:
            self.account.settle("Numbers", question, answered, blank)
        return np.where(doubtful, readings.by_mark[_MARKS.get(blank.text, POINT)], values)

    def _likely_marks(self, source: Source, typed: str) -> set[str]:
        separator = source.sheet.grid.separator
        if marks := self._marks_in(source):
            return marks
        if separator == COMMA and (COMMA not in typed or "$" in typed):
            return {POINT}
        alike = [each for each in self.sources if each.columns and each.sheet.grid.separator == separator]
        return set().union(*map(self._marks_in, alike))

    def _marks_in(self, source: Source) -> set[str]:
        if source.label not in self._shown:
            skipped = {source.columns.get(name) for name in _NOT_FIGURES}
            body = source.sheet.body.head(_CELLS_SAMPLED)
            readings = [
                readings_of(clean_text(body[at]) if body[at].dtype == "category" else body[at], MONEY)
                for at in body
                if at not in skipped
            ]
            self._shown[source.label] = {
                mark for mark in _MARKS.values() if any(each.only(mark).any() for each in readings)
            }
        return self._shown[source.label]
