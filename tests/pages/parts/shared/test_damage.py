import pytest
from playwright.sync_api import expect

from clsc_core.locations import home_folder
from clsc_core.workspace.database import Database
from clsc_core.workspace.networks import Networks
from tests.helpers import network
from tests.pages.driving import go_to, heading, press
from tests.workspace.damaging import damage

pytestmark = pytest.mark.browser


def test_a_damaged_network_is_named_leaves_the_others_usable_and_is_repaired(page, address):
    networks = Networks(Database(home_folder()))
    whole = networks.add("Whole", network().tables)
    saved = networks.add("Broken", network().tables)
    # A table of its own, since networks share those that are alike.
    saved = networks.edit(saved, {"demand": saved.table("demand").assign(quantity=4711.0)}, "an edit")
    damage(home_folder(), saved.hashes["demand"])
    named = page.get_by_text('demand of "Broken"')

    page.goto(f"{address}/networks?network={whole.id}")
    row = page.locator(f".st-key-network-{saved.id}")
    expect(row).to_contain_text("Damaged")
    expect(heading(page, "Whole")).to_be_visible()
    row.get_by_role("button", name="Open").click()
    expect(named).to_be_visible()
    go_to(page, "Edit")
    expect(named).to_be_visible()
    press(page, "Go back to the earlier demand")
    expect(page.get_by_text("No errors: ready to solve")).to_be_visible()
