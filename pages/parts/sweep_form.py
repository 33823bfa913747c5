"""Ask which inputs a sweep varies, and how."""

from typing import Any

import streamlit as st

from clsc_core import Network
from clsc_core.network.changes import changeable_columns, filter_keys
from clsc_core.network.levers import Lever
from clsc_core.network.network import words_of
from clsc_core.studies.axes import NUMERIC_LEVERS
from clsc_core.tables.format import BASE_TABLES, CUSTOMER, FREIGHT
from pages.parts.levers import ask_where

_COUNT, _OTHER = "Number of sites", "Any column"
_WAYS = {"scale": "Change by %", "set": "Set to", "add": "Add"}
_STEPS = {"scale": "factors", "set": "values", "add": "amounts"}
_NARROW, _WIDE = 150, 200


def ask_for_sweep(network: Network) -> list[dict[str, Any]]:
    inputs = [_ask_for_input(network, "first", "Demand")]
    if st.toggle("Vary a second input too"):
        inputs.append(_ask_for_input(network, "second", "Freight"))
    return inputs


def _ask_for_input(network: Network, key: str, usual: str) -> dict[str, Any]:
    words, names = words_of(network), [*NUMERIC_LEVERS, _COUNT, _OTHER]
    with st.container(horizontal=True):
        name = st.selectbox("What varies", names, names.index(usual), key=f"{key}-input", width=_WIDE)
        if name == _COUNT:
            roles = [role for role in words.roles if role != CUSTOMER]
            role = st.selectbox("Role", roles, key=f"{key}-role", width=_WIDE)
            most, key = int(words.has_role(role).sum()), f"{key}-{role}"
            first = st.number_input("Fewest", 0, most, 1, key=f"{key}-least", width=_NARROW)
            last = st.number_input("Most", 0, most, min(most, 12), key=f"{key}-most", width=_NARROW)
            return {"count": role, "values": list(range(min(first, last), max(first, last) + 1))}
        lever = NUMERIC_LEVERS.get(name) or _any_column(key)
        key = f"{key}-{lever.table}-{lever.column}"
        action = st.selectbox("How", lever.actions, format_func=_WAYS.__getitem__, key=f"{key}-how", width=_NARROW)
        in_percent = action == "scale" or changeable_columns(lever.table)[lever.column].unit == "fraction"
        ends = [
            st.number_input(
                label + " (%)" * in_percent,
                value=usual_end if action == "scale" else None,
                step=10.0,
                format="%.12g",
                key=f"{key}-{action}-{label}",
                width=_NARROW,
            )
            for label, usual_end in (("Lowest", -30.0), ("Highest", 30.0))
        ]
        steps = st.number_input("Steps", 2, 200, 7, key=f"{key}-steps", width=_NARROW)
        where = ask_where(lever, words, f"{key}-where", _WIDE)
    swept = {"vary": name if name in NUMERIC_LEVERS else f"{lever.table}.{lever.column}", "where": where}
    if None in ends:
        return swept
    low, high = ((action == "scale") + (end or 0) / (100 if in_percent else 1) for end in ends)
    return swept | {_STEPS[action]: f"{low}:{high}:{steps}"}


def _any_column(key: str) -> Lever:
    table = st.selectbox("Table", list(BASE_TABLES), key=f"{key}-table", width=_NARROW)
    columns = {name: each for name, each in changeable_columns(table).items() if each.is_numeric}
    column = columns[st.selectbox("Column", list(columns), key=f"{key}-{table}-column", width=_WIDE)]
    return Lever(table, column.name, ("scale",) if column is FREIGHT else tuple(_WAYS), "", tuple(filter_keys(table)))
