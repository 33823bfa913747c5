"""The grid under real key presses. What was saved is read from the workspace."""

import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from clsc_core.locations import home_folder
from clsc_core.workspace.workspace import Workspace
from tests.helpers import network
from tests.pages.driving import cell, choose, copy, paste, press, select_cell, settle

pytestmark = pytest.mark.browser
ROW, NAME, QUANTITY = 1, 2, 3
CUSTOMERS = ["Nice", "Venice", "Metz"]


@pytest.fixture
def saved(page, address, request):
    """Opens the table demand, and gives a function that reads a table's rows."""
    tables = network(
        sites="site,role\nP,plant\n" + "".join(f"{name},customer\n" for name in CUSTOMERS),
        demand="customer,quantity\n" + "".join(f"{name},10\n" for name in CUSTOMERS),
        lanes="origin,destination,unit_cost\n" + "".join(f"P,{name},1\n" for name in CUSTOMERS),
    ).tables
    networks = Workspace(home_folder()).networks
    number = networks.add(request.node.name[:30], tables, "").id
    page.goto(f"{address}/edit?network={number}")
    choose(page, "demand")

    def rows(table="demand"):
        settle(page)
        return networks.get(number).table(table).to_numpy().tolist()

    return rows


def test_ctrl_v_saves_what_was_copied_and_keeps_what_cannot_be_read(page, saved):
    choose(page, "lanes")
    select_cell(page, NAME + 1, 0)
    paste(page, "Metz\t0,03\r\nAtlantis\t1.200,50\r\nNice\t€9,500.00\r\nVenice\t12,5\r\n")
    expect(cell(page, ROW, 3)).to_have_text("5")
    expect(cell(page, NAME + 2, 2)).to_have_text("9500")
    assert [row[1:] for row in saved("lanes")] == [
        ["Metz", 0.03],
        ["Atlantis", 1200.5],
        ["Nice", 9500],
        ["Venice", 12.5],
    ]
    expect(page.locator(".st-key-problems")).to_contain_text('row 3, column destination, value "Atlantis"')

    # The grid has been drawn anew, and the same cell is selected.
    paste(page, "Metz\t1\t2")
    expect(page.get_by_text("Nothing was pasted")).to_be_visible()
    paste(page, 'Metz\tlots\n"Big ""A"" 🏭"\t25\n')
    expect(page.locator(".st-key-problems")).to_contain_text('row 2, column unit_cost, value "lots"')
    assert [row[1:] for row in saved("lanes")[:3]] == [["Metz", "lots"], ['Big "A" 🏭', "25"], ["Nice", "9500"]]


def test_ctrl_v_works_where_the_browser_offers_no_clipboard_to_scripts(page, saved):
    """As on a server that is shared without HTTPS."""
    copy(page, "12,5")
    page.add_init_script("delete Navigator.prototype.clipboard")
    page.reload()
    choose(page, "demand")
    select_cell(page, QUANTITY, 0)
    page.keyboard.press("ControlOrMeta+V")
    expect(cell(page, QUANTITY, 0)).to_have_text("12.5")
    assert saved()[0] == ["Nice", 12.5]


def test_no_key_is_lost_in_quick_typing_nor_to_a_click_on_another_page(page, saved):
    select_cell(page, QUANTITY, 0)
    link = page.get_by_test_id("stHeader").get_by_role("link", name="Scenarios").bounding_box()
    page.mouse.move(link["x"], link["y"] - 5)
    page.keyboard.type("123\n23,4\n345\n")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("Nice")
    page.keyboard.press("Tab")
    page.keyboard.type("456")
    page.mouse.click(link["x"] + 20, link["y"] + 10)
    page.wait_for_url("**/scenarios*")
    assert saved() == [["Nice", 123], ["Venice", 23.4], ["Metz", 345], ["Nice", 456]]


@pytest.mark.slow
@pytest.mark.ci
def test_a_cell_that_is_entered_while_the_last_is_being_saved_is_no_conflict(page, saved):
    select_cell(page, QUANTITY, 0)
    with closing(sqlite3.connect(home_folder() / "workspace.sqlite3")) as slow_disk:
        slow_disk.execute("BEGIN IMMEDIATE")
        for digit in "123":
            page.keyboard.type(f"{digit}\n", delay=400)
    expect(cell(page, QUANTITY, 2)).to_have_text("3")
    assert saved() == [["Nice", 1], ["Venice", 2], ["Metz", 3]]
    expect(page.get_by_text("Two tabs")).to_have_count(0)


@pytest.mark.slow
@pytest.mark.ci
def test_pasted_rows_are_read_and_a_number_in_doubt_is_asked_about(page, saved):
    press(page, "Paste rows")
    page.get_by_role("textbox", name="Rows").click()
    paste(page, "Nice\t12,5\nAtlantis\t1.200\n")
    press(page, "Add the rows")
    expect(cell(page, ROW, 4)).to_have_text("6")
    assert saved()[3:] == [["Nice", 12.5], ["Atlantis", 1200]]
    select_cell(page, QUANTITY, 0)
    page.keyboard.type("1,500\n")
    expect(page.locator(".st-key-problems")).to_contain_text("may be 1.5 or 1500")
    press(page, "1500")
    expect(cell(page, QUANTITY, 0)).to_have_text("1500")
    assert saved()[0] == ["Nice", 1500]


@pytest.mark.slow
@pytest.mark.ci
def test_a_bulk_change_names_its_rows_and_a_double_click_makes_it_once(page, saved):
    page.get_by_placeholder("Filter by name").fill("Nice")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 of 3 rows match")).to_be_visible()
    page.get_by_test_id("data-grid-canvas").hover(force=True)
    names = page.get_by_role("button", name="Names").bounding_box()
    assert names["x"] + names["width"] <= page.get_by_role("button", name="Add row").bounding_box()["x"]
    press(page, "Change a column")
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("td")).to_have_text(["2", "Nice", "10", "12"])
    dialog.get_by_role("button", name="Apply").dblclick()
    expect(dialog).to_have_count(0)
    assert saved() == [["Nice", 12], ["Venice", 10], ["Metz", 10]]
