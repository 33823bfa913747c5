"""A network with a table that cannot be read back, and the ways to repair it."""

import pandas as pd
import streamlit as st

from clsc_core.wording import count, listing
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.saving import reported, undo_buttons
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal


def show_damage(saved: SavedNetwork) -> None:
    damaged = saved.damaged()
    text = (
        f'The saved {listing(damaged)} of "{saved.name}" cannot be read. Its other tables are whole. Repair it below, '
        "or tick Replace tables on the Networks page and upload what is damaged again."
    )
    st.error(literal(text), title=f"{count(len(damaged), 'table')} damaged", icon=":material/error:")
    with st.container(horizontal=True):
        for name in damaged:
            if (earlier := workspace().networks.last_whole(saved, name)) is not None:
                tip = "The last version that can be read. Later edits of this table are not in it."
                st.button(f"Go back to the earlier {name}", help=tip, on_click=_repair, args=[saved, name, earlier])
            st.button(f"Go on with {name} empty", on_click=_repair, args=[saved, name, pd.DataFrame()])
        if saved.to_redo:
            undo_buttons(saved)


@reported()
def _repair(saved: SavedNetwork, name: str, table: pd.DataFrame) -> None:
    workspace().networks.edit(saved, {name: table}, f"repairing {name}")
