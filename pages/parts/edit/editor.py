"""The Edit page's tables: choosing one, the tools above it, and its problems beside it."""

import streamlit as st

from clsc_core import InputError
from clsc_core.reading.numbers.entries import explained, network_labels, read_entries, with_entries
from clsc_core.tables import editing
from clsc_core.tables.format import BASE_TABLES
from clsc_core.tables.name_lists import choices_for
from clsc_core.wording import count, listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.bulk_change import change_column
from pages.parts.edit.entry_notes import entry_notes, show_notes
from pages.parts.edit.grid import MOST_ROWS, show_grid
from pages.parts.edit.previews import known_causes
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.text import list_problems, literal

_ALWAYS_SHOWN = ("site", "role", "customer", "setting", "value")
_MOST_PROBLEMS, _MOST_NAMES = 30, 200
# The grid's own toolbar appears above its right corner.
_TOOLBAR_PIXELS = 150


def show_editor(saved: SavedNetwork) -> None:
    table = _choose_table(saved)
    frame = saved.table(table)
    every = list(editing.in_full(table, frame.head(0)))
    usual = [
        name for name in every if name in frame or name in _ALWAYS_SHOWN or editing.column_of(table, name).required
    ]
    if frame.empty:
        usual = [name for name in every if name not in BASE_TABLES[table].corners]
    side_by_side = st.container(horizontal=True, wrap=False, gap="medium")
    with side_by_side.container():
        text, more = "", []
        if table != "settings":
            bar = st.container(horizontal=True, wrap=False)
            with bar.container(horizontal=True):
                text = st.text_input(
                    "Filter",
                    key=f"filter-{saved.id}-{table}",
                    placeholder="Filter by name",
                    label_visibility="collapsed",
                    type="search",
                    icon=":material/search:",
                )
                more = _more_columns(saved, table, [name for name in every if name not in usual])
                tools = {"Paste rows": "content_paste", "Change a column": "functions", "Names": "label"}
                pressed = {label: st.button(label, icon=f":material/{icon}:") for label, icon in tools.items()}
            bar.space(_TOOLBAR_PIXELS)
        columns = [name for name in every if name in (*usual, *more)]
        rows = editing.matching_rows(table, frame, text)
        show_grid(saved, table, columns, tuple(more), text)
        show_notes(saved, table)
        st.caption(_caption(table, len(rows), len(frame)))
    with side_by_side:
        _show_problems(saved, table)
    if table != "settings":
        if pressed["Paste rows"]:
            _paste(saved, table, columns)
        elif pressed["Change a column"]:
            change_column(saved, table, columns, text)
        elif pressed["Names"]:
            _names(saved, table, columns)


def _choose_table(saved: SavedNetwork) -> str:
    def add() -> None:
        st.session_state["table"] = st.session_state["add-table"]

    chosen = st.session_state.setdefault("table", "sites")
    used = [
        name for name, table in BASE_TABLES.items() if table.required or name in (*saved.hashes, "settings", chosen)
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Table", used, key="table", required=True, label_visibility="collapsed", persist_state="session"
        )
        if unused := [name for name in BASE_TABLES if name not in used]:
            st.menu_button(
                "Add a table",
                unused,
                key="add-table",
                format_func=lambda name: f"**{name}**: {BASE_TABLES[name].meaning.split('. ')[0].rstrip('.').lower()}",
                type="tertiary",
                icon=":material/add:",
                on_click=add,
            )
        if not isinstance(saved.inputs().checked(), InputError) and not known_causes(saved.inputs()):
            st.space("stretch")
            st.badge("No errors: ready to solve", icon=":material/check_circle:", color="green")
    return chosen


def _more_columns(saved: SavedNetwork, table: str, hidden: list[str]) -> list[str]:
    chosen: set[str] = st.session_state.setdefault(f"columns-{saved.id}-{table}", set())

    def toggle(name: str) -> None:
        chosen.symmetric_difference_update({name})

    with st.popover("More columns", icon=":material/view_column:", disabled=not hidden):
        for name in hidden:
            meaning = literal(editing.column_of(table, name).meaning)
            st.checkbox(name, name in chosen, f"column-{saved.id}-{table}-{name}", meaning, toggle, [name])
    return sorted(chosen)


def _caption(table: str, matching: int, total: int) -> str:
    if table == "settings":
        return f"{BASE_TABLES[table].meaning} Edits are saved at once."
    size = count(total, "row") if matching == total else f"{matching:,} of {count(total, 'row')} match"
    cut = f"; the first {MOST_ROWS:,} are shown, so filter to reach the others" if matching > MOST_ROWS else ""
    how = "Add a row at the bottom; to delete rows, tick them on the left and press Delete. Edits are saved at once."
    return f"{BASE_TABLES[table].meaning} {size}{cut}. {how}"


def _show_problems(saved: SavedNetwork, table: str) -> None:
    checked = saved.inputs().checked()
    errors = checked.problems if isinstance(checked, InputError) else ()
    causes = [] if errors else known_causes(saved.inputs())
    if not (errors or causes or checked.notices):
        return
    with st.container(key="problems", width=320):
        if causes:
            st.error("No plan is possible")
            with st.container(height=300 if len(causes) > 2 else "content", border=False):
                list_problems(causes, _MOST_PROBLEMS)
            st.caption("The tab Picture marks where. Solve to get the smallest change that mends it.")
        for show, problems, text in (
            (st.error, errors, f"{count(len(errors), 'error')} to mend"),
            (st.warning, checked.notices, f"{count(len(checked.notices), 'notice')}: check that you mean it"),
        ):
            if problems:
                show(text)
                with st.container(height=300 if len(problems) > 3 else "content", border=False):
                    here_first = sorted(problems, key=lambda each: each.table != table)
                    listed = [*map(explained, here_first[:_MOST_PROBLEMS]), *here_first[_MOST_PROBLEMS:]]
                    list_problems(listed, _MOST_PROBLEMS)


@st.dialog("Paste rows", width="medium")
def _paste(saved: SavedNetwork, table: str, columns: list[str]) -> None:
    st.text(f"Copy rows in your spreadsheet, with their header or in this order: {', '.join(columns)}.")
    with st.form("paste", border=False):
        text = st.text_area("Rows", height=220, label_visibility="collapsed")
        if st.form_submit_button("Add the rows", type="primary"):
            with reported_here():
                _add_rows(saved, table, editing.pasted_rows(table, saved.table(table), text, columns))
                st.rerun()


def _add_rows(saved: SavedNetwork, table: str, rows: list[dict[str, str]]) -> None:
    frame, before = saved.table(table), saved.tables()
    typed = {(row, name): text for row, cells in enumerate(rows, len(frame)) for name, text in cells.items()}
    entries = read_entries(table, frame, typed, network_labels(before))
    if now := save(saved, {table: with_entries(table, frame, entries, len(rows))}, f"pasting into {table}"):
        entry_notes().add(now, table, entries, before)


@st.dialog("Names")
def _names(saved: SavedNetwork, table: str, columns: list[str]) -> None:
    with st.form("rename-site"):
        old = st.selectbox("Rename a site, in every table and scenario", editing.declared_sites(saved.table("sites")))
        new = st.text_input("Its new name")
        if st.form_submit_button("Rename", type="primary") and old:
            with reported_here():
                save(saved, editing.rename_site(saved.tables(), old, new), f"renaming {old}")
                st.rerun()
    for name in columns:
        if names := choices_for(saved.tables(), table, name):
            with st.expander(f"Known in the column {name}"):
                st.text(listing(names, _MOST_NAMES))
