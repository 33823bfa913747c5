"""What stays ignored since version 1 of the format, and the buttons that put it to use."""

import streamlit as st

from clsc_core.reading.vocabulary.versions import held_in
from clsc_core.tables.format import SETTING_VALUES, TABLES
from clsc_core.wording import capitalised, listing
from clsc_core.workspace.held import meanings_of, use_held
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.shared.saving import reported
from pages.parts.shared.state import workspace
from pages.parts.shared.text import literal


def show_held(saved: SavedNetwork) -> None:
    found = held_in(saved.tables())
    if not found:
        return
    with st.expander("Ignored so far, and can now be used", icon=":material/new_releases:"):
        st.caption("Version 1 of the format had no place for these. Using one may change the cost, and can be undone.")
        for number, held in enumerate(found):
            columns = SETTING_VALUES if held.is_setting else TABLES[held.table].by_name
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(capitalised(held.phrase), width="stretch")
                for means in meanings_of(held):
                    st.button(
                        literal(f"Use as {means}"),
                        key=f"use-held-{number}-{means}",
                        help=literal(columns[means].meaning) if means in columns else None,
                        on_click=reported()(use_held),
                        args=[workspace().networks, saved, held, means],
                    )


def offer_version_2(intake: Intake) -> None:
    @reported()
    def choose() -> None:
        intake.wakes_ignored = st.session_state["wakes-ignored"]
        intake.read()

    if intake.held or intake.wakes_ignored:
        st.session_state["wakes-ignored"] = intake.wakes_ignored
        which = f": {listing(intake.held, 6)}" if intake.held else ""
        st.checkbox(
            literal(f"Also use what version 1 of the format ignored{which}"), key="wakes-ignored", on_change=choose
        )
