"""The form that adds a change to a scenario."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from clsc_core import InputError, Network
from clsc_core.network.names.vocabulary import Vocabulary
from clsc_core.network.network import arrays_of, words_of
from clsc_core.network.scenarios.changes import changeable_columns, filter_keys, names_for
from clsc_core.network.scenarios.levers import LEVERS, Lever, Row, ends_with, keep_sites_rows, lever_rows
from clsc_core.tables.format import BASE_TABLES, CUSTOMER, FREIGHT
from clsc_core.tables.schema import CellKind
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.amounts import ask_change
from pages.parts.shared.number_boxes import NumberBoxes
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal

_KEEP, _OTHER = "Keep a plan's sites", "Any column"
_LABELS = {"site": "Site or role", "origin": "From", "destination": "To"}


def change_to_add(saved: SavedNetwork, scenario: str, network: Network) -> list[Row] | None:
    """The form with its button. Returns the rows to add, once the button is pressed and the form is right."""
    boxes = NumberBoxes()
    rows = _ask_for_change(saved, network, boxes)
    # Not a callback: a value typed just before the click must be in `rows`.
    if st.button("Add this change", icon=":material/add:"):
        with reported_here():
            boxes.check()
            if rows is None:
                raise InputError("Fill in the boxes above first.")
            if not ends_with(saved.table("scenarios"), scenario, rows):
                return rows
            st.info("This is the scenario's last change already, so it is not added twice.", icon=":material/check:")
    return None


def _ask_for_change(saved: SavedNetwork, network: Network, boxes: NumberBoxes) -> list[Row] | None:
    """The rows to add; None while the form lacks something."""
    name = st.pills("What changes", [*LEVERS, _KEEP, _OTHER], default="Demand", required=True, key="lever", wrap=True)
    if name == _KEEP:
        return _keep_sites(saved)
    lever = LEVERS.get(name or "") or _any_column()
    words = words_of(network)
    column = changeable_columns(lever.table)[lever.column]
    st.caption(literal(lever.meaning))
    with st.container(horizontal=True):
        value: float | str | None
        action, value = "set", lever.value
        if value is None:
            choices = column.choices or {CellKind.PRODUCT: words.products, CellKind.ROLE: words.roles}.get(column.kind)
            action, value = ask_change(boxes, column, f"lever-{lever.table}", lever.actions, choices)
        where = ask_where(lever, words, f"where-{lever.table}")
    may_be_empty = name == _OTHER and action == "set"
    if boxes.problems or (value is None and not may_be_empty) or (lever.needs_site and "site" not in where):
        return None
    return lever_rows(lever, arrays_of(network), action, value, where)


def _any_column() -> Lever:
    with st.container(horizontal=True):
        table = st.selectbox("Table", list(BASE_TABLES))
        columns = changeable_columns(table)
        column = columns[st.selectbox("Column", list(columns))]
    actions = ("scale",) if column is FREIGHT else ("scale", "set", "add")
    return Lever(table, column.name, actions, column.meaning, tuple(filter_keys(table)))


def ask_where(lever: Lever, words: Vocabulary, box: str, width: Any = "stretch") -> dict[str, str]:
    where = {}
    keys = filter_keys(lever.table)
    for name in lever.filters:
        key = keys[name]
        is_needed = lever.needs_site and name == "site"
        names = _names(lever, key, words)
        if len(names) > 1 or is_needed:
            label = _LABELS.get(key, key.capitalize())
            hint = "Choose one" if is_needed else "All"
            if chosen := st.selectbox(label, names, None, placeholder=hint, key=f"{box}-{key}", width=width):
                where[name] = chosen
    return where


def _names(lever: Lever, key: str, words: Vocabulary) -> Sequence[str]:
    facilities = [role for role in words.roles if role != CUSTOMER]
    places = list(zip(words.sites, words.has_role(CUSTOMER), strict=True))
    if key == "customer":
        return [site for site, is_customer in places if is_customer]
    if key == "role":
        return facilities
    if key == "site" and lever in LEVERS.values():
        return [*facilities, *(site for site, is_customer in places if not is_customer)]
    if key == "product" and lever.table in ("demand", "returns"):
        return [name for name, is_sold in zip(words.products, words.is_sold, strict=True) if is_sold]
    if key in ("site", "origin", "destination"):
        return words.roles + words.sites
    return [name for name in names_for(key, words) if name]


def _keep_sites(saved: SavedNetwork) -> list[Row] | None:
    runs = {run.label: run for run in workspace().runs.all(saved.id) if run.has_plan}
    if not runs:
        st.caption("There is no plan to keep yet. Solve the network first.")
        return None
    st.caption("Its open sites must be open and all others closed, so only the flows can change.")
    return keep_sites_rows(runs[st.selectbox("Plan", list(runs), width=420)].result().sites)
