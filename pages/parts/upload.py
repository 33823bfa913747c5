"""Upload a network."""

from pathlib import PurePath

import streamlit as st

from clsc_core import InputError
from clsc_core.network.network import read_files
from clsc_core.tables.format import TABLES
from clsc_core.tables.template import template_workbook
from clsc_core.wording import count, listing
from pages.parts.state import session, workspace
from pages.parts.text import list_problems, literal

_REQUIRED_FILES = {f"{name}.csv" for name, table in TABLES.items() if table.required}


def uploader() -> None:
    # A new key after each upload empties the box, so that two networks' files never mix unseen.
    key = f"upload-{session().uploads}"
    st.file_uploader(
        "Upload your own: CSV files, a zip or a workbook",
        type=["csv", "zip", "xlsx", "xlsm"],
        accept_multiple_files=True,
        key=key,
        on_change=_read_upload,
        args=[key],
    )
    st.caption("You need sites.csv, demand.csv and lanes.csv. Choose them together, with any other tables.")
    st.download_button(
        "Get the template workbook",
        st.cache_resource(show_spinner=False)(template_workbook)(),
        "network-template.xlsx",
        icon=":material/download:",
        type="tertiary",
        on_click="ignore",
    )


def _read_upload(key: str) -> None:
    state = session()
    files = {file.name: file.getvalue() for file in st.session_state.get(key, [])}
    if not files:
        return
    state.uploads += 1
    loose = {name: content for name, content in files.items() if name.lower().endswith(".csv")}
    # A full set of tables is another network, and must not inherit the rejected one's optional tables.
    if len(loose) == len(files) and not {name.lower() for name in files} >= _REQUIRED_FILES:
        files = loose = state.pending_files | loose
    name = "Your network" if loose else PurePath(next(iter(files))).stem
    try:
        network = read_files(files.items(), name)
        state.open(workspace().networks.add(network.name, network.tables))
        state.rejection, state.pending_files = None, {}
        state.unread = [notice for notice in network.notices if notice.table is None]
    except InputError as error:
        state.rejection, state.pending_files = error, loose
    except MemoryError:
        state.rejection = InputError("The network is too large for this machine's memory.")


def show_rejection() -> None:
    state = session()
    if state.rejection is None:
        return

    def discard() -> None:
        state.rejection, state.pending_files = None, {}

    with st.container(border=True):
        kept = listing(list(state.pending_files), 12)
        again = (
            f"Upload just the mended or missing files. Kept so far: {kept}." if kept else "Mend it and upload it again."
        )
        st.error(
            literal(f"{again} The network below is still the open one."),
            title=f"The upload has {count(len(state.rejection.problems), 'error')}",
            icon=":material/error:",
        )
        list_problems(state.rejection.problems)
        if state.rejection.notices:
            st.caption("These may be the cause:")
            list_problems(state.rejection.notices)
        st.button("Discard this upload", on_click=discard)
