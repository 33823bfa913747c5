"""The rows of `limits` as sentences, and the way to add one."""

from typing import Any

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.network.network import arrays_of
from clsc_core.tables import editing
from clsc_core.tables.column_labels import ColumnLabels
from clsc_core.tables.limit_sentences import limit_sentence
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.edit.grid_edits import FIRST_ROW_NUMBER
from pages.parts.edit.rule_forms import RULE_FORMS, show_rule_form
from pages.parts.shared.saving import save
from pages.parts.shared.text import literal

_MOST_RULES, _RULES_IN_VIEW, _LIST_PIXELS = 100, 10, 340


def show_rules(saved: SavedNetwork, labels: ColumnLabels, rows: pd.Index) -> None:
    """`rows` are those that the filter leaves."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Add a rule:", width="content")
        pressed = [name for name, form in RULE_FORMS.items() if st.button(name, help=form.meaning)]
    limits = editing.in_full("limits", saved.table("limits"))
    if len(rows):
        height: Any = _LIST_PIXELS if len(rows) > _RULES_IN_VIEW else "content"
        with st.container(key="rules", border=True, height=height, gap="xxsmall"):
            _list(saved, labels, limits.loc[rows[:_MOST_RULES]])
            if len(rows) > _MOST_RULES:
                st.caption(f"These are the first {_MOST_RULES} rules. Filter to reach the others.")
    for name in pressed:
        st.dialog(name, width="medium")(show_rule_form)(saved, name)


def _list(saved: SavedNetwork, labels: ColumnLabels, limits: pd.DataFrame) -> None:
    sites = editing.in_full("sites", saved.table("sites"))
    roles, declared = set(sites["role"].dropna()), set(editing.declared_sites(sites))
    checked = saved.inputs().checked()
    periods = () if isinstance(checked, InputError) else arrays_of(checked).period_names
    for row, cells in limits.to_dict("index").items():
        name = cells["name"] if pd.notna(cells["name"]) else f"Row {row + FIRST_ROW_NUMBER}"
        sentence = limit_sentence(cells, labels.currency, labels.unit, roles=roles, sites=declared, periods=periods)
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f"**{literal(name)}:** {literal(sentence)}", width="stretch")
            # A button of a list that has changed meanwhile is gone, and so removes no other rule.
            key = f"remove-rule-{row}-{saved.hashes['limits']}"
            st.button("Remove", key, type="tertiary", on_click=_remove, args=[saved, row, name])


def _remove(saved: SavedNetwork, row: int, name: str) -> None:
    save(saved, {"limits": editing.with_cells("limits", saved.table("limits"), {}, deleted=[row])}, f"removing {name}")
