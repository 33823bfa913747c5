"""Two matrices of costs for the same lanes."""

import pytest

from tests.helpers import refusal
from tests.reading.layouts import (
    HALF_BACK,
    LANES,
    MATRIX,
    NO_LANES,
    TURNED,
    a_few_quick,
    as_files,
    check,
)

LAYOUTS = {
    "two lists": (NO_LANES | {"freight costs": LANES, "production costs": LANES}, [], 100),
    "three kinds, one of them turned": (
        NO_LANES
        | {
            "shipping costs": MATRIX,
            "manufacturing costs": ",A,B\nAsh,1,2\nElm,1,2",
            "duty costs": ",Ash,Elm\nA,0,0\nB,0,1",
        },
        [],
        120,
    ),
    "equal figures": (NO_LANES | {"freight": MATRIX, "production cost": MATRIX}, [], 100),
    "no freight, no lane": (
        NO_LANES | {"freight": ",Ash,Elm\nA,,5\nB,4,2", "production cost": ",Ash,Elm\nA,1,1\nB,1,1"},
        [],
        110,
    ),
    "freight in a list": (NO_LANES | {"freight": LANES, "production cost": ",Ash,Elm\nA,1,1\nB,1,1"}, [], 80),
    "both turned, with returns": (
        NO_LANES
        | {
            "freight": TURNED,
            "variable costs": ",A,B\nAsh,1,1\nElm,1,1",
            "returns": HALF_BACK,
            "lanes": "origin,destination,unit_cost\ncustomer,plant,2",
        },
        [],
        110,
    ),
    "of no known kind": (NO_LANES | {"cost a": MATRIX, "cost b": ",Ash,Elm\nA,1,1\nB,1,1"}, ["They add up"], 80),
    "road or rail": (
        NO_LANES | {"road freight": MATRIX, "rail freight": ",Ash,Elm\nA,3,1\nB,3,3"},
        ["mode of transport"],
        30,
    ),
    "a part and the whole": (
        NO_LANES | {"freight": MATRIX, "total cost": ",Ash,Elm\nA,2,6\nB,5,3"},
        ['Only "total'],
        80,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_production_does_not_take_the_place_of_a_rule_for_freight():
    given = NO_LANES | {"lanes": "origin,destination,unit_cost\nplant,customer,2", "production cost": MATRIX}
    assert 'seem to come on top of those in "lanes.csv"' in refusal(as_files(given))


def test_a_blank_beside_a_freight_rate_is_not_taken_as_free():
    given = NO_LANES | {"freight": MATRIX, "production cost": ",Ash,Elm\nA,,1\nB,1,1"}
    assert "production cost.csv, row 2, column Ash: The lane has another cost" in refusal(as_files(given))
