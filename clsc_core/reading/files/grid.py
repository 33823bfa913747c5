"""A file's or a sheet's cells, before anything is known of their meaning."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.tables.problems import Findings, Problem


class Percent(float):
    """A workbook's number that is shown with a % sign."""


@dataclass
class Grid:
    label: str  # as messages name it
    names: tuple[str, ...]  # the sheet's name, and the file's where that may name the table
    # Indexed by the spreadsheet's row numbers. A CSV file has text; a workbook has numbers and dates too.
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    separator: str = ""  # of a CSV file with several columns
    widths: np.ndarray | None = None  # each row's number of cells, where they differ
    is_report: bool = False
    # They count only if the grid turns out to be a table.
    findings: Findings = field(default_factory=Findings)
    # Where a file's rows are read as columns: the row that each header stands on, and the header over each "row".
    turned: tuple[dict[str, int], dict[int, str]] | None = None

    def place(self, row: int | None, column: str | None) -> tuple[int | None, str | None]:
        """As the file shows it."""
        if self.turned is None or row is None:
            return row, column
        return self.turned[0].get(column or ""), self.turned[1].get(row)

    def problem(
        self, message: str, row: int | None = None, column: str | None = None, value: str | None = None
    ) -> Problem:
        row, column = self.place(row, column)
        return Problem(message, row=row, column=column, value=value, file=self.label or None)

    def guess(self, message: str) -> None:
        self.findings.guesses.append(self.problem(message))


class Unreadable(Exception):
    def __init__(self, message: str, row: int | None = None) -> None:
        self.message, self.row = message, row


def frame_of_rows(rows: list[list], dtype: str) -> pd.DataFrame:
    width = max(map(len, rows), default=0)
    return pd.DataFrame([row + [None] * (width - len(row)) for row in rows], dtype=dtype)
