"""The list of a network's studies."""

import math

import streamlit as st

from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.studies import SavedStudy
from pages.parts.shared.saving import reported
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal, moment

_STUDIES_A_PAGE = 8


def _badge(study: SavedStudy) -> str:
    if study.is_active:
        return ":blue-badge[Running]"
    return ":green-badge[Finished]" if study.is_finished else ":orange-badge[Not finished]"


def show_studies(saved: SavedNetwork, studies: list[SavedStudy]) -> None:
    rows = st.container()
    pages = math.ceil(len(studies) / _STUDIES_A_PAGE)
    page = st.pagination(pages) if pages > 1 else 1
    for study in studies[(page - 1) * _STUDIES_A_PAGE :][:_STUDIES_A_PAGE]:
        with rows.container(border=True, horizontal=True, vertical_alignment="center", key=f"study-{study.id}"):
            stale = "" if study.is_current(saved) else " :gray-badge[Out of date]"
            with st.container(gap=None):
                st.markdown(f"**{literal(study.label)}** &nbsp; {_badge(study)}{stale}")
                st.caption(literal(f"{moment(study.asked_at)}. {study.sentence or ''}"))
            st.button("See the study", f"see-{study.id}", on_click=setattr, args=[session(), "study", study.id])
            if st.button("Delete", f"delete-{study.id}", type="tertiary", icon=":material/delete:"):
                _delete(study)


@st.dialog("Delete this study?")
def _delete(study: SavedStudy) -> None:
    st.text(f"{study.label} goes, with its points. Those that you opened stay as runs. This cannot be undone.")
    with st.container(horizontal=True):
        delete = reported()(workspace().studies.delete)
        if st.button("Delete for good", type="primary", on_click=delete, args=[study.id]):
            st.rerun()
        if st.button("Keep it"):
            st.rerun()
