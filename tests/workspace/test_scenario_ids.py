import io

import pandas as pd
import pytest

from clsc_core.network.scenarios.editing import with_scenario_added, with_scenario_renamed
from clsc_core.studies.execution.request import study_request
from clsc_core.workspace.runs import Request
from clsc_core.workspace.scenario_ids import ids_after_edit
from clsc_core.workspace.upgrades import give_scenarios_ids
from clsc_core.workspace.workspace import Workspace
from tests.helpers import network


def scenarios(**factors):
    rows = "".join(f"\n{name},demand,quantity,scale,{factor}" for name, factor in factors.items())
    return pd.read_csv(io.StringIO("scenario,table,column,action,value" + rows), dtype="str")


@pytest.fixture
def workspace(tmp_path):
    """It has a run of Peak and one of Low, which wait for ever since nobody wakes the queue."""
    workspace = Workspace(tmp_path)
    saved = workspace.networks.add("N", network().tables | {"scenarios": scenarios(Peak=2, Low=0.5)})
    workspace.runs.add(saved, ["Peak", "Low"], Request())
    return workspace


def edit(workspace, table):
    return workspace.networks.edit(workspace.networks.get(1), {"scenarios": table}, "an edit")


def runs(workspace):
    saved = workspace.networks.get(1)
    return [(run.scenario, run.is_current(saved)) for run in reversed(workspace.runs.all(1))]


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ({"Boom": 2, "B": 3}, {"Boom": "a", "B": "b"}),
        ({"a": 5, "B": 3}, {"a": "a", "B": "b"}),
        ({"A": 3, "B": 2}, {"A": "b", "B": "a"}),
        ({"A": 3}, {"A": "b"}),
        ({"A": 9, "Old": 2, "B": 3}, {"Old": "a", "B": "b"}),
        ({"B": 2, "C": 3}, {"B": "a", "C": "b"}),
        ({"A": 2, "Copy": 2, "B": 3}, {"A": "a", "B": "b"}),
        ({"A": 3, "B": 4}, {"A": "a", "B": "b"}),
        ({"C": 7}, {}),
    ],
)
def test_a_scenario_is_followed_through_any_new_table(after, expected):
    ids = ids_after_edit({"A": "a", "B": "b"}, scenarios(A=2, B=3), scenarios(**after))
    assert {name: each for name, each in ids.items() if each in ("a", "b")} == expected
    assert (list(ids), len(set(ids.values()))) == (list(after), len(after))


def test_a_renamed_scenario_keeps_its_runs_and_one_that_takes_its_name_gets_none(workspace):
    renamed = edit(workspace, with_scenario_renamed(scenarios(Peak=2, Low=0.5), "Peak", "Boom"))
    edit(workspace, with_scenario_added(renamed.table("scenarios"), "Peak", copy_of="Boom"))
    assert runs(workspace) == [("Boom", True), ("Low", True)]
    run = workspace.runs.get(1)
    assert (run.label, run.is_of("Boom"), run.is_of("Peak")) == ("Boom (run 1)", True, False)
    for _ in range(2):
        workspace.networks.undo(workspace.networks.get(1))
    assert runs(workspace) == [("Peak", True), ("Low", True)]


def test_after_a_swap_a_run_s_input_has_the_new_name_and_its_own_changes(workspace):
    edit(workspace, scenarios(Low=2, Peak=0.5))
    assert runs(workspace) == [("Low", True), ("Peak", True)]
    solved = workspace.runs.get(1).inputs.network()
    assert solved.scenario == "Low"
    assert solved.tables["scenarios"].set_index("scenario")["value"].to_dict() == {"Low": "2", "Peak": "0.5"}


def test_a_scenario_made_anew_is_another_but_undo_brings_the_deleted_one_back(workspace):
    edit(workspace, scenarios(Low=0.5))
    edit(workspace, scenarios(Low=0.5, Peak=2))
    assert runs(workspace) == [("Peak (deleted)", False), ("Low", True)]
    for _ in range(2):
        workspace.networks.undo(workspace.networks.get(1))
    assert runs(workspace) == [("Peak", True), ("Low", True)]


def test_a_copy_s_scenarios_are_its_own(workspace):
    copy = workspace.networks.copy(workspace.networks.get(1))
    workspace.networks.edit(copy, {"scenarios": scenarios(Boom=2)}, "an edit")
    assert copy.scenarios == ("Peak", "Low")
    assert runs(workspace) == [("Peak", True), ("Low", True)]


def test_a_study_follows_each_scenario_that_it_solves(workspace, monkeypatch):
    monkeypatch.setattr(workspace.studies, "resume", lambda *_: None)
    inputs = workspace.networks.get(1).inputs_with_all_scenarios("Peak")
    workspace.studies.start(1, [inputs], study_request("stress", {"scenarios": ["Low"]}, "exact"), None)

    def after(**factors):
        saved = edit(workspace, scenarios(**factors))
        return workspace.studies.get(1).scenario, workspace.studies.get(1).is_current(saved)

    assert after(Boom=2, Slump=0.5, Peak=7) == ("Boom", True)
    assert after(Boom=2, Slump=0.4) == ("Boom", False)
    assert after(Slump=0.5) == ("Peak (deleted)", False)


def test_the_upgrade_gives_back_the_runs_of_a_scenario_renamed_before_it(workspace):
    edit(workspace, scenarios(Boom=2, Low=0.5))
    edit(workspace, scenarios(Boom=2, Peak=3))
    with workspace.database.writing() as connection:
        connection.execute("UPDATE revisions SET scenario_ids = '{}'")
        connection.execute("UPDATE runs SET scenario_id = NULL")
    assert workspace.networks.get(1).scenarios == ()
    with workspace.database.writing() as connection:
        give_scenarios_ids(connection)
    assert runs(workspace) == [("Boom", True), ("Low (deleted)", False)]
