import pandas as pd
import pytest

from clsc_core import InputError
from clsc_core.reading.files.choices import ColumnChoice
from clsc_core.tables.editing import in_bulk, with_cells
from clsc_core.tables.write import csv_files, zip_bytes
from clsc_core.workspace.intake import Intake
from clsc_core.workspace.networks import Conflict
from clsc_core.workspace.workspace import Workspace
from tests.helpers import files


def taken(workspace, given, into=None):
    intake = Intake(workspace, given, into)
    intake.read()
    return intake


def quantities(saved):
    return saved.table("demand")["quantity"].tolist()


def edit_cells(workspace, saved, table, edited):
    now = workspace.networks.get(saved.id)
    return workspace.networks.edit(now, {table: with_cells(table, now.table(table), edited)}, "an edit")


def multiply(intake, header, factor):
    meaning = next(each for each in intake.reading.meanings if header in each.sheet.headers)
    intake.say_column_means(
        meaning, header, ColumnChoice(meaning.uses[meaning.sheet.headers.index(header)].means, factor)
    )


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def test_a_mapping_and_an_account_outlast_the_server(tmp_path):
    intake = taken(Workspace(tmp_path), files(demand=None, jan="KUNWE,LFIMG\nC1,3"))
    intake.say_file_holds(intake.reading.meanings[-1], "demand")
    intake.say_column_means(intake.reading.meanings[-1], "KUNWE", ColumnChoice("customer"))
    intake.say_column_means(intake.reading.meanings[-1], "LFIMG", ColumnChoice("quantity", 12))
    saved = intake.accept()
    workspace = Workspace(tmp_path)
    assert 'jan.csv: Read "KUNWE" as customer and "LFIMG" as quantity.' in workspace.uploads.account(saved.id).guesses
    february = taken(workspace, files(demand=None, feb="KUNWE,LFIMG\nC1,4"))
    february.take(*february.offers)
    assert quantities(february.accept()) == [48]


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


def test_a_remembered_factor_is_offered_for_next_month_s_file_and_waits_for_an_answer(workspace):
    january = taken(workspace, files(demand=None, Orders_Jan="Customer,Qty,Clerk\nC1,3,Ann"))
    multiply(january, "Qty", 12)
    saved = january.accept()
    for into in (None, saved):
        february = taken(workspace, files(demand=None, Orders_Feb="Qty,CUSTOMER,Remark\n4,C1,rush"), into)
        (offer,) = february.offers
        assert (offer.file, offer.choice.file, february.needs_no_review) == ("Orders_Feb.csv", "Orders_Jan.csv", False)
        assert february.outcome.tables["demand"]["quantity"].tolist() == [4]
    february.take(offer)
    assert (february.offers, quantities(february.accept())) == ([], [48])
    assert taken(workspace, files(demand=None, Orders_Mar="Customer,Quantity,Clerk\nC1,3,Ann")).offers == []


def test_a_remembered_factor_leaves_an_export_and_a_clean_file_as_they_are(workspace):
    first = taken(workspace, files())
    multiply(first, "quantity", 2)
    saved = first.accept()
    export = taken(workspace, {"export.zip": zip_bytes(csv_files(saved.export()))})
    clean = taken(workspace, files())
    assert (export.needs_no_review, clean.needs_no_review) == (True, True)
    assert (quantities(export.accept()), quantities(clean.accept())) == ([20, 40], [10, 20])
    clean.take(*clean.offers)
    assert quantities(clean.accept()) == [20, 40]

    next_month = taken(workspace, {"demand.csv": b"customer,quantity\nC1,1\n"}, saved)
    assert not next_month.needs_no_review
    next_month.decline(*next_month.offers)
    next_month.read()
    assert (next_month.offers, quantities(next_month.accept())) == ([], [1])


def test_one_mapping_is_forgotten_alone_and_one_used_again_is_kept_once(workspace):
    for name, header in (("Orders_Jan", "Qty"), ("Orders_Feb", "Qty"), ("Orders_Spain", "Quantity")):
        intake = taken(workspace, files(demand=None, **{name: f"Customer,{header}\nC1,3"}))
        multiply(intake, header, 12)
        intake.accept()
    spain, february = workspace.uploads.mappings()
    workspace.uploads.forget(february)
    assert workspace.uploads.mappings() == (spain,)


def test_a_rejected_replacement_is_continued_only_in_its_own_network(workspace):
    one, other = (taken(workspace, files()).accept() for _ in range(2))
    rejected = taken(workspace, {"demand.csv": b"customer,quantity\nC9,1\n"}, one)
    mended = {"demand.csv": b"customer,quantity\nC1,1\n"}
    assert rejected.is_continued_by(taken(workspace, mended), one)
    assert not rejected.is_continued_by(taken(workspace, mended, other), other)
    assert not rejected.is_continued_by(taken(workspace, mended), other)


@pytest.mark.parametrize(("keep_edits", "expected"), [(True, [11, 2]), (False, [1, 2])])
def test_a_replacement_that_meets_an_edit_asks_and_can_be_finished(workspace, keep_edits, expected):
    saved = taken(workspace, files()).accept()
    intake = taken(workspace, {"demand.csv": b"customer,quantity\nC1,1\nC2,2\n"}, saved)
    for value, answer in (("12", None), ("11", keep_edits)):
        edit_cells(workspace, saved, "demand", {0: {"quantity": value}})
        with pytest.raises(Conflict):
            intake.accept(answer)
        assert [(each.mine, each.theirs) for each in intake.overlap.clashes] == [("1", value)]
    assert quantities(intake.accept(keep_edits)) == expected


def test_a_replacement_is_checked_against_the_network_as_it_is_today(workspace):
    saved = taken(workspace, files()).accept()
    intake = taken(workspace, {"demand.csv": b"customer,quantity\nC2,1\n"}, saved)
    edit_cells(workspace, saved, "sites", {2: {"site": "Nice"}})
    with pytest.raises(Conflict):
        intake.accept()
    assert 'value "C2"' in str(intake.outcome)
    edit_cells(workspace, saved, "sites", {2: {"site": "C2"}})
    intake.catch_up()
    assert quantities(intake.accept()) == [1]


@pytest.mark.parametrize("replaces", [False, True])
def test_a_second_reading_keeps_later_edits_and_asks_where_it_meets_one(workspace, replaces):
    into = taken(workspace, files(demand="customer,quantity\nC1,1")).accept() if replaces else None
    intake = taken(workspace, {"demand.csv": files()["demand.csv"]} if replaces else files(), into)
    saved = intake.accept()
    edit_cells(workspace, saved, "lanes", {0: {"unit_cost": "7"}})
    edit_cells(workspace, saved, "demand", {0: {"price": "5"}})
    workspace.networks.edit(saved, {"scenarios": pd.DataFrame({"scenario": ["Peak"]})}, "an edit")
    intake.read()
    multiply(intake, "quantity", 10)
    saved = intake.accept()
    assert (quantities(saved), saved.table("demand")["price"][0]) == ([100, 200], 5)
    assert (saved.table("lanes")["unit_cost"].tolist(), saved.scenarios) == ([7, 2], ("Peak",))

    edit_cells(workspace, saved, "demand", {0: {"quantity": "111"}})
    intake.read()
    multiply(intake, "quantity", 3)
    with pytest.raises(Conflict):
        intake.accept()
    assert quantities(intake.accept(keep_edits=True)) == [111, 60]


def test_a_table_that_a_second_reading_leaves_out_goes_back_to_what_it_was(workspace):
    saved = taken(workspace, files()).accept()
    given = files({"demand": "customer,quantity\nC1,1", "lanes": "origin,destination,unit_cost\nP,C1,9"})
    intake = taken(workspace, given, saved)
    intake.accept()
    intake.read()
    intake.say_file_holds(intake.reading.meanings[1], "ignore")
    now = intake.accept()
    assert (quantities(now), now.table("lanes")["unit_cost"].tolist()) == ([1], [1, 2])
