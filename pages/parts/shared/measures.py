"""The choice of the measure in which results show their quantities."""

import streamlit as st

from clsc_core import Network
from clsc_core.plan.measures import countable_measures, measure_label
from clsc_core.plan.tables import UNITS


def choose_measure(*networks: Network) -> str:
    """Nothing is shown where only units can be counted."""
    measures = countable_measures(*networks) if networks else [UNITS]
    if len(measures) == 1:
        return UNITS
    return st.selectbox(
        "Measure",
        measures,
        format_func=lambda measure: f"Count in {measure_label(measure, networks[0]) or UNITS}",
        key="measure",
        label_visibility="collapsed",
        width=190,
        persist_state="session",
    )
