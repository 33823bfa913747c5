import streamlit as st

from clsc_core.network.network import arrays_of
from clsc_core.network.overview import size_sentence
from clsc_core.network.scenarios.changes import BASELINE
from pages.parts.shared.guards import open_network, valid_network
from pages.parts.shared.navigation import COMPARE, go_button, require_navigation
from pages.parts.shared.number_boxes import NumberBoxes
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import keep_in_address, session, workspace
from pages.parts.shared.text import literal
from pages.parts.solve.live import watch
from pages.parts.solve.options import request, solver_options, time_limit_box, today_button
from pages.parts.solve.run_list import show_runs

require_navigation()
saved, state = open_network(), session()
keep_in_address()

st.title(f"Solve: {literal(saved.name)}", anchor=False)
if network := valid_network(saved):
    st.caption(f"{size_sentence(arrays_of(network))}.")
    every = [None, *saved.scenarios]
    boxes = NumberBoxes()
    asked = []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        one = every[st.selectbox("Scenario", range(len(every)), 0, lambda place: every[place] or BASELINE, width=380)]
        time_limit = time_limit_box(boxes)
        # If another tab has changed the list, the choice is lost, and a click must not solve another scenario.
        if st.button("Solve", f"solve-{saved.scenario_ids}", type="primary", icon=":material/play_arrow:", width=130):
            asked = [one]
        if saved.scenarios and st.button(f"Solve all ({len(every)})", icon=":material/playlist_play:"):
            asked = every
        today_button(saved, one)
    solver_options(time_limit, boxes)
    if asked:
        with reported_here():
            boxes.check()
            state.run = workspace().solve(saved, asked, request())[0]
            state.compared = []

runs = [run for run in workspace().runs.all(saved.id) if not run.is_active]
with st.container():
    if active := workspace().runs.active():
        watch([run.id for run in active])
if runs:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Runs", anchor=False)
        if sum(run.has_plan for run in runs) > 1:
            go_button("Compare runs", COMPARE, "compare_arrows")
    show_runs(saved, runs)
elif network and not active:
    st.text("Press Solve. The settings suit most networks, and each result is saved.")
