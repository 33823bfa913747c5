import re

import pytest
from playwright.sync_api import expect

from tests.helpers import AWKWARD_NAMES, awkward_network, network
from tests.pages.driving import exported_summary, go_to, heading, open_tab, pick, press, settle, start_with, upload
from tests.plan.test_tables import GROWING

pytestmark = pytest.mark.browser


@pytest.mark.slow
def test_the_first_sample_has_every_view(page, address):
    page.goto(address)
    pick(page, "Open a sample", "Washing machines in Europe")
    press(page, "Solve")
    depot = page.locator(".st-key-network").get_by_text(re.compile("Piacenza ?depot")).first
    settle(page)
    depot.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("Throughput: 22,000 machines")
    depot.click(force=True)
    expect(heading(page, "Leaves Piacenza depot: 22,000 machines")).to_be_visible()
    open_tab(page, "Map")
    expect(page.locator(".geolayer .land path")).to_be_visible()
    pick(page, "Direction", "reverse")
    expect(page.get_by_text("26,280 machines come back from customers.", exact=True)).to_be_visible()
    expect(page.get_by_text("Forward flow")).to_have_count(0)
    for view, text in {
        "Loop": "Units between echelons",
        "Costs": "Costs add up to 23.2 M EUR",
        "Capacity": re.compile("bottlenecks, with no room left: .*Piacenza depot"),
        "CO2": "The largest source is supply",
        "Returns": "50% is recovered",
        "Cost to serve": "together the total cost of 23.2 M EUR",
        "Solver": "Solved by auto",
    }.items():
        open_tab(page, view)
        expect(page.get_by_text(text)).to_be_visible()


@pytest.mark.slow
def test_rules_options_and_the_cash_flow_are_shown_and_the_measure_can_be_chosen(page, address, tmp_path):
    name = "**a** :red[x] <img src=x>"
    start_with(page, address, network(GROWING, limits=f"name,destination,max\n{name},W,40"), tmp_path, "Growing")
    press(page, "Solve")
    expect(page.get_by_text("Options at W: small (period 1), large (period 2).")).to_be_visible()
    pick(page, "Measure", "Count in kg")
    expect(page.get_by_text("100 kg reach customers.")).to_be_visible()
    open_tab(page, "Cash flow")
    expect(page.get_by_text("a net inflow of 210 as paid")).to_be_visible()
    open_tab(page, "Rules")
    expect(page.get_by_test_id("stTable")).to_contain_text("Binds in period 2")
    assert name in page.get_by_test_id("stTable").inner_text().replace("\u2060", "")
    open_tab(page, "One site")
    expect(heading(page, "Leaves P: 100 kg")).to_be_visible()


def test_the_live_plot_survives_a_page_switch_and_a_refresh_and_stop_keeps_the_plan(
    page, address, hard_network, tmp_path
):
    start_with(page, address, hard_network, tmp_path, "Hard")
    press(page, "Solve")
    expect(page.get_by_text("Stop keeps the best plan so far")).to_be_visible()
    page.get_by_test_id("stHeader").get_by_role("link", name="Solve").click()
    expect(heading(page, "Solve: Hard")).to_be_visible()
    page.reload()
    expect(page.locator(".st-key-live_progress .scatterlayer .js-line")).to_have_count(2)
    press(page, "Stop")
    press(page, "See the result")
    expect(page.get_by_text("The solve was stopped.")).to_be_visible()
    assert exported_summary(page)["status"] == "feasible"


def test_users_text_shows_as_typed_on_every_page(page, address, tmp_path):
    network = awkward_network()
    network.write(tmp_path / "awkward.xlsx")

    def expect_as_typed(place):
        settle(page)
        assert network.name in place.inner_text().replace("\u2060", "")
        assert page.get_by_test_id("stMain").locator("img, .katex, strong strong").count() == 0

    page.goto(address)
    upload(page, [tmp_path / "awkward.xlsx"])
    for name in ("Networks", "Edit", "Solve", "Scenarios"):
        go_to(page, name)
        expect_as_typed(page.locator("h1"))
    expect_as_typed(page.get_by_test_id("stRadio"))
    press(page, "Solve and compare")
    expect(page.get_by_text("less than Base network")).to_be_visible()
    expect_as_typed(page.get_by_text("less than Base network"))
    go_to(page, "Results")
    expect_as_typed(page.locator("h1"))
    for name in AWKWARD_NAMES:
        page.locator(".st-key-network").get_by_text(name, exact=True).hover(force=True)
        expect(page.locator(".hovertext")).to_contain_text(name)
