import getpass
import logging.handlers
import os
import shutil
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import expect, sync_playwright

from clsc_core import Network
from clsc_core.cli.main import main
from clsc_core.network.generators.families import generate
from clsc_core.solvers.common.incumbent import DEFECTS
from tests.pages.driving import browser_page, dashboard, launch

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "hard_network" in item.fixturenames or item.path.parent.name == "runs":
            item.add_marker("alone")


@pytest.fixture(scope="session", autouse=True)
def own_workspace(tmp_path_factory):
    """No test may touch the user's saved work or cache. The index of places is slow to build, so runs share one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CLSC_HOME", str(tmp_path_factory.mktemp("workspace")))
        patch.setenv("CLSC_CACHE", f"{tempfile.gettempdir()}/clsc-tests-{getpass.getuser()}")
        yield


@pytest.fixture(autouse=True)
def no_false_proofs(request):
    """A bound above an audited plan fails whichever test meets it."""
    heard = logging.handlers.BufferingHandler(sys.maxsize)
    DEFECTS.addHandler(heard)
    yield
    DEFECTS.removeHandler(heard)
    defects = [record.getMessage() for record in heard.buffer]
    assert bool(defects) == bool(request.node.get_closest_marker("defective")), defects


@pytest.fixture(scope="session")
def hard_network():
    """Its first plan comes within a second; its proof would take hours."""
    return Network(generate("fixed-charge", 1, {"customers": 120}))


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need chromium on the PATH.")
    expect.set_options(timeout=40_000)
    with sync_playwright() as playwright:
        yield launch(playwright, path)


@pytest.fixture(scope="session")
def address(browser):
    with dashboard() as server:
        yield server.address


@pytest.fixture
def page(browser):
    with browser_page(browser) as page:
        yield page


@pytest.fixture
def clsc(monkeypatch, capsys, tmp_path):
    """Run the command in this process; returns its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["clsc", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run
