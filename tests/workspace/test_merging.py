import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clsc_core.tables.problems import cell_text
from clsc_core.workspace.merging import Clash, merge
from tests.helpers import trials


def demand(rows):
    return pd.read_csv(io.StringIO("\n".join(["customer,quantity", *rows.split()])), dtype="str")


@pytest.mark.parametrize(
    ("mine", "theirs", "merged", "clashes"),
    [
        ("A,1 B,22 C,3", "A,11 B,2 C,3", "A,11 B,22 C,3", []),
        ("A,1 B,2 C,33", "B,2 C,3", "B,2 C,33", []),
        ("A,1 B,22 C,3", "C,3 B,2 A,1", "C,3 B,22 A,1", []),
        ("A,1 B,22 C,3", "A,1 Nice,2 C,3", "A,1 Nice,22 C,3", []),
        ("A,1 B,2 C,3 D,4", "A,1 B,2 C,3 E,5", "A,1 B,2 C,3 E,5 D,4", []),
        ("A,1 C,3", "A,1 C,33", "A,1 C,33", []),
        ("A,1 B,0.1 C,3", "A,ten B,2 C,3", "A,ten B,0.1 C,3", []),
        ("A,7 B,2 C,3", "A,8 B,2 C,9", "A,7 B,2 C,9", [Clash("demand, A, quantity", "7", "8")]),
        ("A,1 B,2 C,3 D,4", "A,1 B,2 C,3 D,5", "A,1 B,2 C,3 D,4", [Clash("demand, D, quantity", "4", "5")]),
        ("A,1 B,2 C,33", "A,1 B,2 D,4", "A,1 B,2 D,4 C,33", [Clash("demand, C", "changed", "deleted")]),
        ("A,1 B,2", "A,1 B,2 C,33", "A,1 B,2", [Clash("demand, C", "deleted", "changed")]),
    ],
)
def test_my_cells_land_on_their_own_rows(mine, theirs, merged, clashes):
    outcome = merge("demand", demand("A,1 B,2 C,3"), demand(mine), demand(theirs))
    rows = outcome.table[["customer", "quantity"]].map(cell_text).agg(",".join, axis=1)
    assert (" ".join(rows), outcome.clashes) == (merged, clashes)


def test_a_change_that_each_tab_adds_to_a_scenario_stays():
    def scenario(*values):
        return pd.DataFrame({"scenario": "Peak", "table": "demand", "action": "scale", "value": values})

    assert merge("scenarios", scenario("1", "2"), scenario("2", "3"), scenario("1", "2", "4")).table[
        "value"
    ].tolist() == ["2", "4", "3"]


_EDITS = st.dictionaries(st.sampled_from("ABCDEFGH"), st.none() | st.floats(1e-9, 0.9), max_size=5)


@trials(90)
@given(_EDITS, _EDITS)
def test_a_merge_is_as_if_my_edits_had_come_second(mine, theirs):
    """An edit sets a customer's quantity, in a new row if need be, or deletes its row."""
    base = {name: float(place + 1) for place, name in enumerate("ABCDE")}
    mine = {name: value for name, value in mine.items() if name in base or value is not None}

    def kept(cells):
        return {name: value for name, value in cells.items() if value is not None}

    tables = [
        pd.DataFrame(kept(base | edits).items(), columns=["customer", "quantity"]) for edits in ({}, mine, theirs)
    ]
    table = merge("demand", *tables).table
    assert sorted(zip(table["customer"], table["quantity"], strict=True)) == sorted(kept(base | theirs | mine).items())
