"""One table in an editable grid, saved at each edit.

All its columns are text. Streamlit's number columns read 0,03 as 3, and its drop-downs drop a pasted name.
"""

import threading
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from clsc_core.tables import editing
from clsc_core.tables.column_labels import ColumnLabels, column_labels
from clsc_core.tables.format import SETTING_VALUES
from clsc_core.tables.name_lists import choices_for
from clsc_core.tables.schema import Column
from clsc_core.wording import listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.entry_notes import EntryNotes, entry_labels, entry_notes
from pages.parts.edit.grid_edits import ROW, GridEdits
from pages.parts.shared.saving import save
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal

MOST_ROWS = 5000
_MEANING = "What it means"
_ROW_PIXELS, _MOST_ROWS_IN_VIEW = 32, 12
_MOST_NAMES_IN_TIP = 12
_ROWS_MEASURED, _PIXELS_A_LETTER, _WIDEST = 10, 7, 260
_SCRIPT = f"<script>{Path(__file__).with_name('grid.js').read_text(encoding='utf-8')}</script>"
_STYLE = """<style>
div:has(> .st-key-grid-controls), body:not(.paste-refused) div:has(> .st-key-paste-refused) {display: none}
body.grid-is-busy {cursor: progress}
</style>"""


@dataclass
class _Grid:
    """Streamlit starts a grid afresh if anything that it is given changes, so all of that is kept here."""

    asked: tuple
    edits: GridEdits
    config: dict[str, Any]
    labels: ColumnLabels
    saved: SavedNetwork  # with all edits so far
    notes: EntryNotes = field(default_factory=entry_notes)
    key: str = field(default_factory=lambda: f"cells-{uuid.uuid4().hex}")
    is_refused: bool = False
    report: Mapping[str, Any] = field(default_factory=lambda: {"edited_rows": {}, "added_rows": [], "deleted_rows": []})
    # Streamlit starts the run for an edit while that for the edit before is still saving.
    lock: threading.Lock = field(default_factory=threading.Lock)


def show_grid(saved: SavedNetwork, labels: ColumnLabels, columns: list[str], more: tuple, text: str) -> None:
    """`more` has the columns or settings that the planner chose to see beside the usual ones."""
    table = labels.table
    asked = (saved.id, table, more, text)
    with st.container(key="grid-controls"):
        st.html(_STYLE + _SCRIPT, unsafe_allow_javascript=True)
        # The script presses this at a pause in the typing: a grid that is drawn anew loses what is being typed.
        is_paused = st.button("Redraw", "grid-redraw")
        st.button("Confirm the edits", "grid-receipt", on_click=_renew_receipt)
        facts = st.container()
    grid: _Grid | None = st.session_state.get("grid")
    if grid is None or not _is_live(grid, saved, asked):
        grid = _new_grid(saved, _filtered(saved, table, columns, more, text), asked)
    elif is_paused:
        grid = _new_grid(saved, grid.edits.afresh(), asked)
    st.session_state["grid"] = grid
    shown = grid.edits.shown
    is_settings = table == "settings"
    if is_settings:
        meanings = {name: _meaning(column, grid.labels) for name, column in SETTING_VALUES.items()}
        shown = shown.assign(**{_MEANING: shown["setting"].map(meanings)})
    in_view = min(max(len(shown) + 2, 6), _MOST_ROWS_IN_VIEW)
    st.data_editor(
        shown,
        key=grid.key,
        height="content" if is_settings else _ROW_PIXELS * (in_view + 1) + 5,
        row_height=_ROW_PIXELS,
        hide_index=True,
        column_config=grid.config,
        num_rows="fixed" if is_settings else "dynamic",
        placeholder="",
        on_change=_save_new_edits,
        args=[grid],
    )
    # The script counts columns as the grid does: the first two are fixed, whether or not one has the ticks.
    last_column = 2 if is_settings else len(shown.columns)
    last_row = len(shown) - 1 if is_settings else "Infinity"
    is_outdated = grid.edits.is_outdated or grid.labels != labels
    facts.html(
        f'<span id="grid-facts" data-key="{grid.key}" data-outdated="{is_outdated}" '
        f'data-receipt="{st.session_state.get("receipt", 0)}" '
        f'data-first-column="2" data-last-column="{last_column}" data-last-row="{last_row}"></span>'
    )
    st.container(key="paste-refused").error(
        "Nothing was pasted: some of the copied cells would fall on a fixed column or outside the table. Select the "
        "cell where the first one belongs. *More columns* shows the other columns.",
        icon=":material/content_paste_off:",
    )


def _renew_receipt() -> None:
    st.session_state["receipt"] = st.session_state.get("receipt", 0) + 1


def _is_live(grid: _Grid, saved: SavedNetwork, asked: tuple) -> bool:
    table = grid.edits.table
    is_on_screen = grid.asked == asked and grid.key in st.session_state
    return is_on_screen and not grid.is_refused and grid.saved.hashes.get(table) == saved.hashes.get(table)


def _filtered(saved: SavedNetwork, table: str, columns: list[str], more: tuple, text: str) -> GridEdits:
    whole = editing.in_full(table, saved.table(table))
    if table == "settings":
        left_out = (*whole["setting"], "name", "scenario", "format_version")
        offered = [name for name, column in SETTING_VALUES.items() if column.since == 1 or name in more]
        whole = editing.with_cells(table, whole, {}, [{"setting": each} for each in offered if each not in left_out])
    return GridEdits(table, whole, editing.matching_rows(table, whole, text)[:MOST_ROWS], columns)


def _new_grid(saved: SavedNetwork, edits: GridEdits, asked: tuple) -> _Grid:
    table, tables = edits.table, saved.tables()
    labels = column_labels(tables, table)
    config = {name: _config(labels, edits.shown[name], choices_for(tables, table, name)) for name in edits.columns}
    config[ROW] = st.column_config.NumberColumn(
        disabled=True, width=56, pinned=True, help="As messages and spreadsheets count it."
    )
    if table == "settings":
        config["setting"] = st.column_config.TextColumn("Setting", disabled=True)
        config[_MEANING] = st.column_config.TextColumn(disabled=True, width="large")
    return _Grid(asked, edits, config, labels, saved)


def _meaning(column: Column, labels: ColumnLabels) -> str:
    unit = ""
    if column.unit == "fraction":
        unit = " Write 0.15 or 15%."
    elif owner := labels.measure_owner(column.name):
        unit = f" It counts in the measure of each row's {owner}, or in {labels.unit or 'units'} if that has none."
    elif column.unit and labels.table == "settings":
        words = labels.unit_of(column)
        unit = f" In {words if words and not words.startswith('per ') else column.unit}."
    empty = f" If empty: {column.when_empty}." if column.when_empty and not column.required else ""
    return column.meaning + unit + empty


def _config(labels: ColumnLabels, cells: pd.Series, names: list[str] | None) -> Any:
    name = str(cells.name)
    column = editing.column_of(labels.table, name)
    known = f" Known: {listing(names, _MOST_NAMES_IN_TIP)}." if names else ""
    tooltip = literal(f"{_meaning(column, labels)}{known} Files and messages call this column {name}.")
    header = labels.header(name)
    if column.is_numeric:
        return st.column_config.TextColumn(header, help=tooltip, alignment="right")
    return st.column_config.TextColumn(header, help=tooltip, width=_width(header, cells))


def _width(header: str, cells: pd.Series) -> int | None:
    """The grid measures only its first rows, and would cut off a longer name below them."""
    lengths = cells.fillna("").str.len().tolist()
    longest, measured = max(lengths, default=0), max([len(header) + 3, *lengths[:_ROWS_MEASURED]])
    return min(_PIXELS_A_LETTER * (longest + 3), _WIDEST) if longest > measured else None


def finish_saving() -> None:
    """Before the network is read: the run that took an edit may have been cut short, or may still be saving it."""
    if grid := st.session_state.get("grid"):
        _save_new_edits(grid)


def _save_new_edits(grid: _Grid) -> None:
    with grid.lock:
        # Looking up one key would end the callback if a later click is waiting.
        report = st.session_state.to_dict().get(grid.key)
        if report is not None and report != grid.report:
            grid.report = report
            _save(grid, report)


def _save(grid: _Grid, report: Mapping[str, Any]) -> None:
    table, seen, before = grid.edits.table, grid.saved, grid.saved.tables()
    step = grid.edits.apply(report, entry_labels(before, table))
    tables: dict[str, pd.DataFrame] = {table: grid.edits.result()}
    description = f"{'deleting rows' if step.deletes_rows else 'an edit'} in {table}"
    if step.renames:
        # The other tables are renamed as they are now, whatever has happened to them meanwhile.
        now = workspace().networks.get(seen.id) or seen
        seen = replace(now, hashes={**now.hashes, table: seen.hashes[table]})
        tables = editing.with_sites_renamed(now.tables(), step.renames) | tables
        description = f"renaming {next(iter(step.renames))}"
    saved = save(seen, tables, description)
    grid.is_refused = saved is None
    if saved:
        grid.saved = saved
        grid.notes.add(saved, table, step.entries, before)
