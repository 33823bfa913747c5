import pytest

from clsc_core import read_network
from tests.helpers import assert_same_tables, network, read, refusal, said

HISTORY = "origin,destination,quantity,freight_paid\nP,C1,4,5\nP,C1,6,\nP,C2,0,-3"


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_history_is_kept_row_by_row_and_written_back(tmp_path, name):
    net = network(history=HISTORY)
    assert net.notices == ()
    assert net.tables["history"]["quantity"].tolist() == [4, 6, 0]
    assert net.tables["history"]["freight_paid"].sum() == 2
    net.write(tmp_path / name)
    assert_same_tables(net, read_network(tmp_path / name))


def test_a_site_that_the_network_lacks_is_only_a_notice():
    assert "no such site, so Today cannot model the row" in said(network(history=f"{HISTORY}\nGone,C1,1,1"))


@pytest.mark.parametrize(
    ("changed", "error"),
    [
        ({"history.csv": "origin,destination,quantity\nplant,C1,1"}, "Name one site"),
        ({"history.csv": "origin,destination,quantity\nP,C1,-1"}, "quantity"),
        ({"history.csv": HISTORY, "demand.csv": "customer,product,quantity\nC1,a,1\nC1,b,1"}, "has 2 products"),
        ({"history.csv": HISTORY, "demand.csv": "customer,period,quantity\nC1,1,1\nC1,2,1"}, "has 2 periods"),
        ({"history.csv": HISTORY, "settings.csv": "setting,value\nscenario,S",
          "scenarios.csv": "scenario,table,column,action,value\nS,history,quantity,scale,2"}, "history"),
    ],
)  # fmt: skip
def test_what_history_cannot_hold(changed, error):
    assert error in refusal(changed)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("demand", "customer,quantity\nC1,10\nC2,20"),
        ("lanes", "origin,destination,unit_cost,quantity\nP,C1,1,5\nP,C2,2,5"),
    ],
)
def test_a_file_named_history_that_is_all_that_gives_another_table_still_gives_it(table, text):
    tables = read({f"{table}.csv": None, "history.csv": text}).tables
    assert "history" not in tables
    assert len(tables[table]) == 2
