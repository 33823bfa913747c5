"""One name in several roles."""

import pytest

from tests.helpers import flows, network, refusal, solved
from tests.reading.layouts import (
    a_few_quick,
    as_files,
    check,
    replaced,
)

TOWNS = {"Plants": "name,fixed_cost\nTurin,100\nGenoa,150", "Customers": "name,demand\nTurin,10\nGenoa,20"}
THREE_STEPS = {
    "Plants": "name\nTurin",
    "Warehouses": "name\nTurin\nMilan",
    "Customers": "name,demand\nTurin,10\nRome,20",
    "inbound costs": "from,to,cost\nTurin,Turin,1\nTurin,Milan,2",
}
IDS = {"plants": "id\n1\n2", "warehouses": "id\n1\n2\n3", "customers": "id,demand\n1,10\n2,20\n3,0\n4,0"}

LAYOUTS = {
    "in one list of sites": (
        {
            "sites": "site,role\nTurin,plant\nGenoa,plant\nTurin,customer\nGenoa,customer",
            "demand": "customer,quantity\nTurin,10\nGenoa,20",
            "lanes": "origin,destination,unit_cost\nTurin,Turin,1\nTurin,Genoa,3\nGenoa,Turin,4\nGenoa,Genoa,2",
        },
        [],
        50,
    ),
    "customers down, by the corner": (TOWNS | {"costs": "Customer,Turin,Genoa\nTurin,0,9\nGenoa,3,0"}, [], 160),
    "customers by their demand alone": (
        {
            "Plants": TOWNS["Plants"],
            "demand": "city,demand\nTurin,10\nGenoa,20",
            "costs": ",Turin,Genoa\nTurin,0,3\nGenoa,4,0",
        },
        ["is the customer"],
        160,
    ),
    "some of the names": (
        {
            "Warehouses": "name,fixed cost\nTurin,5\nMilan,7",
            "Customers": "name,demand\nturin,10\nRome,20",
            "costs": ",Turin,Rome\nTurin,0,9\nMilan,4,1",
        },
        [],
        32,
    ),
    "distances between towns": (
        TOWNS
        | {
            "lanes": "origin,destination,cost_per_km\nplant,customer,2",
            "distances": ",Turin,Genoa\nTurin,0,1\nGenoa,1,0",
        },
        [],
        140,
    ),
    "coordinates of towns": (
        TOWNS
        | {
            "lanes": "origin,destination,cost_per_km\nplant,customer,1",
            "coordinates": "town,x,y\nTurin,0,0\nGenoa,0,1",
        },
        [],
        120,
    ),
    "three roles, told by the other names": (
        THREE_STEPS
        | {
            "outbound costs": "from,to,cost\nTurin,Turin,1\nTurin,Rome,9\nMilan,Rome,3",
        },
        [],
        120,
    ),
    "three roles, in doubt": (
        THREE_STEPS | {"outbound costs": "from,to,cost\nTurin,Rome,9\nTurin,Turin,1"},
        ["From warehouse to customer"],
        220,
    ),
    "told apart by the planner": (
        THREE_STEPS
        | {
            "outbound costs": "from,to,cost\nTurin (plant),Rome,9\nTurin (warehouse),Turin,1",
        },
        [],
        200,
    ),
    "with returns in a file of their own": (
        TOWNS
        | {
            "costs": ",Turin,Genoa\nTurin,0,3\nGenoa,4,0",
            "returns": "customer,rate\nGenoa,0.5",
            "return costs": ",Turin,Genoa\nTurin,0,9\nGenoa,1,0",
        },
        [],
        170,
    ),
    "ids in matrices of different sizes": (
        IDS
        | {
            "cost1": ",1,2,3\n1,1,9,9\n2,9,9,2",
            "cost2": ",1,2,3,4\n1,1,9,9,9\n2,9,9,9,9\n3,9,2,9,9",
        },
        [],
        100,
    ),
    "ids with the customers down": (
        IDS
        | {
            "cost1": ",1,2,3\n1,1,9,9\n2,9,9,2",
            "cost2": ",1,2,3\n1,1,9,9\n2,9,9,2\n3,9,9,9\n4,9,9,9",
        },
        [],
        100,
    ),
    "ids under headers": (
        IDS
        | {
            "inbound": "plant_id,warehouse_id,unit_cost\n1,1,1\n2,3,2",
            "outbound": "customer_id,warehouse_id,unit_cost\n1,1,1\n2,3,2",
            "capacity": "warehouse_id,capacity\n1,10\n3,20",
        },
        [],
        100,
    ),
    "ids, by the names of the files": (
        IDS
        | {
            "plant_to_warehouse_costs": "from,to,cost\n1,1,1\n2,2,2",
            "warehouse_to_customer_costs": "from,to,cost\n1,1,1\n2,2,2",
        },
        [],
        100,
    ),
    "ids with their types": (
        IDS
        | {
            "lanes": (
                "origin,origin_type,destination,destination_type,unit_cost\n1,Plant,1,Warehouse,1\n2,Plant,3,Warehouse,2\n"
                "1,Warehouse,1,Customer,1\n3,Warehouse,2,Customer,2"
            )
        },
        [],
        100,
    ),
    "a matrix of all towns": (
        {
            "Plants": "name\nTurin",
            "Customers": TOWNS["Customers"],
            "costs": ",Turin,Genoa\nTurin,1,3\nGenoa,3,1",
        },
        [],
        70,
    ),
    "to a group": (
        {
            "Plants": "name\nTurin",
            "Customers": "name,demand,zone\nTurin,10,North\nGenoa,20,South",
            "lanes": "origin,destination,unit_cost\nTurin,North,1\nTurin,customer in South,2",
        },
        [],
        50,
    ),
    "ids from 0": (
        {
            "facilities": "id,type,fixed cost\n0,warehouse,100\n1,warehouse,80",
            "demand": "customer,demand\n0,10\n1,20",
            "costs": ",0,1\n0,1,5\n1,4,2",
        },
        [],
        160,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_they_are_named_by_their_roles_and_that_is_said():
    net = network(TOWNS, costs=",Turin,Genoa\nTurin,0,3\nGenoa,4,0")
    assert flows(solved(net)) == {("Turin (plant)", "Turin (customer)"): 10, ("Turin (plant)", "Genoa (customer)"): 20}
    assert '"Turin" is read as "Turin (plant)" and "Turin (customer)"' in str(net.notices[0])


def test_a_town_that_names_them_stays_their_address():
    net = network({name: text.replace("name", "City") for name, text in TOWNS.items()}, costs=",Turin,Genoa\nTurin,0,3")
    assert net.tables["sites"]["city"].tolist() == ["Turin", "Genoa"] * 2


def test_a_later_upload_may_use_the_plain_names():
    net = network(TOWNS, costs=",Turin,Genoa\nTurin,0,3\nGenoa,4,0")
    assert solved(replaced(net, demand="customer,quantity\nGenoa,1")).objective == 103
    assert solved(replaced(net, Plants="name,fixed_cost\nTurin,100\nGenoa,1")).objective == 41


def test_a_name_that_nothing_settles_is_an_error_at_its_cell():
    given = THREE_STEPS | {"outbound costs": "from,to,cost\nMilan,customer,1", "stock": "site,holding_cost\nTurin,1"}
    assert (
        'stock.csv, row 2, column site, value "Turin": Several sites have this name, and nothing shows which is '
        'meant. Write "Turin (plant)" or "Turin (warehouse)".'
    ) in refusal(as_files(given))


def test_version_1_refuses_them_as_before():
    given = TOWNS | {"costs": ",Turin,Genoa\nTurin,0,3\nGenoa,4,0", "settings": "setting,value\nformat_version,1"}
    assert "have the same site" in refusal(as_files(given))
