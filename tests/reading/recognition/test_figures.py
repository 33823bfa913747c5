"""The sites' figures in files of their own."""

import pytest

from tests.helpers import network, refusal, solved
from tests.reading.layouts import (
    DEMAND,
    LANES,
    MATRIX,
    PLAIN,
    SITES,
    a_few_quick,
    as_files,
    check,
    replaced,
)

LAYOUTS = {
    "facilities with no role": (
        {
            "facilities": "facility_id,fixed_cost,capacity\nF1,100,25\nF2,80,25",
            "customers": "customer_id,demand\n1,10\n2,20",
            "transport_costs": "facility_id,customer_id,cost\nF1,1,1\nF1,2,5\nF2,1,4\nF2,2,2",
        },
        [],
        230,
    ),
    "under a plain header": (
        PLAIN | {"Fixed costs": "Site,Cost\nA,100\nB,80", "Plant capacities": ",Value\nA,25\nB,25"},
        [],
        230,
    ),
    "supply": (PLAIN | {"supply": "Plant,Supply\nA,25\nB,15"}, [], 65),
    "two in one file, in thousands": (
        PLAIN | {"plant data 2": "Name,Fixed cost (k€),Capacity\nA,0.1,25\nB,0.08,25"},
        [],
        230,
    ),
    "making": (PLAIN | {"production_costs": "plant,cost\nA,1\nB,2"}, [], 100),
    "a cost of no kind": (PLAIN | {"plant_costs": "plant,cost\nA,100\nB,80"}, ["for each period"], 160),
    "with no list of sites": (
        {"demand": DEMAND, "lanes": LANES, "fixed_cost": "warehouse,value\nA,100\nB,80"},
        [],
        160,
    ),
    "beside a list of one role": (
        {
            "Plants": "name\nA\nB",
            "demand": DEMAND,
            "costs": MATRIX,
            "capacity": "plant,capacity\nA,25\nB,15",
        },
        [],
        65,
    ),
    "sizes across": (
        {
            "demand": "(Units/month),Demand\nPeru,10\nChad,20",
            "fixed_cost": ",Low,High\nPeru,10,40\nChad,30,35",
            "capacity": "Capacity (kUnits/month),Low,High\nPeru,0.01,0.03\nChad,0.01,0.02",
            "variable_costs": "Variable Costs ($/Unit),Peru,Chad\nPeru,1,1\nChad,2,2",
            "freight_costs": "Freight Costs ($/Container),Peru,Chad\nPeru,0,3000\nChad,3000,0",
        },
        ["multiplied by a number: 0.001"],
        95,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("storage capacity", "site,capacity\nA,1\nB,1"),
        ("old capacity", "site,capacity\nA,1\nB,1"),
        ("capacity", "site,product,capacity\nA,product,1\nB,product,1"),
        ("capacity", "site,2026,2027\nA,1,1\nB,1,1"),
        ("capacity", "A,1\nB,1"),
        ("capacity", "site,capacity\nX,1\nY,1"),
    ],
)
def test_what_is_not_plainly_the_sites_own_is_named_as_unused(name, text):
    net = network(PLAIN, **{name: text})
    assert (solved(net).objective, net.unused) == (50, (f'the file "{name}.csv"',))


def test_they_replace_only_those_figures_of_a_network():
    net = network(
        PLAIN, sites="site,role,capacity,fixed_cost\nA,plant,25,100\nB,plant,25,80\nAsh,customer\nElm,customer"
    )
    assert solved(replaced(net, capacity="plant,capacity\nB,30")).objective == 160


def test_a_figure_that_is_given_twice_names_both_files():
    given = PLAIN | {
        "capacity": "plant,capacity\nA,1",
        "sites": SITES.replace("role\nA,plant", "role,capacity\nA,plant,2"),
    }
    assert 'capacity.csv, row 2, column plant, value "A": This row and row 2 of sites.csv' in refusal(as_files(given))
