"""Columns that become groups."""

import random

import pytest

from clsc_core import Network
from tests.helpers import assert_same_tables, network, said, solved
from tests.reading.layouts import GOODS, LANES, PLAIN, a_few_quick, check, replaced


def sites(header, *cells):
    rows = ["A,plant", "B,plant", "Ash,customer", "Elm,customer"]
    return "\n".join([f"site,role,{header}", *(f"{row},{cell}" for row, cell in zip(rows, cells, strict=True))])


def groups(net):
    return net.tables["groups"].groupby("group")["member"].agg(list).to_dict()


ZONED = PLAIN | {"sites": sites("Sales Territory", "North", "South", "North", "South")}
LAYOUTS = {
    "in lanes": (ZONED | {"lanes": "origin,destination,unit_cost\nNorth,North,1\nplant,customer in South,3"}, [], 70),
    "in limits": (ZONED | {"limits": "origin,max\nSouth,15"}, [], 65),
    "numbered zones in rates": (
        PLAIN | {"sites": sites("Zone", "", "", 1, 2), "rates": "destination,unit_cost\n1,10\n2,20"},
        [],
        550,
    ),
    "with distances": (
        ZONED | {"lanes": "origin,destination,cost_per_km\nNorth,customer,1", "distances": ",Ash,Elm\nA,1,5\nB,4,2"},
        [],
        110,
    ),
    "beside the demand": (
        PLAIN
        | {
            "demand": "customer,Segment,quantity\nAsh,Key,10\nElm,Small,20",
            "limits": "origin,destination,max\nA,Key,0",
        },
        [],
        80,
    ),
    "families of products": (
        GOODS
        | {
            "products": "product,weight,Product Family\nanvil,9,Heavy\npin,1,Light",
            "lanes": "origin,destination,product,unit_cost\nA,Ash,Light,1\nB,Ash,,3",
        },
        [],
        40,
    ),
    "an item list with nothing else": (
        {name: text for name, text in GOODS.items() if name != "products"}
        | {"Items": "SKU,Category\nanvil,Heavy\npin,Light\nvice,Heavy", "limits": "origin,product,max\nA,Heavy,0"},
        [],
        40,
    ),
    "in a file of their own": (
        PLAIN | {"sales areas": "Customer,Region\nash,Key\nGone,Key", "limits": "origin,destination,max\nA,Key,0"},
        [],
        80,
    ),
    "categories beside the demand": (
        GOODS
        | {
            "demand": "customer,product,Category,quantity\nAsh,anvil,Heavy,10\nAsh,pin,Light,10",
            "limits": "origin,product,max\nA,Heavy,0",
        },
        [],
        40,
    ),
}


@pytest.mark.parametrize("name", a_few_quick(LAYOUTS))
def test_layouts(name):
    check(*LAYOUTS[name])


def test_a_region_is_a_group_and_an_address():
    net = network(PLAIN, sites=sites("Region", "Bavaria", "", "Bavaria", "Hesse"))
    assert groups(net) == {"Bavaria": ["A", "Ash"], "Hesse": ["Elm"]}
    assert net.tables["sites"]["region"].dropna().tolist() == ["Bavaria", "Bavaria", "Hesse"]
    assert "column Region: It gives 2 groups of sites: Bavaria and Hesse." in said(net)
    assert net.notices == ()


def test_a_name_that_is_taken_gets_the_header_before_it():
    net = network(
        PLAIN,
        sites=sites("Zone,Segment,country", "B,Factory,DE", "DE,X,FR", "X,Big,DE", "X,Big,DE"),
        groups="group,member\nBig,A",
    )
    assert set(groups(net)) == {"Big", "Zone B", "Zone DE", "Zone X", "Segment Factory", "Segment X", "Segment Big"}
    assert '"B" is called "Zone B"' in said(net)


@pytest.mark.parametrize("seed", a_few_quick(range(12)))
def test_no_name_gives_an_error_or_another_cost(seed):
    draw = random.Random(seed)
    names = [
        "A",
        "ash",
        "Plants",
        "factory",
        "client",
        "DE",
        "Big",
        "pin",
        "used pin",
        "Zone A",
        "Total",
        "#N/A",
        "-",
        "",
    ]

    def cells(header):
        return draw.choice([name for name in names if header != "region" or name != "#N/A"])

    extras = [",".join([*map(cells, ("region", "Zone")), country]) for country in ("DE", "FR", "DE", "FR")]
    net = network(
        sites=sites("region,Zone,country", *extras),
        demand=f"customer,product,quantity,Family\nAsh,pin,10,{cells('')}\nElm,nail,20,{cells('')}",
        lanes="origin,destination,unit_cost\nfactory,customer in DE,3\nBig,FR,2",
        groups="group,member\nBig,B",
    )
    assert solved(net).objective == 70
    assert groups(net)["Big"] == ["B"]
    assert_same_tables(Network(net.tables), net)


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": sites("Area", 900, 1200, "", "")},
        {"demand": "Order,customer,Channel,quantity\n1,Ash,web,10\n2,Ash,shop,20"},
        {"sites": ZONED["sites"], "settings": "setting,value\nformat_version,1"},
    ],
)
def test_what_makes_no_groups(tables):
    assert "groups" not in network(PLAIN, **tables).tables


def test_a_new_list_of_sites_renews_the_groups():
    later = replaced(
        network(ZONED),
        sites="site,role,Territory\nA,plant,North\nAsh,customer,South\nElm,customer,South",
        lanes=LANES.partition("\nB")[0],
    )
    assert groups(later) == {"North": ["A"], "South": ["Ash", "Elm"]}
    assert "leave their groups: B." in said(later)
