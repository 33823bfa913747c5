"""From the Networks page to Today, through scaling, to the best plan."""

import time

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.shared.state import Session, workspace
from tests.helpers import ROOT, network
from tests.today import RUNNING


def opened(net):
    saved = workspace().networks.add("Running", net.tables, "")
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.session_state["session"] = Session(saved.id)
    return app.run(), saved


def press(app, label):
    next(each for each in app.button if each.label == label).click().run()
    while workspace().runs.active():
        time.sleep(0.05)
    assert not app.exception


def figures(app):
    assert not app.switch_page("pages/results.py").run().exception
    return {each.label: each.value.replace("\\", "") for each in app.metric}


@pytest.mark.slow
def test_three_clicks_lead_to_the_saving_and_undo_makes_the_scaled_today_stale():
    app, saved = opened(network(RUNNING))
    press(app.switch_page("pages/networks.py").run(), "Cost today")
    assert figures(app).items() >= {"Today's cost": "290", "Model against the books": "−16.7%"}.items()
    press(app, "Scale the rates to the books")
    assert figures(app).items() >= {"Model against the books": "0%", "Before scaling": "−16.7%"}.items()
    today = app.session_state["session"].run
    press(app, "Find the best plan")
    saving = {"Saving against Today": "170", "From re-routing": "72", "From changing sites": "98"}
    assert figures(app).items() >= saving.items()

    workspace().networks.undo(workspace().networks.get(saved.id))
    app.session_state["session"].run = today
    figures(app)
    labels = [each.label for each in app.button]
    assert ("Cost today again" in labels, "Scale the rates to the books" in labels) == (True, False)


def test_a_network_with_no_site_there_today_is_told_how_to_mark_them_and_gets_no_run():
    app, saved = opened(network())
    press(app.switch_page("pages/networks.py").run(), "Cost today")
    assert "status existing" in " ".join(each.value for each in app.text)
    assert workspace().runs.all(saved.id) == []
