import io
import re

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.helpers import network
from tests.pages.driving import choose, download, exported_summary, go_to, open_tab, pick, press, settle, start_with
from tests.studies.helpers import SERVICE

pytestmark = pytest.mark.browser
# At 20% more demand, Near is too small alone.
TWO_PLANTS = {
    "sites": "site,role,fixed_cost,capacity\nNear,plant,100,30\nFar,plant,200,30\nC1,customer,,\nC2,customer,,",
    "lanes": "origin,destination,unit_cost\nNear,customer,1\nFar,C2,3",
}


def create_scenario(page, name):
    go_to(page, "Scenarios")
    page.get_by_label("New scenario").fill(name)
    press(page, "Create")
    expect(page.get_by_text("No changes yet")).to_be_visible()


def test_demand_plus_20_percent_is_solved_compared_and_exported(page, address, tmp_path):
    start_with(page, address, network(**TWO_PLANTS), tmp_path, "Growth")
    create_scenario(page, "Peak")
    press(page, "Add this change")
    expect(page.locator(".st-key-changes")).to_contain_text(re.compile(r"Demand \+20%\s*Alters 2 values"))
    press(page, "Solve and compare")
    finding = re.compile(r"Peak \(run \d+\) costs 218 \(167\.7%\) more than Base network")
    expect(page.get_by_text(finding)).to_be_visible()
    expect(page.get_by_text("Opened: Far.")).to_be_visible()
    open_tab(page, "Flows")
    expect(page.get_by_text("Newly open")).to_be_visible()
    page.reload()
    press(page, "Export")
    assert finding.search(download(page, "Report (HTML)").read_text(encoding="utf-8"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(download(page, "Workbook (Excel)").read_bytes()))
    figures = {row[0]: row[1:4] for row in book.get_sheet_by_name("Summary").to_python()}
    assert figures["Total cost"] == pytest.approx([130, 348, 218])
    assert figures["Delivered"] == pytest.approx([30, 36, 6])


@pytest.mark.slow
def test_levers_say_when_they_match_nothing_and_all_scenarios_are_queued(page, address, tmp_path):
    start_with(page, address, network(**TWO_PLANTS), tmp_path, "Levers")
    create_scenario(page, "Shut")
    choose(page, "Return rate")
    press(page, "Add this change")
    expect(page.get_by_text("Matches nothing")).to_be_visible()
    settle(page)
    press(page, "Remove")
    choose(page, "Force closed")
    pick(page, "Site or role", "Near")
    press(page, "Add this change")
    expect(page.get_by_text("Status set to closed (Near)")).to_be_visible()
    go_to(page, "Solve")
    press(page, "Solve all (2)")
    expect(page.get_by_text("Cost 130, gap 0%")).to_be_visible()
    expect(page.get_by_text("No plan is possible")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="See the result").first.click()
    expect(page.get_by_text("It is proven that no plan keeps all the rules")).to_be_visible()
    expect(page.get_by_text("Near must be closed")).to_be_visible()
    expect(page.get_by_text("Part of the cause")).to_be_visible()
    press(page, "Solve with this fix")
    expect(page.get_by_text("Status set to closed (Near) and Status set to candidate (Near)")).to_be_visible()
    assert exported_summary(page).items() >= {"scenario": "Shut, with the fix", "status": "optimal"}.items()


@pytest.mark.slow
def test_levers_take_groups_and_rules_and_are_offered_only_where_they_apply(page, address, tmp_path):
    start_with(page, address, network(SERVICE), tmp_path, "Grouped")
    create_scenario(page, "Stricter")
    expect(page.get_by_text("A rule's share", exact=True)).to_be_visible()
    expect(page.get_by_text(re.compile("Force an option|Duties|Discount rate|A rule's amount"))).to_have_count(0)
    pick(page, "Customer or group", "DE")
    press(page, "Add this change")
    expect(page.get_by_text("Demand +20% (DE)")).to_be_visible()
    choose(page, "A rule's share")
    page.get_by_role("textbox", name="New value (%)").fill("65")
    press(page, "Add this change")
    expect(page.get_by_text("Minimum share set to 65% (rule Close by)")).to_be_visible()
