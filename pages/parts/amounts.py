"""Ask how a column should change."""

from collections.abc import Sequence

import streamlit as st

from clsc_core.tables.schema import Column

_ACTIONS = {"scale": "Change by %", "set": "Set to", "add": "Add"}


def ask_change(
    column: Column, key: str, actions: Sequence[str] = tuple(_ACTIONS), choices: Sequence[str] | None = None
) -> tuple[str, float | str | None]:
    """The action and its value: for `scale` a factor. None while the box is empty."""
    key = f"{key}-{column.name}"
    if not column.is_numeric:
        if choices is None:
            return "set", st.text_input("Set to", key=f"{key}-text").strip() or None
        return "set", st.selectbox("Set to", choices, None, key=f"{key}-choice")
    action = (
        st.selectbox("How", actions, format_func=_ACTIONS.__getitem__, key=f"{key}-how")
        if len(actions) > 1
        else actions[0]
    )
    if action == "scale":
        change = st.number_input("Change (%)", -100.0, value=20.0, step=5.0, format="%g", key=f"{key}-percent")
        return action, 1 + change / 100
    in_percent = column.unit == "fraction"
    unit = "%" if in_percent else column.unit
    label = ("New value" if action == "set" else "Amount to add") + (f" ({unit})" if unit else "")
    value = st.number_input(label, value=None, step=1.0, format="%.12g", key=f"{key}-{action}")
    return action, value / 100 if in_percent and value is not None else value
