"""The doubtful and unmatched places in a list beside a map, where the planner corrects them."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from clsc_core.charts.maps.places import places_map
from clsc_core.places.addresses import CREDIT, Address, Place, PlaceMatch
from clsc_core.places.lookup import locate
from clsc_core.places.postal_files import WHERE_TO_GET, add_postal_file, postal_countries
from clsc_core.places.sites import Points
from clsc_core.wording import count, listing
from pages.parts.shared.number_boxes import NumberBoxes, between
from pages.parts.shared.saving import reported, reported_here
from pages.parts.shared.sections import show_figure
from pages.parts.shared.text import literal

Matches = Mapping[str, tuple[Address, PlaceMatch]]
Correct = Callable[[Points], None]

_MOST_LISTED, _IN_VIEW, _MOST_CHOICES = 50, 4, 8


def show_places(
    matches: Matches,
    key: str,
    on_correct: Callable[[str, float, float], None],
    corrected: Points,
    on_correct_all: Correct | None = None,
) -> None:
    """`matches` and `corrected` are by site. Sites that share an address are corrected together.

    `on_correct` gets a site, its latitude and its longitude. `on_correct_all`, if given, gets a click's sites at once.
    """

    @reported()
    def correct(points: Points) -> None:
        st.session_state[f"{key}-turn"] = st.session_state.get(f"{key}-turn", 0) + 1
        if on_correct_all:
            on_correct_all(points)
        else:
            for name, point in points.items():
                on_correct(name, *point)

    # Each correction starts the widgets afresh, at the next place to check.
    turn = f"{key}-{st.session_state.get(f'{key}-turn', 0)}"
    points = {name: _point(match.place) for name, (_, match) in matches.items() if match.place} | dict(corrected)
    unsure = {name: each for name, each in matches.items() if each[1].doubt and name not in corrected}
    doubtful = {name: points[name] for name in unsure if name in points}
    st.text(_summary(len(matches), len(unsure) - len(doubtful), len(doubtful)))
    is_choosing = unsure or st.session_state.get(f"{turn}-other")
    left, right = st.columns(2 if is_choosing else [1, 3], gap="medium")
    choices: tuple[Place, ...] = ()
    with left:
        names = _pick(unsure, turn)
        with st.popover("Change another site" if unsure else "Change a site", type="tertiary", icon=":material/edit:"):
            other = st.selectbox("Site", list(matches), None, key=f"{turn}-other", placeholder="Type its name")
        if names := [other] if other else names:
            address, match = matches[names[0]]
            if names[0] in corrected:
                match = replace(match, place=Place("Your choice", "", "", *corrected[names[0]], 0), doubt="")
            choices = _ask(names, address, match, f"{turn}-{names[0]}", correct)
    with right:
        sure = {name: point for name, point in points.items() if name not in doubtful}
        show_figure(places_map(sure, doubtful, choices), f"{key}-map")
        with st.container(horizontal=True):
            if len(doubtful) > 1:
                label = f"Confirm all {len(doubtful):,} doubtful"
                st.button(label, f"{turn}-all", on_click=correct, args=[doubtful], icon=":material/done_all:")
            if any(address.postcode and not _is_in_us(match) for address, match in unsure.values()):
                _offer_postal_file(matches, unsure, turn, correct)
        st.caption(literal(f"{CREDIT} Nothing is sent anywhere."))


def _point(place: Place) -> tuple[float, float]:
    return place.latitude, place.longitude


def _is_in_us(match: PlaceMatch) -> bool:
    """Its postcodes need no file."""
    return {place.country for place in match.candidates} == {"US"}


def _summary(total: int, unplaced: int, doubtful: int) -> str:
    parts = [f"{total - unplaced - doubtful:,} of {count(total, 'site')} {'is' if total == 1 else 'are'} placed."]
    if unplaced:
        parts.append(f"{unplaced:,} {'needs' if unplaced == 1 else 'need'} your choice.")
    if doubtful:
        parts.append(f"{doubtful:,} {'is' if doubtful == 1 else 'are'} doubtful, and meanwhile put where shown.")
    return " ".join(parts)


def _pick(unsure: Matches, key: str) -> list[str]:
    """The list. Returns the sites of the address that is picked in it."""
    sites: dict[Address, list[str]] = {}
    for name, (address, _) in sorted(unsure.items(), key=lambda each: each[1][1].place is not None):
        sites.setdefault(address, []).append(name)
    groups = list(sites.values())[:_MOST_LISTED]
    if len(groups) <= 1:
        return groups[0] if groups else []

    def line(position: int) -> str:
        address, match = unsure[groups[position][0]]
        mark = ":orange-badge[doubtful]" if match.place else ":red-badge[not placed]"
        return f"{mark} {literal(listing(groups[position], 1))}: {literal(address.label or 'no address')}"

    with st.container(height=165 if len(groups) > _IN_VIEW else "content", border=True):
        picked = st.radio("Places to check", range(len(groups)), 0, line, f"{key}-list", label_visibility="collapsed")
        if len(sites) > len(groups):
            st.caption(f"{len(sites) - len(groups):,} more follow as you confirm these.")
    return groups[picked]


def _ask(names: list[str], address: Address, match: PlaceMatch, key: str, correct: Correct) -> tuple[Place, ...]:
    """Returns the choices on offer."""
    st.markdown(f"**{literal(listing(names, 2))}**: {literal(address.label or 'no address')}")
    offer = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="center"):
        text = st.text_input(
            "Search another town",
            key=f"{key}-search",
            placeholder="Search another town",
            help="Such as Lyon, FR or Springfield, IL, or a postcode.",
            label_visibility="collapsed",
            icon=":material/search:",
            autocomplete="off",
        ).strip()
        with st.popover("Coordinates"):
            _ask_coordinates(names, key, correct)
    if text:
        match = _search(text, address)
    choices = tuple(dict.fromkeys(filter(None, (match.place, *match.candidates))))[:_MOST_CHOICES]
    with offer:
        if match.doubt:
            st.caption(literal(match.doubt))
        if choices:
            picked = st.radio(
                "Which place is it?",
                range(len(choices)),
                0 if match.place else None,
                lambda position: _choice(position + 1, choices[position]),
                f"{key}-choice-{text}",
                label_visibility="collapsed",
            )
            chosen = {} if picked is None else dict.fromkeys(names, _point(choices[picked]))
            st.button(
                "Use this place", f"{key}-use", type="primary", disabled=not chosen, on_click=correct, args=[chosen]
            )
    return choices


def _search(text: str, address: Address) -> PlaceMatch:
    """In the site's own country, unless the text finds something only without it."""
    typed = Address(postcode=text) if any(map(str.isdigit, text[:2])) and len(text) <= 10 else Address(text)
    at_home, anywhere = locate([replace(typed, country=address.country), typed])
    if at_home.place and not at_home.doubt and "," not in text:
        return replace(at_home, candidates=at_home.candidates + anywhere.candidates)
    return anywhere if anywhere.candidates else at_home


def _choice(number: int, place: Place) -> str:
    size = f"pop. {place.population:,}" if place.population else f"{place.latitude:.2f}, {place.longitude:.2f}"
    return f"**{number}** {literal(place.label)} :gray[{literal(size)}]"


def _ask_coordinates(names: list[str], key: str, correct: Correct) -> None:
    with st.form(f"{key}-coordinates", border=False):
        boxes = NumberBoxes()
        north = boxes.number("Latitude", between(-90, 90), None, f"{key}-latitude", placeholder="45.76")
        east = boxes.number("Longitude", between(-180, 180), None, f"{key}-longitude", placeholder="4.84")
        if st.form_submit_button("Use these coordinates", type="primary"):
            with reported_here():
                boxes.check()
                correct(dict.fromkeys(names, (north, east)))
                st.rerun()


def _offer_postal_file(matches: Matches, unsure: Matches, key: str, correct: Correct) -> None:
    @reported()
    def add() -> None:
        for file in st.session_state[f"{key}-postal"]:
            st.toast(add_postal_file(file.name, file.getvalue()))
        now = dict(zip(matches, locate([address for address, _ in matches.values()]), strict=True))
        settled = {name: _point(each.place) for name in unsure if (each := now[name]).place and not each.doubt}
        st.toast(f"That places {count(len(settled), 'site')}.")
        correct(settled)

    with st.popover("Add postcodes", icon=":material/upload:"):
        known = listing(postal_countries(), 12)
        st.caption(literal(f"Postcodes are known for {known}. {WHERE_TO_GET}"))
        st.file_uploader(
            "A GeoNames postal file", ["zip", "txt"], accept_multiple_files=True, key=f"{key}-postal", on_change=add
        )
