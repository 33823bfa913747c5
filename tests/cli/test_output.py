"""What the commands print and write when the disk refuses, and when some input was not used."""

import json

import pytest

from clsc_core import read_study
from clsc_core.runs.run import Run
from clsc_core.studies.execution.driver import Driver
from tests.disks import contents, fill_disk, protect
from tests.helpers import network, solved, write_folder
from tests.runs.test_failures import log_named_in

SOLVE = ["solve", "net", "--solver", "exact"]
SWEEP = ["study", "sweep", "net", "--solver", "exact", "--vary", "freight", "--factors", "1,2,3", "--workers", 1]


@pytest.fixture(autouse=True)
def net(tmp_path):
    write_folder(tmp_path / "net")


@pytest.mark.parametrize(
    ("words", "protected"),
    [
        ([*SOLVE, "--out", "old"], "old"),
        ([*SOLVE, "--out", "old/new/plan"], "old"),
        ([*SOLVE, "--out", "old/plan.zip"], "old"),
        ([*SOLVE, "--out", "old"], "old/flows.csv"),
        ([*SOLVE, "--out", "old", "--report"], "old/report.xlsx"),
        ([*SOLVE, "--out", "folder.zip"], "nothing"),
        (["compare", "net", "net", "--out", "old"], "old"),
        ([*SWEEP, "--out", "old"], "old"),
        ([*SWEEP, "--out", "old"], "old/report.xlsx"),
    ],
)
def test_a_place_that_cannot_be_written_is_refused_before_solving(clsc, tmp_path, monkeypatch, words, protected):
    for folder in ("old", "folder.zip"):
        (tmp_path / folder).mkdir()
    for name in ("flows.csv", "report.xlsx"):
        (tmp_path / "old" / name).write_text("old")
    before = contents(tmp_path)
    protect(monkeypatch, tmp_path / protected)
    for starter in (Run, Driver):
        monkeypatch.setattr(starter, "__init__", lambda *_, **__: pytest.fail("It began to solve."))
    status, printed = clsc(*words)
    assert (status, "cannot be written" in printed) == (2, True), printed
    assert contents(tmp_path) == before


@pytest.mark.parametrize("out", ["plan", "plan.zip"])
def test_a_full_disk_still_prints_the_summary_and_keeps_the_older_plan(clsc, tmp_path, monkeypatch, out):
    solved(network(demand="customer,quantity\nC1,1")).write(tmp_path / out)
    before = contents(tmp_path)
    fill_disk(monkeypatch, tmp_path)
    status, printed = clsc(*SOLVE, "--out", out)
    assert (status, "costs 50." in printed, "Make room on the disk" in printed) == (2, True, True)
    assert "Wrote" not in printed
    assert contents(tmp_path) == before


def test_a_report_that_does_not_fit_does_not_cost_the_plan(clsc, tmp_path, monkeypatch):
    fill_disk(monkeypatch, tmp_path, lambda content: len(content) > 100_000)
    status, printed = clsc(*SOLVE, "--out", "plan", "--report")
    assert (status, "costs 50." in printed, "The plan is saved" in printed) == (2, True, True)
    assert "earlier solve" not in printed
    assert json.loads((tmp_path / "plan" / "summary.json").read_text())["objective"] == 50
    assert all(contents(tmp_path / "plan").values())


@pytest.mark.slow
@pytest.mark.ci
def test_a_study_on_a_disk_that_fills_shows_its_points_and_can_go_on(clsc, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        fill_disk(patch, tmp_path, lambda _: (tmp_path / "out" / "points" / "2").exists())
        status, printed = clsc(*SWEEP, "--out", "out")
    assert (status, "2 points done" in printed, "Make room on the disk" in printed) == (2, True, True), printed
    assert not list((tmp_path / "out").rglob(".*"))
    assert clsc(*SWEEP, "--out", "out")[0] == 0
    assert read_study(tmp_path / "out").table["objective"].tolist() == [50, 100, 150]


def test_what_was_not_used_is_named_beside_the_cost(clsc, tmp_path):
    sentence = 'Not used, and so not in this cost: the file "tolls.csv".'
    (tmp_path / "net" / "tolls.csv").write_text("road,toll\nA7,12.5\nA8,9\n")
    (tmp_path / "plan").mkdir()
    (tmp_path / "plan" / "report.html").write_text("old")
    lines = clsc(*SOLVE, "--out", "plan")[1].splitlines()
    assert "costs 50." in lines[lines.index(sentence) - 1]
    assert any(line.startswith("Left there from an earlier solve: report.html.") for line in lines)
    assert sentence in clsc(*SWEEP, "--out", "out")[1]
    assert sentence in clsc("study", "open", "out", 2)[1]
    for folder in ("plan", "out/points/2"):
        assert json.loads((tmp_path / folder / "summary.json").read_text())["unused"] == ['the file "tolls.csv"']


def test_a_fault_in_the_program_names_a_log_with_its_traceback(clsc, monkeypatch):
    monkeypatch.setattr(Run, "__init__", lambda *_, **__: 1 / 0)
    status, printed = clsc(*SOLVE)
    assert (status, "please report it (ZeroDivisionError" in printed, "Traceback" in printed) == (1, True, False)
    assert "in solve_and_report" in log_named_in(printed)
