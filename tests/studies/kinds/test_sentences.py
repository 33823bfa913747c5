"""Studies on networks where the obvious sentence would be false."""

import pytest
from pytest import approx

from clsc_core import read_network
from clsc_core.studies.study import account_of
from tests.helpers import ROOT, network
from tests.studies.helpers import TWO_PLANTS, studied

UNLIKE = "do not serve the same demand"
MAY_DROP = "customer,quantity,shortage_cost\nC,30,6"


def test_the_stress_test_names_every_site_of_a_tie():
    chain = network(
        sites="site,role\nS,supplier\nP,plant\nW,warehouse\nC,customer",
        demand="customer,quantity\nC,10",
        lanes="origin,destination,unit_cost\nS,P,1\nP,W,1\nW,C,1",
    )
    assert studied("stress", chain, samples=1).sentence.endswith(
        "P, S and W matter most, equally: losing any one costs 30 (100%) and leaves 10 units of demand unserved."
    )


def test_a_lost_site_holds_no_stock_of_any_product():
    case = read_network(ROOT / "tests" / "cases" / "wrong" / "lost-site-holds-stock")
    study = studied("stress", case, samples=1, missed_cost=100, plans={"All": {site: ["1"] for site in "PDE"}})
    lost = study.table.set_index("lost_site").loc["D"]
    assert lost["objective"] == approx(20 + 10 * 50)
    assert study.result(lost["point"]).stock.empty


def test_a_loss_that_leaves_returns_says_so():
    one_outlet = network(
        sites="site,role\nA,plant\nB,plant\nD,disposal\nC,customer",
        demand="customer,quantity\nC,10",
        returns="rate\n0.5",
        lanes="origin,destination,unit_cost\nplant,C,1\nC,D,1",
    )
    study = studied("stress", one_outlet, samples=1, missed_cost=9, plans={"All": {site: ["1"] for site in "ABD"}})
    assert study.sentence.endswith("losing it costs 40 (266.7%) and leaves 5 units of returns uncollected.")


def test_a_design_that_does_best_by_serving_less_is_said_to():
    plans = {"Small": {"Small": ["1"]}, "Large": {"Large": ["1"]}}
    wanted = network(TWO_PLANTS, demand="customer,quantity\nC,60")
    sentence = studied("stress", wanted, samples=2, demand=0, customers=0, missed_cost=1, plans=plans).sentence
    assert sentence.endswith(
        f'"Small" does best on average, and in bad cases too. On average they {UNLIKE}: '
        '"Small" delivers 40 of 60 units, and "Large" delivers 60 units.'
    )


def test_the_tornado_tells_a_value_out_of_range_from_no_plan():
    study = studied(
        "tornado",
        network(
            sites="site,role,capacity\nP,plant,11\nD,disposal,\nC,customer,",
            demand="customer,quantity\nC,10",
            returns="rate\n0.9",
            lanes="origin,destination,unit_cost\nP,C,1\nC,D,1",
        ),
    )
    names = study.figure.layout.yaxis.ticktext
    labels = {
        (names[round(y)], bars.name): text
        for bars in study.figure.data
        for y, text in zip(bars.y, bars.text, strict=True)
    }
    assert (labels["Return rate", "Up 20%"], labels["Demand", "Up 20%"]) == ("not allowed", "no plan")
    assert "No plan is possible with Capacity −20% and Demand +20%. Not tried" in study.sentence
    assert "out of range: Return rate +20%." in study.sentence
    assert not any(each.startswith("Return rate +20%: no plan") for each in study.warnings)


def test_the_tornado_names_inputs_that_tie():
    assert studied("tornado", network()).sentence.startswith("Demand and Freight matter most, equally")


@pytest.mark.parametrize(
    ("kind", "demand", "options"),
    [
        ("sweep", MAY_DROP, {"inputs": [{"vary": "sites.fixed_cost", "factors": [1, 2]}]}),
        ("tornado", MAY_DROP, {"change": 0.5}),
        ("frontier", MAY_DROP, {"points": 2}),
        (
            "robustness",
            "customer,quantity_min,quantity_low,quantity_high,quantity_max\nC,10,20,30,46",
            {"levels": "0.5,1", "samples": 2},
        ),
    ],
)
def test_a_comparison_of_plans_that_serve_different_demand_says_so(kind, demand, options):
    assert UNLIKE in studied(kind, network(TWO_PLANTS, demand=demand), **options).sentence


def test_plans_that_serve_the_same_demand_carry_no_such_sentence():
    assert UNLIKE not in studied("frontier", network(TWO_PLANTS), points=2).sentence


def test_a_price_on_some_demand_gives_a_net_cost_and_no_loss():
    partly = network(demand="customer,quantity,price\nC1,10,3\nC2,20,")
    study = studied("sweep", partly, inputs=[{"vary": "lanes.unit_cost", "factors": [1, 2]}])
    assert study.sentence.startswith("The net cost runs from 20 ")
    assert account_of(study).section().tables["Points"].frame["Net cost"].tolist() == approx([20, 70])
