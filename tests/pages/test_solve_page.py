import pytest
from playwright.sync_api import expect

from tests.pages.driving import exported_summary, go_to, open_tab, pick, press, settle, start_with, unfold

pytestmark = pytest.mark.browser


@pytest.mark.slow
def test_a_method_is_chosen_with_its_parameters_and_watched_by_iteration(page, address, hard_network, tmp_path):
    start_with(page, address, hard_network, tmp_path, "Ants")
    go_to(page, "Solve")
    unfold(page, "Solver options")
    pick(page, "Solver", "aco")
    pick(page, "Start from", "seven-echelon")
    expect(page.get_by_role("textbox", name="Beta")).to_have_value("0")
    pick(page, "Start from", "recommended")
    expect(page.get_by_role("textbox", name="Beta")).to_have_value("5")
    page.get_by_role("textbox", name="Ants").fill("13")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Solve")
    plot = page.locator(".st-key-live_progress")
    expect(plot.get_by_text("Mean of the designs tried").filter(visible=True)).to_have_count(1, timeout=90_000)
    page.get_by_text("Show by iteration").click()
    expect(plot.get_by_text("Iteration", exact=True).filter(visible=True)).to_have_count(1)
    press(page, "Stop")
    press(page, "See the result")
    open_tab(page, "Solver")
    expect(page.get_by_text("Convergence by iteration")).to_be_visible()
    assert exported_summary(page)["solver"] == "aco"
    go_to(page, "Solve")
    unfold(page, "Solver options")
    expect(page.get_by_role("textbox", name="Ants")).to_have_value("13")
