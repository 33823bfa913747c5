"""A preview of each uploaded file, in which the planner says which table it is and what its columns mean."""

import contextlib

import pandas as pd
import streamlit as st

from clsc_core import InputError
from clsc_core.reading.files.choices import IGNORE, ColumnChoice
from clsc_core.reading.recognition.meaning import ADDED, MATRIX_MEASURES, OPTION_FIGURES, OWN_MODE, Meaning, Shape
from clsc_core.tables.cells import clean_text
from clsc_core.tables.format import SPECIAL_ROLES, TABLES
from clsc_core.workspace.intake import Intake
from pages.parts.shared.number_boxes import NumberBoxes, above, number_text, read_number
from pages.parts.shared.saving import reported
from pages.parts.shared.state import session
from pages.parts.shared.text import literal

_PREVIEW_ROWS, _MOST_COLUMNS = 4, 40
_HOLDS = [
    *TABLES,
    *(str(Shape("sites", role)) for role in (*SPECIAL_ROLES, "warehouse", "collection")),
    str(Shape("sites", only_figures=True)),
    *(str(Shape(table, only_groups=True)) for table in ("sites", "products")),
    *(str(Shape("lanes", measure=measure)) for measure in MATRIX_MEASURES),
    *(str(Shape("lanes", measure="unit_cost", beside_others=how)) for how in (ADDED, OWN_MODE)),
    *(str(Shape("options", figure=figure)) for figure in OPTION_FIGURES),
]


def show_mapping(intake: Intake) -> None:
    assert intake.reading is not None
    meanings = {each.label: each for each in intake.reading.meanings if each.sheet.headers}
    if not meanings:
        return
    at_fault = {each.file for each in intake.outcome.problems} if isinstance(intake.outcome, InputError) else set()
    doubtful = [label for label, each in meanings.items() if label in at_fault or not (each.shape or each.choice)]
    file_key = _file_key()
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


def take_factors(intake: Intake) -> None:
    """Put the factors on screen in force. Raises InputError if one is wrong, so that no other is used in its place."""
    label = st.session_state.get(_file_key())
    for place in range(_MOST_COLUMNS):
        # Looked up each time, since a changed factor has the files read anew.
        meanings = intake.reading.meanings if intake.reading else []
        meaning = next((each for each in meanings if each.label == label), None)
        if meaning is None or place >= len(meaning.uses):
            continue
        key = _factor_key(meaning, place)
        if key not in st.session_state:
            continue
        header = meaning.sheet.headers[place]
        text = st.session_state[key].strip()
        try:
            factor = read_number(text, above(0)) if text else None
        except InputError as error:
            raise InputError(f"Nothing was done. Multiply {header} by: {error}") from None
        in_force = _given_factor(meaning, place)
        if text != number_text(in_force) and factor != in_force:
            use = meaning.uses[place]
            measure = None if factor is None else use.unit.measure
            intake.say_column_means(meaning, header, ColumnChoice(use.means, factor, measure))


def _file_key() -> str:
    return f"mapped-file-{session().uploads}"


def _factor_key(meaning: Meaning, place: int) -> str:
    """A new box for each factor in force, so that an answer to a question shows in it."""
    in_force = meaning.uses[place].means, _given_factor(meaning, place)
    return f"factor-{session().uploads}-{meaning.label}-{place}-{in_force}"


def _given_factor(meaning: Meaning, place: int) -> float | None:
    unit = meaning.uses[place].unit
    return unit.factor if unit.is_given else None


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
    header, use = meaning.sheet.headers[place], meaning.uses[place]
    key = f"means-{place}"
    means = use.means
    st.session_state[key] = None if use.is_asked else means

    @reported()
    def choose() -> None:
        chosen = st.session_state[key] or IGNORE
        intake.say_column_means(meaning, header, ColumnChoice(chosen, _given_factor(meaning, place)))

    def rescale() -> None:
        with contextlib.suppress(InputError):  # The box shows its own error.
            take_factors(intake)

    column = shape.column_for(means)
    options = list(dict.fromkeys([IGNORE, *shape.meanings, means]))
    st.selectbox(
        literal(header) or f"Column {place + 1}",
        options,
        format_func=lambda each: "(left out)" if each == IGNORE else each,
        key=key,
        placeholder="(asked above)",
        on_change=choose,
        help=literal(column.meaning) if column else None,
    )
    if column and column.is_numeric and not use.is_asked:
        NumberBoxes().number(
            literal(f"Multiply {header} by"),
            above(0),
            _given_factor(meaning, place),
            _factor_key(meaning, place),
            optional=True,
            on_change=rescale,
            placeholder=f"multiplied by {use.unit.factor:g}",
            label_visibility="collapsed",
        )
