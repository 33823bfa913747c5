import json
import re
import sys
import zipfile

import pytest
from playwright.sync_api import expect
from pytest import approx

from clsc_core import Network, load_sample
from tests.helpers import ROOT, write_folder
from tests.pages.driving import press, serving, upload

pytestmark = pytest.mark.browser


def heading(page, text):
    return page.get_by_role("heading", name=text)


def downloaded_summary(page):
    with page.expect_download() as download:
        press(page, "Download the plan")
    with zipfile.ZipFile(download.value.path()) as plan:
        assert "flows.csv" in plan.namelist()
        return json.loads(plan.read("summary.json"))


def test_upload_solve_see_and_download(page, address):
    page.goto(address)
    upload(page, (ROOT / "tests" / "cases" / "regional-60").glob("*.csv"))
    expect(heading(page, "Your network")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text(re.compile("This plan uses .* costs 909,955"))).to_be_visible()
    graph = page.locator(".st-key-network")
    expect(graph.get_by_text("Customer 17", exact=True)).to_be_visible()
    expect(graph.get_by_text("Reverse flow")).to_be_visible()
    expect(page.locator(".st-key-convergence .scatterlayer .js-line")).to_have_count(2)
    assert downloaded_summary(page)["objective"] == approx(909955.405, rel=1e-4)
    expect(graph).to_be_visible()


def test_the_first_sample_is_one_click_from_a_result_with_details_on_hover(page, address):
    page.goto(address)
    press(page, "Solve")
    page.locator(".st-key-network").get_by_text("Piacenza depot").hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("Throughput: 22,000 machines")


def test_the_live_plot_survives_a_page_switch_and_stop_keeps_the_plan(page, address, hard_network, tmp_path):
    hard_network.write(tmp_path / "hard.zip")
    page.goto(address)
    upload(page, [tmp_path / "hard.zip"])
    expect(heading(page, "hard")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("Stop keeps the best plan so far")).to_be_visible()
    page.get_by_role("link", name="Network").click()
    page.get_by_role("link", name="A solve is running").click()
    expect(page.locator(".st-key-live_progress .scatterlayer .js-line")).to_have_count(2)
    press(page, "Stop")
    expect(page.get_by_text("The solve was stopped.")).to_be_visible()
    assert downloaded_summary(page)["status"] == "feasible"


def test_a_rejected_upload_loses_nothing_and_is_mended_with_one_file(page, address, tmp_path):
    page.goto(address)
    upload(page, write_folder(tmp_path, demand="customer,quantity\nC1,ten").iterdir())
    expect(page.get_by_text('demand, row 2, column quantity, value "ten"')).to_be_visible()
    expect(heading(page, "Washing machines in Europe")).to_be_visible()
    upload(page, [write_folder(tmp_path, demand="customer,quantity\nC1,7") / "demand.csv"])
    expect(heading(page, "Your network")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("and costs 7.")).to_be_visible()


def test_a_workbook_with_no_possible_plan(page, address, tmp_path):
    tables = load_sample("three-tables").tables
    tables["sites"].loc[0, "capacity"] = 5
    Network(tables).write(tmp_path / "tight.xlsx")
    page.goto(address)
    upload(page, [tmp_path / "tight.xlsx"])
    expect(heading(page, "tight")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("No plan is possible")).to_be_visible()


def test_users_text_shows_as_typed(page, address, tmp_path):
    name = "**a** :red[x] $5 and $6 <img src=x> ![i](http://127.0.0.1/i.png) :smile: www.a.example -> b"
    sites = "site,role\n<b>P</b>,plant\nC1,customer\nC2,customer"
    lanes = "origin,destination,unit_cost\nplant,customer,1"
    page.goto(address)
    upload(page, write_folder(tmp_path, sites=sites, lanes=lanes, settings=f"setting,value\nname,{name}").iterdir())
    expect(heading(page, "**a**")).to_be_visible()
    assert heading(page, "**a**").inner_text().replace("\u2060", "").strip() == name
    assert heading(page, "**a**").locator("a, img, strong").count() == 0
    press(page, "Solve")
    expect(page.locator(".st-key-network").get_by_text("<b>P</b>")).to_be_visible()


def test_a_deep_link_to_a_cold_streamlit_run_has_the_navigation(page):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port"]
    with serving(command, cwd=ROOT) as address:
        page.goto(f"{address}/results")
        expect(heading(page, "No result yet")).to_be_visible()
        page.get_by_role("link", name="Network").click()
        expect(heading(page, "Washing machines in Europe")).to_be_visible()
