"""One study: its progress while it runs, and what it has found."""

from dataclasses import replace

import streamlit as st

from clsc_core import Study
from clsc_core.reports.section import Section
from clsc_core.studies.execution.driver import progress_sentence
from clsc_core.studies.study import account_of, point_labels
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.studies import SavedStudy
from pages.parts.shared.exports import study_menu
from pages.parts.shared.navigation import RESULTS
from pages.parts.shared.saving import reported, reported_here
from pages.parts.shared.sections import lazy_tabs, show_figure, show_table
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal
from pages.parts.studies.futures import offer_the_design
from pages.parts.studies.greenfield import show_territories
from pages.parts.studies.study_form import scheduler, scheduler_box

_REFRESH_SECONDS = 1.0


@st.cache_resource(max_entries=4, show_spinner=False, hash_funcs={SavedStudy: hash})
def _found(saved: SavedStudy) -> tuple[Study, Section]:
    study = saved.study()
    return study, account_of(study).section()


def show_study(saved: SavedStudy, network: SavedNetwork) -> None:
    study, section = _found(saved)
    inputs = saved.inputs[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(saved.request.kind.TITLE, anchor=False)
        st.button("All studies", icon=":material/arrow_back:", on_click=setattr, args=[session(), "study", None])
        if not saved.is_active and len(study.table):
            study_menu(saved, study)
    subject = f"{inputs.name}: {saved.scenario}" if saved.scenario else inputs.name
    st.caption(literal(f"Study {saved.id} of {subject}. {saved.request.kind.QUESTION}"))
    if saved.is_active:
        _watch(saved.id)
        return
    if not saved.is_current(network):
        st.warning(
            "**Out of date.** The network has been edited since. All below is as it was.", icon=":material/history:"
        )
    if not study.is_finished:
        _offer_to_resume(saved)
    st.text(study.sentence)
    for warning in account_of(study).findings.warnings:
        st.warning(literal(warning), icon=":material/warning:")
    if study.kind == "futures":
        offer_the_design(saved, study, network)
    if study.kind == "greenfield" and section.figures:
        show_territories(saved, study, network, section)
    else:
        _show_figures(section)
    if section.tables:
        name, tab = lazy_tabs(list(section.tables), f"study-table-{saved.id}")
        with tab:
            show_table(section.tables[name])
        _offer_points(saved, point_labels(study))


def _show_figures(section: Section) -> None:
    if section.remark:
        st.caption(literal(section.remark))
    for place, (title, figure) in enumerate(section.figures.items()):
        st.subheader(title, anchor=False)
        show_figure(figure, f"study-figure-{place + 1}")


@st.fragment(run_every=_REFRESH_SECONDS)
def _watch(number: int) -> None:
    saved = workspace().studies.get(number)
    if saved is None or not saved.is_active:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        progress = saved.progress
        text = progress_sentence(progress) if progress else "Waiting for its turn."
        st.progress(progress.done / max(progress.total, 1) if progress else 0.0, text)
        stop = reported()(workspace().studies.stop)
        st.button("Stop the study", "stop", on_click=stop, args=[number], icon=":material/stop:", type="primary")
    study, section = _found(saved)
    st.text(study.sentence if section.figures else "The chart appears with the first points. You may leave this page.")
    _show_figures(replace(section, remark=""))


def _offer_to_resume(saved: SavedStudy) -> None:
    reason = saved.message or "It was stopped, or some points failed."
    st.info(f"**Not finished.** {literal(reason)} No finished point is solved again.", icon=":material/pause_circle:")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if saved.scheduler or scheduler():
            scheduler_box()
        if st.button("Go on", type="primary", icon=":material/play_arrow:"):
            with reported_here():
                workspace().studies.resume(saved.id, scheduler())
                st.rerun()


def _offer_points(saved: SavedStudy, labels: dict[str, str]) -> None:
    if not labels:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        point = st.selectbox("Point", list(labels), format_func=labels.__getitem__, width=480)
        is_asked = st.button("Open as a result", icon=":material/account_tree:")
    if is_asked:
        with reported_here():
            session().run = workspace().studies.open_point(saved, point)
            st.switch_page(RESULTS)
