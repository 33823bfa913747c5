"""The upload box, and the account of how the open network's files were read."""

import streamlit as st

from clsc_core import Network
from clsc_core.reading.sources import PACKED_SUFFIXES, TEXT_SUFFIXES
from clsc_core.tables.template import template_workbook
from clsc_core.wording import count
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.saving import reported
from pages.parts.state import session, workspace
from pages.parts.text import list_problems, literal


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
    st.caption("A network needs sites, demand and lanes, as you have them. Choose all its files together.")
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
    intake, pending = (
        Intake(workspace(), files, saved if st.session_state.get(f"{key}-replaces") else None),
        state.intake,
    )
    intake.read()
    # A full set of tables is another network, and must not inherit the rejected one's optional tables.
    if pending and pending.outcome and intake.lacks_tables and (pending.into or not intake.into):
        intake, pending.files = pending, pending.files | files
        intake.read()
    state.intake = intake
    if isinstance(intake.outcome, Network) and intake.reading and intake.reading.given:
        accept()


@reported()
def accept() -> None:
    state = session()
    if state.intake and isinstance(state.intake.outcome, Network):
        replaced = state.intake.reading.given if state.intake.into and state.intake.reading else []
        state.open(state.intake.accept())
        if replaced:
            st.toast(literal(f"Replaced: {', '.join(replaced)}."))


def show_account(saved: SavedNetwork) -> None:
    account, intake = workspace().uploads.account(saved.id), session().intake
    has_files = intake is not None and intake.made == saved.id and intake.outcome is None
    if not (account.notices or account.guesses or has_files):
        return
    parts = [count(len(account.notices), "notice")] * bool(account.notices)
    parts += [f"{len(account.guesses)} {'guess' if len(account.guesses) == 1 else 'guesses'}"] * bool(account.guesses)
    title = f"How the last upload was read: {', '.join(parts) or 'just as it stands'}"
    icon = ":material/warning:" if account.notices else ":material/fact_check:"
    with st.expander(title, expanded=bool(account.notices) or (has_files and bool(account.guesses)), icon=icon):
        for heading, lines in (("Check that you mean this", account.notices), ("Guesses", account.guesses)):
            if lines:
                st.caption(heading)
                list_problems(lines)
        if intake and has_files:
            st.button("Change how it is read", on_click=reported()(intake.read), icon=":material/tune:")
