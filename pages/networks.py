import streamlit as st

from clsc_core.samples import samples
from pages.parts import network_view, upload
from pages.parts.navigation import require_navigation
from pages.parts.solving import solve_button
from pages.parts.state import session
from pages.parts.text import literal

require_navigation()
state = session()

current, choice = st.columns([7, 3], gap="large")
with choice.container(border=True):
    upload.sample_picker()
    upload.uploader()
with current:
    upload.show_rejection()
    st.title(literal(state.network.name), anchor=False)
    st.text(samples()[state.sample].shows if state.sample else "Your tables were read with no errors.")
    solve_button()
    network_view.show_notices(state.network)
    network_view.show_sizes(state.network)
    network_view.show_tables(state.network)
