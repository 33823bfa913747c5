"""Uploads that are neither used nor discarded: this tab's own, which a reload brings back, and all the others."""

import streamlit as st

from clsc_core import InputError
from clsc_core.reading.naming import name_from_files
from clsc_core.wording import count, listing
from clsc_core.workspace.intake import KIND, Intake
from clsc_core.workspace.pending import DAYS_KEPT, MOST_WAITING, StoredUpload
from pages.parts.shared.saving import reported
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import literal, moment

_MOST_FILES_NAMED = 4


def follow_workspace() -> None:
    """Make this tab's upload what the workspace holds, after a reload or a change in another tab."""
    state = session()
    if state.upload is None:
        return
    stored = workspace().pending.get(state.upload)
    if stored is None:
        st.toast("The upload that was open here no longer waits: it was used or discarded, or its network deleted.")
        state.show_upload(None)
    elif stored.kind == KIND and (state.intake is None or state.intake.stored != stored):
        # Forgotten first, so that files that cannot be read do not stop the page each time.
        state.show_upload(None)
        try:
            with st.spinner("Reading the uploaded files"):
                state.show_upload(stored.id, Intake.resumed(workspace(), stored))
        except InputError as error:
            st.error(literal(str(error)), icon=":material/error:")


def discard_button() -> None:
    st.button("Discard this upload", on_click=_discard, args=[session().upload])


@reported()
def _discard(upload: int | None) -> None:
    if upload == session().upload:
        session().show_upload(None)
    # Another tab may have made a network of it, which now keeps it.
    if upload and (stored := workspace().pending.get(upload)) and not stored.is_attached:
        workspace().pending.discard(upload)


@reported()
def _continue(upload: StoredUpload) -> None:
    state = session()
    if upload.network and upload.network != state.network and (saved := workspace().networks.get(upload.network)):
        state.open(saved)
    state.show_upload(upload.id)


def show_waiting() -> None:
    state = session()
    others = [
        each
        for each in workspace().pending.waiting()
        if each.id != state.upload or each.network not in (None, state.network)
    ]
    if not others:
        return
    with st.expander(f"{count(len(others), 'upload')} not finished", expanded=True, icon=":material/pending:"):
        for upload in others:
            target = workspace().networks.get(upload.network) if upload.network else None
            title = f"Files for {target.name}" if target else name_from_files(upload.names)
            with st.container(horizontal=True, vertical_alignment="center"):
                with st.container(gap=None):
                    st.markdown(f"**{literal(title)}**")
                    files = listing(upload.names, _MOST_FILES_NAMED)
                    st.caption(literal(f"{files}. Changed {moment(upload.changed_at)}."))
                st.button("Continue", f"continue-upload-{upload.id}", on_click=_continue, args=[upload])
                st.button("Discard", f"discard-upload-{upload.id}", on_click=_discard, args=[upload.id])
        st.caption(f"The latest {MOST_WAITING} are kept, each for {DAYS_KEPT} days after its last change.")
