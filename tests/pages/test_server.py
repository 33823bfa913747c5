"""What must outlast the server."""

import os
import re
import sys

import psutil
import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.helpers import ROOT
from tests.pages.driving import (
    dashboard,
    exported_summary,
    go_to,
    heading,
    open_tab,
    press,
    serving,
    start_with,
    upload,
)

pytestmark = pytest.mark.browser


@pytest.mark.slow
def test_an_upload_a_result_and_a_running_solve_outlast_a_killed_server(page, hard_network, tmp_path):
    finding = page.get_by_text(re.compile("This plan uses .* costs 909,955"))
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

        start_with(page, server.address, hard_network, tmp_path, "Hard")
        press(page, "Solve")
        expect(page.get_by_text("Stop keeps the best plan so far")).to_be_visible()
        listening = psutil.Process(server.pid).net_connections()
        assert {each.laddr.ip for each in listening if each.status == "LISTEN"} == {"127.0.0.1"}
        (worker,) = psutil.Process(server.pid).children()
        server.kill()
    psutil.wait_procs([worker], 10)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE

    with dashboard(tmp_path / "home") as server:
        page.goto(f"{server.address}/results")
        expect(page.get_by_text("Interrupted.")).to_be_visible()
        assert exported_summary(page)["status"] == "feasible"
        page.goto(server.address + bookmark)
        expect(finding).to_be_visible()
        expect(page.locator(".st-key-network").get_by_text("Customer 17", exact=True)).to_be_visible()
        open_tab(page, "Solver")
        expect(page.locator(".st-key-convergence .scatterlayer .js-line")).to_have_count(2)
        assert psutil.Process(server.pid).children() == []
    assert list((tmp_path / "home" / "running").iterdir()) == []


@pytest.mark.parametrize(
    ("path", "text"),
    [
        pytest.param("networks", "Saved networks", marks=pytest.mark.slow),
        pytest.param("edit", "Paste rows", marks=pytest.mark.slow),
        pytest.param("scenarios", "Name your first one", marks=pytest.mark.slow),
        pytest.param("solve", "Press Solve", marks=pytest.mark.slow),
        ("results?network=x&run=99", "No result yet"),
        pytest.param("compare?runs=1-2", "A comparison needs two runs", marks=pytest.mark.slow),
        pytest.param("studies?study=7", "Start the study", marks=pytest.mark.slow),
    ],
)
def test_a_deep_link_to_a_cold_server_has_the_whole_navigation(page, tmp_path, path, text):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port"]
    with serving(command, cwd=ROOT, env=os.environ | {"CLSC_HOME": str(tmp_path)}) as server:
        page.goto(f"{server.address}/{path}")
        expect(page.get_by_text(text)).to_be_visible()
        links = page.get_by_test_id("stHeader").get_by_test_id("stTopNavLink").filter(visible=True)
        expect(links).to_contain_text(["Networks", "Edit", "Scenarios", "Solve", "Results", "Compare"])
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(heading(page, re.compile("."))).to_be_visible()
