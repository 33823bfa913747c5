import time

from pytest import approx

from clsc_core.studies.execution.request import study_request
from clsc_core.workspace.workspace import Workspace
from tests.helpers import network
from tests.studies.helpers import TWO_PLANTS


def ended(studies, number):
    deadline = time.monotonic() + 90
    while (saved := studies.get(number)).is_active:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return saved


def test_a_study_is_stopped_resumed_and_keeps_its_input_and_its_points_open_as_runs(tmp_path):
    workspace = Workspace(tmp_path)
    studies, saved = workspace.studies, workspace.networks.add("Two", network(TWO_PLANTS).tables)
    request = study_request("sweep", {"vary": "demand", "factors": [1, 2]}, "exact")
    number = studies.start(saved.id, [saved.inputs()], request, None)
    studies.stop(number)
    assert not ended(studies, number).is_finished

    edited = workspace.networks.edit(saved, {"demand": saved.table("demand").assign(quantity=1.0)}, "an edit")
    studies.resume(number, None)
    study = ended(Workspace(tmp_path).studies, number)
    assert (study.is_finished, study.is_current(saved), study.is_current(edited)) == (True, True, False)
    assert "from 160" in study.sentence
    opened = studies.open_point(study, "2")
    assert studies.open_point(study, "2") == opened
    studies.delete(number)
    run = workspace.runs.get(opened)
    assert (run.label, run.is_current(saved), run.is_current(edited)) == ("Demand +100% (run 1)", True, False)
    assert run.result().objective == approx(360)
    assert run.result().network.scenario == "Demand +100%"


def test_waiting_studies_run_in_the_order_asked(tmp_path):
    workspace = Workspace(tmp_path)
    studies, saved = workspace.studies, workspace.networks.add("Two", network(TWO_PLANTS).tables)
    request = study_request("sweep", {"vary": "demand", "factors": [1]}, "exact")
    numbers = [studies.start(saved.id, [saved.inputs()], request, None) for _ in range(5)]
    studies.stop(numbers.pop(2))
    finished = [False]
    deadline = time.monotonic() + 240
    while not all(finished):
        assert time.monotonic() < deadline
        time.sleep(0.05)
        # The last is read first, so a study that ends meanwhile cannot look as if it had been overtaken.
        finished = [studies.get(number).is_finished for number in reversed(numbers)]
        assert finished == sorted(finished)
