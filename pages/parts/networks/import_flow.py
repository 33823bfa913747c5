"""From dropped files to a network: what was found, what is missing, and the button that makes it."""

import streamlit as st

from clsc_core import InputError
from clsc_core.importing.assumptions.account import MISSING, QUESTION, Statement
from clsc_core.importing.model.places import PLACES
from clsc_core.importing.model.totals import IN_NETWORK, KINDS
from clsc_core.importing.records.lines import DELIVERY, POSITION
from clsc_core.importing.sources.reporting import COLUMNS_TOPIC
from clsc_core.importing.steps import ImportResult
from clsc_core.tables.format import CUSTOMER
from clsc_core.wording import amount, count, listing
from clsc_core.workspace.imports import KIND, GuidedImport, gaps_sentence, own_files, start_import
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.networks import import_tabs as tabs
from pages.parts.networks.import_forms import show_assumptions, show_open
from pages.parts.networks.waiting import discard_button
from pages.parts.shared.saving import reported
from pages.parts.shared.sections import lazy_tabs
from pages.parts.shared.state import session, workspace
from pages.parts.shared.text import list_problems, literal

_KEPT = "guided-import"


def open_import() -> GuidedImport | None:
    """This tab's, as the workspace has it."""
    stored = workspace().pending.get(session().upload or 0)
    if stored is None or stored.kind != KIND or (stored.is_attached and stored.network != session().network):
        return None
    guided = st.session_state.get(_KEPT)
    if guided is None or guided.stored != stored:
        guided = st.session_state[_KEPT] = GuidedImport(workspace(), stored)
    return guided


def show_import(guided: GuidedImport) -> None:
    st.caption("Import of shipment history")
    st.title(literal(guided.name), anchor=False)
    # Always there, so that what follows keeps its place and its state.
    with st.empty():
        result = _with_progress(guided)
        st.empty()
    if isinstance(result, InputError):
        _show_obstacles(guided, result)
        return
    _show_figures(result)
    _show_actions(guided, is_ready=True)
    _show_tabs(guided, result)


def _with_progress(guided: GuidedImport) -> ImportResult | InputError:
    def report(share: float, text: str) -> None:
        st.progress(share, text)

    return guided.result(report)


def _show_obstacles(guided: GuidedImport, error: InputError) -> None:
    try:
        questions = guided.account.of_kind(QUESTION)
    except InputError:  # The stored files themselves cannot be had.
        st.error(literal(str(error)), icon=":material/error:")
        _show_actions(guided, is_ready=False)
        return
    if questions:
        text = "The cost depends on the answer, so nothing is guessed."
        st.info(text, title=f"The files leave {count(len(questions), 'question')}", icon=":material/help:")
        show_open(guided, questions, QUESTION)
    else:
        st.error("Fix it below, or add corrected files.", title="No network can be made yet", icon=":material/error:")
        list_problems(error.problems)
    _show_actions(guided, is_ready=False)
    st.subheader("Files", anchor=False)
    tabs.show_files(guided)


def _show_figures(result: ImportResult) -> None:
    totals, sites = result.totals, result.located.sites
    sold = totals[(totals["item"] == IN_NETWORK) & (totals["kind"] == KINDS[DELIVERY])]
    customers = sites[sites["role"] == CUSTOMER]
    lines = totals["lines"][totals["item"] == IN_NETWORK].sum()
    with st.container(horizontal=True):
        st.metric("Lines used", f"{lines:,.0f}")
        st.metric("Customers placed", f"{customers[POSITION[0]].notna().sum():,} of {len(customers):,}")
        if paid := sold["freight_paid"].sum():
            st.metric("Outbound freight paid", literal(amount(paid, result.network.currency)))


def _show_actions(guided: GuidedImport, is_ready: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if guided.stored.is_attached:
            tip = "Your edits stay, unless the import now changes the very same cell. Undo brings those back."
            is_due = is_ready and not guided.is_written
            st.button(
                "Update the network", type="primary", help=tip, disabled=not is_due, on_click=_write, args=[guided]
            )
            st.button("Back to the network", on_click=session().show_upload, args=[None])
            return
        if is_ready:
            st.button("Make the network", type="primary", icon=":material/check:", on_click=_write, args=[guided])
        discard_button()
        st.button("Read as a network's tables instead", type="tertiary", on_click=_read_as_tables, args=[guided])


@reported()
def _write(guided: GuidedImport) -> None:
    saved, clashes = guided.write()
    session().open(saved)
    session().show_upload(None)
    st.session_state.pop(_KEPT, None)
    if clashes:
        st.toast(literal(f"The import replaced your edits in {listing([each.place for each in clashes], 3)}."))


@reported()
def _read_as_tables(guided: GuidedImport) -> None:
    intake = Intake(workspace(), own_files(workspace(), guided.stored))
    intake.read()
    session().show_upload(intake.keep(), intake)
    workspace().pending.discard(guided.stored.id)


@reported()
def import_instead(intake: Intake) -> None:
    session().show_upload(start_import(workspace(), intake.files).id)
    if intake.stored:
        workspace().pending.discard(intake.stored.id)


def _show_tabs(guided: GuidedImport, result: ImportResult) -> None:
    missing = [each for each in guided.account.of_kind(MISSING) if each.topic != PLACES]
    located = result.located
    unsure = [name for name, (_, match) in located.matches.items() if match.doubt and name not in located.corrected]
    if unsure:
        text = f"Check the place of {listing(unsure, 3)} under Places. One without a place keeps today's lanes."
        st.warning(literal(text), icon=":material/location_on:")
    shown = {
        "Missing": missing and (lambda: _show_missing(guided, missing)),
        "Places": located.matches and (lambda: tabs.show_found_places(guided, result)),
        "Totals": lambda: tabs.show_totals(guided, result),
        "Freight fit": result.fits and (lambda: tabs.show_fits(result)),
        "Assumptions": lambda: show_assumptions(guided, (COLUMNS_TOPIC, PLACES)),
        "Files": lambda: tabs.show_files(guided),
    }
    views = {name: view for name, view in shown.items() if callable(view)}
    name, tab = lazy_tabs(list(views), f"import-tabs-{guided.stored.id}")
    with tab:
        views[name]()


def _show_missing(guided: GuidedImport, missing: list[Statement]) -> None:
    st.text("The network solves without these, but they can change the best plan. Fill them in now or later.")
    show_open(guided, missing, MISSING)


def offer_import(saved: SavedNetwork) -> None:
    """Under a network that an import made."""
    if not (stored := workspace().pending.attached(saved.id, KIND)):
        return
    lacking = gaps_sentence(stored)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        icon = ":orange[:material/warning:]" if lacking else ":material/fact_check:"
        st.markdown(f"{icon} This network was made from shipment history. {lacking}", width="stretch")
        label = "Fill in what is missing" if lacking else "Review the import"
        st.button(label, on_click=session().show_upload, args=[stored.id])
