"""What a grid was given, and the table as its edits have left it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from clsc_core.places.sites import place_sites
from clsc_core.reading.numbers.entries import Entry, Place, declared_at, read_entries, with_entries
from clsc_core.reading.numbers.typed import Labels
from clsc_core.tables import editing

ROW, FIRST_ROW_NUMBER = "Row", 2


def as_shown(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """As text, after the rows' numbers."""
    text = {name: editing.shown_text(editing.column_of(table, name), frame[name]) for name in frame}
    if table == "settings" and "value" in frame:
        for position in range(len(frame)):
            as_declared = editing.shown_text(declared_at(table, frame, (position, "value")), frame["value"])
            text["value"] = text["value"].mask(frame.index == frame.index[position], as_declared)
    numbers = pd.Series(frame.index + FIRST_ROW_NUMBER, frame.index, "Int64")
    return pd.DataFrame({ROW: numbers, **text}).reset_index(drop=True)


@dataclass(frozen=True)
class Step:
    """What one report of the grid adds to those before it."""

    entries: dict[Place, Entry]
    renames: dict[str, str]
    deletes_rows: bool


class GridEdits:
    """Streamlit reports all edits since the grid was drawn. Only the new ones are read, each cell once."""

    def __init__(self, table: str, whole: pd.DataFrame, rows: pd.Index, columns: Sequence[str]) -> None:
        self.table, self.columns = table, list(columns)
        self.shown = as_shown(table, whole.loc[rows, self.columns])
        # Whether the grid shows other text or row numbers than it would if it were drawn now.
        self.is_outdated = False
        self._given, self._rows = whole, rows
        self._edited = whole  # with the deleted rows, so that places stay
        self._typed: dict[Place, str] = {}
        self._deleted: list[int] = []

    def result(self) -> pd.DataFrame:
        return self._edited.drop(index=self._deleted).reset_index(drop=True)

    def afresh(self) -> "GridEdits":
        """For a new grid of the same rows and those added, though a filter may no longer find them."""
        kept = self._edited.index.drop(self._deleted)
        rows = pd.RangeIndex(len(kept))[kept.isin(self._rows) | (kept >= len(self._given))]
        return GridEdits(self.table, self.result(), rows, self.columns)

    def apply(self, report: Mapping[str, Any], labels: Labels) -> Step:
        typed = self._typed_cells(report)
        deleted = list(self._rows[report["deleted_rows"]])
        length = len(self._given) + len(report["added_rows"])
        # A deleted new row leaves no trace in the report, and those below it move up.
        deletes_rows = deleted != self._deleted or length < len(self._edited)
        before = self._edited.reindex(range(length))
        fresh = {place: text for place, text in typed.items() if self._typed.get(place) != text}
        entries = read_entries(self.table, before, fresh, labels)
        # A cell that is given its first text again is no longer reported.
        restored = {
            (row, name): Entry("", self._given[name].get(row))
            for row, name in self._typed.keys() - typed.keys()
            if row < length and row not in deleted
        }
        after = with_entries(self.table, before, entries | restored)
        renames = {}
        if self.table == "sites" and length >= len(self._edited):
            renames = editing.renames_between(before.drop(index=deleted), after.drop(index=deleted))
            after = editing.with_sites_renamed({"sites": after}, renames).get("sites", after)
        if self.table == "sites" and (placed := place_sites(after).table) is not after:
            after, self.is_outdated = placed, True
        self.is_outdated |= bool(
            renames or deletes_rows or report["added_rows"] or any(each.is_reworded for each in entries.values())
        )
        self._edited, self._typed, self._deleted = after, typed, deleted
        return Step(entries, renames, deletes_rows)

    def _typed_cells(self, report: Mapping[str, Any]) -> dict[Place, str]:
        rows = {int(self._rows[int(position)]): cells for position, cells in report["edited_rows"].items()}
        rows |= dict(enumerate(report["added_rows"], len(self._given)))
        return {
            (row, name): text or ""
            for row, cells in rows.items()
            for name, text in cells.items()
            if name in self.columns
        }
