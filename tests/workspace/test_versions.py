"""Networks that a workspace stored under version 1 of the format."""

import json

import pandas as pd
import pytest

from clsc_core import InputError, Network
from clsc_core.reading.files.choices import ColumnChoice, FileChoice
from clsc_core.reading.vocabulary.versions import Held, held_in, stated_version
from clsc_core.workspace import contents
from clsc_core.workspace.database import MIGRATIONS, Database, WorkspaceError, insert
from clsc_core.workspace.held import meanings_of, use_held
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files, network, solved

LANES = "origin,destination,unit_cost,lead_time,Duty %\nP,C1,1,2.5,4\nP,C2,2,14,6"
LIMITS = "origin,max\nP,90"
LEAD_TIME, DUTY, RATE = Held("lanes", "lead_time"), Held("lanes", "Duty %"), Held("settings", "discount_rate", True)
REQUEST = {"solver": "auto", "limits": {}, "options": {}}


@pytest.fixture
def workspace(tmp_path):
    """With a network, a run and a study as the schema before version 2 held them."""
    tables = network().tables
    tables["lanes"] = tables["lanes"].assign(**{"lead_time": ["2.5", "14"], "Duty %": ["4", "6"]})
    tables["settings"] = pd.DataFrame({"setting": ["discount_rate", "format_version"], "value": ["8%", "1"]})
    with Database(tmp_path, MIGRATIONS[:4]).writing() as connection:
        hashes = [(name, contents.store(connection, contents.encode(frame))) for name, frame in tables.items()]
        insert(connection, "networks", name="Old", about="", revision=1, changed_at=0, opened_at=0)
        insert(connection, "revisions", network=1, description="")
        common = {"network": 1, "asked_at": 0, "request": json.dumps(REQUEST)}
        insert(connection, "runs", network_name="Old", state="abandoned", server="", **common)
        insert(connection, "studies", inputs=json.dumps([["Old", hashes, None]]), **common)
        connection.executemany("INSERT INTO revision_tables VALUES (1, ?, ?)", hashes)
        connection.executemany("INSERT INTO run_tables VALUES (1, 'input', ?, ?)", hashes)
        connection.executemany("INSERT INTO study_tables VALUES (1, ?)", [(key,) for _, key in hashes])
    return Workspace(tmp_path)


def uploaded(workspace, given, into=None, **choices):
    intake = Intake(workspace, {f"{name}.csv": text.encode() for name, text in given.items()}, into, **choices)
    intake.read()
    return intake


def test_revisions_runs_and_studies_keep_their_meaning_and_the_older_release_is_refused(workspace, tmp_path):
    saved = workspace.networks.get(1)
    assert held_in(saved.tables()) == [LEAD_TIME, DUTY, RATE]
    assert solved(saved.inputs().network()).objective == 50
    assert workspace.runs.get(1).is_current(saved)
    with saved.database.reading() as connection:
        ((_, hashes, _),) = json.loads(connection.execute("SELECT inputs FROM studies").fetchone()[0])
        kept = {key for (key,) in connection.execute("SELECT hash FROM study_tables")}
    assert (dict(hashes), kept) == (saved.hashes, set(saved.hashes.values()))
    assert (stated_version(saved.export()), saved.export()["lanes"]["lead_time"].tolist()) == (1, ["2.5", "14"])
    with pytest.raises(WorkspaceError, match="newer version"):
        Database(tmp_path, MIGRATIONS[:4])


def test_what_is_added_in_the_editor_counts_and_wakes_nothing(workspace):
    saved = workspace.networks.get(1)
    saved = workspace.networks.edit(saved, {"lanes": saved.table("lanes").assign(transit_days=3.0)}, "an edit")
    for each in (saved, workspace.networks.copy(saved)):
        for net in (each.inputs().network(), Network(each.export())):
            assert (stated_version(net.tables), net.tables["lanes"]["transit_days"].tolist()) == (2, [3, 3])
            assert held_in(net.tables) == [LEAD_TIME, DUTY, RATE]


def test_each_held_column_can_be_put_to_use_by_itself(workspace):
    assert list(map(meanings_of, (LEAD_TIME, DUTY))) == [["transit_days", "lead_time"], ["duty"]]
    for held in (LEAD_TIME, DUTY):
        use_held(workspace.networks, workspace.networks.get(1), held, meanings_of(held)[0])
    saved = workspace.networks.get(1)
    assert saved.table("lanes")[["transit_days", "duty"]].to_numpy().tolist() == [[2.5, 0.04], [14, 0.06]]
    assert held_in(saved.tables()) == [RATE]
    use_held(workspace.networks, saved, RATE, "discount_rate")
    assert workspace.networks.get(1).inputs().setting("discount_rate") == "0.08"
    assert held_in(workspace.networks.undo(workspace.networks.get(1)).tables()) == [RATE]


def test_a_held_column_overwrites_no_live_one(workspace):
    saved = workspace.networks.get(1)
    saved = workspace.networks.edit(saved, {"lanes": saved.table("lanes").assign(duty=0.1)}, "an edit")
    with pytest.raises(InputError, match="has a column duty already"):
        use_held(workspace.networks, saved, DUTY, "duty")


def test_the_same_files_uploaded_again_are_read_as_before(workspace):
    intake = uploaded(workspace, {"lanes": LANES.replace("C2,2", "C2,3"), "limits": LIMITS}, workspace.networks.get(1))
    assert intake.held == ['"limits.csv"', LEAD_TIME.phrase, DUTY.phrase]
    saved = intake.accept()
    assert ("limits" in saved.hashes, solved(saved.inputs().network()).objective) == (False, 70)
    assert held_in(saved.tables()) == [LEAD_TIME, DUTY, RATE]


def test_a_new_column_or_a_table_by_itself_is_meant_to_count(workspace):
    lanes = "origin,destination,unit_cost,min_flow\nP,customer,1,5"
    for given in ({"lanes": lanes}, {"limits": LIMITS}):
        saved = uploaded(workspace, given, workspace.networks.get(1)).accept()
    assert (saved.table("lanes")["min_flow"].tolist(), saved.table("limits")["max"].tolist()) == ([5], [90])


@pytest.mark.parametrize("wakes", [False, True])
def test_an_upload_of_version_1_is_stored_with_marks_unless_the_planner_wakes_it(tmp_path, wakes):
    given = files(lanes="origin,destination,min_flow\nP,customer,5", settings="setting,value\nformat_version,1")
    intake = Intake(Workspace(tmp_path), given, wakes_ignored=wakes)
    intake.read()
    saved = intake.accept()
    assert ("min_flow" in saved.table("lanes"), stated_version(saved.tables())) == (wakes, None)
    assert saved.format_version == stated_version(saved.export()) == (2 if wakes else 1)


def test_an_older_mapping_that_left_a_new_column_out_is_offered_before_it_counts(tmp_path):
    workspace = Workspace(tmp_path)
    intake = Intake(workspace, files(lanes="origin,destination,min_flow\nP,customer,5"))
    intake.read()
    assert intake.needs_no_review
    workspace.uploads.remember([FileChoice("lanes.csv", "lanes", {"min_flow": ColumnChoice("ignore")})])
    intake.read()
    assert not intake.needs_no_review
    intake.take(intake.offers[0])
    assert list(intake.accept().table("lanes")) == ["origin", "destination", "unused: min_flow"]


def test_returns_alone_are_a_whole_upload(tmp_path):
    sites, lanes = "site,role\nTip,disposal\nC1,customer", "origin,destination,unit_cost\nC1,Tip,4"
    intake = uploaded(Workspace(tmp_path), {"sites": sites, "lanes": lanes, "returns": "customer,quantity\nC1,10"})
    assert (intake.lacks_tables, intake.needs_no_review) == (False, True)
    assert solved(intake.accept().inputs().network()).objective == 40
