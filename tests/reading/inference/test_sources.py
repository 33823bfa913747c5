"""Networks in which nothing supplies."""

import pytest

from clsc_core import read_network
from clsc_core.tables.write import zip_bytes
from tests.helpers import files, network, said, solved
from tests.reading.layouts import (
    HALF_BACK,
    LANES,
    PLAIN,
    SITES,
    a_few_quick,
    check,
    replaced,
)

DEPOTS = PLAIN | {"sites": SITES.replace("plant", "warehouse")}
LAYOUTS = {
    "a role in two spellings": (
        PLAIN | {"sites": SITES.replace("A,plant", "A,Depot").replace("plant", "depot")},
        [],
        50,
    ),
    "with capacities": (PLAIN | {"sites": "site,role,capacity\nA,DC,25\nB,DC,15\nAsh,customer\nElm,customer"}, [], 65),
    "a centre and its depots": (
        PLAIN
        | {
            "sites": SITES.replace("plant", "warehouse") + "\nC,warehouse",
            "lanes": LANES + "\nC,A,1\nC,B,1",
        },
        [],
        80,
    ),
    "transfers between them": (
        PLAIN
        | {
            "sites": SITES.replace("plant", "warehouse"),
            "lanes": LANES + "\nwarehouse,warehouse,1",
        },
        [],
        50,
    ),
    "a depot that the centre does not reach": (
        PLAIN
        | {
            "sites": SITES.replace("plant", "depot") + "\nC,hub",
            "lanes": LANES + "\nC,A,1",
        },
        [],
        140,
    ),
    "with returns": (
        PLAIN
        | {
            "sites": SITES.replace("plant", "warehouse") + "\nK,collection\nX,disposal",
            "returns": HALF_BACK,
            "lanes": LANES + "\ncustomer,K,1\nK,X,1",
        },
        [],
        80,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": DEPOTS["sites"] + "\nS,supplier"},
        {"Suppliers": "name\nS"},
        {"operations": "site,operation\nwarehouse,handle"},
        {"stock": "site,product,initial\nA,product,5"},
        {"settings": "setting,value\nformat_version,1"},
    ],
)
def test_a_network_that_says_where_goods_come_from_still_has_no_plan(tables):
    assert solved(network(DEPOTS, **tables)).status == "infeasible"


def test_a_saved_input_is_read_as_it_was_solved(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    (tmp_path / "inputs.zip").write_bytes(zip_bytes(files(DEPOTS, settings="setting,value\nformat_version,2")))
    assert solved(read_network(tmp_path / "inputs.zip")).status == "infeasible"


def test_it_is_said_at_once_and_again_when_a_plant_is_added():
    net = network(DEPOTS)
    assert "the goods are taken to start at A and B" in str(net.notices[0])
    later = replaced(net, Plants="name\nP", lanes=LANES + "\nP,warehouse,9")
    assert "Goods start at no cost at A and B" in said(later)
