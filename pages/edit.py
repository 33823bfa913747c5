import streamlit as st

from clsc_core import InputError
from pages.parts.edit import previews
from pages.parts.edit.editor import show_editor
from pages.parts.edit.grid import finish_saving
from pages.parts.edit.more_periods import more_periods_button
from pages.parts.shared.guards import open_network
from pages.parts.shared.navigation import require_navigation
from pages.parts.shared.saving import undo_buttons
from pages.parts.shared.sections import lazy_tabs
from pages.parts.shared.state import keep_in_address
from pages.parts.shared.text import literal
from pages.parts.solve.options import solve_button

require_navigation()
finish_saving()
saved = open_network()
keep_in_address()
is_valid = not isinstance(saved.inputs().checked(), InputError)

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(literal(saved.name), anchor=False)
    more_periods_button(saved)
    undo_buttons(saved)
    solve_button(saved, disabled=not is_valid)

resolved = {
    "Lanes that exist": previews.show_lanes,
    "Demand and capacity": previews.show_balance,
    "Picture": previews.show_pictures,
}
view, tab = lazy_tabs(["Tables", *resolved], "edit-view")
with tab:
    if view not in resolved:
        show_editor(saved)
    elif is_valid:
        resolved[view](saved.inputs())
    else:
        st.info("This shows once the errors under Tables are fixed.", icon=":material/arrow_back:")
