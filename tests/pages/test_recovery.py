"""What must outlast the server."""

import re

import psutil
import pytest
from playwright.sync_api import expect
from pytest import approx

from clsc_core.workspace.workspace import Workspace
from tests.helpers import ROOT
from tests.pages.driving import dashboard, exported_summary, go_to, open_tab, press, start_with, upload

pytestmark = pytest.mark.browser


def test_a_running_solve_keeps_its_best_plan_when_the_server_is_killed(page, hard_network, tmp_path):
    with dashboard(tmp_path / "home") as server:
        start_with(page, server.address, hard_network, tmp_path, "Hard")
        press(page, "Solve")
        expect(page.get_by_text("Stop keeps the best plan so far")).to_be_visible()
        listening = psutil.Process(server.pid).net_connections()
        assert {each.laddr.ip for each in listening if each.status == "LISTEN"} == {"127.0.0.1"}
        workers = psutil.Process(server.pid).children()
        server.kill()
    assert workers
    assert {each.status() for each in psutil.wait_procs(workers, 10)[1]} <= {psutil.STATUS_ZOMBIE}

    with dashboard(tmp_path / "home") as server:
        page.goto(f"{server.address}/results")
        expect(page.get_by_text("Interrupted.")).to_be_visible()
        assert exported_summary(page)["status"] == "feasible"
    assert list((tmp_path / "home" / "running").iterdir()) == []


@pytest.mark.slow
@pytest.mark.ci
def test_an_upload_and_its_result_outlast_a_killed_server(page, tmp_path):
    finding = page.get_by_text(re.compile("This plan uses .* costs 910,000"))
    with dashboard(tmp_path / "home") as server:
        page.goto(server.address)
        upload(page, (ROOT / "tests" / "cases" / "regional-60").glob("*.csv"))
        press(page, "Solve")
        expect(finding).to_be_visible()
        assert exported_summary(page)["objective"] == approx(909955.405, rel=1e-4)
        go_to(page, "Edit")
        go_to(page, "Results")
        expect(finding).to_be_visible()
        bookmark = page.url.removeprefix(server.address)
        server.kill()

    with dashboard(tmp_path / "home") as server:
        page.goto(server.address + bookmark)
        expect(finding).to_be_visible()
        expect(page.locator(".st-key-network").get_by_text("Plant 1", exact=True)).to_be_visible()
        open_tab(page, "Solver")
        expect(page.locator(".st-key-convergence .scatterlayer .js-line")).to_have_count(2)
        assert [run.is_active for run in Workspace(tmp_path / "home").runs.all()] == [False]
