import sqlite3

import pandas as pd
import pytest

from clsc_core import InputError, Network
from clsc_core.workspace import contents
from clsc_core.workspace.database import Database
from clsc_core.workspace.networks import REVISIONS_KEPT, Conflict, Networks
from tests.helpers import awkward_network, network


@pytest.fixture
def networks(tmp_path):
    return Networks(Database(tmp_path))


def demand(quantity):
    return {"demand": pd.DataFrame({"customer": ["C1"], "quantity": [float(quantity)]})}


def quantity(saved):
    return saved.table("demand")["quantity"][0]


def test_tables_come_back_as_they_were_after_a_restart(networks, tmp_path):
    original = awkward_network()
    networks.add(original.name, original.tables)
    (saved,) = Networks(Database(tmp_path)).all()
    again = Network(saved.export())
    assert (again.name, again.scenarios, again.currency) == (original.name, original.scenarios, "$")
    for name in ("sites", "demand", "lanes", "scenarios"):
        pd.testing.assert_frame_equal(again.tables[name], original.tables[name])


def test_work_with_errors_is_saved_too(networks):
    saved = networks.edit(networks.add("N", network().tables), demand(-1), "an edit")
    assert quantity(networks.get(saved.id)) == -1
    assert "demand, row 2, column quantity" in str(saved.inputs().checked())


def test_undo_and_redo(networks):
    saved = networks.add("N", network().tables)
    assert saved.to_undo is None
    networks.undo(networks.edit(networks.edit(saved, demand(1), "first"), demand(2), "second"))
    saved = networks.get(saved.id)
    assert (quantity(saved), saved.to_undo, saved.to_redo) == (1, "first", "second")
    networks.redo(saved)
    assert quantity(networks.get(saved.id)) == 2
    networks.undo(networks.get(saved.id))
    assert networks.edit(networks.get(saved.id), demand(3), "third").to_redo is None


def test_a_stale_tab_can_change_another_table_but_not_the_same_one(networks):
    stale = networks.add("N", network().tables)
    networks.edit(stale, demand(1), "one tab")
    merged = networks.edit(stale, {"lanes": stale.table("lanes").head(1)}, "other tab")
    assert (quantity(merged), len(merged.table("lanes"))) == (1, 1)
    for act in (lambda: networks.edit(stale, demand(2), "other tab"), lambda: networks.undo(stale)):
        with pytest.raises(Conflict):
            act()
    assert networks.get(stale.id) == merged


def test_an_edit_that_fails_halfway_leaves_nothing(networks, monkeypatch):
    saved = networks.add("N", network().tables)

    def full_disk(connection):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(contents, "drop_unused", full_disk)
    with pytest.raises(InputError, match="disk is full"):
        networks.edit(saved, demand(1), "an edit")
    assert networks.get(saved.id) == saved


def test_names_stay_distinct_and_a_copy_is_its_own(networks):
    first = networks.add("N", network().tables, reuse=True)
    assert networks.add("N", network().tables, reuse=True).id == first.id
    assert networks.add("N", network().tables).name == "N (2)"
    networks.edit(networks.copy(first), demand(1), "an edit")
    assert quantity(networks.get(first.id)) == 10
    with pytest.raises(InputError, match="Another network"):
        networks.rename(first.id, "N (copy)")
    networks.rename(first.id, "'; DROP TABLE networks; --")
    assert networks.get(first.id).inputs().network().name == "'; DROP TABLE networks; --"


def test_old_revisions_and_deleted_networks_leave_no_content(networks):
    saved = networks.add("N", network().tables)
    for number in range(REVISIONS_KEPT + 5):
        saved = networks.edit(saved, demand(number), "an edit")

    def stored():
        with saved.database.reading() as connection:
            return connection.execute("SELECT count(*) FROM contents").fetchone()[0]

    assert stored() == 2 + REVISIONS_KEPT + 1
    networks.delete(saved.id)
    assert (stored(), networks.all(), networks.is_new()) == (0, [], False)
