import pandas as pd
import pytest

from clsc_core import InputError
from clsc_core.tables import editing
from clsc_core.tables.csv_files import csv_bytes
from clsc_core.tables.name_lists import choices_for
from tests.helpers import network

TABLES = network(scenarios="scenario,table,column,action,value,site\nS,demand,quantity,add,1,c1").tables


def rows(frame):
    return frame.dropna(axis=1, how="all").to_numpy().tolist()


def pasted(text):
    return editing.pasted_rows("demand", TABLES["demand"], text, ["customer", "quantity"])


def renames(edited):
    return editing.renames_between(TABLES["sites"], editing.with_cells("sites", TABLES["sites"], edited))


def test_cells_are_edited_and_rows_added_and_deleted_at_once():
    edited = editing.with_cells(
        "demand", TABLES["demand"], {1: {"quantity": 5}}, [{"customer": " 007 ", "quantity": 1}], [0]
    )
    assert rows(edited) == [["C2", 5], ["007", 1]]
    assert rows(TABLES["demand"]) == [["C1", 10], ["C2", 20]]


def test_a_bulk_change_reaches_the_filtered_rows_only():
    lanes = TABLES["lanes"]
    chosen = editing.matching_rows("lanes", lanes, "p c2")
    assert editing.in_bulk("lanes", lanes, chosen, "unit_cost", "scale", 0.15)["unit_cost"].tolist() == [1, 0.3]
    assert editing.in_bulk("lanes", lanes, chosen, "capacity", "add", 5)["capacity"].isna().all()
    assert len(editing.matching_rows("lanes", lanes, "(")) == 0


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Nice", ["Nice"]),
        (" nice ", ["Nice"]),
        ("nic", ["Nice", "Venice", "Nice Nord"]),
        ("Nice Nord", ["Nice Nord"]),
        ("C1", ["C1"]),
        ("10", ["C10"]),
        ("Nice Venice", []),
    ],
)
def test_a_filter_that_is_a_whole_name_finds_no_longer_one(text, found):
    demand = pd.DataFrame({"customer": ["Nice", "Venice", "Nice Nord", "C1", "C10"], "quantity": 10.0})
    assert demand["customer"][editing.matching_rows("demand", demand, text)].tolist() == found


def test_a_bulk_change_leaves_unlimited_cells_and_is_not_stopped_by_errors_in_other_rows():
    lanes = pd.DataFrame({"origin": "P", "destination": ["A", "B", "C"], "capacity": ["1e15", "10", "lots"]})
    changed = editing.in_bulk("lanes", lanes, lanes.index[:2], "capacity", "scale", 0.5)
    shown = editing.shown_text(editing.column_of("lanes", "capacity"), changed["capacity"])
    assert shown.tolist() == ["unlimited", "5", "lots"]
    with pytest.raises(InputError, match="not numbers"):
        editing.in_bulk("lanes", lanes, lanes.index, "capacity", "scale", 0.5)


@pytest.mark.parametrize("text", ["C3\t7\r\n", "Quantity\tCustomer\n7\tC3", "customer,quantity\n\nC3,7", "C3;7"])
def test_rows_are_pasted_with_or_without_a_header(text):
    assert pasted(text) == [{"customer": "C3", "quantity": "7"}]


@pytest.mark.parametrize(("text", "message"), [("C3,1,5", "more cells"), ("C3\t1\t2", "more cells"), (" ", "no rows")])
def test_a_paste_is_never_misread(text, message):
    with pytest.raises(InputError, match=message):
        pasted(text)


def test_a_site_is_renamed_in_every_table_and_scenario_whatever_its_spelling():
    changed = editing.rename_site(TABLES, "C1", "Nice")
    assert changed.keys() == {"sites", "demand", "lanes", "scenarios"}
    assert changed["scenarios"]["site"].tolist() == ["Nice"]
    assert changed["lanes"]["destination"].tolist() == ["Nice", "C2"]
    for taken in ("c2", "plant"):
        with pytest.raises(InputError, match="already"):
            editing.rename_site(TABLES, "C1", taken)


def test_names_pasted_in_another_order_rename_nothing():
    assert renames({1: {"site": "C2"}, 2: {"site": "C1"}}) == {}
    assert renames({1: {"site": "Nice"}, 2: {"capacity": 3}}) == {"C1": "Nice"}


def test_the_names_that_fit_a_column_are_known():
    assert choices_for(TABLES, "demand", "customer") == ["customer", "C1", "C2"]
    assert choices_for(TABLES, "operations", "site") == ["plant", "P"]
    assert choices_for(TABLES, "sites", "site") is None


def test_a_number_in_a_column_of_text_gets_no_apostrophe():
    assert csv_bytes(pd.DataFrame({"value": ["-5", "-1.5", "-1+1", "=1+1"]})) == b"value\n-5\n-1.5\n'-1+1\n'=1+1\n"


GROUPED = {
    "sites": pd.DataFrame(
        {"site": ["P", "W", "C"], "role": ["plant", "hub", "customer"], "country": ["DE", "FR", "DE"]}
    ).assign(needs=[None, "p", None]),
    "demand": pd.DataFrame({"product": ["bike", "bikes"]}),
    "returns": pd.DataFrame({"rate": [0.1]}),
    "groups": pd.DataFrame({"group": ["Own", "bikes"], "member": ["P", "bike"]}),
    "scenarios": pd.DataFrame({"column": ["needs", "city"], "value": ["P", "P"]}),
}


def test_groups_and_countries_are_among_the_names_to_choose_from():
    groups = ["Own", "DE", "FR", "plant in DE", "customer in DE"]
    assert choices_for(GROUPED, "limits", "origin") == ["plant", "hub", "customer", *groups, "P", "W", "C"]
    assert choices_for(GROUPED, "demand", "customer") == ["customer", "DE", "C"]
    assert set(choices_for(GROUPED, "limits", "product")) == {"bike", "used bike", "bikes", "used bikes"}
    assert choices_for(GROUPED, "sites", "needs") == ["P", "W", "p"]
    assert "FR" in choices_for(GROUPED, "roles", "role")
    assert "FR" not in choices_for(GROUPED, "sites", "role")


def test_a_renamed_site_stays_in_its_groups_and_stays_needed():
    renamed = editing.rename_site(GROUPED, "P", "Lyon")
    assert renamed["groups"]["member"].tolist() == ["Lyon", "bike"]
    assert renamed["sites"].at[1, "needs"] == "Lyon"
    assert renamed["scenarios"]["value"].tolist() == ["Lyon", "P"]
    with pytest.raises(InputError, match="A group is called"):
        editing.rename_site(GROUPED, "P", "own")
