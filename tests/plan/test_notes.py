import pytest

from tests.helpers import optimum
from tests.plan.test_tables import SERVICE

# D1 takes only 3 of the 5 that C returns.
SPLIT = {
    "sites": "site,role,capacity,single_source\nP,plant,,\nD1,disposal,3,\nD2,disposal,,\nC,customer,,yes",
    "demand": "customer,quantity\nC,10",
    "returns": "rate\n0.5",
    "lanes": "origin,destination,unit_cost\nP,C,1\nC,D1,1\nC,D2,2",
}


def test_single_source_on_a_customer_whose_returns_are_split_names_single_outlet():
    (note,) = optimum(SPLIT).notes
    assert note.startswith("The returns of C go to more than one site")
    assert "single_outlet" in note
    assert optimum(SPLIT, sites=SPLIT["sites"].replace("yes", "")).notes == ()
    assert optimum(SPLIT, sites=SPLIT["sites"].replace(",3,", ",5,")).notes == ()


@pytest.mark.parametrize(
    ("initial", "notes"),
    [(0, ()), (42, ("The plan ends with 12 units in stock at P, which is more than the minimum asks for.",))],
)
def test_stock_that_a_minimum_asks_for_is_no_surprise(initial, notes):
    assert optimum(stock=f"site,product,holding_cost,minimum,initial\nP,product,1,5,{initial}").notes == notes


def test_a_missed_rule_is_noted():
    result = optimum(SERVICE, limits="name,origin,min,penalty\nContract,Near,50,1")
    assert result.notes == ('The plan misses the rule "Contract", which its penalty allows.',)
