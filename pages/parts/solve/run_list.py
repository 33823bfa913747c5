"""Runs in a planner's words, and the list of a network's runs."""

import math
from collections.abc import Sequence

import streamlit as st

from clsc_core import Network
from clsc_core.plan.comparison import OUTCOMES, outcome_words
from clsc_core.plan.money import Money, money_of
from clsc_core.wording import capitalised, gap_percent
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import RunState, SavedRun
from pages.parts.shared.navigation import RESULTS
from pages.parts.shared.saving import reported
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal, moment

_RUNS_A_PAGE = 8
_OUTCOMES = {
    RunState.QUEUED: ("Waiting", "gray"),
    RunState.RUNNING: ("Solving", "blue"),
    RunState.INTERRUPTED: ("Interrupted", "orange"),
    RunState.ABANDONED: ("Not solved", "gray"),
    "optimal": (OUTCOMES["optimal"], "green"),
    "feasible": (OUTCOMES["feasible"], "orange"),
    "infeasible": (OUTCOMES["infeasible"], "red"),
    "no_plan": (OUTCOMES["no_plan"], "red"),
}


def outcome(run: SavedRun) -> tuple[str, str]:
    """Its words and their colour."""
    if run.request.as_run and run.state is RunState.FINISHED:
        return outcome_words(run.figures["status"], as_run=True), "blue" if run.has_plan else "red"
    return _OUTCOMES[run.figures["status"] if run.state is RunState.FINISHED else run.state]


def with_solver(label: str, run: SavedRun) -> str:
    return label if run.request.as_run else f"{label}, by {run.request.solver}"


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        st.info("  \n".join(map(literal, notes)), icon=":material/info:")


def out_of_date_reason(run: SavedRun, saved: SavedNetwork) -> str | None:
    if run.is_current(saved):
        return None
    if run.point:
        return "The network has been edited since."
    if run.scenario_is_deleted:
        return "Its scenario has been deleted since."
    return (
        "The network or its scenario has been edited since." if run.scenario else "The network has been edited since."
    )


def _money(run: SavedRun) -> str:
    figures = run.figures
    money = Money(False, run.inputs.setting("currency"))
    # Only revenue or discounting makes it worth reading the whole network, to learn what its objective is called.
    if (figures["revenue"] or run.inputs.may_discount()) and isinstance(network := run.inputs.checked(), Network):
        money = money_of(network)
    gap = "" if figures["gap"] is None or run.request.as_run else f", gap {gap_percent(figures['gap'])}"
    return f"{capitalised(money.noun)} {money.exactly(figures['objective'])}{gap}"


def _facts(run: SavedRun) -> str:
    if run.has_plan:
        return f"{_money(run)}."
    return run.figures["message"] if run.state is RunState.ABANDONED else ""


def show_runs(saved: SavedNetwork, runs: list[SavedRun]) -> None:
    rows = st.container()
    pages = math.ceil(len(runs) / _RUNS_A_PAGE)
    page = st.pagination(pages) if pages > 1 else 1
    for run in runs[(page - 1) * _RUNS_A_PAGE :][:_RUNS_A_PAGE]:
        words, colour = outcome(run)
        with rows.container(border=True, horizontal=True, vertical_alignment="center", key=f"run-{run.id}"):
            stale = "" if run.is_current(saved) else " :gray-badge[Out of date]"
            with st.container(gap=None):
                st.markdown(f"**{literal(run.label)}** &nbsp; :{colour}-badge[{words}]{stale}")
                st.caption(literal(f"{moment(run.asked_at)}. Solver: {run.request.solver}. {_facts(run)}"))
            if run.state is not RunState.ABANDONED and st.button("See the result", f"see-{run.id}"):
                session().run = run.id
                st.switch_page(RESULTS)
            if st.button("Delete", f"delete-{run.id}", type="tertiary", icon=":material/delete:"):
                _delete(run)


@st.dialog("Delete this run?")
def _delete(run: SavedRun) -> None:
    st.text(f"{run.label} goes, with its plan. This cannot be undone.")
    if session().compared[:1] == [run.id]:
        st.text("It is the reference of your comparison.")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary", on_click=reported()(workspace().runs.delete), args=[run.id]):
            st.rerun()
        if st.button("Keep it"):
            st.rerun()
