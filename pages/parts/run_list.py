"""Runs in a planner's words, and the list of a network's runs."""

import streamlit as st

from clsc_core.wording import amount, gap_percent
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import SavedRun, State
from pages.parts.navigation import RESULTS
from pages.parts.saving import reported
from pages.parts.state import session, workspace
from pages.parts.text import literal, moment

_RUNS_A_PAGE = 8
_OUTCOMES = {
    State.QUEUED: ("Waiting", "gray"),
    State.RUNNING: ("Solving", "blue"),
    State.INTERRUPTED: ("Interrupted", "orange"),
    State.ABANDONED: ("Not solved", "gray"),
    "optimal": ("Best plan, proven", "green"),
    "feasible": ("Best found so far", "orange"),
    "infeasible": ("No plan is possible", "red"),
    "no_plan": ("No plan found", "red"),
}


def outcome(run: SavedRun) -> tuple[str, str]:
    """Its words and their colour."""
    return _OUTCOMES[run.figures["status"] if run.state is State.FINISHED else run.state]


def out_of_date_reason(run: SavedRun, saved: SavedNetwork) -> str | None:
    if run.is_current(saved):
        return None
    if run.point:
        return "The network has been edited since."
    if run.scenario and run.scenario not in saved.scenarios:
        return "Its scenario has been renamed or deleted since."
    return (
        "The network or its scenario has been edited since." if run.scenario else "The network has been edited since."
    )


def _money(run: SavedRun) -> str:
    figures = run.figures
    money = amount(
        -figures["objective"] if figures["revenue"] else figures["objective"], run.inputs.setting("currency")
    )
    gap = "" if figures["gap"] is None else f", gap {gap_percent(figures['gap'])}"
    return f"{'Profit' if figures['revenue'] else 'Cost'} {money}{gap}"


def show_runs(saved: SavedNetwork, runs: list[SavedRun]) -> None:
    rows, pages = st.container(), -(-len(runs) // _RUNS_A_PAGE)
    page = st.pagination(pages) if pages > 1 else 1
    for run in runs[(page - 1) * _RUNS_A_PAGE :][:_RUNS_A_PAGE]:
        words, colour = outcome(run)
        with rows.container(border=True, horizontal=True, vertical_alignment="center", key=f"run-{run.id}"):
            stale = "" if run.is_current(saved) else " :gray-badge[Out of date]"
            with st.container(gap=None):
                st.markdown(f"**{literal(run.label)}** &nbsp; :{colour}-badge[{words}]{stale}")
                facts = _money(run) + "." if run.has_plan else run.figures["message"] * (run.state is State.ABANDONED)
                st.caption(literal(f"{moment(run.asked_at)}. {facts}"))
            if run.state is not State.ABANDONED and st.button("See the result", f"see-{run.id}"):
                session().run = run.id
                st.switch_page(RESULTS)
            if st.button("Delete", f"delete-{run.id}", type="tertiary", icon=":material/delete:"):
                _delete(run)


@st.dialog("Delete this run?")
def _delete(run: SavedRun) -> None:
    st.text(f"{run.label} goes, with its plan. This cannot be undone.")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary", on_click=reported()(workspace().runs.delete), args=[run.id]):
            st.rerun()
        if st.button("Keep it"):
            st.rerun()
