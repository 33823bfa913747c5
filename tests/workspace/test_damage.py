import zlib

import pandas as pd
import pytest

from clsc_core.workspace.contents import Damaged, encode
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.runs import Request, RunState
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files, network
from tests.workspace.damaging import damage

OTHER_TABLE = zlib.compress(encode(pd.DataFrame({"customer": ["C1"], "quantity": [1.0]})))


@pytest.mark.parametrize("body", [b"junk", "text", b"", None, zlib.compress(b"{}"), OTHER_TABLE])
def test_a_damaged_table_is_named_and_an_upload_repairs_it(tmp_path, body):
    saved = Workspace(tmp_path).networks.add("North", network().tables)
    damage(tmp_path, saved.hashes["demand"], body)
    workspace = Workspace(tmp_path)
    (saved,) = workspace.networks.all()
    assert saved.damaged() == ["demand"]
    with pytest.raises(Damaged, match='demand of "North"'):
        saved.inputs().checked()
    intake = Intake(workspace, {"demand.csv": files()["demand.csv"]}, saved)
    intake.read()
    repaired = intake.accept()
    assert (repaired.damaged(), repaired.table("demand")["quantity"].tolist()) == ([], [10, 20])


def test_damaged_scenarios_go_back_to_their_last_whole_version_with_their_runs(tmp_path):
    workspace = Workspace(tmp_path)
    first = workspace.networks.add("North", network(scenarios="scenario\nPeak").tables)
    workspace.runs.add(first, ["Peak"], Request())
    edited = workspace.networks.edit(first, {"scenarios": pd.DataFrame({"scenario": ["Peak", "Low"]})}, "an edit")
    damage(tmp_path, edited.hashes["scenarios"])
    workspace = Workspace(tmp_path)
    networks, saved = workspace.networks, workspace.networks.get(first.id)
    assert (saved.scenarios, workspace.runs.get(1).is_current(saved)) == (("Peak", "Low"), False)
    repaired = networks.edit(saved, {"scenarios": networks.last_whole(saved, "scenarios")}, "a repair")
    assert (repaired.scenarios, workspace.runs.get(1).is_current(repaired)) == (("Peak",), True)


def test_an_interrupted_run_of_a_damaged_network_does_not_keep_the_workspace_shut(tmp_path):
    workspace = Workspace(tmp_path)
    saved = workspace.networks.add("North", network().tables)
    workspace.runs.server = "1 0"
    (run,) = workspace.runs.add(saved, [None], Request())
    workspace.runs.claim(workspace.runs.get(run))
    damage(tmp_path, saved.hashes["demand"])
    workspace = Workspace(tmp_path)
    closed = workspace.runs.get(run)
    assert (closed.state, "is damaged" in closed.figures["message"]) == (RunState.ABANDONED, True)
    workspace.networks.delete(saved.id)
    assert workspace.networks.all() == []
