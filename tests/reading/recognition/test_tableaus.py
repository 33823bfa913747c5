"""Costs, with the capacities and the demand in their margins."""

import pytest
import xlsxwriter

from clsc_core import read_network
from tests.helpers import network, refusal, solved
from tests.reading.layouts import (
    DEMAND,
    LANES,
    NO_LANES,
    a_few_quick,
    as_files,
    check,
)

LAYOUTS = {
    "numbers down and across": (
        {"costs": ",1,2,Capacity\n1,1,5,25\n2,4,2,15", "demand": "customer,demand\n1,10\n2,20"},
        [],
        65,
    ),
    "wordy margins": (
        {"t": "Factory,W1,W2,Monthly capacity (tons) Ki\nF1,1,5,25\nF2,4,2,15\nWarehouse requirement,10,20,"},
        [],
        65,
    ),
    "two sizes": (
        {
            "t": "Region,Peru,Chad,Fixed cost,Low capacity,Fixed cost,High capacity\n"
            "Peru,1,5,100,10,150,30\nChad,4,2,80,10,120,30\nDemand,10,20,,,,"
        },
        [],
        200,
    ),
    "supply and demand": ({"Sheet1": ",Ash,Elm,Supply\nA,1,5,25\nB,4,2,15\nDemand,10,20,40"}, [], 65),
    "with a title": (
        {
            "problem": (
                "Table 3. Capacities and costs per unit\n\nFrom \\ To,Ash,Elm,Fixed cost ($),Capacity\n"
                "A,1,5,100,25\nB,4,2,80,25\nRequirement,10,20,,"
            )
        },
        [],
        230,
    ),
    "turned": ({"costs": "Customer,A,B,Demand\nAsh,1,4,10\nElm,5,2,20\nFixed cost,100,80,\nCapacity,25,25,"}, [], 230),
    "turned, with no other figure": ({"costs": ",A,B,Demand\nAsh,1,4,10\nElm,5,2,20"}, [], 50),
    "margins first": (
        {"data": "Plant,Capacity,Fixed cost,Ash,Elm\nDemand,,,10,20\nA,25,100,1,5\nB,25,80,4,2"},
        [],
        230,
    ),
    "warehouses": ({"costs": "Warehouse;Ash;Elm;Fixed cost\nA;1,0;5;100\nB;4;2,0;80\nDemand;10;20;"}, [], 160),
    "numbers for names": ({"costs": "Source,1,2,Available\n1,1,5,25\n2,4,2,15\nRequired,10,20,"}, [], 65),
    "the same towns, turned": ({"t": ",Turin,Genoa,Demand\nTurin,0,9,10\nGenoa,3,0,20\nFixed cost,100,150,"}, [], 160),
    "in thousands": ({"costs": ",Ash,Elm,Capacity (000s)\nA,1,5,25\nB,4,2,15\nDemand (000s),10,20,"}, [], 65000),
    "a dash for no lane": ({"costs": ",Ash,Elm,Supply\nA,-,5,25\nB,4,2,30\nDemand,10,20,-"}, [], 80),
    "beside the sites and the demand": (NO_LANES | {"costs": ",Ash,Elm,Capacity\nA,1,5,25\nB,4,2,15"}, [], 65),
    "two steps": (
        {
            "first leg": "Cost,A,B,Supply\nP,1,1,40",
            "second leg": ",Ash,Elm,Capacity\nA,1,5,25\nB,4,2,15\nDemand,10,20,",
        },
        [],
        95,
    ),
    "transshipment": ({"costs": ",W,Ash,Elm,Supply\nA,1,9,9,30\nW,,1,2,\nDemand,,10,20,"}, [], 80),
    "customers called warehouses": (
        {"costs": ("Plant,Warehouse 1,Warehouse 2,Supply\nPlant 1,1,5,25\nPlant 2,4,2,15\nDemand,10,20,")},
        [],
        65,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_a_workbook_with_a_title(tmp_path):
    book = xlsxwriter.Workbook(tmp_path / "Exercise 4.xlsx")
    sheet = book.add_worksheet()
    rows = [
        ["Plant location"],
        [],
        [None, "To"],
        ["From", "Ash", "Elm", None, "Fixed cost", "Supply"],
        ["A", 1, 5, None, 100, 25],
        ["B", 4, 2, None, 80, 25],
        [],
        ["Demand", 10, 20, None, None, 50],
    ]
    for number, row in enumerate(rows, 1):
        sheet.write_row(number, 1, row)
    book.close()
    assert solved(read_network(tmp_path / "Exercise 4.xlsx")).objective == 230


def test_an_error_in_a_margin_names_its_cell():
    message = refusal(as_files({"costs": ",Ash,Elm,Supply\nA,1,5,25\nB,4,2,lots\nDemand,10,some,"}))
    assert 'costs.csv, beside the matrix, row 3, column Supply, value "lots"' in message
    assert 'costs.csv, beneath the matrix, row 4, column Elm, value "some"' in message


def test_an_unknown_margin_is_no_site():
    net = network({"costs": ",Ash,Elm,Supply,Staff\nA,1,5,25,3\nB,4,2,15,4\nDemand,10,20,,\nRank,0,0,,"})
    assert (solved(net).objective, [each.split('"')[1] for each in net.unused]) == (65, ["Staff", "Rank"])


def test_a_list_of_sites_is_no_tableau():
    net = network(lanes=LANES, demand=DEMAND, sites=None, Plants="name,Staff,Fixed cost\nA,3,100\nB,4,80")
    assert solved(net).objective == 160
