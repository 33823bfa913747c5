"""Two tabs on one network never overwrite each other in silence."""

import pytest
from playwright.sync_api import expect

from tests.helpers import network
from tests.pages.driving import (
    choose,
    expect_quantities,
    go_to,
    heading,
    press,
    settle,
    start_with,
    type_in_cell,
    upload,
)

pytestmark = [pytest.mark.browser, pytest.mark.alone]
QUANTITY = 3


def second_tab(page):
    other = page.context.new_page()
    other.set_default_timeout(40_000)
    other.goto(page.url)
    return other


def enter_quantity(page, row, text):
    page.bring_to_front()
    type_in_cell(page, QUANTITY, row, text)


def test_the_later_of_two_edits_is_held_back_and_then_merged_by_cell(page, address, tmp_path):
    start_with(page, address, network(), tmp_path, "Two tabs")
    go_to(page, "Edit")
    choose(page, "demand")
    other = second_tab(page)
    choose(other, "demand")
    enter_quantity(other, 0, "11")
    expect(other.get_by_role("button", name="Undo").first).to_be_enabled()
    enter_quantity(page, 1, "22")
    expect(page.get_by_text("Two tabs changed the same table")).to_be_visible()
    expect_quantities(page, 11, 20)
    press(page, "Use mine instead")
    expect_quantities(page, 11, 22)


@pytest.mark.slow
@pytest.mark.ci
def test_a_replacement_that_meets_an_edit_is_finished(page, address, tmp_path):
    start_with(page, address, network(), tmp_path, "Replaced meanwhile")
    page.get_by_text("Replace tables in the open network").click()
    settle(page)
    other = second_tab(page)
    go_to(other, "Edit")
    choose(other, "demand")
    enter_quantity(other, 0, "11")
    expect(other.get_by_role("button", name="Undo").first).to_be_enabled()
    page.bring_to_front()
    (tmp_path / "demand.csv").write_text("customer,quantity\nC1,1\nC2,2\n")
    upload(page, [tmp_path / "demand.csv"])
    expect(page.get_by_text("demand, C1, quantity: 11 as edited, 1 by the files")).to_be_visible()
    press(page, "Keep the edits")
    expect(page.get_by_text("Replaced: demand.")).to_be_visible()
    go_to(page, "Edit")
    choose(page, "demand")
    expect_quantities(page, 11, 2)


@pytest.mark.slow
@pytest.mark.ci
def test_a_click_reaches_the_scenario_on_the_screen_or_none(page, address, tmp_path):
    start_with(page, address, network(scenarios="scenario\nLow\nPeak"), tmp_path, "Renamed meanwhile")
    go_to(page, "Scenarios")
    page.get_by_test_id("stRadio").get_by_text("Peak").click()
    page.wait_for_url("**scenario=Peak")
    other = second_tab(page)
    press(other, "More")
    other.get_by_role("menuitem", name="Rename").click()
    other.get_by_label("Name", exact=True).fill("Boom")
    press(other, "Rename")
    expect(heading(other, "Boom")).to_be_visible()
    page.bring_to_front()
    page.get_by_role("button", name="Add this change").dblclick(delay=150)
    expect(heading(page, "Boom")).to_be_visible()
    expect(page.get_by_text("Demand +20%")).to_have_count(1)

    other.bring_to_front()
    press(other, "More")
    other.get_by_role("menuitem", name="Delete").click()
    expect(heading(other, "Low")).to_be_visible()
    page.bring_to_front()
    press(page, "Add this change")
    expect(page.get_by_text("The scenario Boom is gone.")).to_be_visible()
    expect(heading(page, "Low")).to_be_visible()
    settle(page)
    expect(page.get_by_text("No changes yet")).to_be_visible()
