"""Which way the lanes of a matrix lead."""

import pytest

from tests.helpers import network, refusal, said, solved
from tests.reading.layouts import (
    DEMAND,
    HALF_BACK,
    LANES,
    MATRIX,
    NO_LANES,
    PLAIN,
    SITES,
    TURNED,
    a_few_quick,
    as_files,
    check,
)

LAYOUTS = {
    "customers down": (NO_LANES | {"costs": TURNED}, [], 50),
    "with a blank": (NO_LANES | {"costs": "To / from,A,B\nAsh,,4\nElm,5,2"}, [], 80),
    "distances": (
        NO_LANES | {"lanes": "origin,destination,cost_per_km\nplant,customer,2", "distances": TURNED},
        [],
        100,
    ),
    "both steps": (
        {
            "sites": SITES.replace("plant", "warehouse") + "\nP,plant",
            "demand": DEMAND,
            "inbound costs": ",P\nA,1\nB,1",
            "outbound costs": TURNED,
        },
        [],
        80,
    ),
    "with no list of sites": ({"demand": DEMAND, "costs": TURNED}, [], 50),
    "both steps, with no list of sites": (
        {"demand": DEMAND, "inbound costs": ",P\nA,1\nB,1", "outbound costs": MATRIX},
        [],
        80,
    ),
    "returns stay returns": (PLAIN | {"returns": HALF_BACK, "back costs": TURNED}, [], 75),
    "returns with the plants down": (PLAIN | {"returns": HALF_BACK, "return costs": MATRIX}, [], 75),
    "both ways with customers down": (
        NO_LANES | {"returns": HALF_BACK, "costs": TURNED, "return costs": TURNED},
        [],
        75,
    ),
    "direct deliveries or returns": (
        {
            "sites": SITES + "\nW,warehouse\nX,disposal",
            "demand": DEMAND,
            "returns": HALF_BACK,
            "costs": TURNED,
            "lanes": "origin,destination,unit_cost\nplant,W,9\nW,customer,9\ncustomer,X,0",
        },
        ["Deliveries"],
        50,
    ),
    "components through a warehouse": (
        {
            "sites": SITES + "\nS,supplier\nW,warehouse",
            "demand": DEMAND,
            "lanes": LANES + "\nS,W,1",
            "costs": ",A,B\nW,1,1",
        },
        [],
        110,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_the_account_and_the_errors_follow_the_file():
    assert "with destinations down and origins across" in said(network(NO_LANES, costs=TURNED))
    assert 'costs.csv, row 3, column A, value "x"' in refusal(as_files(NO_LANES | {"costs": TURNED.replace("5", "x")}))


def test_remarks_are_no_site():
    assert solved(network(NO_LANES, costs=",A,B,Remarks\nAsh,1,4,checked\nElm,5,2,")).objective == 50
