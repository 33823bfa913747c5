"""Change one column in all the rows that the filter leaves."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.tables import editing
from clsc_core.tables.column_labels import ColumnLabels
from clsc_core.tables.name_lists import choices_for
from clsc_core.wording import count
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.grid import MOST_ROWS
from pages.parts.edit.grid_edits import as_shown
from pages.parts.shared.amounts import ask_change
from pages.parts.shared.number_boxes import NumberBoxes
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.text import literal

_ROW_PIXELS, _ROWS_IN_VIEW = 28, 7


@st.dialog("Change a column", width="medium")
def change_column(saved: SavedNetwork, labels: ColumnLabels, columns: list[str], text: str) -> None:
    table = labels.table
    frame = editing.in_full(table, saved.table(table))
    rows = editing.matching_rows(table, frame, text)
    boxes = NumberBoxes()
    numeric = [name for name in columns if editing.column_of(table, name).is_numeric]
    with st.container(horizontal=True):
        name = st.selectbox("Column", columns, columns.index(numeric[-1]) if numeric else 0, labels.header, width=300)
        choices = choices_for(saved.tables(), table, name)
        column = editing.column_of(table, name)
        if column.unit != "fraction":
            column = replace(column, unit=literal(labels.unit_of(column)))
        action, value = ask_change(boxes, column, "bulk", choices=choices, takes_new_names=True)
    if text.strip():
        st.text(f'This changes the {count(len(rows), "row")} that the filter "{text.strip()}" leaves:')
    else:
        st.text(f"This changes the whole table, {count(len(rows), 'row')}:")
    try:
        changed = None if boxes.problems else editing.in_bulk(table, frame, rows, name, action, value)
    except InputError:
        changed = None  # The button says why.
    _preview(labels, frame.loc[rows[:MOST_ROWS], columns], changed, name)
    if action != "set":
        st.caption("Empty cells stay empty. A scenario also reaches values that a row takes from another.")
    label = "Empty the cells" if value is None and not boxes.problems else "Apply"
    # Its key keeps a click that also ends the typing, and so changes the label.
    if st.button(label, "bulk-apply", type="primary", disabled=not len(rows)):
        with reported_here():
            boxes.check()
            tables = {table: editing.in_bulk(table, frame, rows, name, action, value)}
            save(saved, tables, f"changing {name} in {table}")
            st.rerun()


def _preview(labels: ColumnLabels, rows: pd.DataFrame, changed: pd.DataFrame | None, name: str) -> None:
    table = labels.table
    names = [each for each in rows if not editing.column_of(table, each).is_numeric and rows[each].notna().any()]
    shown = as_shown(table, rows[[*(each for each in names if each != name), name]])
    shown["Becomes"] = "" if changed is None else as_shown(table, changed.loc[rows.index, [name]])[name]
    height = _ROW_PIXELS * min(len(shown), _ROWS_IN_VIEW) + 37
    shown = shown.rename(columns={each: labels.header(each) for each in rows})
    st.dataframe(shown, hide_index=True, row_height=_ROW_PIXELS, height=height, placeholder="", key="bulk-rows")
