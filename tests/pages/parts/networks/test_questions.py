import pytest
from playwright.sync_api import expect

from tests.helpers import write_folder
from tests.pages.driving import press, settle, upload

pytestmark = pytest.mark.browser


def test_questions_are_choices_and_a_wrong_factor_stops_the_upload(page, address, tmp_path):
    folder = write_folder(
        tmp_path / "asked",
        demand="Customer,Pieces,Homes\nC1,10,3\nC2,20,4",
        lanes="origin,destination,Cost per kg\nplant,customer,2",
    )
    page.goto(address)
    upload(page, folder.iterdir())
    expect(page.get_by_text("The files leave a question")).to_be_visible()
    expect(page.get_by_text("format_version")).to_have_count(0)
    page.get_by_text('"Pieces" is the quantity').click()
    settle(page)
    press(page, "Read it this way")
    page.get_by_text('Multiply "Cost per kg" in lanes.csv').click()
    page.get_by_label("The number of kg in one unit").fill("0,5")
    press(page, "Read it this way")
    expect(page.get_by_text("The files can be read.")).to_be_visible()
    settle(page)

    page.get_by_label("Multiply Pieces by").fill("-3")
    press(page, "Use these files")
    expect(page.get_by_text("Nothing was done. Multiply Pieces by")).to_be_visible()
    settle(page)
    page.get_by_label("Multiply Pieces by").fill("1,5")
    press(page, "Use these files")
    expect(page.get_by_text("How the last upload was read")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("and costs 45.")).to_be_visible()
    expect(page.get_by_text('not in this cost: the column "Homes" of demand.csv')).to_be_visible()
