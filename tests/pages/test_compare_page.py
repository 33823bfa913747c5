import zipfile

import pytest
from playwright.sync_api import expect

from clsc_core.workspace.unused import Unused
from clsc_core.workspace.workspace import Workspace
from tests.helpers import network
from tests.pages.driving import dashboard, download, go_to, press, settle
from tests.pages.saved_runs import add_run

pytestmark = pytest.mark.browser
SCENARIOS = """
    scenario,table,column,action,value,site
    Fire,sites,status,set,closed,P
    Peak,demand,quantity,scale,2,
    Dear,lanes,freight,scale,2,
    Cheap,lanes,freight,scale,0.5,
"""
UNUSED = "Not used, and so not in this cost: tolls.csv."
NOTE = "That is a defect in the solver."


def test_the_comparison_tells_what_it_leaves_out_and_exports_every_run(page, tmp_path):
    workspace = Workspace(tmp_path)
    saved = workspace.networks.add("Shop", network(scenarios=SCENARIOS).tables, unused=[Unused("tolls.csv")])
    add_run(workspace, saved)
    add_run(workspace, saved, solver="ga", status="feasible", bound=None, gap=None)
    for name in saved.scenarios:
        add_run(workspace, saved, name, notes=(NOTE,) if name in ("Fire", "Cheap") else ())

    with dashboard(tmp_path) as server:
        page.goto(f"{server.address}/compare")
        expect(page.get_by_text("This shows 4 of the network's 6 runs")).to_be_visible()
        expect(page.get_by_text("Peak (run 4) costs 50 (100%) more than Base network (run 1).")).to_be_visible()
        expect(page.get_by_text(UNUSED)).to_be_visible()
        expect(page.get_by_text(f"Fire (run 3). {NOTE}")).to_be_visible()
        settle(page)

        workspace.runs.delete(1)
        press(page, "Export")
        expect(page.get_by_text("Run 1, the reference of this comparison, has been deleted.")).to_be_visible()
        settle(page)
        with zipfile.ZipFile(download(page, "Tables (CSV)")) as tables:
            assert {name.split("/")[0] for name in tables.namelist()} == {
                "runs.csv",
                *(f"run-{n}" for n in range(2, 6)),
            }
        report = download(page, "Report (HTML)").read_text(encoding="utf-8")
        assert all(text in report for text in ("Fire (run 3) has no plan", "Left out for lack of room: Cheap", UNUSED))
        page.keyboard.press("Escape")
        press(page, "Compare all scenarios")
        expect(page.get_by_text("Cheap (run 6) costs 25 (50%) less than Base network (run 2).")).to_be_visible()

        workspace.runs.delete(2)
        page.reload()
        expect(page.get_by_text("has been deleted. Peak (run 4) is the reference in its place.")).to_be_visible()
        go_to(page, "Results")
        expect(page.get_by_text(UNUSED)).to_be_visible()
        expect(page.get_by_text(NOTE)).to_be_in_viewport()
        page.goto(f"{server.address}/results?network={saved.id}&run=3")
        expect(page.get_by_text("Look at the scenario")).to_be_visible()
        expect(page.get_by_text(NOTE)).to_be_visible()
