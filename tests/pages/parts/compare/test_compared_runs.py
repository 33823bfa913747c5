from dataclasses import replace

import pytest

from clsc_core.tables.editing import with_cells
from clsc_core.workspace.runs import Request, RunState
from clsc_core.workspace.workspace import Workspace
from pages.parts.compare.compared_runs import default_choice, deleted_notes
from tests.helpers import network
from tests.pages.saved_runs import add_run

NO_PLAN = {"status": "no_plan", "objective": None}
UNPROVEN = {"solver": "ga", "status": "feasible", "bound": None, "gap": None}


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def with_scenarios(workspace, *names):
    rows = "".join(f"\n{name},sites,capacity,set,{100 + place},P" for place, name in enumerate(names))
    return workspace.networks.add("Test", network(scenarios=f"scenario,table,column,action,value,site{rows}").tables)


def with_capacity(workspace, saved, capacity):
    table = with_cells("scenarios", saved.table("scenarios"), {0: {"value": capacity}})
    return workspace.networks.edit(saved, {"scenarios": table}, "an edit")


def chosen(workspace, saved):
    choice = default_choice(workspace.networks.get(saved.id), workspace.runs.all())
    return choice.runs, " ".join(choice.notes)


def test_a_scenario_that_has_lost_its_plan_does_not_show_its_old_one(workspace):
    saved = with_scenarios(workspace, "Peak")
    add_run(workspace, saved)
    add_run(workspace, saved, "Peak")
    assert chosen(workspace, saved) == ([1, 2], "")
    tight = with_capacity(workspace, saved, "5")
    add_run(workspace, tight, "Peak")
    assert not workspace.runs.get(3).has_plan
    assert chosen(workspace, saved)[0] == [1, 3]
    edited_again = with_capacity(workspace, tight, "6")
    assert chosen(workspace, saved)[0] == [1, 3]

    with_capacity(workspace, edited_again, "100")
    runs, notes = chosen(workspace, saved)
    assert runs == [1, 2]
    assert "Peak (run 2) is shown, since the later run 3, by exact, is out of date." in notes


@pytest.mark.parametrize(
    ("later", "reason"),
    [(UNPROVEN, "by ga, is not proven"), (UNPROVEN | NO_PLAN, "by ga, found no plan for the same input")],
)
def test_a_later_run_of_a_heuristic_does_not_displace_a_proven_one(workspace, later, reason):
    saved = with_scenarios(workspace, "Peak")
    add_run(workspace, saved)
    add_run(workspace, saved, **later)
    add_run(workspace, saved, **later)
    assert chosen(workspace, saved)[0] == [1, 3]
    add_run(workspace, saved, "Peak")
    runs, notes = chosen(workspace, saved)
    assert runs == [1, 4]
    assert f"Base network (run 1) is shown, since the later run 3, {reason}." in notes


def test_a_plan_outweighs_an_earlier_claim_that_none_exists(workspace):
    saved = with_scenarios(workspace, "Peak")
    add_run(workspace, saved, status="infeasible", objective=None)
    add_run(workspace, saved, **UNPROVEN)
    add_run(workspace, saved, "Peak")
    assert chosen(workspace, saved)[0] == [2, 3]


def test_among_unproven_runs_the_better_plan_stands_and_a_waiting_run_is_awaited(workspace):
    saved = with_scenarios(workspace, "Peak")
    for objective in (70, 60, 65):
        add_run(workspace, saved, objective=objective, **UNPROVEN)
    add_run(workspace, saved, "Peak")
    assert chosen(workspace, saved)[0] == [2, 4]
    workspace.runs.add(saved, ["Peak"], Request())
    assert chosen(workspace, saved)[0] == [2, 5]
    workspace.runs.abandon(workspace.runs.get(5), "The server ended.")
    assert workspace.runs.get(5).state is RunState.ABANDONED
    assert "the later run 5, by auto, was not solved" in chosen(workspace, saved)[1]


def test_what_is_not_shown_is_counted_and_named(workspace):
    saved = with_scenarios(workspace, *"ABCDEF")
    for name in (None, *"ABCD"):
        add_run(workspace, saved, name)
    add_run(workspace, saved, "E", **NO_PLAN)
    runs = workspace.runs.all()
    # A study's point may bear a scenario's name.
    choice = default_choice(saved, [replace(runs[-2], id=7, point="1 1"), *runs])
    assert (choice.runs, choice.left_out) == ([1, 2, 3, 4], [5, 6])
    assert choice.notes == [
        "This shows 4 of the network's 7 runs: for each scenario, the best run of its latest input.",
        "Left out for lack of room: D (run 5) and E (run 6) with no plan.",
        "Not solved yet: F.",
    ]


def test_deleted_runs_are_named():
    assert deleted_notes([4, 5, 6], [5], "Peak (run 5)") == [
        "Run 4, the reference of this comparison, has been deleted. Peak (run 5) is the reference in its place.",
        "Run 6 has been deleted, and is missing from this comparison.",
    ]
