"""A network of version 1 of the format, whose ignored columns and tables the planner puts to use."""

import pytest
from playwright.sync_api import expect

from tests.helpers import write_folder
from tests.pages.driving import heading, press, settle, unfold, upload

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_what_was_ignored_is_used_by_column_or_for_the_whole_upload(page, address, tmp_path):
    folder = write_folder(
        tmp_path,
        lanes="origin,destination,unit_cost,lead_time,Duty %\nP,C1,1,2,4\nP,C2,2,14,6",
        limits="origin,max\nP,90",
        settings="setting,value\nname,Older\nformat_version,1",
    )
    page.goto(address)
    upload(page, folder.iterdir())
    expect(heading(page, "Older")).to_be_visible()
    unfold(page, "Ignored so far, and can now be used")
    press(page, "Use as duty")
    expect(page.get_by_text('The column "Duty %" of lanes', exact=True)).to_have_count(0)
    expect(page.get_by_text('The column "lead_time" of lanes', exact=True)).to_have_count(1)

    press(page, "Change how it is read")
    page.get_by_text("Also use what version 1 of the format ignored").click()
    settle(page)
    press(page, "Use these files")
    expect(page.get_by_text("Ignored so far, and can now be used")).to_have_count(0)
    expect(page.get_by_text("limits.csv")).to_have_count(0)
