import pytest
from playwright.sync_api import expect

from tests.helpers import network
from tests.pages.driving import choose, download, go_to, pick, press, start_with
from tests.studies.helpers import SERVICE, TWO_PLANTS

pytestmark = pytest.mark.browser


def test_a_sweep_from_its_form_to_a_point_and_a_report(page, address, tmp_path):
    start_with(page, address, network(TWO_PLANTS, demand="customer,quantity\nC,35"), tmp_path, "Swept")
    go_to(page, "Solve")
    go_to(page, "Studies")
    for kind in ("Tornado", "Sweep"):
        choose(page, kind)
        expect(page.get_by_role("textbox", name="Time limit")).to_have_value("60")
    press(page, "Start the study")
    expect(page.get_by_role("button", name="Stop the study")).to_be_visible()
    page.reload()
    expect(page.get_by_role("button", name="Export")).to_be_visible()
    expect(page.get_by_text("The best design changes between +10% and +20%")).to_be_visible()
    press(page, "Export")
    assert "clsc study sweep inputs.zip --vary Demand" in download(page, "Report (HTML)").read_text(encoding="utf-8")
    page.keyboard.press("Escape")
    pick(page, "Point", "Demand +20%")
    press(page, "Open as a result")
    expect(page.get_by_text("costs 342")).to_be_visible()


@pytest.mark.slow
def test_stop_and_go_on(page, address, hard_network, tmp_path):
    start_with(page, address, hard_network, tmp_path, "Long study")
    go_to(page, "Studies")
    page.get_by_role("textbox", name="Time limit").fill("8")
    page.keyboard.press("Enter")
    press(page, "Start the study")
    expect(page.get_by_text("So far:")).to_be_visible()
    expect(page.get_by_text("Design A").filter(visible=True).first).to_be_visible()
    press(page, "Stop the study")
    press(page, "Go on")
    expect(page.get_by_role("button", name="Stop the study")).to_be_visible()
    expect(page.get_by_role("button", name="Export")).to_be_visible(timeout=90_000)
    expect(page.get_by_text("Demand +30%: no plan. Together, plants can supply")).to_be_visible()


@pytest.mark.slow
def test_a_sweep_of_a_rules_share_needs_no_typing(page, address, tmp_path):
    start_with(page, address, network(SERVICE), tmp_path, "Promised")
    go_to(page, "Studies")
    pick(page, "What varies", "A rule's share")
    expect(page.get_by_text("At least 55% of deliveries to customers travel at most 400 km")).to_be_visible()
    press(page, "Start the study")
    expect(page.get_by_role("button", name="Export")).to_be_visible(timeout=120_000)
    expect(page.get_by_text("At 80% the plan costs 16 (160%) more. No plan is possible at 90% or more")).to_be_visible()
