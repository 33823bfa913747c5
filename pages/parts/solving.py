"""Start solves, with the options that the planner has chosen."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from clsc_core.solvers.registry import HEURISTICS, SOLVERS
from clsc_core.solvers.search import LARGEST_SEED, Limits
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import Request, SavedRun, State
from pages.parts.navigation import COMPARE, RESULTS
from pages.parts.parameters import BOX_PIXELS, parameter_boxes, preset_box
from pages.parts.saving import reported_here
from pages.parts.state import remembered, session, workspace


def request() -> Request:
    """As set on the Solve page; in a new tab, as for the last run."""
    state = session()
    if state.request is None:
        state.request = next((run.request for run in workspace().runs.all(state.network) if not run.point), Request())
    return state.request


def solve_button(saved: SavedNetwork, scenario: str | None = None, label: str = "Solve", **options: Any) -> None:
    options.setdefault("type", "primary")
    if st.button(label, icon=":material/play_arrow:", **options):
        with reported_here():
            (session().run,) = workspace().solve(saved, [scenario], request())
            st.switch_page(RESULTS)


def solve_and_compare(saved: SavedNetwork, scenarios: Sequence[str]) -> None:
    """A baseline that is solved and up to date is not solved again."""
    with reported_here():
        baseline = latest_current_run(saved, None)
        runs = workspace().solve(saved, scenarios if baseline else [None, *scenarios], request())
        session().compared, session().run = [*([baseline.id] if baseline else []), *runs], runs[-1]
        st.switch_page(COMPARE)


def latest_current_run(saved: SavedNetwork, scenario: str | None) -> SavedRun | None:
    runs = (run for run in workspace().runs.all(saved.id) if run.scenario == scenario and run.state is State.FINISHED)
    return next((run for run in runs if run.has_plan and run.request == request() and run.is_current(saved)), None)


def time_limit_box() -> float:
    key = remembered("time_limit", max(int(request().limits.time_limit), 1))
    tip = "For each solve. When it runs out, you get the best plan found so far."
    return st.number_input("Time limit (seconds)", min_value=1, step=10, key=key, help=tip, width=180)


def solver_options(time_limit: float) -> None:
    before = request()
    with st.expander("Solver options", icon=":material/tune:"):
        with st.container(horizontal=True):
            solver = st.selectbox("Solver", list(SOLVERS), key=remembered("solver", before.solver), width=BOX_PIXELS)
            gap = st.number_input(
                "Close enough (%)",
                min_value=0.0,
                max_value=50.0,
                step=0.1,
                format="%g",
                key=remembered("gap", 100 * before.limits.gap),
                help="Stop once it is proven that no plan is better by more than this.",
                width=BOX_PIXELS,
            )
            tip, key = (
                "Another number makes the solver search in another order.",
                remembered("seed", before.limits.seed),
            )
            seed = st.number_input("Seed", 0, LARGEST_SEED, key=key, help=tip, width=BOX_PIXELS)
            earlier = before.options if solver == before.solver else {}
            preset = preset_box(solver, earlier)
        st.caption(SOLVERS[solver] + " It finds good plans, but seldom proves them." * (solver in HEURISTICS))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            options = parameter_boxes(solver, preset, earlier)
    session().request = Request(solver, Limits(time_limit, round(gap / 100, 14), seed), options)
