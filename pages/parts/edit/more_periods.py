"""Carry the network on into later years."""

import streamlit as st

from clsc_core import Network
from clsc_core.network.horizon import MOST_PERIODS, can_extend, extended_tables
from clsc_core.network.network import arrays_of, history_of
from clsc_core.plan.options_run import span_in_words
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.number_boxes import NumberBoxes, between, in_percent
from pages.parts.shared.saving import reported_here, save


def more_periods_button(saved: SavedNetwork) -> None:
    network = saved.inputs().checked()
    is_offered = isinstance(network, Network) and can_extend(network) and arrays_of(network).shape[2] < MOST_PERIODS
    if is_offered and st.button("Add periods", icon=":material/date_range:"):
        _ask(saved)


@st.dialog("Plan over more periods", width="medium")
def _ask(saved: SavedNetwork) -> None:
    network, boxes = saved.inputs().network(), NumberBoxes()
    known = arrays_of(network).period_names
    st.text(f"Each new period is like {span_in_words([known[-1]])}, with demand and returns grown. Undo takes it back.")
    with st.container(horizontal=True):
        allowed = between(len(known) + 1, MOST_PERIODS, whole=True)
        periods = boxes.number("Periods in all", allowed, max(5, len(known) + 1), f"horizon-{len(known)}", width=150)
        growth = boxes.number("Growth a period (%)", in_percent(between(-0.99, 1)), 0, "horizon-growth", width=170)
        rate = 100 * network.discount_rate
        rate = boxes.number("Discount rate (% a year)", in_percent(between(0, 1)), rate, "horizon-rate", width=190)
    if len(history_of(network)):
        st.caption("History stays as it is. In the new periods, Today is the best routing through today's sites.")
    if arrays_of(network).co2_cap < float("inf"):
        st.caption("The CO2 cap is for all periods together, and stays as it is.")
    if st.button("Add the periods", type="primary"):
        with reported_here():
            boxes.check()
            if save(saved, extended_tables(network, periods, growth / 100, rate / 100 or None), "adding periods"):
                st.rerun()
