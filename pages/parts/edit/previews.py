"""What the tables resolve to, before any solve."""

import numpy as np
import streamlit as st

from clsc_core import Cause
from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.network.network import arrays_of
from clsc_core.network.supply import lane_table
from clsc_core.reports.network_sections import balance_section, picture_sections
from clsc_core.reports.section import Section, shown
from clsc_core.wording import count
from clsc_core.workspace.inputs import Inputs
from pages.parts.shared.sections import show_section, show_table

_MOST_LANES = 2000
_by_content = st.cache_resource(max_entries=8, show_spinner=False, hash_funcs={Inputs: hash})


def show_lanes(inputs: Inputs) -> None:
    network = inputs.network()
    net = arrays_of(network)
    places = [*net.role_names, *net.site_names]
    kept = np.ones(len(net.arcs), bool)
    with st.container(horizontal=True, width=900):
        for label, ends in (("From", net.arcs.origin), ("To", net.arcs.destination)):
            if place := st.selectbox(label, places, None, placeholder="Any site or role", key=f"lanes-{label}"):
                has_role = np.array(net.role_names)[net.sites.role] == place
                kept &= (has_role | (np.array(net.site_names) == place))[ends]
    arcs = np.flatnonzero(kept)
    cut = f" The first {_MOST_LANES:,} are listed; choose a site to see others." if len(arcs) > _MOST_LANES else ""
    st.caption(
        f"{count(len(arcs), 'row')}: each lane that exists, for each product and period, with all rules applied.{cut}"
    )
    show_table(shown(lane_table(net, arcs[:_MOST_LANES]), network), height=470 if len(arcs) > 12 else "auto")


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
