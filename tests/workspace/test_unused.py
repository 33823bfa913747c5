"""What an upload did not use stays with the network, though its saved tables cannot tell it."""

import json

from clsc_core.plan.result import result_files
from clsc_core.studies.execution.request import study_request
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.runs import Request, RunState
from clsc_core.workspace.unused import Unused
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files, network, solved

TOLLS = "the file tolls.csv"


def test_it_outlasts_an_edit_and_the_server_and_reaches_copies_studies_and_results(tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    saved = workspace.networks.add("N", network(scenarios="scenario\nPeak").tables, unused=[Unused(TOLLS)])
    saved = workspace.networks.edit(saved, {"demand": saved.table("demand").head(1)}, "an edit")
    assert workspace.networks.copy(saved).inputs().network().unused == (TOLLS,)
    monkeypatch.setattr(workspace.studies, "resume", lambda *_: None)
    workspace.studies.start(saved.id, [saved.inputs()], study_request("stress", {}, "exact"), None)
    result = solved(saved.inputs().network())
    for run in map(workspace.runs.get, workspace.runs.add(saved, [None, "Peak"], Request())):
        workspace.runs.claim(run)
        workspace.runs.finish(run, result, RunState.FINISHED)
    workspace.networks.edit(saved, {}, "a later upload", unused=[])

    workspace = Workspace(tmp_path)
    summaries = [json.loads(result_files(run.result())["summary.json"]) for run in workspace.runs.all()]
    assert [each["unused"] for each in summaries] == [[TOLLS], [TOLLS]]
    assert workspace.studies.get(1).inputs[0].network().unused == (TOLLS,)
    today = workspace.networks.get(saved.id)
    assert today.inputs().network().unused == ()
    assert workspace.networks.undo(today).inputs().network().unused == (TOLLS,)


def test_a_replacement_takes_off_the_list_only_what_it_replaces(tmp_path):
    workspace = Workspace(tmp_path)

    def upload(given, into=None):
        intake = Intake(workspace, given, into)
        intake.read()
        return intake.accept()

    def unused(saved):
        return " | ".join(saved.inputs().network().unused)

    saved = upload(files(demand="customer,quantity,Zork\nC1,10,3\nC2,20,4", blorp="Foo,Bar\n1,2\n3,4"))
    assert ("Zork" in unused(saved), "blorp.csv" in unused(saved)) == (True, True)
    with_lanes = upload({"lanes.csv": b"origin,destination,unit_cost\nP,C1,5\nP,C2,5\n"}, saved)
    assert unused(with_lanes) == unused(saved)
    with_demand = upload({"Demand 2028.csv": b"customer,quantity\nC1,1\n"}, with_lanes)
    assert ("Zork" in unused(with_demand), "blorp.csv" in unused(with_demand)) == (False, True)
