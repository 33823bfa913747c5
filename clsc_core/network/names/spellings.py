"""Give each name the spelling that it had first, and report names that are not known."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import distinct
from clsc_core.tables.format import BASE_TABLES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import NO_ROW, Findings, Problem, suggestion
from clsc_core.tables.schema import CellKind


def columns_of(kind: CellKind) -> list[tuple[str, str]]:
    return [(table.name, each.name) for table in BASE_TABLES.values() for each in table.columns if each.kind is kind]


class Spellings:
    """Rewrites columns in place so that each name has the spelling it had first."""

    def __init__(self, frames: Frames, findings: Findings, key: Callable[[str], str] = name_key) -> None:
        self.as_typed: set[str] = set()
        self._frames, self._findings, self._key = frames, findings, key
        self._first: dict[str, str] = {}

    @property
    def names(self) -> list[str]:
        return list(self._first.values())

    def add(self, names: Iterable[str]) -> None:
        for name in names:
            self._first.setdefault(self._key(name), name)

    def spelled(self, name: str) -> str | None:
        return self._first.get(self._key(name))

    def learn(self, table: str, column: str) -> None:
        self.add(distinct(self._frames[table][column]))
        self.check(table, column, "")

    def check(self, table: str, column: str, unknown: str) -> None:
        if self._frames[table].empty:
            return
        cells = self._frames[table][column]
        known = {name: self.spelled(name) for name in set(distinct(cells)) - self.as_typed}
        if missing := [name for name, first in known.items() if first is None]:
            self._findings.errors.add_cells(
                table, cells[cells.isin(missing)], lambda name: f"{unknown} {suggestion(name, self.names)}"
            )
        if respelled := {name: first for name, first in known.items() if first not in (None, name)}:
            differs = cells.isin(list(respelled))
            self._notice_spellings(table, cells[differs], respelled)
            self._frames[table][column] = cells.mask(differs, cells.map(respelled))

    def _notice_spellings(self, table: str, cells: pd.Series, respelled: Mapping[str, str | None]) -> None:
        first = cells.iloc[0]
        message = f'Read as "{respelled[first]}".'
        if len(respelled) > 1:
            message += f" It is one of {len(respelled):,} names here that are read in the spelling they had first."
        row = None if cells.index[0] == NO_ROW else int(cells.index[0])
        self._findings.notices.append(Problem(message, table, row, str(cells.name), first, len(cells) - 1))
