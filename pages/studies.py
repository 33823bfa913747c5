from dataclasses import replace

import streamlit as st

from clsc_core import Network
from pages.parts.shared.guards import open_network, valid_network
from pages.parts.shared.navigation import require_navigation
from pages.parts.shared.state import keep_in_address, session, workspace
from pages.parts.shared.text import literal
from pages.parts.studies.study_form import ask_for_study
from pages.parts.studies.study_list import show_studies
from pages.parts.studies.study_view import show_study

require_navigation()
saved, state = open_network(), session()
studies = {each.id: each for each in workspace().studies.all(saved.id)}
if state.study not in studies:
    state.study = None
keep_in_address(study=state.study)

if state.study is not None:
    show_study(studies[state.study], saved)
    st.stop()

st.title(f"Studies: {literal(saved.name)}", anchor=False)
without_lanes = None if "lanes" in saved.hashes else replace(saved.inputs(), needs_lanes=False).checked()
if isinstance(without_lanes, Network):
    st.info("This network has no lanes yet. A greenfield study needs none, and all other studies do.")
    ask_for_study(saved, without_lanes, has_lanes=False)
elif network := valid_network(saved):
    ask_for_study(saved, network)
if studies:
    st.header("Your studies", anchor=False)
    show_studies(saved, list(studies.values()))
