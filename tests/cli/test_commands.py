import json
import subprocess
import sys

import pytest

from clsc_core import read_network
from tests.helpers import solved, write_folder


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_solve_writes_the_plan(clsc, tmp_path):
    status, printed = clsc("solve", write_folder(tmp_path / "net"), "--out", "plan", "--seed", 4, "--gap", 0)
    assert status == 0
    assert "costs 50." in printed
    assert summary(tmp_path / "plan").items() >= {"status": "optimal", "objective": 50, "seed": 4}.items()


def test_no_plan_exits_with_1(clsc, tmp_path):
    status, printed = clsc("solve", write_folder(tmp_path / "net", lanes="origin,destination\nP,C1"), "--out", "plan")
    assert (status, summary(tmp_path / "plan")["status"]) == (1, "infeasible")
    assert "no plan keeps all the rules" in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "nowhere"], 'no folder or file "nowhere"'),
        (["solve", "sample:nonesuch"], "Choose one of: europe"),
        (["solve", "net", "--solver", "magic"], "Choose one of: auto, exact"),
        (["solve", "net", "--time-limit", "-1"], "above 0"),
        (["solve", "net", "--gap", "much"], "valid number"),
        (["solve", "net", "--out", "net"], "holds a network"),
        (["solve", "net", "--out", "net/sites.csv/plan"], "cannot be written: Not a directory"),
        (["template", "net"], "--force"),
        (["generate", "lunar", "--out", "x"], "Choose one of: regional"),
        (["generate", "regional", "--out", "x", "--size", "plants"], "plants=4"),
    ],
)
def test_bad_usage_exits_with_2(clsc, tmp_path, arguments, words):
    write_folder(tmp_path / "net")
    status, printed = clsc(*arguments)
    assert (status, words in printed) == (2, True), printed


def test_check_lists_all_errors_with_names_as_typed(clsc, tmp_path):
    status, printed = clsc("check", write_folder(tmp_path, demand="customer,quantity\n[bold]C1[/x],ten"))
    assert status == 2
    assert 'demand.csv, row 2, column quantity, value "ten"' in printed
    assert 'demand.csv, row 2, column customer, value "[bold]C1[/x]"' in printed
    assert clsc("check", "sample:europe") == (
        0,
        "Washing machines in Europe: 29 sites, 60 customers, 1,123 lanes, 1 sold product, 1 period.\nNo errors.\n",
    )


def test_generate_export_and_template(clsc, tmp_path):
    assert clsc("generate", "fixed-charge", "--customers", 3, "--size", "plants=4", "--out", "net.xlsx")[0] == 0
    assert clsc("export", "net.xlsx", "net.zip")[0] == clsc("export", "net.zip", "model.mps")[0] == 0
    assert len(solved(read_network(tmp_path / "net.zip")).deliveries) == 3
    assert "ENDATA" in (tmp_path / "model.mps").read_text()
    assert clsc("template")[0] == 0
    assert "has no rows" in clsc("check", "network-template.xlsx")[1]


def test_help_imports_no_solver():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "clsc_core", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"highspy", "pulp", "numpy", "scipy", "pandas", "streamlit", "clsc_core.solvers"}


SCENARIOS = "scenario,table,column,action,value,site\n../Peak,demand,quantity,scale,1.2,\nIdle,sites,capacity,scale,2,"


def test_a_scenario_is_solved_and_reported(clsc, tmp_path):
    write_folder(tmp_path / "net", scenarios=SCENARIOS)
    status, printed = clsc("solve", "net", "--scenario", "../peak", "--out", "plan", "--report")
    assert (status, "Demand +20%" in printed) == (0, True)
    assert (summary(tmp_path / "plan")["objective"], summary(tmp_path / "plan")["scenario"]) == (60, "../Peak")
    assert all((tmp_path / "plan" / name).exists() for name in ("report.html", "report.xlsx", "cost_to_serve.csv"))
    assert clsc("solve", "net", "--scenario", "Idel")[0] == 2
    assert clsc("solve", "net", "--report")[0] == 2


def test_compare_solves_the_baseline_and_each_scenario(clsc, tmp_path):
    write_folder(tmp_path / "net", scenarios=SCENARIOS)
    status, printed = clsc("compare", "net", "--out", "plans")
    assert status == 0
    assert "../Peak costs 10 (20%) more than Base network" in printed
    assert "scenarios.csv, row 3: This change alters nothing" in printed
    assert [summary(tmp_path / "plans" / f"run-{number}")["objective"] for number in (1, 2, 3)] == [50, 60, 50]
    assert sorted(each.name for each in tmp_path.iterdir()) == ["net", "plans"]
    assert clsc("compare", "sample:three-tables")[0] == 2


def test_a_broken_scenario_is_found_by_check_and_does_not_stop_the_baseline(clsc, tmp_path):
    write_folder(tmp_path / "net", scenarios=f"{SCENARIOS}\nGone,demand,quantity,add,1,C9")
    status, printed = clsc("check", "net")
    assert (status, 'scenarios.csv, row 4, column site, value "C9"' in printed) == (2, True)
    assert clsc("solve", "net")[0] == 0


def test_the_dashboard_does_not_start_on_a_workspace_that_it_cannot_open(clsc, tmp_path, monkeypatch):
    (tmp_path / "workspace.sqlite3").write_text("not a database, " * 100)
    monkeypatch.setenv("CLSC_HOME", str(tmp_path))
    status, printed = clsc("app")
    assert (status, "cannot be used" in printed) == (2, True)


def test_check_and_solve_say_why_there_is_no_plan(clsc, tmp_path):
    folder = write_folder(tmp_path / "net", sites="site,role,capacity\nP,plant,25\nC1,customer,\nC2,customer,")
    cause = "plants can supply 25 but customers need 30: 5 short of capacity"
    status, printed = clsc("check", folder)
    assert (status, cause in printed) == (1, True)
    status, printed = clsc("solve", folder, "--out", "plan", "--report")
    assert (status, cause in printed, "Raise the capacity of P by 5." in printed) == (1, True, True)
    change = {"table": "sites", "column": "capacity", "action": "add", "value": "5", "site": "P"}
    assert summary(tmp_path / "plan")["causes"][0]["changes"] == [change]
    assert cause in (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")


def test_flags_settle_what_the_files_leave_open(clsc, tmp_path):
    folder = write_folder(tmp_path / "net", demand=None)
    (folder / "zsd.csv").write_bytes("KUNWE\tILOŚĆ\nC1\t1,000\n".encode("cp1250"))
    mapping = {"files": [{"file": "zsd.csv", "holds": "demand", "columns": {"KUNWE": "customer", "ILOŚĆ": "quantity"}}]}
    (tmp_path / "map.json").write_text(json.dumps(mapping))
    flags = ("--mapping", "map.json", "--encoding", "cp1250")
    status, printed = clsc("check", folder, *flags)
    assert (status, "--decimal point" in printed) == (2, True)
    status, printed = clsc("solve", folder, *flags, "--decimal", "point")
    assert (status, "costs 1,000." in printed, 'Reading: zsd.csv: Read "KUNWE" as customer' in printed) == (
        0,
        True,
        True,
    )


def test_set_gives_a_method_its_parameters_and_the_report_repeats_them(clsc, tmp_path):
    options = ["--solver", "aco", "--set", "preset=paper", "--set", "ants = 7", "--out", "plan", "--report"]
    status, printed = clsc("solve", "sample:fixed-charge", *options)
    assert (status, summary(tmp_path / "plan")["solver"]) == (0, "aco")
    assert "after trying 70 designs" in printed
    assert "--set preset=paper --set ants=7" in (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "words"),
    [(["ants"], "NAME=VALUE"), (["ants=0"], "from 1 to 100,000"), (["ants=1", "ants=2"], "two values")],
)
def test_a_bad_setting_exits_with_2(clsc, settings, words):
    status, printed = clsc("solve", "sample:fixed-charge", "--solver", "aco", *(f"--set={each}" for each in settings))
    assert (status, words in printed) == (2, True)


def test_a_method_with_no_plan_says_no_plan(clsc, tmp_path):
    folder = write_folder(tmp_path / "net", lanes="origin,destination\nP,C1")
    status, printed = clsc("solve", folder, "--solver", "sa", "--out", "plan")
    assert (status, summary(tmp_path / "plan")["status"]) == (1, "no_plan")
    assert "Solve it with exact to learn why" in printed


def test_solvers_are_listed_with_their_parameters(clsc):
    assert "memetic" in clsc("solvers")[1]
    assert all(words in clsc("solvers", "pso")[1] for words in ("swarm_pull", "paper-small"))
    assert clsc("solvers", "magic")[0] == 2
