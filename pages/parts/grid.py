"""One table in an editable grid, saved at each edit."""

import uuid
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from clsc_core.tables.editing import (
    column_of,
    in_full,
    renames_between,
    rows_containing,
    with_cells,
    with_sites_renamed,
)
from clsc_core.tables.format import SETTING_VALUES
from clsc_core.tables.name_lists import choices_for
from clsc_core.tables.schema import Column
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.saving import save
from pages.parts.state import workspace
from pages.parts.text import literal

MOST_ROWS = 5000
_ROW, _MEANING = "Row", "What it means"
_ROW_PIXELS, _MOST_ROWS_IN_VIEW = 32, 12


@dataclass
class _Sheet:
    """What the grid was given. Streamlit reports all edits since then, and starts afresh if any of it changes."""

    key: str
    asked: tuple
    table: str
    whole: pd.DataFrame
    shown: pd.DataFrame
    rows: pd.Index
    config: dict[str, Any]
    saved: SavedNetwork  # with all edits so far


def show_grid(saved: SavedNetwork, table: str, columns: list[str], wanted: tuple, text: str, extra: dict) -> None:
    """`wanted` is what the planner chose that bears on `columns`; `extra` holds new names, by kind."""
    asked = (saved.id, table, wanted, text, str(extra))
    sheet: _Sheet | None = st.session_state.get("sheet")
    is_live = sheet and sheet.asked == asked and sheet.key in st.session_state
    if not (sheet and is_live and sheet.saved.hashes.get(table) == saved.hashes.get(table)):
        sheet = st.session_state["sheet"] = _new_sheet(saved, table, columns, text, extra, asked)
    in_view = min(max(len(sheet.shown) + 1, 6), _MOST_ROWS_IN_VIEW)
    st.data_editor(
        sheet.shown,
        key=sheet.key,
        height="content" if table == "settings" else _ROW_PIXELS * (in_view + 1) + 5,
        row_height=_ROW_PIXELS,
        hide_index=True,
        column_config=sheet.config,
        num_rows="fixed" if table == "settings" else "dynamic",
        placeholder="",
        on_change=_save,
        args=[sheet],
    )


def _new_sheet(saved: SavedNetwork, table: str, columns: list[str], text: str, extra: dict, asked: tuple) -> _Sheet:
    whole, tables = in_full(table, saved.table(table)), saved.tables()
    config = {
        name: _config(column_of(table, name), whole[name], choices_for(tables, table, name, extra)) for name in columns
    }
    if table == "settings":
        unset = [
            name for name in SETTING_VALUES if name not in (*whole["setting"], "name", "scenario", "format_version")
        ]
        whole = with_cells(table, whole, {}, [{"setting": name} for name in unset])
        config["setting"] = st.column_config.TextColumn(disabled=True)
        config[_MEANING] = st.column_config.TextColumn(disabled=True, width="large")
    rows = rows_containing(whole, text)[:MOST_ROWS]
    shown = whole.loc[rows, columns].reset_index(drop=True)
    if table == "settings":
        shown[_MEANING] = shown["setting"].map({name: _meaning(each) for name, each in SETTING_VALUES.items()})
    shown.insert(0, _ROW, pd.array(rows + 2, "Int64"))
    config[_ROW] = st.column_config.NumberColumn(disabled=True, width=48, help="As messages and spreadsheets count it.")
    return _Sheet(f"grid-{uuid.uuid4().hex}", asked, table, whole, shown, rows, config, saved)


def _meaning(column: Column) -> str:
    unit = f" In {column.unit}." if column.unit else ""
    empty = f" If empty: {column.when_empty}." if column.when_empty and not column.required else ""
    return column.meaning + unit + empty


def _config(column: Column, cells: pd.Series, choices: list[str] | None) -> Any:
    tooltip = literal(_meaning(column))
    if cells.dtype == float:
        return st.column_config.NumberColumn(help=tooltip, format="%,.12g")
    if choices is None:
        return st.column_config.TextColumn(help=tooltip)
    return st.column_config.SelectboxColumn(help=tooltip, options=choices)


def _save(sheet: _Sheet) -> None:
    edits, table = st.session_state[sheet.key], sheet.table
    edited = {int(sheet.rows[int(position)]): cells for position, cells in edits["edited_rows"].items()}
    deleted = list(sheet.rows[edits["deleted_rows"]])
    tables = {table: with_cells(table, sheet.whole, edited, edits["added_rows"], deleted)}
    seen, description = sheet.saved, f"{'deleting rows' if deleted else 'an edit'} in {table}"
    if renames := (renames_between(sheet.whole, edited) if table == "sites" else {}):
        # The other tables are renamed as they are now, whatever has happened to them meanwhile.
        now = workspace().networks.get(seen.id) or seen
        seen = replace(now, hashes={**now.hashes, table: seen.hashes[table]})
        tables |= with_sites_renamed(now.tables() | tables, renames)
        description = f"renaming {next(iter(renames))}"
    if saved := save(seen, tables, description):
        sheet.saved = saved
    if renames or deleted or not saved:
        # Other cells or the row numbers have changed too, so the grid is drawn anew.
        del st.session_state["sheet"]
