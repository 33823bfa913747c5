"""The questions that an upload leaves open, each as a choice."""

import streamlit as st

from clsc_core.reading.recognition.questions import Question
from clsc_core.wording import capitalised
from clsc_core.workspace.intake import Intake
from pages.parts.shared.number_boxes import NumberBoxes, above
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import session
from pages.parts.shared.text import literal


def show_questions(intake: Intake) -> None:
    for question in intake.reading.questions if intake.reading else ():
        with st.container(border=True):
            _ask(intake, question)


def _ask(intake: Intake, question: Question) -> None:
    key = f"question-{session().uploads}-{question.place}-{question.text}"
    texts = [literal(answer.text) for answer in question.answers]
    st.markdown(f"**{literal(question.place)}**  \n{literal(question.text)}")
    picked = st.radio(
        literal(question.text), range(len(texts)), None, texts.__getitem__, key, label_visibility="collapsed"
    )
    answer = None if picked is None else question.answers[picked]
    boxes = NumberBoxes()
    filled = {
        blank: boxes.number(literal(capitalised(blank)), above(0), None, f"{key}-{blank}", width=420)
        for blank in (answer.blanks if answer else ())
    }
    if st.button("Read it this way", f"{key}-answer", type="primary", disabled=answer is None) and answer:
        with reported_here():
            boxes.check()
            intake.answer(answer, filled)
            st.rerun()
