"""The form that adds a change to a scenario."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import streamlit as st

from clsc_core import InputError, Network
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import has_options
from clsc_core.network.network import arrays_of, words_of
from clsc_core.network.rule_wording import rule_in_words
from clsc_core.network.scenarios.changes import changeable_columns, filter_keys, names_for, value_names
from clsc_core.network.scenarios.levers import (
    LEVERS,
    RULE_LEVERS,
    Lever,
    Row,
    ends_with,
    keep_sites_rows,
    lever_rows,
    stated_limits,
)
from clsc_core.network.scenarios.places import groups_among
from clsc_core.tables.format import FREIGHT, SCENARIOS
from clsc_core.tables.schema import CellKind
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.amounts import ask_change
from pages.parts.shared.number_boxes import NumberBoxes
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal

_KEEP, _OTHER = "Keep a plan's sites", "Any column"
_LABELS = {"site": "Site or role", "origin": "From", "destination": "To"}
_LABELS_WITH_GROUPS = {"site": "Site, role or group", "customer": "Customer or group", "role": "Role or group"}
TABLE_NAMES = SCENARIOS.by_name["table"].choices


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
    net, words = arrays_of(network), words_of(network)
    names = [*(name for name, each in LEVERS.items() if each.applies_to(net)), *rule_levers(net), _KEEP, _OTHER]
    name = st.pills("What changes", names, default=names[0], required=True, key="lever", wrap=True) or names[0]
    if name == _KEEP:
        return _keep_sites(saved, net)
    where: dict[str, str] = {}
    if name in RULE_LEVERS:
        lever, where = ask_rule(network, name, "lever", 420)
    else:
        lever = LEVERS.get(name) or _any_column()
    column = changeable_columns(lever.table)[lever.column]
    column = replace(column, unit=lever.unit or column.unit)
    st.caption(literal(lever.meaning))
    with st.container(horizontal=True):
        value: float | str | None
        action, value = "set", lever.value
        if value is None:
            known = words.roles if column.kind is CellKind.ROLE else value_names(lever.table, column, words)
            action, value = ask_change(boxes, column, f"lever-{lever.table}", lever.actions, column.choices or known)
        where |= ask_where(lever, network, f"where-{lever.table}")
    may_be_empty = name == _OTHER and action == "set"
    if boxes.problems or (value is None and not may_be_empty) or (lever.needs_site and "site" not in where):
        return None
    return lever_rows(lever, net, action, value, where)


def rule_levers(net: Resolved) -> list[str]:
    """Those for which the network has a rule."""
    return [name for name, columns in RULE_LEVERS.items() if stated_limits(net, columns)]


def ask_rule(network: Network, name: str, box: str, width: int) -> tuple[Lever, dict[str, str]]:
    """One limit of one rule, as a lever whose meaning is the rule's sentence, and the filter that picks the rule."""
    net = arrays_of(network)
    limits = {
        f"{rule} ({'minimum' if column.startswith('min') else 'maximum'})": (rule, column)
        for rule, column in stated_limits(net, RULE_LEVERS[name])
    }
    rule, column = limits[st.selectbox("Rule", list(limits), key=f"{box}-{name}", width=width)]
    rows = [cells for cells in net.limits.rules.cells if cells["name"] == rule]
    said = rule_in_words(rows[0], net, network.currency, network.unit)
    if len(rows) > 1:
        said += f" That is the first of {len(rows):,} rows with this name, and the change reaches them all."
    unit = f"{rows[0].get('measure', 'units')} a period" if column in ("min", "max") else None
    lever = Lever("limits", column, ("set", "scale", "add"), f"In the base network: {said}", unit=unit)
    is_in_one_period = len(rows) == 1 and "period" in rows[0]
    return lever if is_in_one_period else replace(lever, filters=("period",)), {"rule": rule}


def _any_column() -> Lever:
    with st.container(horizontal=True):
        table = st.selectbox("Table", TABLE_NAMES)
        columns = changeable_columns(table)
        column = columns[st.selectbox("Column", list(columns))]
    actions = ("scale",) if column is FREIGHT else ("scale", "set", "add")
    return Lever(table, column.name, actions, column.meaning, tuple(filter_keys(table, column.name)))


def ask_where(lever: Lever, network: Network, box: str, width: Any = "stretch") -> dict[str, str]:
    where = {}
    keys = filter_keys(lever.table)
    labels = _LABELS | (_LABELS_WITH_GROUPS if words_of(network).site_groups else {})
    for name in lever.filters:
        key = keys[name]
        is_needed = lever.needs_site and name == "site"
        names = _names(lever, key, network)
        # One named stream is a choice too, beside the unnamed one.
        if len(names) > 1 or is_needed or (names and key in ("stream", "rule", "option")):
            label = labels.get(key, key.capitalize())
            hint = "Choose one" if is_needed else "All"
            if chosen := st.selectbox(label, names, None, placeholder=hint, key=f"{box}-{key}", width=width):
                where[name] = chosen
    return where


def _names(lever: Lever, key: str, network: Network) -> Sequence[str]:
    net, words = arrays_of(network), words_of(network)
    if key == "product" and lever.table in ("demand", "returns"):
        are_sold = [words.is_sold[members].any() for members in words.group_products]
        return [*compress(words.product_groups, are_sold), *compress(words.products, words.is_sold)]
    if key in ("product", "component"):
        return [*compress(words.product_groups, map(np.any, words.group_products)), *words.products]
    if key not in ("site", "customer", "role", "origin", "destination"):
        return [name for name in names_for(key, words) if name]
    if key == "customer":
        sites = net.sites.is_customer
    elif lever.table == "options" or lever.column == "option":
        sites = has_options(net)
    elif key == "role" or (key == "site" and lever in LEVERS.values()):
        sites = ~net.sites.is_customer
    else:
        sites = np.ones(len(words.sites), bool)
    roles = [] if key == "customer" else [words.roles[role] for role in np.unique(words.site_role[sites])]
    return [*roles, *groups_among(net, sites), *([] if key == "role" else compress(words.sites, sites))]


def _keep_sites(saved: SavedNetwork, net: Resolved) -> list[Row] | None:
    runs = {run.label: run for run in workspace().runs.all(saved.id) if run.has_plan}
    if not runs:
        st.caption("There is no plan to keep yet. Solve the network first.")
        return None
    kept = "open with the same options," if len(net.options) else "open"
    st.caption(f"Its open sites must be {kept} and all others closed, so only the flows can change.")
    return keep_sites_rows(runs[st.selectbox("Plan", list(runs), width=420)].result().sites)
