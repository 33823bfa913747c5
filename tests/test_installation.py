"""The product works away from the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.helpers import ROOT
from tests.pages.driving import open_tab, press, serving


def use_installed(source, folder, page, with_dependencies):
    venv.create(folder / "venv", with_pip=False, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths(vars={"base": folder / "venv"})
    scripts = Path(paths["scripts"])
    install = [sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--quiet", source]
    subprocess.run(install if with_dependencies else [*install, "--no-deps"], check=True)
    if not with_dependencies:
        # A plain path lends our libraries, but not the link to the checkout that lies among them.
        Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))

    subprocess.run(
        [scripts / "clsc", "solve", "sample:fixed-charge", "--out", "plan", "--report"], cwd=folder, check=True
    )
    assert json.loads((folder / "plan" / "summary.json").read_text())["objective"] == approx(32150)
    assert (folder / "plan" / "report.html").exists()
    own_home = os.environ | {"CLSC_HOME": str(folder / "home")}
    with serving([scripts / "clsc", "app", "--no-browser", "--port"], cwd=folder, env=own_home) as server:
        page.goto(server.address)
        press(page, "Solve")
        expect(page.get_by_text("Reverse flow")).to_be_visible()
        open_tab(page, "Map")
        expect(page.locator(".geolayer .land path")).to_be_visible()
        # The theme comes from the same file as the settings that keep the server private.
        expect(page.get_by_role("button", name="Export")).to_have_css("background-color", "rgb(0, 114, 178)")


@pytest.mark.slow
@pytest.mark.browser
def test_from_a_wheel(tmp_path, page):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    use_installed(next(tmp_path.glob("*.whl")), tmp_path, page, with_dependencies=False)


@pytest.mark.slow
@pytest.mark.browser
def test_from_a_git_url(tmp_path, page):
    use_installed(f"git+{ROOT.as_uri()}", tmp_path, page, with_dependencies=True)
