import streamlit as st

from clsc_core import convergence_figure, network_figure
from clsc_core.plan.headlines import plan_sentence
from pages.parts import network_view, result_view
from pages.parts.charts import show_figure
from pages.parts.navigation import NETWORKS, SOLVE, require_navigation
from pages.parts.solving import solve_button, watch
from pages.parts.state import session
from pages.parts.text import literal

require_navigation()
state = session()
result = state.result

if result is None and state.run is not None:
    st.title(f"Solving: {literal(state.run.network.name)}", anchor=False)
    watch(state.run)
    st.stop()
if result is None:
    st.title("No result yet", anchor=False)
    st.text(f"Solve {state.network.name} to see which sites to open and how goods flow.")
    solve_button()
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(literal(result.network.name), anchor=False)
    if result.has_plan:
        result_view.download_button(result)
if result.network is not state.network:
    st.info(literal(f"This result is for the network that was open before, not for {state.network.name}."))
    solve_button()

if not result.has_plan:
    is_proven = result.status == "infeasible"
    st.error(literal(result.message), title="No plan is possible" if is_proven else "No plan was found")
    network_view.show_notices(result.network)
    st.page_link(NETWORKS if is_proven else SOLVE, label="Look at the tables" if is_proven else "Solve again")
    st.stop()

st.text(plan_sentence(result))
if result.status != "optimal":
    st.warning(literal(result.message), icon=":material/timer:")
result_view.show_headlines(result)

st.header("The network", anchor=False)
st.caption("Flows are totals over all products and periods. Point at a site or an arrow for its figures.")
show_figure(network_figure(result), "network")
for note in result.notes:
    st.caption(f":material/info: {literal(note)}")

st.header("The plan in tables", anchor=False)
result_view.show_tables(result)

st.header("How the solver closed in", anchor=False)
st.caption(f"Solved by {result.solver} in {result.seconds:.1f} seconds.")
show_figure(convergence_figure(result), "convergence")
