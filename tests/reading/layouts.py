"""Networks in the layouts of textbooks, notebooks and other tools. Each comes with its answers and its cost.

Most are one network: A and B send to Ash (10) and Elm (20), at 1 and 5 from A, and at 4 and 2 from B. That costs 50.
With fixed costs of 100 and 80 it costs 160 from B alone, and 230 if neither may send more than 25.
"""

import pytest

from clsc_core import Network
from clsc_core.network.network import network_of
from clsc_core.reading.files.choices import Choices
from clsc_core.reading.reader import read_tables
from tests.helpers import assert_same_tables, files, solved
from tests.reading.asking import answered

SITES = "site,role\nA,plant\nB,plant\nAsh,customer\nElm,customer"
DEMAND = "customer,quantity\nAsh,10\nElm,20"
LANES = "origin,destination,unit_cost\nA,Ash,1\nA,Elm,5\nB,Ash,4\nB,Elm,2"
MATRIX = ",Ash,Elm\nA,1,5\nB,4,2"
TURNED = "Customer,A,B\nAsh,1,4\nElm,5,2"
PLAIN = {"sites": SITES, "demand": DEMAND, "lanes": LANES}
NO_LANES = {"sites": SITES, "demand": DEMAND}
HALF_BACK = "customer,rate\ncustomer,0.5"
GOODS = {
    "sites": "site,role\nA,plant\nB,plant\nAsh,customer",
    "demand": "customer,product,quantity\nAsh,anvil,10\nAsh,pin,10",
    "products": "product,weight,volume,units_per_pallet\nanvil,9,0.3,2\npin,1,0.1,10",
    "lanes": "origin,destination,unit_cost\nA,Ash,1\nB,Ash,3",
}


def a_few_quick(names):
    """`make verify` tries them all."""
    return [pytest.param(name, marks=[pytest.mark.slow] if place % 5 else []) for place, name in enumerate(names)]


def as_files(tables):
    return dict.fromkeys(files()) | files({}, **tables)


def check(tables, answers, cost):
    """The cost is right, the tables read back as they are, and a saved mapping changes nothing."""
    net = answered(as_files(tables), *answers)
    assert solved(net).objective == pytest.approx(cost)
    assert_same_tables(Network(net.tables), net)
    if not answers:
        given = [(name, content) for name, content in as_files(tables).items() if content]
        mapping = tuple(each.as_choice() for each in read_tables(given, Choices()).meanings)
        assert_same_tables(network_of(read_tables(given, Choices(mapping=mapping)), "Test"), net)


def replaced(net, **tables):
    """With some tables uploaded anew."""
    return network_of(read_tables(files({}, **tables).items(), Choices(), net.tables), "Test")
