"""What version 0.1.0 stored opens whole. Its databases are also read with plain SQL, which says what "whole" is."""

import contextlib
import json
import shutil
import sqlite3
import zlib
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from clsc_core import read_network, read_study
from clsc_core.reading.files.choices import mapping_at
from clsc_core.reports.formats.html import report_html
from clsc_core.reports.report import Solved, comparison_report, plan_report
from clsc_core.solvers.registry import choose_method
from clsc_core.solvers.saved_presets import saved_presets
from clsc_core.workspace.workspace import Workspace
from tests.helpers import solved, write_folder

STORED = Path(__file__).parent / "0.1.0"
TUNED = {"population": 200, "arithmetic_rate": 0.5, "blend_rate": 0.5, "mutation_rate": 0.5}
# Each study's kind, the number of its rows, and the sum of their objectives, as that version showed them.
STUDIES = {
    1: ("sweep", 7, 125_910_440.0),
    2: ("tornado", 13, -47_243_144.0),
    3: ("stress", 27, -86_396_516.8),
    4: ("loop", 3, 103_069_925.5),
    5: ("frontier", 4, 98_258_902.5),
    6: ("solvers", 10, 44_434.8),
    7: ("tune", 11, 41_787.7),
    8: ("sweep", 121, -439_724_648.0),
    9: ("tornado", 11, 242_798.0),
}


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """Opening a workspace migrates it, so only copies are opened."""
    return shutil.copytree(STORED, tmp_path_factory.mktemp("released") / "copy")


@pytest.fixture(scope="module")
def workspace(copy):
    Workspace(copy)
    # The second opening finds what the migration left.
    return Workspace(copy)


def stored_rows(sql, *values):
    address = (STORED / "workspace.sqlite3").as_uri() + "?immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as connection:
        return connection.execute(sql, values).fetchall()


def assert_has_every_cell(table, key):
    ((body,),) = stored_rows("SELECT body FROM contents WHERE hash = ?", key)
    for column in json.loads(zlib.decompress(body))["columns"]:
        cells = [None if pd.isna(cell) else cell for cell in table[column["name"]]]
        assert cells == column["cells"], column["name"]


def as_solved(run):
    return Solved(run.label, run.result(), run.request.limits, run.request.options)


def test_every_network_has_every_cell_and_no_error(workspace):
    networks = {saved.id: saved for saved in workspace.networks.all()}
    stored = stored_rows("SELECT id, name, about, revision FROM networks")
    assert len(networks) == len(stored) == 8
    for number, name, about, revision in stored:
        saved = networks[number]
        assert (saved.name, saved.about, saved.inputs().network().name) == (name, about, name)
        tables = dict(stored_rows("SELECT name, hash FROM revision_tables WHERE revision = ?", revision))
        assert saved.tables().keys() == tables.keys()
        for table, key in tables.items():
            assert_has_every_cell(saved.table(table), key)


def test_every_run_has_its_request_its_figures_and_every_cell_of_its_plan(workspace):
    runs = {run.id: run for run in workspace.runs.all()}
    stored = stored_rows("SELECT id, network, scenario, request, figures FROM runs")
    assert len(runs) == len(stored) == 13
    for number, network, scenario, request, figures in stored:
        run, asked = runs[number], json.loads(request)
        assert (run.network, run.scenario, run.state) == (network, scenario, "finished")
        assert (run.request.solver, run.request.options) == (asked["solver"], asked["options"])
        assert run.request.limits.time_limit == asked["limits"]["time_limit"]
        assert run.is_current(workspace.networks.get(network))
        result = run.result()
        plain = {name: value for name, value in json.loads(figures).items() if not isinstance(value, list)}
        assert {name: getattr(result, name) for name in plain} == plain
        for table, key in stored_rows("SELECT name, hash FROM run_tables WHERE run = ? AND kind = 'result'", number):
            assert_has_every_cell(getattr(result, table), key)
    assert runs[2].result().objective == approx(22_194, abs=0.5)


@pytest.mark.parametrize(
    "number", [n if n in (2, 9, 11) else pytest.param(n, marks=pytest.mark.slow) for n in range(1, 14)]
)
def test_a_run_still_makes_its_report(workspace, number):
    run = as_solved(workspace.runs.get(number))
    report = plan_report(run)
    assert report.title.startswith(run.result.network.name)
    assert (b"This plan uses" in report_html(report)) == run.result.has_plan


@pytest.mark.parametrize("number", STUDIES)
def test_every_study_is_finished_and_has_the_plans_of_its_points(workspace, number):
    assert len(workspace.studies.all()) == 9
    saved = workspace.studies.get(number)
    study = saved.study()
    assert (saved.is_finished, study.is_finished, study.figure is None) == (True, True, False)
    objectives = study.table.set_index("point")["objective"]
    assert (study.kind, len(objectives), objectives.sum()) == approx(STUDIES[number], abs=0.1)
    point = objectives.idxmin()
    assert study.result(point).objective == approx(objectives[point])


def test_the_runs_of_scenarios_the_steps_to_undo_and_the_remembered_mapping_are_kept(copy):
    workspace = Workspace(copy / "mapped")
    (saved,) = workspace.networks.all()
    runs = workspace.runs.all(saved.id)[::-1]
    assert [(run.scenario, run.result().objective, run.is_current(saved)) for run in runs] == [
        (None, 60, True),
        ("Peak", 120, True),
        ("Dear", 108, False),
    ]
    assert "costs 60 (100%) more" in comparison_report(list(map(as_solved, runs))).summary[0]
    assert 'jan.csv: Read "KUNWE" as customer and "LFIMG" as quantity.' in workspace.uploads.account(saved.id).guesses
    (remembered,) = workspace.uploads.mappings()
    assert remembered in mapping_at(copy / "mapped" / "clsc-mapping.json")

    workspace.networks.undo(saved)
    assert workspace.runs.get(3).is_current(workspace.networks.get(saved.id))
    for _ in range(2):
        workspace.networks.redo(workspace.networks.get(saved.id))
    assert workspace.networks.get(saved.id).table("demand")["quantity"].tolist() == [40, 12]


def test_the_mapping_file_is_applied_with_its_factor(copy, tmp_path):
    scenarios = "scenario,table,column,action,value\nPeak,demand,quantity,scale,2"
    folder = write_folder(tmp_path, demand=None, jan="KUNWE,LFIMG\nC1,3\nC2,1", scenarios=scenarios)
    network = read_network(folder, mapping=copy / "mapped" / "clsc-mapping.json")
    assert network.tables["demand"]["quantity"].tolist() == [36, 12]


def test_the_preset_is_listed_and_can_be_used(copy, monkeypatch):
    monkeypatch.setenv("CLSC_HOME", str(copy))
    assert saved_presets("ga") == {"tuned on Flexible delivery": TUNED}
    parameters = choose_method("ga", {"preset": "tuned on Flexible delivery"}).parameters
    assert {name: getattr(parameters, name) for name in TUNED} == TUNED


def test_the_study_folder_has_its_points_with_their_plans(copy):
    study = read_study(copy / "study")
    assert (study.kind, study.is_finished) == ("sweep", True)
    assert study.table["objective"].tolist() == approx([19_955, 25_552], abs=0.5)
    for point, objective in study.table[["point", "objective"]].to_numpy():
        result = study.result(point)
        assert (result.objective, result.costs["amount"].sum()) == approx((objective, objective))
        assert len(result.flows) == 3


@pytest.mark.parametrize("file", ["report.xlsx", "study/report.xlsx", "study/inputs.zip"])
def test_a_report_is_still_a_network_of_the_same_cost(copy, file):
    network = read_network(copy / file)
    assert (network.notices, network.unused) == ((), ())
    assert solved(network).objective == approx(22_194, abs=0.5)
