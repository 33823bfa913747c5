"""An upload that is not saved yet: what is wrong with it, and the ways to settle that."""

from typing import Any

import streamlit as st

from clsc_core import InputError
from clsc_core.network.placing import UnknownPlace
from clsc_core.reading.files.choices import MAPPING_FILE
from clsc_core.reading.files.encodings import CODE_PAGES
from clsc_core.tables.problems import Doubt
from clsc_core.wording import count, listing
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.networks.held import offer_version_2
from pages.parts.networks.import_flow import import_instead
from pages.parts.networks.mapping import show_mapping, take_factors
from pages.parts.networks.questions import show_questions
from pages.parts.networks.site_places import show_for_upload
from pages.parts.networks.upload import accept
from pages.parts.networks.waiting import discard_button
from pages.parts.shared.navigation import EDIT, STUDIES
from pages.parts.shared.saving import reported, reported_here
from pages.parts.shared.state import session
from pages.parts.shared.text import list_problems, literal

_DECIMALS = {"point": "A point: 1,234.5", "comma": "A comma: 1.234,5"}
_LINES_IN_VIEW = 6


def show_review(saved: SavedNetwork | None) -> None:
    intake = session().intake
    if intake is None or intake.outcome is None:
        return
    with st.container(border=True):
        can_replace = bool(
            saved and not intake.into and intake.reading and intake.reading.given and intake.lacks_tables
        )
        _show_verdict(intake, saved)
        show_questions(intake)
        show_for_upload(intake)
        offer_version_2(intake)
        if intake.reading and intake.reading.asks_decimal:
            _ask_decimal(intake, "What is the decimal mark in these files?", "asked")
        _show_actions(intake, saved if can_replace else None)
        if intake.reading and intake.reading.meanings:
            show_mapping(intake)
            _show_options(intake)


def _show_verdict(intake: Intake, saved: SavedNetwork | None) -> None:
    outcome = intake.outcome
    assert outcome is not None
    problems = outcome.problems if isinstance(outcome, InputError) else ()
    errors = [each for each in problems if not isinstance(each, Doubt | UnknownPlace)]
    unchanged = f" {saved.name} is as it was." if saved else ""
    if problems and not errors:
        text = f"The cost depends on the answer, so nothing is guessed.{unchanged}"
        st.info(literal(text), title="The files leave a question", icon=":material/help:")
    elif errors:
        kept = listing(list(intake.files), 8)
        text = f"Fix it below, or upload just the corrected or missing files. Kept so far: {kept}.{unchanged}"
        st.error(literal(text), title=f"The upload has {count(len(errors), 'error')}", icon=":material/error:")
    elif intake.reading and not intake.reading.given:
        st.warning("No table was recognised. Say below what the files hold.", icon=":material/help:")
    else:
        st.success("The files can be read. Check them below, then use them.", icon=":material/check_circle:")
    if not errors and not outcome.notices:
        return
    with st.container(height=260 if len(errors) + len(outcome.notices) > _LINES_IN_VIEW else "content", border=False):
        list_problems(errors)
        if outcome.notices:
            st.caption("These may be the cause" if errors else "Check that you mean this")
            list_problems(outcome.notices)


def _show_actions(intake: Intake, to_replace: SavedNetwork | None) -> None:
    @reported()
    def use() -> None:
        take_factors(intake)
        accept()

    @reported()
    def replace() -> None:
        take_factors(intake)
        intake.into = to_replace
        intake.read()
        accept()

    with st.container(horizontal=True):
        if not isinstance(intake.outcome, InputError):
            st.button(
                "Use these files",
                type="primary",
                on_click=use,
                disabled=not (intake.reading and intake.reading.given),
            )
        elif to_replace and intake.reading:
            is_meant = all(each.shape for each in intake.reading.meanings)
            label = f"Replace {listing(intake.reading.given)} in the open network"
            st.button(label, type="primary" if is_meant else "secondary", on_click=replace)
        can_mend = isinstance(intake.outcome, InputError) and intake.can_be_edited
        if can_mend and st.button("Fix it in the editor", type="secondary" if to_replace else "primary"):
            assert isinstance(intake.outcome, InputError)
            first = next((each.table for each in intake.outcome.problems if each.table != "scenarios"), None)
            with reported_here():
                _open_as_it_is(intake)
                st.session_state["table"] = first or "sites"
                st.switch_page(EDIT)
        if can_mend and not intake.into and _lacks_only_lanes(intake) and st.button("Use it for a greenfield study"):
            with reported_here():
                _open_as_it_is(intake)
                st.switch_page(STUDIES)
        discard_button()
        if isinstance(intake.outcome, InputError) and not intake.into and not intake.made:
            st.button("Import as shipment history instead", type="tertiary", on_click=import_instead, args=[intake])


def _open_as_it_is(intake: Intake) -> None:
    take_factors(intake)
    session().open(intake.save_for_mending())
    session().upload = None


def _lacks_only_lanes(intake: Intake) -> bool:
    problems = intake.outcome.problems if isinstance(intake.outcome, InputError) else ()
    return bool(intake.reading and "lanes" not in intake.reading.given) and all(
        each.table == "lanes" for each in problems
    )


def _on_change(intake: Intake, name: str, key: str) -> dict[str, Any]:
    """For a widget that shows and sets one of the intake's choices."""

    @reported()
    def choose() -> None:
        setattr(intake, name, st.session_state[key])
        intake.read()

    st.session_state[key] = getattr(intake, name)
    return {"key": key, "on_change": choose}


def _ask_decimal(intake: Intake, label: str, key: str) -> None:
    options = _on_change(intake, "decimal", f"decimal-{key}")
    st.segmented_control(label, list(_DECIMALS), format_func=_DECIMALS.__getitem__, **options)


def _show_options(intake: Intake) -> None:
    assert intake.outcome is not None
    with st.expander("Guesses, decimal mark, encoding, and the mapping for the command line"):
        list_problems(intake.outcome.guesses)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _ask_decimal(intake, "Decimal mark", "option")
            st.selectbox(
                "Encoding of files that are not Unicode",
                [None, *CODE_PAGES],
                format_func=lambda page: f"{CODE_PAGES[page]} ({page})" if page else "Work it out",
                placeholder="Work it out",
                width=280,
                **_on_change(intake, "encoding", "encoding"),
            )
        tip = "Put it beside the files, or give it to clsc with --mapping."
        st.download_button("Save the mapping", intake.mapping_file(), MAPPING_FILE, help=tip, on_click="ignore")
