"""The upload box, and the account of how the open network's files were read."""

import streamlit as st

from clsc_core import Network
from clsc_core.importing.sources.detection import looks_like_history
from clsc_core.reading.files.sources import PACKED_SUFFIXES, TEXT_SUFFIXES
from clsc_core.tables.template import template_workbook
from clsc_core.wording import count, listing
from clsc_core.workspace.imports import start_import
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import Conflict, SavedNetwork
from pages.parts.networks.import_flow import open_import
from pages.parts.networks.waiting import discard_button
from pages.parts.shared.saving import MOST_CLASHES_LISTED, reported
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import list_problems, literal


def uploader(saved: SavedNetwork | None) -> None:
    # A new key after each upload empties the box, so that two networks' files never mix unseen.
    key = f"upload-{session().uploads}"
    st.file_uploader(
        "Upload your own: CSV files, a zip or a workbook",
        type=[*TEXT_SUFFIXES, *PACKED_SUFFIXES, ".json"],
        accept_multiple_files=True,
        key=key,
        on_change=_take,
        args=[key, saved],
    )
    if saved:
        tip = "Upload a new demand.csv, say, and keep the other tables. Undo on the Edit page brings the old one back."
        st.checkbox("Replace tables in the open network", key=f"{key}-replaces", help=tip)
    st.caption(
        "Drop your shipment lines with any lists and rate card, as exported. Or give a network's sites, lanes and "
        "demand. Choose all the files together."
    )
    st.download_button(
        "Get the template workbook",
        st.cache_resource(show_spinner=False)(template_workbook)(),
        "network-template.xlsx",
        icon=":material/download:",
        type="tertiary",
        on_click="ignore",
    )


@reported()
def _take(key: str, saved: SavedNetwork | None) -> None:
    state = session()
    files = {file.name: file.getvalue() for file in st.session_state.get(key, [])}
    if not files:
        return
    state.uploads += 1
    pending = _last_upload()
    into = saved if st.session_state.get(f"{key}-replaces") else None
    if not into and looks_like_history(files.items()):
        state.show_upload(start_import(workspace(), files).id)
        return
    intake = Intake(workspace(), files, into)
    intake.read()
    if not into and intake.lacks_tables and (guided := open_import()):
        guided.add_files(files)
        return
    if pending and pending.is_continued_by(intake, saved):
        intake = pending
        intake.add_files(files)
    elif pending and pending.stored and intake.supersedes(pending):
        workspace().pending.discard(pending.stored.id)
    state.show_upload(intake.stored.id if intake.stored else None, intake)
    if intake.needs_no_review:
        accept()
    if intake.outcome is not None and not intake.made:
        state.upload = intake.keep()


def _last_upload() -> Intake | None:
    """As another tab may have left it, so that the new files are not refused."""
    intake = session().intake
    if intake is None or intake.stored is None:
        return intake
    stored = workspace().pending.get(intake.stored.id)
    if stored == intake.stored:
        return intake
    return Intake.resumed(workspace(), stored) if stored else None


@reported()
def accept(keep_edits: bool | None = None) -> None:
    state = session()
    intake = state.intake
    if intake is None or intake.reading is None or not isinstance(intake.outcome, Network):
        return
    replaced = intake.reading.given if intake.into else []
    try:
        state.open(intake.accept(keep_edits))
    except Conflict:
        if intake.overlap is None:
            raise
    else:
        state.upload = None
        if replaced:
            st.toast(literal(f"Replaced: {', '.join(replaced)}."))


def open_upload(saved: SavedNetwork | None) -> Intake | None:
    """The last upload, unless it is for another network than this one. Then it waits until that one is opened."""
    intake = session().intake
    if intake is None or not intake.goes_with(saved):
        return None
    if intake.outcome is not None:
        intake.catch_up()
    return intake


def show_target(intake: Intake, saved: SavedNetwork | None) -> None:
    """The box Replace tables is empty again by now, so it no longer tells where the files go."""
    if saved and intake.outcome is not None and (intake.into or intake.made):
        what = "A new reading of the files for" if intake.made else "Replacing tables in"
        st.markdown(f":material/swap_horiz: {what} **{literal(saved.name)}**")


def ask_about_edits(intake: Intake, saved: SavedNetwork) -> None:
    overlap = intake.overlap
    assert overlap is not None
    edited = f'{listing(overlap.tables)} of "{saved.name}"'
    if intake.made:
        text = (
            f"Since the upload, cells were edited in {edited} that the new reading also changes. All other edits stay."
        )
        overwrite = "Use the files' values"
    else:
        text = (
            f"There are edits in {edited} that this page had not seen. Keep them on top of the files, or replace them."
        )
        overwrite = "Replace them too"
    with st.container(border=True):
        st.warning(literal(text), title="The files would overwrite edits", icon=":material/warning:")
        if overlap.clashes:
            lines = [f"{each.place}: {each.theirs} as edited, {each.mine} by the files" for each in overlap.clashes]
            list_problems(lines, MOST_CLASHES_LISTED)
        with st.container(horizontal=True):
            st.button("Keep the edits", on_click=accept, args=[True])
            st.button(overwrite, on_click=accept, args=[False], help="Undo on the Edit page brings them back.")
            discard_button()


def show_account(saved: SavedNetwork) -> None:
    account, intake = workspace().uploads.account(saved.id), session().intake
    has_files = intake is not None and intake.made == saved.id and intake.outcome is None
    if not (account.notices or account.guesses or has_files):
        return
    parts = [count(len(account.notices), "notice")] if account.notices else []
    if account.guesses:
        parts.append("1 guess" if len(account.guesses) == 1 else f"{len(account.guesses)} guesses")
    title = f"How the last upload was read: {', '.join(parts) or 'just as it stands'}"
    icon = ":material/warning:" if account.notices else ":material/fact_check:"
    with st.expander(title, expanded=bool(account.notices) or (has_files and bool(account.guesses)), icon=icon):
        for heading, lines in (("Check that you mean this", account.notices), ("Guesses", account.guesses)):
            if lines:
                st.caption(heading)
                list_problems(lines)
        if intake and has_files:
            st.button("Change how it is read", on_click=reported()(intake.read), icon=":material/tune:")
