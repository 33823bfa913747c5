import pandas as pd

from clsc_core.tables import editing
from pages.parts.edit.grid_edits import GridEdits, as_shown

SITES = pd.DataFrame({"site": ["P", "P", "Nice"], "role": ["plant", None, "customer"], "period": [None, "2", None]})
DEMAND = pd.DataFrame({"customer": ["Nice", "Venice", "Nice"], "quantity": [1 / 3, 2, 3]})


def grid(table, frame, text=""):
    return GridEdits(table, editing.in_full(table, frame), editing.matching_rows(table, frame, text), list(frame))


def report(edits, edited=(), added=(), deleted=()):
    return edits.apply({"edited_rows": dict(edited), "added_rows": list(added), "deleted_rows": list(deleted)}, {})


def test_a_cell_that_is_typed_back_gets_its_first_value_to_the_last_digit():
    edits = grid("demand", DEMAND)
    report(edits, {0: {"quantity": "lots"}})
    assert edits.result()["quantity"].tolist() == ["lots", "2", "3"]
    report(edits)
    assert edits.result()["quantity"].tolist() == [1 / 3, 2, 3]
    assert not edits.is_outdated


def test_a_later_cell_does_not_change_how_an_earlier_one_was_read():
    edits = grid("demand", DEMAND)
    first = {0: {"quantity": "1.200"}, 1: {"quantity": "0,5"}}
    report(edits, first)
    report(edits, first | {1: {"quantity": "0.5"}})
    assert edits.result()["quantity"].tolist() == [1200, 0.5, 3]


def test_new_rows_get_their_numbers_and_stay_in_view_under_a_filter():
    edits = grid("demand", DEMAND, "Nice")
    added = [{"customer": "Metz", "quantity": "4,5"}, {}]
    report(edits, added=added, deleted=[0])
    report(edits, {1: {"quantity": "9"}}, added, [0])
    assert edits.is_outdated
    assert edits.result()["customer"][0] == "Venice"
    assert edits.afresh().shown.fillna("").to_numpy().tolist() == [[3, "Nice", "9"], [4, "Metz", "4.5"], [5, "", ""]]


def test_a_site_is_renamed_from_its_latest_name():
    edits = grid("sites", SITES)
    assert report(edits, {0: {"site": "Q"}}).renames == {"P": "Q"}
    assert report(edits, {0: {"site": "R"}}).renames == {"Q": "R"}
    assert edits.result()["site"].tolist() == ["R", "R", "Nice"]
    assert report(edits).renames == {"R": "P"}


def test_deleting_a_row_renames_nothing():
    edits = grid("sites", SITES)
    added = [{"site": name, "role": "plant"} for name in "XY"]
    report(edits, {2: {"site": "Metz"}}, added)
    assert report(edits, added=added[1:], deleted=[2]).renames == {}
    assert edits.result()["site"].tolist() == ["P", "P", "Y"]


def test_no_limit_is_shown_as_a_word():
    lanes = pd.DataFrame({"capacity": [1e15, 1234567.25], "unit_cost": [0.03, None]})
    assert as_shown("lanes", lanes).fillna("").to_numpy().tolist() == [[2, "unlimited", "0.03"], [3, "1234567.25", ""]]
