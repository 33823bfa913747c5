"""An import's questions, gaps and assumptions, each with the boxes that change it."""

from collections.abc import Sequence

import streamlit as st

from clsc_core.importing.assumptions.account import ASSUMPTION, Blank, Statement
from clsc_core.workspace.imports import GuidedImport
from pages.parts.shared.number_boxes import NumberBoxes, between
from pages.parts.shared.saving import reported_here
from pages.parts.shared.text import literal

_BOXES_ACROSS = 3


def show_form(
    guided: GuidedImport, blanks: Sequence[Blank], key: str, confirms: bool = False, across: int = _BOXES_ACROSS
) -> None:
    """With `confirms`, a choice that is left as it was offered counts as an answer too."""
    # New boxes after each answer, so that they show what is in force.
    key = f"import-{guided.stored.id}-{guided.stored.revision}-{key}"
    boxes, typed = NumberBoxes(), {}
    with st.form(key, border=False):
        for start in range(0, len(blanks), across):
            for place, blank in zip(st.columns(across), blanks[start : start + across], strict=False):
                with place:
                    typed[blank] = _box(blank, f"{key}-{blank.key}", boxes)
        if st.form_submit_button("Apply", key=f"{key}-apply"):
            with reported_here():
                boxes.check()
                guided.answer({blank.key: value for blank, value in typed.items() if confirms or value != blank.value})
                st.rerun()


def _box(blank: Blank, key: str, boxes: NumberBoxes) -> str | float | None:
    label = literal(blank.label)
    if blank.choices:
        return st.selectbox(label, blank.choices, blank.choices.index(blank.text) if blank.text else None, key=key)
    value = blank.number if blank.value is not None else None
    return boxes.number(label, between(blank.lowest), value, key, optional=True)


def show_open(guided: GuidedImport, statements: Sequence[Statement], key: str) -> None:
    """Questions, or what is missing."""
    for number, statement in enumerate(statements):
        with st.container(border=True):
            done = " :green-badge[answered]" if statement.is_answered else ""
            st.markdown(f"**{literal(statement.topic)}**{done}  \n{literal(statement.text)}")
            if blanks := statement.blanks:
                # Blanks that come in pairs, such as a source and its cost, share a row.
                is_paired = len(blanks) > 1 and bool(blanks[0].choices) and not blanks[1].choices
                show_form(guided, blanks, f"{key}-{number}", confirms=True, across=2 if is_paired else _BOXES_ACROSS)


def show_assumptions(guided: GuidedImport, skipped: Sequence[str]) -> None:
    topics: dict[str, list[Statement]] = {}
    for statement in guided.account.of_kind(ASSUMPTION):
        if statement.topic not in skipped:
            topics.setdefault(statement.topic, []).append(statement)
    for topic, statements in topics.items():
        st.markdown(f"**{literal(topic)}**")
        for number, statement in enumerate(statements):
            text, action = st.columns([6, 1], vertical_alignment="center")
            text.text(statement.text, width="stretch")
            if statement.blanks:
                with action.popover("Change", type="tertiary"), st.container(width=360):
                    show_form(guided, statement.blanks, f"{topic}-{number}", across=1)
