"""One cause is one notice, a suggestion is really near, and no notice is false."""

import pytest

from clsc_core.tables.problems import nearest
from tests.helpers import DIRECT, network

CUSTOMERS = [f"K{number}" for number in range(40)]
MANY = {
    "sites": "site,role\nP,plant\n" + "\n".join(f"{name},customer" for name in CUSTOMERS),
    "demand": "quantity\n1",
    "lanes": "origin,destination,unit_cost\nplant,customer,1",
}


def rows(header, pattern):
    return "\n".join([header, *map(pattern.format, CUSTOMERS)])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"demand": rows("customer,quantity", "{0},1\n{0},1")}, 'The same goes for "K1", "K2", "K3" and 36 more.'),
        ({"demand": rows("customer,quantity", "{},1").lower()}, 'Read as "K0". It is one of 40 names'),
        ({"lanes": rows(MANY["lanes"], "{},P,1")}, "makes no lane"),
        ({"lanes": "origin,destination,unit_cost,Carrier,Phone\nP,customer,1,a,b"}, '"Carrier" and "Phone" are not'),
    ],
)
def test_one_cause_is_one_notice(tables, words):
    (notice,) = network(MANY, **tables).notices
    assert words in notice.message


def test_two_causes_are_two_notices():
    notices = network(settings="setting,value\nco2_prize,5\ncurency,EUR").notices
    assert [each.message.rpartition(" ")[2] for each in notices] == ['"co2_price"?', '"currency"?']


KNOWN = ["backorder_cost", "holding_cost", "opening_cost", "site", "rate", "capacity", "product", "Lyon DC", "Köln"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("capcity", "capacity"),
        ("stie", "site"),
        ("holdng_costs", "holding_cost"),
        ("lyon", "Lyon DC"),
        ("Koln", "Köln"),
    ],
)
def test_a_slip_of_the_pen_gets_a_suggestion(typed, meant):
    assert nearest(typed, KNOWN) == meant


@pytest.mark.parametrize("typed", ["order_date", "street", "date", "city", "handling_cost", "opening_hours", "weight"])
def test_another_word_gets_none(typed):
    assert nearest(typed, KNOWN) is None


@pytest.mark.parametrize(
    ("operations", "recipes", "is_idle"),
    [
        ("P,supply,seed\nP,recover,seed", "recover,seed,product,0.5", False),
        ("P,supply,\nP,make,ash\nP,dispose,ash", "make,ash,product,1", False),
        ("P,supply,\nP,make,ash", "make,ash,product,1", True),
        ("P,supply,", "recover,seed,product,0.5", True),
    ],
)
def test_a_recipe_is_called_idle_only_if_no_operation_can_use_it(operations, recipes, is_idle):
    net = network(
        DIRECT,
        operations=f"site,operation,product\n{operations}",
        recipes=f"operation,product,component,quantity\n{recipes}",
    )
    assert any("idle" in each.message for each in net.notices) == is_idle
