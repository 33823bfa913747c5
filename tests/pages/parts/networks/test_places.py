import pytest
from streamlit.testing.v1 import AppTest

from clsc_core import Network
from clsc_core.locations import home_folder
from clsc_core.network.placing import PlacesError
from clsc_core.tables.editing import in_full
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.workspace import Workspace
from pages.parts.edit.grid_edits import GridEdits
from tests.helpers import files, network
from tests.network.test_placing import BY_NAME, OPEN, km
from tests.places.test_postal_files import POSTAL


@pytest.fixture
def workspace(monkeypatch, tmp_path):
    monkeypatch.setenv("CLSC_HOME", str(tmp_path))
    return Workspace(home_folder())


def saved_page():
    from pages.parts.networks.site_places import show_for_saved
    from pages.parts.shared.state import current_network

    show_for_saved(current_network())


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def uploaded(workspace):
    intake = Intake(workspace, files(BY_NAME, sites=OPEN))
    intake.read()
    return intake


def test_places_are_chosen_searched_and_typed_and_saved_with_the_network(workspace):
    saved = uploaded(workspace).save_for_mending()
    app = AppTest.from_function(saved_page, default_timeout=60).run()
    assert app.text[0].value.startswith("1 of 3 sites are placed. 1 needs your choice. 1 is doubtful")
    choices = app.radio[1]
    assert choices.value is None
    choices.set_value(next(at for at, text in enumerate(choices.options) if "Illinois" in text)).run()
    press(app, "Use this place")
    assert km(workspace.networks.get(saved.id).inputs().network()) == [280, 1510]

    next(box for box in app.text_input if box.label == "Search another town").input("Milwaukee").run()
    press(app, "Use this place")
    now = workspace.networks.get(saved.id).inputs().network()
    assert (km(now), now.notices) == ([280, 130], ())

    app.selectbox[0].select("C2").run()
    for latitude, distance in (("95", 130), ("42,85", 110)):
        for label, text in (("Latitude", latitude), ("Longitude", "-87.65")):
            next(box for box in app.text_input if box.label == label).input(text)
        press(app, "Use these coordinates")
        assert km(workspace.networks.get(saved.id).inputs().network()) == [280, distance]


def test_a_choice_for_a_pending_upload_outlasts_a_reload(workspace):
    intake = uploaded(workspace)
    assert isinstance(intake.outcome, PlacesError)
    intake.keep()
    intake.choose_places({"C1": (39.8, -89.64)})
    resumed = Intake.resumed(workspace, intake.stored)
    assert isinstance(resumed.outcome, Network)
    assert resumed.accept().table("sites")["latitude"].round().tolist() == [42, 40, 30]


def test_the_grid_shows_the_coordinates_of_an_edited_city():
    whole = in_full("sites", network(BY_NAME).tables["sites"])
    edits = GridEdits("sites", whole, whole.index, ["site", "city", "latitude"])
    edits.apply({"edited_rows": {1: {"city": "Ulm"}}, "added_rows": [], "deleted_rows": []}, {})
    assert edits.is_outdated
    assert edits.afresh().shown["latitude"][1].startswith("48.")


def test_the_wait_for_the_index_is_told_even_from_a_cached_function():
    def page():
        import logging

        import streamlit as st

        from pages.parts.shared.place_index import tell_about_the_index

        tell_about_the_index()
        st.cache_resource(lambda: logging.getLogger("clsc_core.places").warning("Preparing"))()

    app = AppTest.from_function(page, default_timeout=60).run()
    assert [toast.value for toast in app.toast] == ["Preparing"]
    assert not app.run().exception


def test_a_postal_file_and_one_click_settle_many_sites(workspace):
    def page():
        import streamlit as st

        from clsc_core.places.lookup import Address, locate
        from pages.parts.networks.places import show_places

        cells = {"A": "||01067|DE", "B": "||01067|DE", "C": "Hamburgg|||DE", "D": "Stutgart|||DE"}
        addresses = [Address(*each.split("|")) for each in cells.values()]
        first = st.session_state.setdefault(
            "first", dict(zip(cells, zip(addresses, locate(addresses), strict=True), strict=True))
        )
        corrected = st.session_state.setdefault("corrected", {})
        show_places(first, "places", lambda site, *point: corrected.update({site: point}), corrected)

    app = AppTest.from_function(page, default_timeout=60).run()
    assert len(app.radio[0].options) == 3
    app.file_uploader[0].upload("DE.txt", POSTAL, "text/plain").run()
    assert app.session_state["corrected"] == dict.fromkeys("AB", (51.06, 13.72))
    press(app, "Confirm all 2 doubtful")
    assert app.text[0].value == "4 of 4 sites are placed."
