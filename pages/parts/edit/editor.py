"""The Edit page's tables: choosing one, the tools above it, and its problems beside it."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from clsc_core import InputError, Problem
from clsc_core.reading.numbers.entries import explained, read_entries, with_entries
from clsc_core.tables import editing
from clsc_core.tables.cells import header_key
from clsc_core.tables.column_labels import ColumnLabels, column_labels, column_words
from clsc_core.tables.format import EDITED_TABLES, SETTING_VALUES
from clsc_core.tables.name_lists import choices_for
from clsc_core.wording import count, listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.bulk_change import change_column
from pages.parts.edit.entry_notes import entry_labels, entry_notes, show_notes
from pages.parts.edit.grid import MOST_ROWS, show_grid
from pages.parts.edit.previews import known_causes
from pages.parts.edit.rule_list import show_rules
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.text import list_problems, literal

_ALWAYS_SHOWN = ("site", "role", "customer", "setting", "value")
_MOST_PROBLEMS, _MOST_NAMES = 30, 200
_TABLE_LABELS = {"discounts": "volume price breaks"}
# The grid's own toolbar appears above its right corner.
_TOOLBAR_PIXELS = 150


def show_editor(saved: SavedNetwork) -> None:
    table = _choose_table(saved)
    frame, labels = saved.table(table), column_labels(saved.tables(), table)
    every = list(editing.in_full(table, frame.head(0)))
    usual = [name for name in every if _is_usual(table, frame, name)]
    side_by_side = st.container(horizontal=True, wrap=False, gap="medium")
    with side_by_side.container():
        text = ""
        sentences = st.container() if table == "limits" else None
        if table == "settings":
            more = sorted(_chosen(saved, table))
        else:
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
                more = _more_columns(saved, labels, [name for name in every if name not in usual])
                tools = {"Paste rows": "content_paste", "Change a column": "functions", "Names": "label"}
                pressed = {label: st.button(label, icon=f":material/{icon}:") for label, icon in tools.items()}
            bar.space(_TOOLBAR_PIXELS)
        columns = [name for name in every if name in (*usual, *more)]
        rows = editing.matching_rows(table, frame, text)
        if sentences:
            with sentences:
                show_rules(saved, labels, rows)
        show_grid(saved, labels, columns, tuple(more), text)
        show_notes(saved, table)
        st.caption(_caption(table, len(rows), len(frame)))
        if table == "settings":
            _more_settings(saved, frame)
    with side_by_side:
        _show_problems(saved, table)
    if table != "settings":
        if pressed["Paste rows"]:
            _paste(saved, labels, columns)
        elif pressed["Change a column"]:
            change_column(saved, labels, columns, text)
        elif pressed["Names"]:
            _names(saved, table, columns)


def _is_usual(table: str, frame: pd.DataFrame, name: str) -> bool:
    """An empty table shows the columns that it began with. Those that the format added later are on request."""
    column, declared = editing.column_of(table, name), EDITED_TABLES[table]
    if frame.empty:
        return name not in declared.corners and column.since <= declared.since
    return name in frame or name in _ALWAYS_SHOWN or column.required


def _choose_table(saved: SavedNetwork) -> str:
    def add() -> None:
        st.session_state["table"] = st.session_state["add-table"]

    chosen = st.session_state.setdefault("table", "sites")
    used = [
        name for name, table in EDITED_TABLES.items() if table.required or name in (*saved.hashes, "settings", chosen)
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Table",
            used,
            format_func=lambda name: _TABLE_LABELS.get(name, name),
            key="table",
            required=True,
            label_visibility="collapsed",
            persist_state="session",
        )
        if unused := [name for name in EDITED_TABLES if name not in used]:
            st.menu_button(
                "Add a table",
                unused,
                key="add-table",
                format_func=lambda name: (
                    f"**{name}**: {EDITED_TABLES[name].meaning.split('. ')[0].rstrip('.').lower()}"
                ),
                type="tertiary",
                icon=":material/add:",
                on_click=add,
            )
        if not isinstance(saved.inputs().checked(), InputError) and not known_causes(saved.inputs()):
            st.space("stretch")
            st.badge("No errors: ready to solve", icon=":material/check_circle:", color="green")
    return chosen


def _chosen(saved: SavedNetwork, table: str) -> set[str]:
    """The columns or settings that the planner has asked to see."""
    return st.session_state.setdefault(f"columns-{saved.id}-{table}", set())


def _offer(saved: SavedNetwork, table: str, name: str, label: str, meaning: str) -> None:
    chosen, key = _chosen(saved, table), f"column-{saved.id}-{table}-{name}"
    st.checkbox(literal(label), name in chosen, key, literal(meaning), chosen.symmetric_difference_update, [{name}])


def _more_columns(saved: SavedNetwork, labels: ColumnLabels, hidden: list[str]) -> list[str]:
    with st.popover("More columns", icon=":material/view_column:", disabled=not hidden):
        for name in hidden:
            _offer(saved, labels.table, name, labels.header(name), editing.column_of(labels.table, name).meaning)
    return sorted(_chosen(saved, labels.table))


def _more_settings(saved: SavedNetwork, frame: pd.DataFrame) -> None:
    given = set(editing.in_full("settings", frame)["setting"].dropna().map(header_key))
    if hidden := [column for name, column in SETTING_VALUES.items() if column.since > 1 and name not in given]:
        with st.popover("More settings", type="tertiary", icon=":material/add:"):
            for column in hidden:
                _offer(saved, "settings", column.name, column.name, column.meaning)


def _caption(table: str, matching: int, total: int) -> str:
    if table == "settings":
        return f"{EDITED_TABLES[table].meaning} Edits are saved at once."
    size = count(total, "row") if matching == total else f"{matching:,} of {count(total, 'row')} match"
    cut = f"; the first {MOST_ROWS:,} are shown, so filter to reach the others" if matching > MOST_ROWS else ""
    how = "Add a row at the bottom; to delete rows, tick them on the left and press Delete. Edits are saved at once."
    return f"{EDITED_TABLES[table].meaning} {size}{cut}. {how}"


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
            st.caption("The tab Picture marks where. Solve to get the smallest change that fixes it.")
        for show, problems, text in (
            (st.error, errors, f"{count(len(errors), 'error')} to fix"),
            (st.warning, checked.notices, f"{count(len(checked.notices), 'notice')}: check that you mean it"),
        ):
            if problems:
                show(text)
                with st.container(height=300 if len(problems) > 3 else "content", border=False):
                    here_first = sorted(problems, key=lambda each: each.table != table)
                    listed = [_with_header(saved, explained(each)) for each in here_first[:_MOST_PROBLEMS]]
                    list_problems([*listed, *here_first[_MOST_PROBLEMS:]], _MOST_PROBLEMS)


def _with_header(saved: SavedNetwork, problem: Problem) -> Problem:
    """Messages call a column as files do. Where the grid has other words for it, they follow."""
    table, name = problem.table, problem.column
    if table not in EDITED_TABLES or name is None or header_key(column_words(table, name)) == header_key(name):
        return problem
    return replace(problem, column=f'{name} (headed "{column_labels(saved.tables(), table).header(name)}")')


@st.dialog("Paste rows", width="medium")
def _paste(saved: SavedNetwork, labels: ColumnLabels, columns: list[str]) -> None:
    table, order = labels.table, ", ".join(map(labels.header, columns))
    st.text(f"Copy rows in your spreadsheet, with their header or in this order: {order}.")
    with st.form("paste", border=False):
        text = st.text_area("Rows", height=220, label_visibility="collapsed")
        if st.form_submit_button("Add the rows", type="primary"):
            with reported_here():
                rows = editing.pasted_rows(table, saved.table(table), text, columns, labels.names_by_header())
                _add_rows(saved, table, rows)
                st.rerun()


def _add_rows(saved: SavedNetwork, table: str, rows: list[dict[str, str]]) -> None:
    frame, before = saved.table(table), saved.tables()
    typed = {(row, name): text for row, cells in enumerate(rows, len(frame)) for name, text in cells.items()}
    entries = read_entries(table, frame, typed, entry_labels(before, table))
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
            with st.expander(f"Known in the column {column_words(table, name)}"):
                st.text(listing(names, _MOST_NAMES))
