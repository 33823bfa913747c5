from dataclasses import replace

import pytest
from pytest import approx

from clsc_core.network.differences import input_differences
from clsc_core.plan import comparison
from clsc_core.plan.comparison import Contender
from tests.helpers import network, optimum

SITES = "site,role,fixed_cost\nA,plant,10\nB,plant,{}\nC1,customer,\nC2,customer,"
LANES = "origin,destination,unit_cost\nA,customer,2\nB,C2,1"


@pytest.fixture(scope="module")
def pair():
    return [optimum(sites=SITES.format(fixed), lanes=LANES) for fixed in (50, 5)]


def test_what_changed(pair):
    assert comparison.verdict(*map(Contender, "XY", pair)) == "Y costs 15 (21.4%) less than X."
    assert comparison.cost_changes(*pair).set_index("item")["change"].to_dict() == {
        "site fixed costs": 5,
        "outbound freight": -20,
    }
    assert comparison.site_changes(*pair)[["site", "what"]].to_numpy().tolist() == [["B", "opened"]]
    assert comparison.moved_customers(*pair).to_numpy().tolist() == [["C2", "deliveries", "A", "B"]]
    assert comparison.flow_changes(*pair).set_index("origin")["change"].to_dict() == approx({"A": -20, "B": 20})
    assert comparison.doubt(*map(Contender, "XY", pair)) is None


def test_a_difference_within_a_gap_is_not_proven(pair):
    loose = replace(pair[0], bound=50.0, gap=20 / 70)
    doubt = comparison.doubt(Contender("X", loose), Contender("Y", pair[1]))
    assert doubt.startswith("Not proven")
    assert "between −15 and +5" in doubt
    assert comparison.is_proven(replace(loose, bound=60.0, gap=10 / 70), pair[1])
    assert not comparison.is_proven(replace(loose, bound=None, gap=None), pair[1])


def test_with_revenue_the_verdict_is_about_profit_and_currencies_are_not_mixed():
    low, high = (optimum(demand=f"quantity,price\n10,{price}") for price in (5, 6))
    assert comparison.verdict(Contender("X", low), Contender("Y", high)) == "Y earns 20 (28.6%) more than X."
    dollars = optimum(settings="setting,value\ncurrency,USD")
    assert "different currencies" in comparison.verdict(Contender("X", low), Contender("Y", dollars))


def test_inputs_differ_by_cell_by_row_and_by_scenario_but_not_by_the_order_of_rows():
    other = network(
        demand="customer,quantity\nC2,20\nC1,11",
        roles="role,max_open\nplant,1",
        scenarios="scenario,table,column,action,value\nS,lanes,freight,scale,0.9",
    )
    assert input_differences(network(), other.with_scenario("S")).to_numpy().tolist() == [
        ["scenarios", "Freight −10%", "", "applied"],
        ["demand", "C1: quantity", "10", "11"],
        ["roles", "plant", "no row", "max_open 1"],
    ]


def test_a_plan_that_is_cheaper_by_dropping_demand_says_so():
    served, dropped = (optimum(demand=f"quantity,shortage_cost\n10,{cost}") for cost in (9, 1.5))
    assert comparison.verdict(Contender("X", served), Contender("Y", dropped)) == (
        "Y costs 5 (16.7%) less than X, but it delivers 10 units (50%) less. The plans do not serve the same demand: "
        '"Y" delivers 10 of 20 units, and "X" delivers 20 units.'
    )


def test_with_a_price_on_only_some_demand_no_profit_is_claimed():
    pair = [
        Contender(f"At {price}", optimum(demand=f"customer,quantity,price\nC1,10,{price}\nC2,20,")) for price in (1, 2)
    ]
    assert comparison.verdict(*pair).startswith("At 2 costs 10 (25%) less")
    figures = comparison.side_by_side(pair)
    assert (figures.loc["Net cost"].tolist(), "Profit" in figures.index) == ([40, 30], False)
