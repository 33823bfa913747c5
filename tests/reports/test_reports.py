import io
import json
import zipfile

import pytest
from playwright.sync_api import expect
from pytest import approx
from python_calamine import CalamineWorkbook

from clsc_core import load_sample, read_network
from clsc_core.plan.selection import Selection
from clsc_core.reports.formats.files import report_files
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.report import Solved, comparison_report, plan_report
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.tables.write import write_files
from tests.helpers import AWKWARD_NAMES, awkward_network, network, optimum, solved


def run(result, label="Base network"):
    return Solved(label, result, Limits(), {})


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.fixture(scope="module")
def awkward():
    base = awkward_network()
    (name,) = base.scenarios
    return [run(solved(base)), run(solved(base.with_scenario(name)), name)]


@pytest.fixture(scope="module")
def files(awkward):
    return report_files(plan_report(awkward[1]))


def test_the_workbook_has_numbers_filters_frozen_headers_and_no_formula(files):
    book = sheets(files["report.xlsx"])
    assert ["Total cost", 60] in [row[:2] for row in book["Summary"]]
    assert book["Flows"][1][:4] == ["=1+1", "<img src=x>", "<b>é</b>", 5]
    with zipfile.ZipFile(io.BytesIO(files["report.xlsx"])) as archive:
        summary, *others = (archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name)
    assert all(b"<autoFilter" in xml and b'state="frozen"' in xml for xml in others)
    assert not any(b"<f>" in xml or b"<hyperlink" in xml for xml in (summary, *others))


def test_the_workbook_holds_the_input_that_gives_its_result(files, tmp_path):
    (tmp_path / "report.xlsx").write_bytes(files["report.xlsx"])
    assert solved(read_network(tmp_path / "report.xlsx")).objective == approx(60)


def test_geojson_has_each_site_and_flow_with_longitude_first(files):
    features = json.loads(files["plan.geojson"])["features"]
    assert [each["geometry"]["type"] for each in features] == ["Point"] * 7 + ["LineString"] * 6
    assert features[0]["properties"] == {
        "site": "=1+1",
        "role": "plant",
        "open": True,
        "throughput": 30,
        "delivered": None,
    }
    assert features[7]["geometry"]["coordinates"] == [[1, 45], [9, 46]]


def test_figures_keep_the_names_that_programs_know(files, awkward):
    def names(files):
        return [name.removeprefix("figures/").removesuffix(".html") for name in files if name.startswith("figures/0")]

    assert names(files)[:5] == ["01-network", "02-map", "03-loop", "04-costs-by-item", "05-costs-by-echelon"]
    assert b"The loop" not in files["report.html"]
    compared = names(report_files(comparison_report(awkward)))
    assert compared[:3] == ["01-from-one-total-to-the-other", "02-change-in-flows", "03-change-on-the-map"]
    assert compared[3:] == ["04-service", "05-map", "06-map"]


def test_no_name_decides_where_a_file_goes(files, awkward):
    names = [*files, *report_files(comparison_report(awkward))]
    assert not any(part in name for name in names for part in ("..", "<", "="))


@pytest.mark.browser
def test_the_html_report_opens_offline_with_its_map_and_names_as_typed(page, files, tmp_path):
    write_files(files, tmp_path)
    complaints, requests = [], []
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("This plan uses 1 of 1 site and costs 60 $.")).to_be_visible()
    expect(page.locator(".geolayer .land path")).to_be_visible()
    expect(page.locator(".figure .main-svg:first-child")).to_have_count(page.locator(".figure").count())
    graph = page.locator(".figure").first
    for name in AWKWARD_NAMES:
        graph.get_by_text(name, exact=True).hover(force=True)
        expect(graph.locator(".hovertext")).to_contain_text(name)
        expect(page.get_by_role("cell", name=name, exact=True).first).to_be_visible()
    assert (page.locator("img").count(), complaints, len(requests)) == (0, [], 1)

    with page.expect_download() as download:
        page.get_by_role("link", name="inputs.zip").click()
    download.value.save_as(tmp_path / "inputs.zip")
    assert solved(read_network(tmp_path / "inputs.zip")).objective == approx(60)
    page.goto((tmp_path / "figures" / "02-map.html").as_uri())
    expect(page.locator(".geolayer .land path")).to_be_visible()


def test_a_comparison_leads_with_its_finding_and_names_a_run_with_no_plan(awkward):
    report = comparison_report([*awkward, run(solved(network(lanes="origin,destination\nP,C1")), "Cut")])
    assert "costs 60 $ (50%) less than Base network" in report.summary[0]
    assert report.warnings[0].startswith("Cut has no plan")
    book = sheets(report_files(report)["report.xlsx"])
    assert ["Total cost", 120, 60, -60] in [row[:4] for row in book["Summary"]]
    assert {"Flows that change", "1 sites", "2 scenarios"} <= book.keys()


def test_a_run_with_no_plan_or_no_flow_still_has_a_report():
    nothing = report_files(plan_report(run(solved(network(lanes="origin,destination\nP,C1")))))
    assert b"No plan is possible" in nothing["report.html"]
    idle = report_files(plan_report(run(optimum(demand="quantity,shortage_cost\n5,0"))))
    assert b"Nothing moves to or from customers" in idle["report.html"]


def test_filters_narrow_each_view_even_to_nothing():
    result = solved(load_sample("robust"), gap=0.05)
    by_period = [Selection(period=name).of(result) for name in "123"]
    assert sum(each.flows["quantity"].sum() for each in by_period) == approx(result.flows["quantity"].sum())
    assert set(Selection(direction="reverse").of(result).flows["direction"]) == {"reverse"}
    assert VIEWS["Costs"].build(by_period[0]).text != VIEWS["Costs"].build(result).text
    empty = Selection(mode="none such").of(result)
    assert {VIEWS[name].build(empty).text for name in ("Network", "Loop")} == {
        "Nothing moves to or from customers here."
    }
    assert "Openings" in VIEWS["Timeline"].build(Selection(product="none such").of(result)).figures


@pytest.mark.parametrize(("later", "step"), [(10, "Kept: P"), (0, "Closed: P (from period 2)")])
def test_a_site_that_closes_later_is_not_said_to_stay_open(later, step):
    result = optimum(
        sites="site,role,status,fixed_cost\nP,plant,existing,5\nC1,customer,,\nC2,customer,,",
        demand=f"customer,period,quantity\nC1,1,10\nC1,2,{later}",
    )
    assert f"{step}." in plan_report(run(result)).summary
