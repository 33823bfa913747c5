"""Include, Consider and Exclude."""

import pytest

from tests.reading.layouts import (
    GOODS,
    LANES,
    NO_LANES,
    PLAIN,
    a_few_quick,
    check,
)


def marked(header, a, b, ash="Include"):
    return PLAIN | {
        "sites": f"site,role,fixed_cost,{header}\nA,plant,100,{a}\nB,plant,80,{b}\nAsh,customer,,{ash}\nElm,customer"
    }


LAYOUTS = {
    "included must be open": (marked("Inclusion Type", "Include", "Consider"), [], 210),
    "under the header status": (marked("Status", "Consider", "Exclude"), [], 210),
    "an excluded customer": (marked("Inclusion", "Consider", "Consider", "Exclude"), [], 120),
    "beside the status": (marked("Status,Facility Status", "Include,Consider", "Include,Consider"), [], 160),
    "excluded though open": (marked("Status,Facility Status", "Include,Consider", "Exclude,Open"), [], 210),
    "excluded though open today": (marked("Inclusion Type,Initially Open", "Consider,FALSE", "Exclude,TRUE"), [], 210),
    "with no Consider": (marked("Status", "Include", "Include"), ["It may be open"], 160),
    "in a list of customers": (
        {
            "DCs and Factories": "Name,Type,Inclusion Type\nA,Factory,Consider\nB,Factory,Consider",
            "lanes": LANES,
            "Customers": "Name,Inclusion Type\nAsh,Include\nElm,Exclude",
            "demand": "quantity\n10",
        },
        [],
        10,
    ),
    "rows of lanes and demand": (
        NO_LANES
        | {
            "lanes": "origin,destination,unit_cost,Status\nA,Ash,1,Exclude\nB,customer,4,Include",
            "demand": "customer,quantity,Status\nAsh,10,Include\nAsh,99,Exclude",
        },
        [],
        40,
    ),
    "a product": (GOODS | {"products": "product,weight,Status\nanvil,9,Exclude\npin,1,Include"}, [], 10),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])
