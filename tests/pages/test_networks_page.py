import re

import pytest
from playwright.sync_api import expect

from clsc_core import read_network
from tests.helpers import network
from tests.pages.driving import download, go_to, heading, pick, press, settle, start_with, unfold

pytestmark = pytest.mark.browser


def act_on_newest(page, action):
    settle(page)
    page.locator("[class*=st-key-more-]").first.get_by_role("button").click()
    page.get_by_role("menuitem", name=action).click()


@pytest.mark.slow
def test_a_saved_network_is_renamed_copied_exported_and_deleted(page, address, tmp_path):
    start_with(page, address, network(scenarios="scenario\nPeak"), tmp_path, "Library")
    act_on_newest(page, "Rename")
    page.get_by_label("Name", exact=True).fill("../Renamed")
    press(page, "Rename")
    expect(heading(page, "../Renamed")).to_be_visible()
    act_on_newest(page, "Copy")
    expect(heading(page, "../Renamed (copy)")).to_be_visible()
    act_on_newest(page, "Export")
    exported = read_network(download(page, "Excel workbook").rename(tmp_path / "exported.xlsx"))
    assert (exported.name, exported.scenarios) == ("../Renamed (copy)", ("Peak",))
    page.keyboard.press("Escape")
    act_on_newest(page, "Delete")
    press(page, "Keep it")
    expect(page.get_by_role("dialog")).to_have_count(0)
    act_on_newest(page, "Delete")
    press(page, "Delete for good")
    expect(page.get_by_text("(copy)")).to_have_count(0)
    expect(heading(page, "../Renamed")).to_be_visible()


def test_a_sample_and_a_generated_network_open(page, address):
    page.goto(address)
    pick(page, "Open a sample", "Seven echelons")
    expect(heading(page, "Seven echelons")).to_be_visible()
    unfold(page, "Generate a random network")
    press(page, "Generate")
    expect(heading(page, re.compile(r"Regional, \d+ customers"))).to_be_visible()


@pytest.mark.slow
def test_the_browser_s_back_button_goes_back_a_page(page, address):
    page.goto(address)
    settle(page)
    go_to(page, "Edit")
    go_to(page, "Solve")
    page.go_back()
    expect(page.get_by_role("tab", name="Tables")).to_be_visible()
    settle(page)
    page.go_back()
    expect(heading(page, "Saved networks")).to_be_visible()
