import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from clsc_core.places.index import with_index
from tests.helpers import AWKWARD_NAMES, ROOT
from tests.importing.conftest import LINES, SITES
from tests.pages.driving import dashboard, download, exported_summary, open_tab, pick, press, settle, upload

pytestmark = pytest.mark.browser

_COUNT_CLICKS = "addEventListener('mousedown', () => window.clicks = (window.clicks ?? 0) + 1, true)"


@pytest.fixture(autouse=True)
def index_of_places():
    """Building it can take longer than a page is waited for."""
    with_index(lambda index: None)


@pytest.mark.slow
@pytest.mark.ci
def test_the_ebike_files_lead_to_today_and_the_best_plan_in_ten_clicks(page, tmp_path):
    page.add_init_script(_COUNT_CLICKS)
    with dashboard(tmp_path) as server:
        page.goto(server.address)
        upload(page, (ROOT / "tests" / "cases" / "client-ebikes").iterdir())
        expect(page.get_by_text("300 of 300", exact=True)).to_be_visible(timeout=120_000)
        expect(page.get_by_text("1,603,532 EUR")).to_be_visible()
        press(page, "Make the network")
        press(page, "Cost today")
        expect(page.get_by_text(re.compile(r"freight paid was 1.60 M EUR.* 1\d\.\d% less"))).to_be_visible(
            timeout=60_000
        )
        press(page, "Scale the rates to the books")
        expect(page.get_by_text("Before scaling").first).to_be_visible(timeout=60_000)
        press(page, "Find the best plan")
        expect(page.get_by_text("Saving against Today").first).to_be_visible(timeout=120_000)
        # Choosing the files counts as one more.
        assert 4 <= page.evaluate("window.clicks") + 1 <= 10
        summary = exported_summary(page)
    assert summary["books"]["modelled"] == pytest.approx(1_603_532, rel=0.02)
    assert summary["books"]["off_by_before_scaling"] < -0.1
    today = summary["today"]
    assert today["saving"] == pytest.approx(today["from_rerouting"] + today["from_sites"])
    assert today["saving"] == pytest.approx(today["objective"] - summary["objective"])
    assert today["saving"] > 0


@pytest.mark.slow
@pytest.mark.ci
def test_an_import_asks_survives_a_reload_and_is_completed_later(page, tmp_path):
    name = AWKWARD_NAMES[1]
    lines = LINES.replace(" (kg)", "").replace("DC Ulm", name) + "4,2026-02-01,DC Kassel,Elm,Ulm,DE,bike,many,1,7\n"
    files = {"shipments": lines, "sites": SITES.replace("DC Ulm", name), "rates": "From km,EUR per kg\n0,0.2\n"}
    for stem, text in files.items():
        (tmp_path / f"Acme {stem}.csv").write_text(text, encoding="utf-8")
    with dashboard(tmp_path / "home") as server:
        page.goto(server.address)
        upload(page, tmp_path.glob("*.csv"))
        expect(page.get_by_text("The files leave 1 question")).to_be_visible(timeout=120_000)
        pick(page, "Unit of", "kg")
        press(page, "Apply")
        expect(page.get_by_text("2 of 2", exact=True)).to_be_visible()
        pick(page, "Open a sample", "Washing machines in Europe")
        press(page, "Continue")
        expect(page.get_by_text("2 of 2", exact=True)).to_be_visible()
        page.reload()
        open_tab(page, "Totals")
        assert pd.read_csv(download(page, "Download the unused lines"))["Qty"].tolist() == ["many"]
        press(page, "Make the network")
        press(page, "Fill in what is missing")
        open_tab(page, "Missing")
        page.get_by_label(re.compile("img.*rent")).fill("1.500,50")
        page.get_by_role("button", name="Apply").last.click()
        expect(page.get_by_text("answered")).to_be_visible()
        settle(page)
        press(page, "Update the network")
        press(page, "Cost today")
        expect(page.get_by_text("do not say enough about inbound freight,")).to_be_visible(timeout=60_000)
        assert exported_summary(page)["today"]["costs"]["site fixed costs"] == 1500.5
