import streamlit as st

from clsc_core.network.network import arrays_of
from clsc_core.network.overview import size_sentence
from pages.parts.navigation import RESULTS, require_navigation
from pages.parts.solving import solve_button, solve_options, watch
from pages.parts.state import session
from pages.parts.text import literal

require_navigation()
state = session()

if state.run is not None and not state.has_seen_end:
    st.title(f"Solving: {literal(state.run.network.name)}", anchor=False)
    watch(state.run)
else:
    st.title(f"Solve: {literal(state.network.name)}", anchor=False)
    st.text(f"{size_sentence(arrays_of(state.network))}. The settings below suit most networks.")
    with st.container(width=720):
        solve_options()
    solve_button()
    if state.result is not None:
        st.page_link(RESULTS, label="See the last result", icon=":material/account_tree:")
