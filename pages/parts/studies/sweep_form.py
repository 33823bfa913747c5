"""Ask which inputs a sweep varies, and how."""

from dataclasses import replace
from typing import Any

import streamlit as st

from clsc_core import Network
from clsc_core.network.network import arrays_of
from clsc_core.network.scenarios.changes import changeable_columns, filter_keys
from clsc_core.network.scenarios.levers import RULE_LEVERS, Lever
from clsc_core.network.scenarios.places import groups_among, sites_meant
from clsc_core.studies.framework.axes import NUMERIC_LEVERS
from clsc_core.tables.format import CUSTOMER, FREIGHT
from pages.parts.scenarios.levers import TABLE_NAMES, ask_rule, ask_where, rule_levers
from pages.parts.shared.amounts import ACTIONS, allowed_for, amount_of, is_in_percent
from pages.parts.shared.number_boxes import NumberBoxes, between
from pages.parts.shared.text import literal

_COUNT, _OTHER = "Number of sites", "Any column"
_STEPS = {"scale": "factors", "set": "values", "add": "amounts"}
_NARROW, _WIDE, _WIDEST = 150, 200, 280


def ask_for_sweep(boxes: NumberBoxes, network: Network) -> list[dict[str, Any]]:
    inputs = [_ask_for_input(boxes, network, "first", "Demand")]
    if st.toggle("Vary a second input too"):
        inputs.append(_ask_for_input(boxes, network, "second", "Freight"))
    return inputs


def _ask_for_input(boxes: NumberBoxes, network: Network, key: str, usual: str) -> dict[str, Any]:
    """Empty while a box is wrong."""
    net = arrays_of(network)
    names = [
        *(name for name, each in NUMERIC_LEVERS.items() if each.applies_to(net)),
        *rule_levers(net),
        _COUNT,
        _OTHER,
    ]
    with st.container(horizontal=True):
        first_shown = names.index(usual) if usual in names else 0
        name = st.selectbox("What varies", names, first_shown, key=f"{key}-input", width=_WIDE)
        if name == _COUNT:
            groups = groups_among(net, ~net.sites.is_customer)
            roles = [*(role for role in net.role_names if role != CUSTOMER), *groups]
            role = st.selectbox("Role or group" if groups else "Role", roles, key=f"{key}-role", width=_WIDE)
            most = int((sites_meant(net, role) & ~net.sites.is_customer).sum())
            key = f"{key}-{role}"
            counts = between(0, most, whole=True)
            first = boxes.number("Fewest", counts, min(most, 1), f"{key}-least", width=_NARROW)
            last = boxes.number("Most", counts, min(most, 12), f"{key}-most", width=_NARROW)
            if boxes.problems:
                return {}
            return {"count": role, "values": list(range(min(first, last), max(first, last) + 1))}
        where: dict[str, str] = {}
        if name in RULE_LEVERS:
            lever, where = ask_rule(network, name, key, _WIDEST)
        else:
            lever = NUMERIC_LEVERS.get(name) or _any_column(key)
        key = f"{key}-{lever.table}-{lever.column}"
        action = st.selectbox("How", lever.actions, format_func=ACTIONS.__getitem__, key=f"{key}-how", width=_NARROW)
        # Without its default, a limit cannot be "unlimited", to which no steps lead.
        column = replace(changeable_columns(lever.table)[lever.column], default=None)
        unit = " (%)" if is_in_percent(column, action) else f" ({lever.unit})" if lever.unit else ""
        allowed = allowed_for(column, action)
        is_share = action == "set" and name in RULE_LEVERS and column.unit == "fraction"
        usual_ends = (0, 100) if is_share else (-30, 30) if action == "scale" else (None, None)
        ends = [
            boxes.number(label + unit, allowed, end, f"{key}-{action}-{label}", width=_NARROW)
            for label, end in zip(("Lowest", "Highest"), usual_ends, strict=True)
        ]
        steps = boxes.number("Steps", between(2, 200, whole=True), 11 if is_share else 7, f"{key}-steps", width=_NARROW)
        where |= ask_where(lever, network, f"{key}-where", _WIDE)
    if name in RULE_LEVERS:
        st.caption(literal(lever.meaning))
    if boxes.problems:
        return {}
    low, high = (amount_of(end, column, action) for end in ends)
    varied = name if name in NUMERIC_LEVERS else f"{lever.table}.{lever.column}"
    return {"vary": varied, "where": where, _STEPS[action]: f"{low}:{high}:{steps}"}


def _any_column(key: str) -> Lever:
    table = st.selectbox("Table", TABLE_NAMES, key=f"{key}-table", width=_NARROW)
    columns = {name: each for name, each in changeable_columns(table).items() if each.is_numeric}
    column = columns[st.selectbox("Column", list(columns), key=f"{key}-{table}-column", width=_WIDE)]
    actions = ("scale",) if column is FREIGHT else tuple(ACTIONS)
    return Lever(table, column.name, actions, "", tuple(filter_keys(table, column.name)))
