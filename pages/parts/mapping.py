"""A preview of each uploaded file, in which the planner says which table it is and what its columns mean."""

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.reading.choices import IGNORE, ColumnChoice
from clsc_core.reading.meaning import ACROSS, MATRIX_MEASURES, Meaning, Shape
from clsc_core.tables.cells import clean_text
from clsc_core.tables.format import SPECIAL_ROLES, TABLES
from clsc_core.workspace.intake import Intake
from pages.parts.saving import reported
from pages.parts.state import session
from pages.parts.text import literal

_PREVIEW_ROWS, _MOST_COLUMNS = 4, 40
_HOLDS = [
    *TABLES,
    *(str(Shape("sites", role)) for role in (*SPECIAL_ROLES, "warehouse", "collection")),
    *(str(Shape("lanes", measure=measure)) for measure in MATRIX_MEASURES),
]


def show_mapping(intake: Intake) -> None:
    assert intake.reading is not None
    meanings = {each.label: each for each in intake.reading.meanings if each.sheet.headers}
    if not meanings:
        return
    at_fault = {each.file for each in intake.outcome.problems} if isinstance(intake.outcome, InputError) else set()
    doubtful = [label for label, each in meanings.items() if label in at_fault or not (each.shape or each.choice)]
    file_key = f"mapped-file-{session().uploads}"
    if st.session_state.get(file_key) not in meanings:
        st.session_state[file_key] = next(iter(doubtful or meanings))
    st.subheader("What the files mean", anchor=False)
    with st.container(horizontal=True):
        meaning = meanings[st.selectbox("File", list(meanings), key=file_key)]
        _ask_table(intake, meaning)
    sheet = meaning.sheet
    headers = sheet.headers[:_MOST_COLUMNS]
    rows = pd.DataFrame(
        {str(place): clean_text(sheet.body[place].head(_PREVIEW_ROWS)) for place in range(len(headers))}
    )
    config = {str(place): st.column_config.TextColumn(header or " ") for place, header in enumerate(headers)}
    st.dataframe(rows, column_config=config, placeholder="")
    if meaning.shape and meaning.uses:
        with st.container(horizontal=True):
            for place in range(len(headers)):
                with st.container(width=170, gap="xxsmall"):
                    _ask_column(intake, meaning, meaning.shape, place)
    if len(sheet.headers) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(sheet.headers):,} columns. A saved mapping can name the others.")


def _ask_table(intake: Intake, meaning: Meaning) -> None:
    holds = st.session_state["holds"] = str(meaning.shape or IGNORE)
    st.selectbox(
        "It holds",
        list(dict.fromkeys([IGNORE, *_HOLDS, holds])),
        format_func=lambda each: "(left out: choose a table to use it)" if each == IGNORE else each,
        key="holds",
        on_change=reported()(lambda: intake.say_file_holds(meaning, st.session_state["holds"])),
    )


def _ask_column(intake: Intake, meaning: Meaning, shape: Shape, place: int) -> None:
    header, means = meaning.sheet.headers[place], meaning.uses[place].means
    given = meaning.choice.columns.get(header) if meaning.choice else None
    means_key, factor_key = f"means-{place}", f"factor-{place}"
    st.session_state[means_key], st.session_state[factor_key] = means, given.factor if given else None

    @reported()
    def choose() -> None:
        factor = st.session_state.get(factor_key) or None
        intake.say_column_means(meaning, header, ColumnChoice(st.session_state[means_key], factor))

    column = shape.value_column if means in ACROSS else shape.columns.get(means)
    options = list(dict.fromkeys([IGNORE, *shape.columns, *shape.across, means]))
    st.selectbox(
        literal(header) or f"Column {place + 1}",
        options,
        format_func=lambda each: "(left out)" if each == IGNORE else each,
        key=means_key,
        on_change=choose,
        help=literal(column.meaning) if column else None,
    )
    if column and column.is_numeric:
        factor = meaning.uses[place].unit.factor
        st.number_input(
            literal(f"Multiply {header} by"),
            min_value=0.0,
            value=None,
            format="%g",
            key=factor_key,
            on_change=choose,
            placeholder=f"multiplied by {factor:g}",
            label_visibility="collapsed",
        )
