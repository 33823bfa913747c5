import streamlit as st

from clsc_core.network.network import arrays_of
from clsc_core.network.overview import sizes
from clsc_core.wording import listing
from pages.parts.networks import held, import_flow, library, remembered, review, site_places, upload, waiting
from pages.parts.shared.damage import show_damage
from pages.parts.shared.guards import valid_network
from pages.parts.shared.navigation import EDIT, SCENARIOS, go_button, require_navigation
from pages.parts.shared.state import current_network, keep_in_address, session
from pages.parts.shared.text import literal, show_notices
from pages.parts.solve.options import solve_button, today_button

require_navigation()
saved = current_network()
waiting.follow_workspace()
keep_in_address(upload=session().upload)

current, choice = st.columns([7, 3], gap="large")
with choice.container(border=True):
    st.subheader("Start a network", anchor=False)
    library.sample_picker()
    upload.uploader(saved)
    library.generator()
    remembered.show_mappings()
with current:
    if guided := import_flow.open_import():
        import_flow.show_import(guided)
        st.stop()
    if intake := upload.open_upload(saved):
        if saved and intake.overlap:
            upload.ask_about_edits(intake, saved)
        else:
            upload.show_target(intake, saved)
            remembered.show_offers(intake)
            review.show_review(saved)
    waiting.show_waiting()
    if saved is None:
        st.title("No networks yet", anchor=False)
        st.text("Open a sample on the right to look around, or upload your shipment history or tables.")
        st.stop()
    st.title(literal(saved.name), anchor=False)
    if saved.about:
        st.text(saved.about)
    if saved.damaged():
        show_damage(saved)
    elif site_places.asks_only_for_places(saved.inputs().checked()):
        go_button("Edit the tables", EDIT, "edit_note")
    elif network := valid_network(saved):
        with st.container(horizontal=True):
            solve_button(saved, width=130)
            today_button(saved)
            go_button("Edit the tables", EDIT, "edit_note")
            go_button("Ask what if", SCENARIOS, "alt_route")
        with st.container(horizontal=True):
            for noun, number in sizes(arrays_of(network)).items():
                st.metric(f"{noun.capitalize()}s", f"{number:,}")
        if network.unused:
            st.caption(literal(f"Not used from the uploads: {listing(network.unused, most=8)}."))
        show_notices(network.notices)
        held.show_held(saved)
    import_flow.offer_import(saved)
    if not saved.damaged():
        site_places.show_for_saved(saved)
    upload.show_account(saved)
    st.header("Saved networks", anchor=False)
    library.saved_networks()
