"""Start a solve, and watch it."""

import streamlit as st

from clsc_core import Progress
from clsc_core.charts.convergence import progress_figure
from clsc_core.milp.pulp_engines import engine_choices
from clsc_core.network.network import arrays_of
from clsc_core.plan.headlines import gap_sentence
from clsc_core.runs.conclude import progress_table
from clsc_core.runs.run import Run
from clsc_core.solvers.search import Limits
from clsc_core.wording import amount, gap_percent
from pages.parts.charts import show_figure
from pages.parts.navigation import RESULTS
from pages.parts.state import session
from pages.parts.text import literal

_REFRESH_SECONDS, _AXIS_STEP_SECONDS = 0.5, 2


def solve_button() -> None:
    state = session()
    if state.is_solving:
        st.page_link(RESULTS, label="A solve is running: watch it", icon=":material/hourglass_top:")
    elif st.button("Solve", type="primary", icon=":material/play_arrow:", width=160):
        state.start_solve()
        st.switch_page(RESULTS)


def solve_options() -> None:
    state = session()
    engines = st.cache_data(show_spinner=False)(engine_choices)()
    # Streamlit forgets a widget's value when its page is left.
    st.session_state.setdefault("time_limit", int(state.limits.time_limit))
    st.session_state.setdefault("gap", 100 * state.limits.gap)
    st.session_state.setdefault("engine", state.engine)
    with st.container(horizontal=True):
        seconds = st.number_input(
            "Time limit (seconds)",
            min_value=1,
            step=10,
            key="time_limit",
            help="When it runs out, you get the best plan found so far.",
        )
        gap = st.number_input(
            "Close enough (%)",
            min_value=0.0,
            max_value=50.0,
            step=0.1,
            format="%g",
            key="gap",
            help="Stop once it is proven that no plan is better by more than this.",
        )
        state.engine = st.selectbox(
            "Engine", engines, key="engine", help="Only highs shows its progress while it works."
        )
    state.limits = Limits(seconds, gap / 100)


@st.fragment(run_every=_REFRESH_SECONDS)
def watch(run: Run) -> None:
    if run.result is not None:
        # Not a page switch: one that races with this fragment's timer can leave the browser blank.
        st.rerun()
    history, seconds, currency = run.history, run.seconds, run.network.currency
    latest = history[-1] if history else Progress(seconds, None, None)
    earns = bool(arrays_of(run.network).demand.price.any())

    def money(value: float | None) -> str:
        return "not yet" if value is None else literal(amount(-value if earns else value, currency))

    with st.container(horizontal=True):
        st.metric("Best profit" if earns else "Best cost", money(latest.objective), border=True)
        st.metric("Bound", money(latest.bound), border=True, help="It is proven that no plan is better than this.")
        st.metric("Gap", "not yet" if latest.gap is None else gap_percent(latest.gap), border=True)
        st.metric("Time", f"{seconds:.0f} of {amount(run.limits.time_limit)} s", border=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", on_click=run.stop, icon=":material/stop:", type="primary", width=160)
        if latest.objective is None:
            st.text("Looking for a first plan.")
        else:
            st.text(f"Stop keeps the best plan so far. {gap_sentence(latest, earns)}")
    # Streamlit draws a changed figure from scratch, so the time axis grows in steps to keep it from blinking.
    drawn_until = max(latest.seconds if history else 0, seconds - seconds % _AXIS_STEP_SECONDS)
    show_figure(progress_figure(progress_table(history), drawn_until, earns, currency), "live_progress")
