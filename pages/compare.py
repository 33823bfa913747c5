import streamlit as st

from pages.parts import comparing
from pages.parts.exports import report_menu
from pages.parts.guards import open_network
from pages.parts.live import watch
from pages.parts.navigation import SCENARIOS, go_button, require_navigation
from pages.parts.solving import solve_and_compare
from pages.parts.state import keep_in_address, session, workspace

require_navigation()
saved, state = open_network(), session()
runs = {run.id: run for run in workspace().runs.all()}
state.compared = [each for each in state.compared if each in runs]
chosen = state.compared or comparing.latest_of_each_scenario(saved, list(runs.values()))
keep_in_address(runs="-".join(map(str, state.compared)))

with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Compare", anchor=False, width="content")
    labels = comparing.choose_runs(saved, runs, chosen) if len(runs) > 1 else {}
    picked = {labels[each]: runs[each] for each in chosen if each in labels}
    if sum(run.has_plan for run in picked.values()) > 1 and not any(run.is_active for run in picked.values()):
        report_menu({label: run for label, run in picked.items() if run.has_plan})

if awaited := [run.id for run in picked.values() if run.is_active]:
    watch(awaited)
elif not comparing.show_comparison(picked):
    st.text("A comparison needs two runs with a plan: usually the baseline and a scenario.")
    with st.container(horizontal=True):
        if saved.scenarios and st.button(
            "Solve all scenarios and compare", type="primary", icon=":material/play_arrow:"
        ):
            solve_and_compare(saved, saved.scenarios)
        go_button("Ask what if", SCENARIOS, "alt_route", is_next_step=not saved.scenarios)
