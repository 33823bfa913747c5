import math

import pytest
from playwright.sync_api import expect

from clsc_core import InputError
from clsc_core.tables.format import BASE_TABLES
from pages.parts.shared.amounts import allowed_for, amount_of
from pages.parts.shared.number_boxes import above, between, in_percent, number_text, read_list, read_number
from tests.helpers import network
from tests.pages.driving import cell, choose, go_to, pick, press, settle, start_with

RATE, CAPACITY = BASE_TABLES["returns"].by_name["rate"], BASE_TABLES["sites"].by_name["capacity"]


@pytest.mark.parametrize(
    ("text", "allowed", "value"),
    [
        ("0,5", between(0, 1), 0.5),
        ("0,125", between(), 0.125),
        ("1,250", between(0, 4), 1.25),
        ("1.200,50", between(), 1200.5),
        ("1 200", between(0, whole=True), 1200),
        ("−12,5 %", in_percent(between(-1)), -12.5),
        ("5k", CAPACITY, 5000),
        ("unlimited", allowed_for(CAPACITY, "set"), math.inf),
        (number_text(1e-9), above(0), 1e-9),
        (number_text(1.125), between(), 1.125),
        (number_text(2**31 - 1), between(0, whole=True), 2**31 - 1),
    ],
)
def test_a_box_reads_numbers_as_files_write_them(text, allowed, value):
    assert read_number(text, allowed) == value


@pytest.mark.parametrize(
    ("text", "allowed", "message"),
    [
        ("95", between(0.5, 0.999), "a number from 0.5 to 0.999"),
        ("-150", allowed_for(CAPACITY, "scale"), "-100% or more"),
        ("150", allowed_for(RATE, "set"), 'from 0% to 100%, not "150".$'),
        ("-101", allowed_for(RATE, "add"), "from -100% to 100%"),
        ("1,200", between(), "may be 1.2 or 1200"),
        ("1.200", between(), "may be 1.2 or 1200"),
        ("2.5", between(whole=True), "a whole number"),
        ("0", above(0), "above 0"),
        ("2 h", above(0), "a number"),
        ("nan", between(), "a number"),
        ("unlimited", allowed_for(CAPACITY, "add"), "a number"),
        ("1e400", between(), "too large"),
    ],
)
def test_a_box_refuses_what_is_out_of_range_or_in_doubt(text, allowed, message):
    with pytest.raises(InputError, match=message):
        read_number(text, allowed)


@pytest.mark.parametrize("text", ["0.5,0.8,1", "0.5, 0.8, 1", "0,5; 0,8;1", "0,5, 0,8, 1", "0,5 0,8 1"])
def test_a_list_may_have_decimal_commas(text):
    assert read_list(text, between()) == [0.5, 0.8, 1]


def test_percentages_become_factors_and_fractions_to_the_last_digit():
    assert [amount_of(-7, CAPACITY, "scale"), amount_of(12.3, RATE, "set")] == [0.93, 0.123]


@pytest.mark.browser
def test_a_button_uses_the_value_on_screen_or_does_nothing(page, address, tmp_path):
    start_with(page, address, network(), tmp_path, "Boxes")
    go_to(page, "Edit")
    choose(page, "demand")
    press(page, "Change a column")
    box = page.get_by_role("textbox", name="Change (%)")
    box.fill("-150")
    press(page, "Apply")
    expect(page.get_by_role("alert")).to_contain_text("-100% or more")
    pick(page, "How", "Set to")
    page.get_by_role("textbox", name="New value").fill("0,5")
    press(page, "Empty the cells")
    expect(cell(page, 3, 1)).to_have_text("0.5")

    go_to(page, "Studies")
    page.get_by_role("textbox", name="Steps").fill("500")
    press(page, "Start the study")
    expect(page.get_by_role("alert")).to_contain_text("from 2 to 200")
    settle(page)
    expect(page.get_by_text("Your studies")).to_have_count(0)
