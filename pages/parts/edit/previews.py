"""What the tables resolve to, before any solve."""

import numpy as np
import pandas as pd
import streamlit as st

from clsc_core import Cause, Network
from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.network.data.arrays import Ints
from clsc_core.network.network import arrays_of
from clsc_core.network.supply import lane_table
from clsc_core.reports.network_sections import balance_section, picture_sections
from clsc_core.reports.section import Section, shown
from clsc_core.wording import count
from clsc_core.workspace.inputs import Inputs
from pages.parts.edit.rule_choices import RuleChoices
from pages.parts.shared.sections import show_section, show_table

_MOST_LANES = 2000
_by_content = st.cache_resource(max_entries=8, show_spinner=False, hash_funcs={Inputs: hash})


def show_lanes(inputs: Inputs) -> None:
    network = inputs.network()
    net = arrays_of(network)
    choices = RuleChoices(network)
    anywhere = "Any site, role or group" if net.groups.site_names else "Any site or role"
    kept = choices.arcs()
    with st.container(horizontal=True, width=900):
        for label, end in (("From", "origin"), ("To", "destination")):
            places = choices.places(end, choices.arcs())
            if place := st.selectbox(label, places, None, placeholder=anywhere, key=f"lanes-{label}"):
                kept &= np.isin(getattr(net.arcs, end), places[place])
    arcs = np.flatnonzero(kept)
    cut = f" The first {_MOST_LANES:,} are listed; choose a site to see others." if len(arcs) > _MOST_LANES else ""
    text = f"{count(len(arcs), 'row')}: each lane that exists, for each product and period, with all rules applied."
    if net.modes.measure.any():
        text += " Costs, CO2 and capacities count units of the row's product here, whatever the mode's measure."
    st.caption(text + cut)
    show_table(shown(lane_rows(network, arcs[:_MOST_LANES]), network), height=470 if len(arcs) > 12 else "auto")


def lane_rows(network: Network, arcs: Ints) -> pd.DataFrame:
    """With the times and charges that any of these lanes has."""
    net, money = arrays_of(network), f" ({network.currency})" if network.currency else ""
    every = net.arcs
    more = {
        f"duty{money}": every.duty[arcs],
        f"carrying cost{money}": every.carrying_cost[arcs],
        "transit time (days)": every.transit_days[arcs],
        "lead time (periods)": every.arrival[arcs] - every.period[arcs],
    }
    return lane_table(net, arcs).assign(**{name: cells for name, cells in more.items() if np.nan_to_num(cells).any()})


@_by_content
def _balance(inputs: Inputs) -> Section:
    return balance_section(inputs.network())


def show_balance(inputs: Inputs) -> None:
    show_section(_balance(inputs))


@_by_content
def known_causes(inputs: Inputs) -> list[Cause]:
    return quick_causes(inputs.network())


@_by_content
def _pictures(inputs: Inputs) -> list[Section]:
    return picture_sections(inputs.network(), known_causes(inputs))


def show_pictures(inputs: Inputs) -> None:
    for section in _pictures(inputs):
        show_section(section)
