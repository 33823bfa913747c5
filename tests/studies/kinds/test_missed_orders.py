import pytest
from pytest import approx

from clsc_core.studies.framework.missed_orders import missed_cost_of
from clsc_core.studies.framework.points import Point, Record, Trials
from tests.helpers import network
from tests.studies.helpers import studied

CALM = {"samples": 2, "demand": 0, "customers": 0, "freight": 0}
TWO = "customer,product,quantity,price\nC1,pallet,10,{}\nC2,box,20,"


@pytest.mark.parametrize(
    ("price", "options", "extra", "remark"),
    [
        ("", {}, 10 * 7800 + 20 * 30 - 50, "counts its product's value."),
        (9000, {}, 10 * 9000 + 20 * 30 - 50, "counts its lost revenue, or else its product's value."),
        ("", {"missed_cost": 100}, 30 * 100 - 50, "counts 100."),
    ],
)
def test_a_missed_order_costs_its_price_or_else_its_value(price, options, extra, remark):
    net = network(demand=TWO.format(price), products="product,value\npallet,7800\nbox,30")
    study = studied("stress", net, **CALM, **options)
    assert study.tables["losses"]["extra_cost"].tolist() == approx([extra])
    assert remark in study._account.findings.remark
    assert study.warnings == ()


def test_with_neither_it_asks_but_only_where_something_is_missed():
    assert studied("stress", network(), **CALM).warnings[0].startswith("What does a missed order cost?")
    sites = "site,role,status\nP,plant,open\nQ,plant,open\nC1,customer,\nC2,customer,"
    assert (
        studied("stress", network(sites=sites, lanes="origin,destination,unit_cost\nplant,customer,1"), **CALM).warnings
        == ()
    )


def test_demand_that_is_dropped_by_choice_is_no_missed_order():
    study = studied("stress", network(demand="customer,quantity,shortage_cost\nC1,10,\nC2,20,0"), missed_cost=9, **CALM)
    assert "No firm order is missed in them." in study.sentence
    assert "Firm orders for 10 units cannot be served" in study.result("1-loss-1").notes[-1]


def test_a_study_that_an_earlier_release_began_goes_on_as_it_began():
    done = {"1-kept": Record(Point("1-kept", "", trials=Trials("1", 5.0)), "optimal")}
    assert (missed_cost_of(None, [], done).by_worth, missed_cost_of(None, [], {}).by_worth) == (False, True)
