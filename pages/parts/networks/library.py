"""The saved networks, and the ways to start one that need no file."""

import streamlit as st

from clsc_core import Network
from clsc_core.network.generators.families import FAMILIES, generate
from clsc_core.samples import samples
from clsc_core.wording import capitalised, count
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.exports import network_downloads
from pages.parts.shared.number_boxes import NumberBoxes, between
from pages.parts.shared.saving import reported, reported_here
from pages.parts.shared.state import add_sample, session, workspace
from pages.parts.shared.text import literal, moment

_MOST_GENERATED_CUSTOMERS = 5000
_OPEN, _DAMAGED = ":blue-badge[Open now]", ":red-badge[Damaged]"


def sample_picker() -> None:
    @reported()
    def open_sample() -> None:
        if name := st.session_state["sample"]:
            session().start_with(add_sample(workspace(), name))
        st.session_state["sample"] = None

    st.selectbox(
        "Open a sample",
        list(samples()),
        index=None,
        format_func=lambda name: samples()[name].title,
        placeholder="Choose a sample",
        key="sample",
        on_change=open_sample,
    )


def generator() -> None:
    with st.expander("Generate a random network", icon=":material/casino:"):
        family = st.selectbox("Kind", list(FAMILIES), format_func=lambda name: capitalised(name.replace("-", " ")))
        boxes = NumberBoxes()
        sizes = between(1, _MOST_GENERATED_CUSTOMERS, whole=True)
        with st.container(horizontal=True):
            customers = boxes.number("Customers", sizes, FAMILIES[family].CUSTOMERS, f"customers-{family}")
            tip = "The same number gives the same network."
            seed = boxes.number("Draw", between(0, whole=True), 0, "draw", help=tip)
        if st.button("Generate", width="stretch"):
            with reported_here():
                boxes.check()
                name = f"{capitalised(family.replace('-', ' '))}, {count(customers, 'customer')}"
                tables = Network(generate(family, seed, {"customers": customers})).tables
                session().start_with(
                    workspace().networks.add(name, tables, f"A random network, from draw {seed}.", reuse=True)
                )
                st.rerun()


def saved_networks() -> None:
    runs = workspace().runs.counts()
    for saved in sorted(workspace().networks.all(), key=lambda each: -each.id):
        is_open = saved.id == session().network
        row = st.container(border=True, horizontal=True, vertical_alignment="center", key=f"network-{saved.id}")
        is_damaged = bool(saved.damaged())
        badges = []
        if is_open:
            badges.append(_OPEN)
        if is_damaged:
            badges.append(_DAMAGED)
        with row.container(gap=None):
            st.markdown(" &nbsp; ".join([f"**{literal(saved.name)}**", *badges]))
            contents = f"{count(len(saved.scenarios), 'scenario')}, {count(runs.get(saved.id, 0), 'run')}"
            st.caption(f"{contents}. Changed {moment(saved.changed_at)}.")
        if not is_open:
            row.button("Open", f"open-{saved.id}", on_click=reported()(session().open), args=[saved])
        actions = ["Rename", "Delete"] if is_damaged else ["Rename", "Copy", "Export", "Delete"]
        action = row.menu_button("More", actions, key=f"more-{saved.id}")
        if action == "Copy":
            with reported():
                session().open(workspace().networks.copy(saved))
            st.rerun()
        elif action == "Rename":
            _rename(saved)
        elif action == "Export":
            _export(saved)
        elif action == "Delete":
            _delete(saved)


@st.dialog("Rename the network")
def _rename(saved: SavedNetwork) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", saved.name)
        if st.form_submit_button("Rename", type="primary"):
            with reported_here():
                workspace().networks.rename(saved.id, name)
                st.rerun()


@st.dialog("Export the network")
def _export(saved: SavedNetwork) -> None:
    st.text(f"The tables of {saved.name}, with its scenarios. Either file can be uploaded again.")
    network_downloads(saved)


@st.dialog("Delete this network?")
def _delete(saved: SavedNetwork) -> None:
    runs = count(len(workspace().runs.all(saved.id)), "run")
    st.text(f"{saved.name} goes, with {count(len(saved.scenarios), 'scenario')} and {runs}. This cannot be undone.")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            with reported_here():
                workspace().networks.delete(saved.id)
                if session().network == saved.id:
                    session().network = None
                st.rerun()
        if st.button("Keep it"):
            st.rerun()
