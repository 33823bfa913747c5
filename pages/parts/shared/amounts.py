"""Ask how a column should change."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from clsc_core.tables.schema import Column
from pages.parts.shared.number_boxes import NumberBoxes, between, in_percent

ACTIONS = {"scale": "Change by %", "set": "Set to", "add": "Add"}


def is_in_percent(column: Column, action: str) -> bool:
    return action == "scale" or column.unit == "fraction"


def allowed_for(column: Column, action: str) -> Column:
    """What the box for a change takes."""
    if action == "scale":
        return in_percent(between(-1))
    if action == "add":
        span = column.highest - column.lowest
        column = replace(column, lowest=-span, highest=span, above_lowest=False, default=None)
    return in_percent(column) if column.unit == "fraction" else column


def amount_of(typed: float, column: Column, action: str) -> float:
    """What was typed as the tables hold it: for `scale` a factor, and a fraction for a percentage."""
    if action == "scale":
        return float(f"{1 + typed / 100:.14g}")
    return float(f"{typed / 100:.14g}") if column.unit == "fraction" else typed


def ask_change(
    boxes: NumberBoxes,
    column: Column,
    key: str,
    actions: Sequence[str] = tuple(ACTIONS),
    choices: Sequence[str] | None = None,
    takes_new_names: bool = False,
) -> tuple[str, float | str | None]:
    """The action and its value. None while the box is empty or wrong; only `set` allows an empty one."""
    key = f"{key}-{column.name}"
    if not column.is_numeric:
        if choices is None:
            return "set", st.text_input("Set to", key=f"{key}-text").strip() or None
        is_open = takes_new_names and not column.choices
        return "set", st.selectbox("Set to", choices, None, key=f"{key}-choice", accept_new_options=is_open)
    action = actions[0]
    if len(actions) > 1:
        action = st.selectbox("How", actions, format_func=ACTIONS.__getitem__, key=f"{key}-how")
    unit = "%" if is_in_percent(column, action) else column.unit
    label = {"scale": "Change", "set": "New value", "add": "Amount to add"}[action]
    if unit:
        label += f" ({unit})"
    usual = 20 if action == "scale" else None
    typed = boxes.number(label, allowed_for(column, action), usual, f"{key}-{action}", optional=action == "set")
    return action, None if typed is None else amount_of(typed, column, action)
