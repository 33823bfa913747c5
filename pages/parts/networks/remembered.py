"""Remembered mappings: the offer of one for an uploaded file, and the list of all."""

import streamlit as st

from clsc_core.reading.files.choices import FileChoice
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.remembered import is_alike, mapping_in_words
from pages.parts.shared.saving import reported
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal


def show_offers(intake: Intake) -> None:
    for offer in intake.offers:
        with st.container(border=True):
            words = mapping_in_words(offer.choice)
            text = f"You mapped {offer.choice.file} like this: {words} That is not applied unless you say so."
            st.info(literal(text), title=literal(f"A remembered mapping fits {offer.file}"), icon=":material/history:")
            with st.container(horizontal=True):
                st.button("Apply this mapping", f"apply-{offer}", on_click=reported()(intake.take), args=[offer])
                st.button("Not for this file", f"decline-{offer}", on_click=reported()(intake.decline), args=[offer])
                st.button("Forget it", f"forget-{offer}", on_click=_forget, args=[offer.choice], type="tertiary")


def show_mappings() -> None:
    if mappings := workspace().uploads.mappings():
        with st.expander("Remembered mappings", icon=":material/history:"):
            for choice in mappings:
                with st.container(gap=None):
                    st.markdown(f"**{literal(choice.file)}**")
                    st.caption(literal(mapping_in_words(choice)))
                    key, icon = f"forget-{choice}", ":material/close:"
                    st.button("Forget", key, on_click=_forget, args=[choice], type="tertiary", icon=icon)


@reported()
def _forget(choice: FileChoice) -> None:
    workspace().uploads.forget(choice)
    if intake := session().intake:
        intake.offers = [each for each in intake.offers if not is_alike(each.choice, choice)]
