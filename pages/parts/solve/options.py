"""Start solves, with the options that the planner has chosen."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from clsc_core.plan.history_flows import NO_SITE_TODAY, sites_today
from clsc_core.solvers.common.incumbent import LARGEST_SEED, Limits
from clsc_core.solvers.registry import HEURISTICS, SOLVERS
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import Request, RunState, SavedRun
from pages.parts.shared.navigation import COMPARE, EDIT, RESULTS, go_button
from pages.parts.shared.number_boxes import NumberBoxes, above, between, in_percent
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import remembered, session, workspace
from pages.parts.solve.parameters import BOX_PIXELS, parameter_boxes, preset_box


def request() -> Request:
    """As set on the Solve page; in a new tab, as for the last run."""
    state = session()
    if state.request is None:
        asked = (run.request for run in workspace().runs.all(state.network) if not (run.point or run.request.as_run))
        state.request = next(asked, Request())
    return state.request


def solve_button(saved: SavedNetwork, scenario: str | None = None, label: str = "Solve", **options: Any) -> None:
    options.setdefault("type", "primary")
    if st.button(label, icon=":material/play_arrow:", **options):
        with reported_here():
            (session().run,) = workspace().solve(saved, [scenario], request())
            st.switch_page(RESULTS)


def cost_today(saved: SavedNetwork, scenario: str | None = None) -> None:
    (session().run,) = workspace().solve(saved, [scenario], Request(limits=request().limits, as_run=True))


def today_button(saved: SavedNetwork, scenario: str | None = None, label: str = "Cost today") -> None:
    if st.button(label, icon=":material/receipt_long:"):
        with reported_here():
            if sites_today(saved.inputs(scenario).network()).any():
                cost_today(saved, scenario)
                st.switch_page(RESULTS)
            _ask_for_todays_sites()


@st.dialog("Which sites do you run today?")
def _ask_for_todays_sites() -> None:
    st.text(NO_SITE_TODAY)
    go_button("Mark them in the tables", EDIT, "edit_note", is_next_step=True)


def solve_and_compare(saved: SavedNetwork, scenarios: Sequence[str]) -> None:
    """A baseline that is solved and up to date is not solved again."""
    with reported_here():
        baseline = latest_current_run(saved, None)
        runs = workspace().solve(saved, scenarios if baseline else [None, *scenarios], request())
        session().compared = [baseline.id, *runs] if baseline else runs
        session().run = runs[-1]
        st.switch_page(COMPARE)


def latest_current_run(saved: SavedNetwork, scenario: str | None) -> SavedRun | None:
    runs = (
        run for run in workspace().runs.all(saved.id) if run.scenario == scenario and run.state is RunState.FINISHED
    )
    return next((run for run in runs if run.has_plan and run.request == request() and run.is_current(saved)), None)


def time_limit_box(boxes: NumberBoxes) -> float:
    tip = "For each solve. When it runs out, you get the best plan found so far."
    usual = request().limits.time_limit
    return boxes.number("Time limit (seconds)", above(0), usual, "time_limit", help=tip, width=180)


def solver_options(time_limit: float, boxes: NumberBoxes) -> None:
    """Sets `request()`, unless one of `boxes` is wrong: check them before solving."""
    before = request()
    with st.expander("Solver options", icon=":material/tune:"):
        with st.container(horizontal=True):
            solver = st.selectbox("Solver", list(SOLVERS), key=remembered("solver", before.solver), width=BOX_PIXELS)
            tip = "Stop once it is proven that no plan is better by more than this."
            gaps = in_percent(between(0, 0.5))
            gap = boxes.number("Close enough (%)", gaps, 100 * before.limits.gap, "gap", help=tip, width=BOX_PIXELS)
            tip = "Another number makes the solver search in another order."
            seeds = between(0, LARGEST_SEED, whole=True)
            seed = boxes.number("Seed", seeds, before.limits.seed, "seed", help=tip, width=BOX_PIXELS)
            earlier = before.options if solver == before.solver else {}
            preset = preset_box(solver, earlier)
        caveat = " It finds good plans, but seldom proves them." if solver in HEURISTICS else ""
        st.caption(SOLVERS[solver] + caveat)
        with st.container(horizontal=True):
            options = parameter_boxes(boxes, solver, preset, earlier)
    if time_limit and not boxes.problems:
        session().request = Request(solver, Limits(time_limit, round(gap / 100, 14), seed), options)
