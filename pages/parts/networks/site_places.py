"""The list of places with its map, for an upload of tables and for a saved network."""

import streamlit as st

from clsc_core import InputError, Network
from clsc_core.network.network import placing_of
from clsc_core.network.placing import PlacesError, UnknownPlace
from clsc_core.places.sites import Points, with_chosen
from clsc_core.wording import listing
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import SavedNetwork
from pages.parts.networks.places import Correct, Matches, show_places
from pages.parts.shared.saving import save
from pages.parts.shared.state import session


def asks_only_for_places(outcome: Network | InputError) -> bool:
    return isinstance(outcome, InputError) and all(isinstance(each, UnknownPlace) for each in outcome.problems)


def show_for_upload(intake: Intake) -> None:
    if isinstance(intake.outcome, PlacesError):
        with st.container(border=True):
            _show(intake.outcome.placing.for_review(), f"upload-places-{session().uploads}", intake.choose_places)


def show_for_saved(saved: SavedNetwork) -> None:
    def correct(points: Points) -> None:
        if points:
            save(saved, {"sites": with_chosen(saved.table("sites"), points)}, f"placing {listing(list(points), 2)}")

    outcome = saved.inputs().checked()
    if isinstance(outcome, InputError) and not isinstance(outcome, PlacesError):
        return
    is_needed = isinstance(outcome, PlacesError)
    placing = outcome.placing if isinstance(outcome, PlacesError) else placing_of(outcome)
    if asks_only_for_places(outcome):
        text = "The cost depends on where these sites are, so nothing is guessed. Choose their places below."
        st.info(text, title="Some sites are not placed yet", icon=":material/help:")
    if not placing.has_places:
        return
    key = f"places-{saved.id}"
    # Once open it stays so, lest it fold up under the last correction.
    st.session_state.setdefault(f"{key}-open", is_needed or bool(placing.doubtful))
    fold = st.expander("Places found by name", icon=":material/location_on:", key=f"{key}-open", on_change="rerun")
    if fold.open:
        with fold:
            _show(placing.for_review(), key, correct)


def _show(matches: Matches, key: str, correct: Correct) -> None:
    show_places(matches, key, lambda site, north, east: correct({site: (north, east)}), {}, correct)
