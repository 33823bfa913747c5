import pytest

from clsc_core.workspace.imports import KIND, GuidedImport, gaps_sentence, start_import
from clsc_core.workspace.networks import Conflict
from clsc_core.workspace.workspace import Workspace
from tests.importing.conftest import LINES, SITES

FILES = {"Acme shipments.csv": LINES.encode(), "Acme sites.csv": SITES.encode()}


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def rents(saved):
    return saved.table("sites").set_index("site")["fixed_cost"].dropna().to_dict()


def test_answers_outlast_a_restart_and_a_stale_tab_cannot_overwrite_them(workspace, tmp_path):
    stored = start_import(workspace, FILES)
    GuidedImport(workspace, stored).answer({"rent/DC Ulm": 500.0})
    with pytest.raises(Conflict):
        GuidedImport(workspace, stored).write()
    again = Workspace(tmp_path)
    saved, _ = GuidedImport(again, again.pending.get(stored.id)).write()
    assert (saved.name, rents(saved)) == ("Acme", {"DC Ulm": 500})
    assert "about inbound freight, so" in gaps_sentence(again.pending.attached(saved.id, KIND))


def test_a_later_answer_keeps_the_planners_edits_and_can_be_undone(workspace):
    guided = GuidedImport(workspace, start_import(workspace, FILES))
    guided.answer({"rent/DC Ulm": 500.0, "rent/DC Kassel": 700.0})
    saved, _ = guided.write()
    sites = saved.table("sites")
    workspace.networks.edit(saved, {"sites": sites.assign(fixed_cost=sites["fixed_cost"] + 1)}, "raising the rents")
    guided = GuidedImport(workspace, workspace.pending.attached(saved.id, KIND))
    guided.answer({"rent/DC Ulm": 600.0})
    guided.add_files({"returns.csv": b"Date,Customer,SKU,Qty\n2026-03-01,Ash,bike,2\n"})
    saved, clashes = guided.write()
    assert rents(saved) == {"DC Kassel": 701, "DC Ulm": 600}
    assert [each.place for each in clashes] == ["sites, DC Ulm, fixed_cost"]
    assert saved.inputs().network().tables["returns"]["quantity"].tolist() == [2]
    assert rents(workspace.networks.undo(saved)) == {"DC Kassel": 701, "DC Ulm": 501}
