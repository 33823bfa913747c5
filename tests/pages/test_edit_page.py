import pytest
from playwright.sync_api import expect

from tests.helpers import network
from tests.pages.driving import (
    cell,
    choose,
    expect_quantities,
    go_to,
    open_tab,
    pick,
    press,
    select_cell,
    settle,
    start_with,
    type_in_cell,
)

pytestmark = pytest.mark.browser
NAME, QUANTITY = 2, 3


@pytest.fixture
def editor(page, address, tmp_path, request):
    start_with(page, address, network(), tmp_path, request.node.name[:30])
    go_to(page, "Edit")
    choose(page, "demand")
    return page


def test_two_edits_survive_a_page_switch_and_a_refresh_and_can_be_undone(editor):
    type_in_cell(editor, QUANTITY, 0, "11")
    type_in_cell(editor, QUANTITY, 1, "22.5")
    settle(editor)
    go_to(editor, "Solve")
    go_to(editor, "Edit")
    expect_quantities(editor, 11, 22.5)
    editor.reload()
    choose(editor, "demand")
    expect_quantities(editor, 11, 22.5)
    press(editor, "Undo")
    expect_quantities(editor, 11, 20)
    press(editor, "Solve")
    expect(editor.get_by_text("and costs 51.")).to_be_visible()

    go_to(editor, "Edit")
    press(editor, "Redo")
    expect_quantities(editor, 11, 22.5)
    go_to(editor, "Results")
    expect(editor.get_by_text("Out of date.")).to_be_visible()
    open_tab(editor, "Input")
    choose(editor, "demand")
    expect(cell(editor, 1, 1)).to_have_text("20")


@pytest.mark.slow
def test_problems_show_beside_the_table_and_a_site_is_renamed_everywhere(editor):
    type_in_cell(editor, QUANTITY, 1, "-4")
    expect(editor.locator(".st-key-problems")).to_contain_text("demand, row 3, column quantity")
    type_in_cell(editor, QUANTITY, 1, "4")
    expect(editor.get_by_text("No errors")).to_be_visible()
    choose(editor, "sites")
    type_in_cell(editor, NAME, 1, "Nice")
    settle(editor)
    choose(editor, "lanes")
    expect(cell(editor, NAME + 1, 0)).to_have_text("Nice")
    expect(editor.get_by_text("No errors")).to_be_visible()
    open_tab(editor, "Picture")
    expect(editor.locator(".st-key-network").get_by_text("Nice")).to_be_visible()


@pytest.mark.slow
def test_rows_are_pasted_filtered_changed_in_bulk_deleted_and_added(editor):
    press(editor, "Paste rows")
    editor.get_by_role("textbox", name="Rows").fill("C2\t5")
    press(editor, "Add the rows")
    expect_quantities(editor, 10, 20, 5)
    editor.get_by_placeholder("Filter by name").fill("c2")
    editor.keyboard.press("Enter")
    expect(editor.get_by_text("2 of 3 rows match")).to_be_visible()
    press(editor, "Change a column")
    pick(editor, "How", "Change by %")
    press(editor, "Apply")
    expect_quantities(editor, 24, 6)
    type_in_cell(editor, QUANTITY, 1, "7")
    settle(editor)

    grid = editor.get_by_test_id("data-grid-canvas").bounding_box()
    editor.mouse.click(grid["x"] + 15, grid["y"] + 48, delay=100)
    editor.get_by_role("button", name="Delete row(s)").click()
    expect(editor.get_by_text("1 of 2 rows match")).to_be_visible()
    editor.get_by_placeholder("Filter by name").fill("")
    editor.keyboard.press("Enter")
    expect_quantities(editor, 10, 7)
    select_cell(editor, NAME, 0)
    editor.get_by_role("button", name="Add row").click()
    expect(editor.get_by_text("3 rows.")).to_be_visible()


@pytest.mark.slow
@pytest.mark.ci
def test_a_rule_is_shown_as_a_sentence_added_removed_and_brought_back(editor):
    sentence = "The flow to C2 is at least 15 units a period."
    press(editor, "Add a table")
    editor.get_by_text("rules on flows").click()
    press(editor, "Volume contract")
    pick(editor, "To", "C2")
    editor.get_by_role("textbox", name="At least").fill("15")
    expect(editor.locator(".st-key-rule-sentence")).to_contain_text(sentence)
    press(editor, "Add the rule")
    rules = editor.locator(".st-key-rules")
    expect(rules).to_contain_text(f"Volume contract: {sentence}")
    expect(editor.locator("th").last).to_have_text("Minimum (units a period)")
    press(editor, "Remove")
    expect(rules).to_have_count(0)
    press(editor, "Undo")
    expect(rules).to_contain_text(sentence)
