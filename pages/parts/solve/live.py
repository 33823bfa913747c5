"""The solve that is running, and those that wait for it."""

import time

import streamlit as st

from clsc_core import InputError, Progress
from clsc_core.charts.convergence import progress_chart
from clsc_core.plan.headlines import gap_sentence
from clsc_core.plan.money import Money, money_of
from clsc_core.plan.result import iteration_table
from clsc_core.runs.conclude import progress_table
from clsc_core.runs.journal import COMPILING
from clsc_core.solvers.registry import HEURISTICS
from clsc_core.wording import amount, gap_percent, listing
from clsc_core.workspace.runs import RunState, SavedRun
from pages.parts.shared.saving import reported
from pages.parts.shared.sections import show_figure
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal

_REFRESH_SECONDS, _AXIS_STEP_SECONDS = 0.5, 2
# For this long after a solve is asked for, its end is also looked for between refreshes, and it has no chart yet:
# drawing one takes a core for a second, which a short solve would have to wait for.
_QUICK_SECONDS, _QUICK_WAIT_SECONDS, _QUICK_POLL_SECONDS = 2.5, 0.4, 0.03


def _name(run: SavedRun) -> str:
    return f"{run.inputs.name}: {run.name}"


@reported()
def _stop(runs: list[SavedRun]) -> None:
    for run in reversed(runs):
        workspace().runs.stop(run.id)


@st.fragment(run_every=_REFRESH_SECONDS)
def watch(awaited: list[int]) -> None:
    """The whole page is drawn anew when one of the `awaited` runs ends."""
    active = workspace().runs.active()
    if not {run.id for run in active} >= set(awaited):
        # Not a page switch: one that races with this fragment's timer can leave the browser blank.
        st.rerun()
    run = next((each for each in active if each.state is RunState.RUNNING), active[0])
    waiting = [each for each in active if each is not run]
    if run.server != workspace().runs.server:
        workspace().queue.recover()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"Solving {literal(_name(run))}", anchor=False)
        st.button("Stop", "stop", on_click=_stop, args=[[run]], icon=":material/stop:", type="primary")
        if waiting:
            st.button("Stop all", on_click=_stop, args=[active], icon=":material/cancel:")
    if waiting:
        st.caption(literal(f"Waiting, one at a time: {listing([each.name for each in waiting], 12)}."))
    is_new = workspace().queue.keeps_spare and time.time() - run.asked_at < _QUICK_SECONDS
    network = run.inputs.checked()
    if run.request.as_run:
        st.text("Costing today's sites and flows.")
    elif not isinstance(network, InputError):
        _show_progress(run, money_of(network), has_chart=not is_new)
    if is_new and _ends_soon(run):
        st.rerun()


def _ends_soon(run: SavedRun) -> bool:
    deadline = time.monotonic() + _QUICK_WAIT_SECONDS
    while time.monotonic() < deadline:
        time.sleep(_QUICK_POLL_SECONDS)
        if (now := workspace().runs.get(run.id)) is None or not now.is_active:
            return True
    return False


def _show_progress(run: SavedRun, money: Money, has_chart: bool) -> None:
    journal = run.journal()
    history = journal.history
    iterations = iteration_table(journal.iterations)
    seconds = journal.seconds
    latest = history[-1] if history else Progress(seconds, None, None)

    def shown(value: float | None) -> str:
        # Rounded, the two would stand still and look alike while the gap closes.
        return "not yet" if value is None else literal(money.exactly(round(value) if abs(value) >= 1000 else value))

    with st.container(horizontal=True):
        st.metric(f"Best {money.noun}", shown(latest.objective), border=True)
        st.metric("Proven limit", shown(latest.bound), border=True, help="No plan is better than this.")
        st.metric("Gap to the best possible", "not yet" if latest.gap is None else gap_percent(latest.gap), border=True)
        st.metric("Time", f"{seconds:.0f} of {amount(run.request.limits.time_limit)} s", border=True)
    if journal.is_compiling:
        st.text(COMPILING)
    elif latest.objective is None:
        st.text("Looking for a first plan.")
    else:
        st.text(f"Stop keeps the best plan so far. {gap_sentence(latest, money.earns or money.is_net)}")
    if not (history and has_chart):
        return
    # Streamlit draws a changed figure from scratch, so the time axis grows in steps to keep it from blinking.
    drawn_until = max(latest.seconds, seconds - seconds % _AXIS_STEP_SECONDS)
    by_iteration = run.request.solver in HEURISTICS and st.toggle("Show by iteration", key="by_iteration")
    until = None if by_iteration else drawn_until
    show_figure(progress_chart(progress_table(history), iterations, until, money), "live_progress")
