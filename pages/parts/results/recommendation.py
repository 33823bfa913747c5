"""The planner's recommendation, which opens the slides and the report."""

import streamlit as st

from clsc_core.plan.result import LONGEST_RECOMMENDATION
from clsc_core.workspace.runs import SavedRun
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import workspace


def recommendation_button(run: SavedRun) -> None:
    if not run.request.as_run and st.button("Recommend", icon=":material/campaign:"):
        _ask(run)


@st.dialog("Your recommendation", width="medium")
def _ask(run: SavedRun) -> None:
    with st.form(f"recommendation-{run.id}", border=False):
        text = st.text_area(
            "What should be decided, and why? It is saved with this run, and opens its slides and its report.",
            run.figures.get("recommendation", ""),
            max_chars=LONGEST_RECOMMENDATION,
            height=160,
        )
        if st.form_submit_button("Save", type="primary"):
            with reported_here():
                workspace().runs.recommend(run.id, text)
                st.rerun()
