import random
import time

import pytest

from clsc_core import InputError
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import Conflict
from clsc_core.workspace.pending import DAYS_KEPT, MOST_WAITING
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files, network
from tests.workspace.test_intake import edit_cells, multiply, quantities, taken


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def after_a_restart(intake):
    workspace = Workspace(intake.workspace.database.folder)
    return Intake.resumed(workspace, workspace.pending.get(intake.keep()))


def test_files_and_answers_come_back_until_they_are_used(workspace):
    given = {f"Acme_{name}": body for name, body in files(demand="customer;quantity\nC1;1.250\nC2;2.000").items()}
    lanes = {"Acme_lanes.csv": given.pop("Acme_lanes.csv")}
    intake = taken(workspace, given)
    intake.keep()
    intake.decimal, intake.encoding = "comma", "cp1250"
    intake.add_files(lanes)
    multiply(intake, "quantity", 2)
    again = after_a_restart(intake)
    assert (list(again.files.items()), again.encoding) == (list((given | lanes).items()), "cp1250")
    saved = again.accept()
    assert (saved.name, quantities(saved), workspace.pending.waiting()) == ("Acme", [2500, 4000], [])


def test_a_name_setting_wins_over_the_files(workspace):
    assert taken(workspace, files(settings="setting,value\nname,Mine")).accept().name == "Mine"


def test_a_declined_mapping_is_not_offered_again(workspace):
    first = taken(workspace, files())
    multiply(first, "quantity", 12)
    first.accept()
    intake = taken(workspace, files())
    assert len(after_a_restart(intake).offers) == 1
    intake.decline(intake.offers[0])
    assert after_a_restart(intake).offers == []


def test_an_answer_does_not_write_the_files_again(workspace):
    intake = taken(workspace, files())
    intake.keep()
    with workspace.database.writing() as connection:
        for event in ("INSERT", "UPDATE"):
            connection.execute(f"CREATE TRIGGER no_{event} {event} ON upload_files BEGIN SELECT RAISE(FAIL, ''); END")
    multiply(intake, "quantity", 2)
    assert quantities(after_a_restart(intake).accept()) == [20, 40]


def test_of_two_tabs_neither_overwrites_an_unseen_answer_and_only_one_uses_the_files(workspace):
    one = taken(workspace, files())
    other = after_a_restart(one)
    multiply(one, "quantity", 2)
    for act in (lambda: multiply(other, "quantity", 3), other.accept, other.save_for_mending):
        with pytest.raises(Conflict, match="changed in another tab"):
            act()
    assert quantities(after_a_restart(one).accept()) == [20, 40]
    with pytest.raises(Conflict, match="used or discarded"):
        one.accept()
    assert len(workspace.networks.all()) == 1


@pytest.mark.parametrize("base_is_gone", [False, True])
def test_a_replacement_still_knows_of_edits_since_the_upload(workspace, base_is_gone):
    saved = workspace.networks.add("Target", network().tables)
    saved = edit_cells(workspace, saved, "demand", {0: {"quantity": "11"}})
    intake = taken(workspace, {"demand.csv": b"customer,quantity\nC1,11\nC2,2\n"}, saved)
    intake.keep()
    if base_is_gone:
        workspace.networks.undo(saved)
    edit_cells(workspace, saved, "demand", {0: {"quantity": "7"}})
    again = after_a_restart(intake)
    with pytest.raises(Conflict, match="overwrite edits in demand"):
        again.accept()
    assert quantities(again.accept(keep_edits=not base_is_gone)) == [11 if base_is_gone else 7, 2]


def test_uploads_go_with_their_network(workspace):
    pending, saved = workspace.pending, workspace.networks.add("Target", network().tables)
    taken(workspace, {"demand.csv": b"customer,quantity\nC9,1\n"}, saved).keep()
    first, second = (pending.attach(pending.add("import", 1, {"a.csv": b"a"}, {"n": n}), saved.id) for n in (1, 2))
    assert (pending.get(first.id), pending.attached(saved.id, "import")) == (None, second)
    changed = pending.update(second, {"n": 3})
    assert (changed.is_attached, changed.state, pending.files(changed)) == (True, {"n": 3}, {"a.csv": b"a"})
    assert [each.names for each in pending.waiting()] == [("demand.csv",)]
    workspace.networks.delete(saved.id)
    assert (pending.waiting(), pending.attached(saved.id, "import")) == ([], None)
    with pytest.raises(Conflict, match="has been deleted"):
        pending.add("import", 1, {}, {}, saved.id)


def test_old_uploads_are_dropped_unless_they_are_attached(workspace, monkeypatch):
    pending, saved = workspace.pending, workspace.networks.add("Target", network().tables)
    attached = pending.attach(pending.add("import", 1, {}, {}), saved.id)
    added = [pending.add("import", 1, {"a.csv": b""}, {}) for _ in range(MOST_WAITING + 1)]
    assert pending.waiting() == added[:0:-1]
    later = time.time() + (DAYS_KEPT + 1) * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    assert (pending.waiting(), pending.get(attached.id)) == ([], attached)


def test_a_discarded_upload_gives_its_space_back(workspace):
    upload = workspace.pending.add("import", 1, {"big.zip": random.Random(0).randbytes(11_000_000)}, {})
    workspace.pending.discard(upload.id)
    assert workspace.database.path.stat().st_size < 1_000_000


@pytest.mark.parametrize(
    ("statement", "message"),
    [("UPDATE uploads SET version = 99", "newer version"), ("UPDATE upload_files SET body = 'x'", "damaged")],
)
def test_an_upload_that_cannot_be_read_back_says_so(workspace, statement, message):
    intake = taken(workspace, files())
    intake.keep()
    with workspace.database.writing() as connection:
        connection.execute(statement)
    with pytest.raises(InputError, match=message):
        after_a_restart(intake)
