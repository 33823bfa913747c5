"""Headers that set a measure."""

import pytest

from clsc_core import InputError
from tests.helpers import network
from tests.reading.layouts import (
    GOODS,
    a_few_quick,
    check,
    replaced,
)


def by_weight(header, cost="1"):
    return GOODS | {"lanes": f"origin,destination,{header}\nA,Ash,{cost}"}


def limited(header, cells):
    return GOODS | {"sites": f"site,role,{header}\nA,plant,{cells}\nB,plant\nAsh,customer"}


LAYOUTS = {
    "a site's cost per unit": (limited("Capacity (pallets),Cost per unit", "1,1"), [], 50),
    "a cost that counts units": (limited("Capacity (kg),Handling cost", "19,1"), ["It counts units"], 49),
    "a lane's cost per unit": (GOODS | {"lanes": "From,To,Cost per unit,Capacity (t)\nA,Ash,1,0.01\nB,Ash,3,"}, [], 40),
    "per tonne": (by_weight("Cost (€/t)", "1000"), [], 100),
    "per pound": (by_weight("Rate per lb", "0.45359237"), [], 100),
    "per pallet": (by_weight("Cost per pallet"), [], 6),
    "per cubic metre": (by_weight("Cost per m3"), [], 4),
    "per tonne and km": (by_weight("km,Cost per tkm", "100,10"), [], 100),
    "in the cells": (by_weight("Cost", "2 €/kg"), [], 200),
    "a matrix": (
        {name: text for name, text in GOODS.items() if name != "lanes"} | {"Freight per kg": ",Ash\nA,2"},
        [],
        200,
    ),
    "a capacity in pallets": (limited("Capacity (pallets)", "1"), [], 40),
    "a capacity in its own file": (GOODS | {"capacity": "plant,Capacity (t)\nA,0.01"}, [], 40),
    "a monthly capacity": (
        limited("Capacity (kg/month),Fixed cost per year", "1,0")
        | {
            "demand": "customer,product,Annual demand\nAsh,pin,20\nAsh,anvil,0",
        },
        ["A period is one year"],
        36,
    ),
    "a monthly demand": (
        limited("Fixed cost per year", "0")
        | {
            "demand": "customer,product,Monthly demand\nAsh,anvil,1\nAsh,pin,1",
            "lanes": by_weight("Cost per kg")["lanes"],
        },
        ["A period is one year"],
        120,
    ),
    "a price by weight too": (
        by_weight("Cost per kg")
        | {
            "demand": "customer,product,quantity,Price per kg\nAsh,anvil,10,0\nAsh,pin,10,0",
        },
        ["in kg already"],
        20,
    ),
    "a cost with no unit beside it": (limited("Capacity (kg),Handling cost", "10,0.5"), ["counts kg too"], 45),
    "pallets in, kilograms out": (
        {
            "sites": "site,role\nA,plant\nW,warehouse\nAsh,customer",
            "demand": GOODS["demand"],
            "products": GOODS["products"],
            "inbound freight": "from,to,Cost per pallet\nA,W,1",
            "outbound freight": "from,to,Cost per kg\nW,Ash,1",
        },
        [],
        106,
    ),
    "demand in kilograms already": (
        by_weight("Cost per kg") | {"demand": "customer,product,Demand (kg)\nAsh,anvil,10\nAsh,pin,0"},
        [],
        10,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_the_figures_that_a_network_has_keep_their_meaning():
    net = network(GOODS, modes="mode,vehicle_capacity\n,10")
    with pytest.raises(InputError, match="fill the column measure"):
        replaced(net, lanes=by_weight("Cost per kg")["lanes"])
