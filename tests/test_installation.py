"""The product works away from the checkout."""

import json
import os
import shutil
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


@pytest.fixture
def away(monkeypatch, tmp_path):
    """Neither the folder nor the environment leads to the checkout."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def use_installed(source, folder, page, *pip_options):
    venv.create(folder / "venv", with_pip=False, symlinks=sys.platform != "win32")
    scripts = Path(sysconfig.get_path("scripts", vars={"base": folder / "venv"}))
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", *pip_options, source], check=True)
    where = subprocess.check_output(
        [scripts / "python", "-c", "import clsc_core; print(clsc_core.__file__)"], text=True
    )
    assert Path(where.strip()).is_relative_to(folder / "venv")

    subprocess.run(
        [scripts / "clsc", "solve", "sample:fixed-charge", "--out", "plan", "--report"], cwd=folder, check=True
    )
    assert json.loads((folder / "plan" / "summary.json").read_text())["objective"] == approx(32150)
    assert (folder / "plan" / "report.html").exists()
    sweep = ["sweep", "sample:three-tables", "--vary", "freight", "--factors", "1,2", "--out", "study"]
    subprocess.run([scripts / "clsc", "study", *sweep], cwd=folder, check=True)
    assert json.loads((folder / "study" / "summary.json").read_text())["is_finished"]
    own_home = os.environ | {"CLSC_HOME": str(folder / "home")}
    with serving([scripts / "clsc", "app", "--no-browser", "--port"], cwd=folder, env=own_home) as server:
        page.goto(server.address)
        press(page, "Solve")
        expect(page.get_by_text("Reverse flow").first).to_be_visible()
        open_tab(page, "Map")
        expect(page.locator(".geolayer .land path")).to_be_visible()
        # The theme comes from the same file as the settings that keep the server private.
        expect(page.get_by_role("button", name="Export")).to_have_css("background-color", "rgb(0, 114, 178)")


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.browser
def test_from_a_wheel(away, page):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", away], cwd=ROOT, check=True)
    use_installed(next(away.glob("*.whl")), away, page, "--constraint", ROOT / "requirements.lock")


@pytest.mark.slow
@pytest.mark.browser
def test_from_a_git_url(away, page):
    use_installed(f"git+{ROOT.as_uri()}", away, page)


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="It needs make and a shell.")
@pytest.mark.parametrize("system", ["Linux", "Darwin"])
def test_neither_a_failed_warm_up_nor_a_missing_cbc_stops_the_start(tmp_path, system):
    programs = {
        "uname": f"echo {system}",
        "python": 'case "$*" in *cbc*) exit 1;; esac',
        "clsc": f'echo "$1" >> "{tmp_path}/calls"; [ "$1" = app ]',
    }
    (tmp_path / "bin").mkdir()
    for name, script in programs.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    printed = subprocess.check_output(["make", "run", f"VENV={tmp_path}"], cwd=ROOT, env=environment, text=True)
    assert (tmp_path / "calls").read_text().split() == ["solve", "solve", "solve", "app"]
    assert ("CBC was left out" in printed) == (system == "Darwin")
