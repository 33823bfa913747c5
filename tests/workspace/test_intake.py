import pytest

from clsc_core import InputError
from clsc_core.reading.choices import ColumnChoice
from clsc_core.tables.editing import in_bulk, with_cells
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files


def taken(workspace, given, into=None):
    intake = Intake(workspace, given, into)
    intake.read()
    return intake


def quantities(saved):
    return saved.table("demand")["quantity"].tolist()


def test_a_mapping_and_an_account_outlast_the_server(tmp_path):
    intake = taken(Workspace(tmp_path), files(demand=None, jan="KUNWE,LFIMG\nC1,3"))
    intake.say_file_holds(intake.reading.meanings[-1], "demand")
    intake.say_column_means(intake.reading.meanings[-1], "KUNWE", ColumnChoice("customer"))
    intake.say_column_means(intake.reading.meanings[-1], "LFIMG", ColumnChoice("quantity", 12))
    saved = intake.accept()
    workspace = Workspace(tmp_path)
    assert 'jan.csv: Read "KUNWE" as customer and "LFIMG" as quantity.' in workspace.uploads.account(saved.id).guesses
    february = files(demand=None, feb="KUNWE,LFIMG\nC1,4")
    assert quantities(taken(workspace, february).accept()) == [48]
    workspace.uploads.forget_mappings()
    assert isinstance(taken(workspace, february).outcome, InputError)


def test_one_table_is_replaced_and_a_rejected_one_leaves_the_network_alone(tmp_path):
    workspace = Workspace(tmp_path)
    saved = taken(workspace, files()).accept()
    rejected = taken(workspace, {"Demand 2028.csv": b"Customer;Qty\nC9;1\n"}, saved)
    assert 'Demand 2028.csv, row 2, column Customer, value "C9"' in str(rejected.outcome)
    assert rejected.save_for_mending().id != saved.id
    assert workspace.networks.get(saved.id).hashes == saved.hashes
    now = taken(workspace, {"Demand 2028.csv": b"Customer;Qty\nC1;2,5\n"}, saved).accept()
    assert (now.id, quantities(now), now.to_undo) == (saved.id, [2.5], "uploading demand")
    assert {name for name in now.hashes if now.hashes[name] != saved.hashes[name]} == {"demand"}


def test_a_second_reading_corrects_the_network_that_the_first_made(tmp_path):
    intake = taken(Workspace(tmp_path), files())
    first = intake.accept()
    intake.read()
    intake.say_column_means(intake.reading.meanings[1], "quantity", ColumnChoice("quantity", 1000))
    second = intake.accept()
    assert (second.id, quantities(second)) == (first.id, [10_000, 20_000])


def test_a_draft_keeps_its_wrong_cells_and_its_converted_numbers(tmp_path):
    draft = taken(
        Workspace(tmp_path), files(demand="customer;quantity (thousands)\nC1;#N/A\nC2;1,5")
    ).save_for_mending()
    assert quantities(draft) == ["#N/A", "1500"]
    with pytest.raises(InputError, match="not numbers"):
        in_bulk("demand", draft.table("demand"), draft.table("demand").index, "quantity", "scale", 2)
    assert with_cells("demand", draft.table("demand"), {0: {"quantity": "7"}})["quantity"].tolist() == [7, 1500]
