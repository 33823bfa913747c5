import streamlit as st

from clsc_core.network.network import arrays_of
from clsc_core.network.overview import size_sentence
from pages.parts.navigation import require_navigation
from pages.parts.solving import solve_button, solve_options
from pages.parts.state import session
from pages.parts.text import literal

require_navigation()
network = session().network

st.title(f"Solve: {literal(network.name)}", anchor=False)
st.text(f"{size_sentence(arrays_of(network))}. The settings below suit most networks.")
with st.container(width=720):
    solve_options()
solve_button()
