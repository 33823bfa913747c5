"""The greenfield study on the page: its form, its territories, and adding its places to the network."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from clsc_core import InputError, Network, Study
from clsc_core.charts.maps.figure import Map
from clsc_core.charts.maps.frame import Size
from clsc_core.network.candidates import Candidates, candidates_added
from clsc_core.network.network import arrays_of
from clsc_core.plan.measures import countable_measures, measure_label
from clsc_core.plan.tables import UNITS
from clsc_core.reports.section import Section
from clsc_core.studies.kinds.greenfield import MOST_SITES, Greenfield
from clsc_core.studies.study import new_places, parts_of
from clsc_core.wording import count, listing
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.studies import SavedStudy
from pages.parts.shared.number_boxes import NumberBoxes, above, between, in_percent
from pages.parts.shared.saving import reported_here, save
from pages.parts.shared.sections import show_section
from pages.parts.shared.text import literal
from pages.parts.solve.options import solve_button

_BOX, _MAP_SIZE = 190, Size(720, 480)


def ask_for_greenfield(boxes: NumberBoxes, saved: SavedNetwork, network: Network) -> dict[str, Any]:
    net = arrays_of(network)
    is_there = {"Deliveries": net.demand.quantity.any(), "Returns": len(net.returns) > 0}
    goods = [name for name in is_there if is_there[name]] or ["Deliveries"]
    today = [name for name, is_there in zip(net.site_names, net.sites.open_before, strict=True) if is_there]
    measures = countable_measures(network)
    with st.container(horizontal=True):
        chosen = st.selectbox("Sites for", goods, width=_BOX) if len(goods) > 1 else goods[0]
        measure = UNITS
        if len(measures) > 1:
            measure = st.selectbox(
                "Customers count by", measures, 0, lambda each: measure_label(each, network) or UNITS, width=_BOX
            )
        keep = st.multiselect("Keep these sites", today, placeholder="None", width=420) if today else []
    with st.container(horizontal=True):
        tip = "Such as 2, 3, 4. The numbers include the kept sites."
        look: dict[str, Any] = {"optional": True, "width": _BOX}
        allowed = between(1, MOST_SITES, whole=True)
        counts = boxes.numbers(
            "Numbers of sites", allowed, [], "greenfield-counts", placeholder="Up to 8", help=tip, **look
        )
        within = boxes.number(
            "Covered within (km)", above(0), None, "greenfield-within", placeholder="Automatic", **look
        )
        tip = "To find the fewest sites that have this share within that distance."
        share = boxes.number(
            "Share to cover (%)",
            in_percent(between(0.01, 1)),
            None,
            "greenfield-share",
            placeholder="None",
            help=tip,
            **look,
        )
    options = {"counts": counts, "within": within, "share": share and share / 100}
    return options | {"keep": keep, "returns": chosen == "Returns", "measure": measure}


@st.cache_resource(max_entries=12, show_spinner=False, hash_funcs={SavedStudy: hash})
def _map(saved: SavedStudy, number: int, _study: Study) -> Map:
    kind, (setup, done) = saved.request.kind, parts_of(_study)
    assert isinstance(kind, Greenfield)
    return kind.map_of(setup, kind.located(done)[number], _MAP_SIZE)


@st.cache_resource(max_entries=4, show_spinner=False, hash_funcs={SavedStudy: hash, Network: id})
def _candidates(saved: SavedStudy, network: Network, number: int, like: str | None, _study: Study) -> Candidates:
    return candidates_added(network, new_places(_study, number), like)


def show_territories(saved: SavedStudy, study: Study, network: SavedNetwork, section: Section) -> None:
    kind, done = saved.request.kind, parts_of(study)[1]
    assert isinstance(kind, Greenfield)
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        numbers = list(kind.located(done))
        number = st.selectbox("Number of sites", numbers, numbers.index(kind.featured(done)), width=130)
    _offer_candidates(bar, saved, study, network, number)
    drawn = _map(saved, number, study)
    figures = {"Territories": drawn.figure} | dict([next(iter(section.figures.items()))])
    key = "A customer's dot has the colour of its nearest site, and grows with its volume."
    remark = f"{key} {drawn.caption} {section.remark}"
    show_section(Section("", "", figures, remark=remark, rows=[(3, 2)]), words_last=True)


def _offer_candidates(bar: Any, saved: SavedStudy, study: Study, now: SavedNetwork, number: int) -> None:
    """They go into the network as it is now, which may have been edited since the study."""
    network = replace(now.inputs(), needs_lanes=False).checked()
    if isinstance(network, InputError) or (places := new_places(study, number)).empty:
        return
    net = arrays_of(network)
    axis, column = (net.sites.latitude, "latitude") if "latitude" in places else (net.sites.x, "x")
    if np.isin(places[column], axis[~net.sites.is_customer, 0]).all():
        with bar:
            st.success(
                f"The network has {'this place' if len(places) == 1 else 'these places'} as candidates.", width=380
            )
            if "lanes" in network.tables:
                solve_button(now, label="Find the best plan")
        return
    with bar:
        like = None
        if models := _likely_models(network, saved.request.kind.returns):  # type: ignore[attr-defined]
            like = st.selectbox("With the costs and lanes of", models, width=300)
        is_asked = st.button(f"Add {count(len(places), 'candidate')}", type="primary", icon=":material/add_location:")
    with reported_here():
        added = _candidates(saved, network, number, like, study)
        for caution in added.cautions:
            st.caption(f":orange[:material/warning:] {literal(caution)}")
        if is_asked and save(now, added.tables, f"adding the candidates {listing(added.names, 3)}"):
            st.rerun()


def _likely_models(network: Network, of_returns: bool) -> list[str]:
    """The sites that deal with the most customers come first."""
    net = arrays_of(network)
    own, other = (net.arcs.destination, net.arcs.origin) if of_returns else (net.arcs.origin, net.arcs.destination)
    lanes = np.bincount(own[net.sites.is_customer[other]], minlength=net.shape[0])
    return [net.site_names[site] for site in np.argsort(-lanes, kind="stable") if not net.sites.is_customer[site]]
