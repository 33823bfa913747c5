"""The rows that one sheet gives to one table, and the way back from them to the file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from clsc_core.reading.files.grid import Grid
from clsc_core.reading.vocabulary.units import Unit
from clsc_core.tables.cells import as_text
from clsc_core.tables.problems import Doubt, Problem

# Rows of all sheets are numbered on from here, clear of the rows of tables that come from no sheet.
FIRST_ID = 10**9
_FIRST_ADDED = 5 * 10**12


@dataclass
class Part:
    table: str
    grid: Grid
    frame: pd.DataFrame  # with the format's column names, indexed by id
    rows: np.ndarray  # for each id in turn, the spreadsheet's row
    headers: dict[str, str]
    units: dict[str, Unit] = field(default_factory=dict)
    first_id: int = FIRST_ID
    # Where names stood across: the columns made from them, and the header over each id's cell.
    spread: tuple[str, ...] = ()
    header_across: np.ndarray | None = None
    typed: dict[str, pd.Series] = field(default_factory=dict)  # numbers as they stood, where they were rewritten
    only_annotates: bool = False
    role: str | None = None
    only_figures: bool = False  # of sites that are declared elsewhere

    def take(self, positions: np.ndarray) -> None:
        """Keep these rows, by position or by a mask. Only before they have ids."""
        self.frame, self.rows = self.frame.iloc[positions], self.rows[positions]
        if self.header_across is not None:
            self.header_across = self.header_across[positions]

    def header_at(self, position: int, column: str) -> str | None:
        if self.header_across is not None and column in self.spread:
            return self.header_across[position]
        return self.headers.get(column)

    def rows_of(self, ids: pd.Index) -> np.ndarray:
        return self.rows[ids.to_numpy() - self.first_id]

    def has(self, row_id: int) -> bool:
        return 0 <= row_id - self.first_id < len(self.rows)


def with_rows(table: pd.DataFrame | None, rows: pd.DataFrame) -> pd.DataFrame:
    """With rows that stand in no file."""
    first = _FIRST_ADDED if table is None or table.empty else max(_FIRST_ADDED, int(table.index.max()) + 1)
    rows = rows.set_axis(range(first, first + len(rows)))
    return rows if table is None else pd.concat([table, rows])


class Origins:
    """Turns a problem with a table into one with a file, in that file's rows, headers and spelling."""

    def __init__(self) -> None:
        self._parts: list[Part] = []

    def add(self, part: Part) -> Part:
        # One id is left free, for a setting that is added later.
        part.first_id = self._parts[-1].first_id + len(self._parts[-1].rows) + 1 if self._parts else FIRST_ID
        part.frame = part.frame.set_axis(pd.RangeIndex(part.first_id, part.first_id + len(part.frame)))
        self._parts.append(part)
        return part

    def forget_cells(self) -> None:
        self._parts = [replace(part, frame=part.frame.iloc[:0].copy()) for part in self._parts]

    def located(self, problems: Iterable[Problem]) -> list[Problem]:
        return list(dict.fromkeys(map(self._locate, problems)))

    def _locate(self, problem: Problem) -> Problem:
        if isinstance(problem, Doubt):
            return problem
        parts = [part for part in self._parts if part.table == problem.table]
        column, row_id = problem.column or "", problem.row
        if row_id is None:
            parts = [part for part in parts if column in part.headers] or parts
            if len(parts) != 1:
                return problem
            return replace(
                problem, file=parts[0].grid.label or None, column=parts[0].headers.get(column) or problem.column
            )
        part = next((part for part in parts if part.has(row_id)), None)
        if part is None:
            return problem if row_id < FIRST_ID else replace(problem, row=None)
        position = row_id - part.first_id
        row, header = part.grid.place(int(part.rows[position]), part.header_at(position, column) or problem.column)
        typed = part.typed[column].get(row_id) if column in part.typed else None
        value = problem.value if typed is None or pd.isna(typed) else as_text(typed)
        # A message about two rows names them by their ids.
        message = re.sub(
            r"^Rows (\d{10,}) and \d{10,}", lambda found: self._two_rows(int(found[1]), part, position), problem.message
        )
        return replace(problem, message=message, file=part.grid.label or None, row=row, column=header, value=value)

    def _two_rows(self, earlier_id: int, part: Part, position: int) -> str:
        earlier = next(each for each in self._parts if each.has(earlier_id))
        row = earlier.rows[earlier_id - earlier.first_id]
        if earlier.grid is part.grid:
            return f"Rows {row} and {part.rows[position]}"
        return f"This row and row {row} of {earlier.grid.label}"
