"""From a study to the board's slides, in a browser."""

from itertools import combinations

import pytest
from playwright.sync_api import expect
from pptx import Presentation

from tests.helpers import network, write_folder
from tests.pages.driving import choose, download, exported_summary, go_to, pick, press, settle, start_with, upload
from tests.studies.helpers import DEMANDS, SQUARE, TWO_PLANTS

pytestmark = pytest.mark.browser


def test_greenfield_places_become_candidates_that_a_plan_opens(page, address, tmp_path):
    start_with(page, address, network(SQUARE), tmp_path, "Square")
    go_to(page, "Studies")
    press(page, "Start the study")
    expect(page.get_by_text("Territories", exact=True)).to_be_visible(timeout=90_000)
    pick(page, "Number of sites", "4")
    press(page, "Add 4 candidates")
    press(page, "Find the best plan")
    expect(page.get_by_text("Mean distance to customers")).to_be_visible()
    assert exported_summary(page)["objective"] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_customers_alone_are_enough_for_a_greenfield_study(page, address, tmp_path):
    sites = "site,role,latitude,longitude\nA,customer,52.52,13.4\nB,customer,48.14,11.58"
    folder = tmp_path / "customers"
    write_folder(folder, sites=sites, demand="customer,quantity\nA,3\nB,1")
    page.goto(address)
    upload(page, [folder / "sites.csv", folder / "demand.csv"])
    press(page, "Use it for a greenfield study")
    press(page, "Start the study")
    expect(page.get_by_text("Territories", exact=True)).to_be_visible(timeout=90_000)
    expect(page.get_by_text("Berlin").filter(visible=True).first).to_be_visible()


def test_one_design_for_two_futures_goes_on_to_the_slides(page, address, tmp_path):
    start_with(page, address, network(TWO_PLANTS, scenarios=DEMANDS), tmp_path, "Hedged")
    go_to(page, "Studies")
    choose(page, "Several futures")
    press(page, "Start the study")
    expect(page.get_by_text("The best design for 3 futures has Large open")).to_be_visible(timeout=90_000)
    press(page, "Plan with this design")
    expect(page.get_by_text("This plan uses 1 of 2 sites and costs 330")).to_be_visible()
    press(page, "Recommend")
    words = "Build **Large**, <b>now</b>."
    page.get_by_role("textbox", name="What should be decided").fill(words)
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.reload()
    expect(page.get_by_text(words)).to_be_visible()
    press(page, "Export")
    with download(page, "Slides (PowerPoint)").open("rb") as file:
        texts = [[each.text for each in slide.shapes if each.has_text_frame] for slide in Presentation(file).slides]
    assert words in texts[0]
    assert any("The best design for 3 futures" in text for slide in texts for text in slide)


@pytest.mark.slow
def test_a_comparison_offers_the_fix_of_a_scenario_with_no_plan(page, address, tmp_path):
    scenarios = "scenario,table,column,action,value,site\nShut,sites,status,set,closed,Large"
    start_with(
        page, address, network(TWO_PLANTS, demand="customer,quantity\nC,50", scenarios=scenarios), tmp_path, "Fixed"
    )
    go_to(page, "Scenarios")
    press(page, "Solve and compare")
    press(page, "Solve with this fix")
    expect(page.get_by_text("Shut, with the fix").filter(visible=True).first).to_be_visible()
    expect(page.get_by_role("tab", name="Costs")).to_be_visible()


@pytest.mark.slow
def test_on_the_first_screen_every_open_site_has_a_label_clear_of_the_others(page, address):
    page.goto(address)
    pick(page, "Open a sample", "Washing machines in Europe")
    press(page, "Solve")
    labels = page.locator(".geolayer .scatterlayer text")
    expect(labels).to_have_count(17)
    settle(page)
    frame, boxes = page.locator(".geolayer .bg rect").bounding_box(), [each.bounding_box() for each in labels.all()]
    assert frame["y"] < 768

    def shared(one, other):
        return [
            min(one[start] + one[size], other[start] + other[size]) - max(one[start], other[start])
            for start, size in (("x", "width"), ("y", "height"))
        ]

    assert all(shared(frame, box) == pytest.approx([box["width"], box["height"]], abs=1) for box in boxes)
    assert max(min(shared(*pair)) for pair in combinations(boxes, 2)) < 1
