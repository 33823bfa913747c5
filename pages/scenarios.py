import streamlit as st

from pages.parts.scenarios import scenario_view
from pages.parts.shared.guards import open_network, valid_network
from pages.parts.shared.navigation import require_navigation
from pages.parts.shared.saving import undo_buttons
from pages.parts.shared.state import keep_in_address, session
from pages.parts.shared.text import literal
from pages.parts.solve.options import solve_and_compare

require_navigation()
saved, state = open_network(), session()
names = saved.scenarios
scenario_view.settle_scenario(saved)
keep_in_address(scenario=state.scenario)

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(f"What if: {literal(saved.name)}", anchor=False)
    undo_buttons(saved)
if (base := valid_network(saved)) is None:
    st.stop()
if state.scenario is None:
    st.text(
        "A scenario is a list of changes, such as more demand, dearer freight or a closed plant. "
        "The network itself stays as it is. Name your first one."
    )
    with st.container(width=420):
        scenario_view.new_scenario_form(saved, is_next_step=True)
    st.stop()

listed, chosen = st.columns([1, 3.4], gap="large")
with listed.container(border=True):
    st.session_state["scenario"] = state.scenario
    st.radio(
        "Scenarios",
        names,
        format_func=literal,
        key="scenario",
        on_change=lambda: setattr(state, "scenario", st.session_state["scenario"]),
    )
    scenario_view.new_scenario_form(saved, is_next_step=False)
with chosen:
    heading = st.container(horizontal=True, vertical_alignment="center")
    is_solvable = scenario_view.show_changes(saved, state.scenario, base)
    scenario_view.change_form(saved, state.scenario, base)
    with heading:
        st.header(literal(state.scenario), anchor=False)
        scenario_view.scenario_menu(saved, state.scenario)
        if st.button("Solve and compare", type="primary", icon=":material/play_arrow:", disabled=not is_solvable):
            solve_and_compare(saved, [state.scenario])
