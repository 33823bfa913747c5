"""What a page needs before it can show anything, and the next step when that is missing."""

import streamlit as st

from clsc_core import InputError, Network
from clsc_core.wording import count
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.damage import show_damage
from pages.parts.shared.navigation import EDIT, NETWORKS, go_button
from pages.parts.shared.state import current_network
from pages.parts.shared.text import list_problems, literal


def open_network() -> SavedNetwork:
    saved = current_network()
    if saved is None:
        st.title("No network is open", anchor=False)
        st.text("Open a sample, or upload your own tables.")
        go_button("Choose a network", NETWORKS, "hub", is_next_step=True)
        st.stop()
    if saved.damaged():
        st.title(literal(saved.name), anchor=False)
        show_damage(saved)
        go_button("Choose another network", NETWORKS, "hub")
        st.stop()
    return saved


def valid_network(saved: SavedNetwork) -> Network | None:
    """None, with the errors and the way to the editor, if it has any."""
    checked = saved.inputs().checked()
    if not isinstance(checked, InputError):
        return checked
    st.error(f"The network has {count(len(checked.problems), 'error')} to fix first.", icon=":material/error:")
    list_problems(checked.problems, 5)
    go_button("Fix the tables", EDIT, "edit_note", is_next_step=True)
    return None
