"""The table `limits`."""

import pytest
from pytest import approx

from clsc_core.network.presolve.shares import helped_by_unwanted_goods
from tests.helpers import arrays, cost_items, flows, network, optimum, problems, searched, solved

# C1 and C2 each want 10 in each of two periods. Far sends at 1 a unit, and Near at 3: 40 with no limits.
TWO_PLANTS = {
    "sites": "site,role\nFar,plant\nNear,plant\nC1,customer\nC2,customer",
    "demand": "period,quantity\n1,10\n2,10",
    "products": "product,weight\nproduct,50",
    "lanes": """
        origin,destination,mode,unit_cost,distance,transit_days
        Far,customer,road,1,500,3
        Near,customer,rail,3,400,1""",
}


@pytest.mark.parametrize(
    ("columns", "cells", "from_near"),
    [
        ("destination,within_km,min_share", "customer,400,0.9", 36),
        ("within_days,min_share", "2,0.25", 10),
        ("destination,within_km,min_share,period", "C1,400,0.9,2", 9),
        ("mode,measure,min", "rail,t,0.25", 10),
        ("origin,max", "Far,12", 16),
        ("origin,each,max", "Far,destination,4", 24),
        ("origin,each,max_share", "plant,origin,0.6", 16),
        ("origin,each,min", "plant,origin,3", 6),
        ("mode,each,min", "rail,origin,3", 6),  # Far has no such lane, so it is not asked.
        ("origin,destination,share_of,max_share", "Far,C1,departures,0.2", 15),
    ],
)
def test_a_limit_moves_goods_to_the_dearer_plant(columns, cells, from_near):
    assert optimum(TWO_PLANTS, limits=f"{columns}\n{cells}").objective == approx(40 + 2 * from_near)


def test_each_row_holds_and_none_overrides_another():
    assert optimum(TWO_PLANTS, limits="origin,max\nFar,12\nFar,15").objective == approx(40 + 2 * 16)


def test_a_named_site_with_no_matching_lane_is_held_to_a_minimum_too():
    assert solved(network(TWO_PLANTS, limits="origin,mode,each,min\nplant,rail,origin,3")).status == "infeasible"


@pytest.mark.parametrize(
    ("penalty", "expected"), [(1.5, {"transport": 40, "missed limits": 15}), (2.5, {"transport": 60})]
)
def test_a_limit_with_a_penalty_is_missed_where_that_is_cheaper(penalty, expected):
    assert cost_items(optimum(TWO_PLANTS, limits=f"mode,min,penalty\nrail,5,{penalty}")) == approx(expected)


def test_each_limit_of_a_row_pays_for_its_own_miss():
    result = optimum(TWO_PLANTS, limits="mode,min,min_share,penalty\nrail,5,0.5,0.1")
    assert cost_items(result)["missed limits"] == approx(2 * 0.1 * (5 + 10))


# 10, 20, 60 and 0 are sold at 4 kg each. Up to 100 a period come back at 2 kg each, and cost 1 a unit to collect.
TAKE_BACK = {
    "sites": "site,role\nP,plant\nC,customer\nD,disposal",
    "demand": "product,period,quantity\nbike,1,10\nbike,2,20\nbike,3,60\nbike,4,0",
    "returns": "quantity,uncollected_cost\n100,0",
    "products": "product,weight\nbike,4\nused bike,2",
    "lanes": "origin,destination,unit_cost\nP,C,0\nC,D,1",
}


@pytest.mark.parametrize(
    ("measure", "lookback", "collected"),
    [("units", "", [5, 10, 30, 0]), ("kg", "", [10, 20, 60, 0]), ("units", 2, [5, 5, 7.5, 20])],
)
def test_a_share_of_sales_counts_what_was_sold_in_the_periods_looked_back_on(measure, lookback, collected):
    limits = f"origin,product,measure,share_of,lookback,min_share\ncustomer,used bike,{measure},sales,{lookback},0.5"
    assert optimum(TAKE_BACK, limits=limits).collections["collected"].tolist() == approx(collected)


def test_a_share_between_sites_can_be_met_with_goods_that_nobody_wants():
    """All 10 returns must go to P, and may be only a hundredth of what it receives. It dumps the surplus."""
    result = optimum(
        sites="site,role\nS,supplier\nP,hub\nC,customer\nD,disposal",
        demand="quantity\n10",
        returns="rate\n1",
        lanes="origin,destination,unit_cost\nS,P,1\nP,customer,0\nC,P,0\nP,D,0",
        limits="origin,destination,max_share\nC,P,0.01",
    )
    assert flows(result)["S", "P"] == approx(990)


PAYS_TO_DUMP = {
    "sites": "site,role\nP,plant\nC,customer\nD,disposal",
    "demand": "quantity\n10",
    "lanes": "origin,destination,unit_cost\nP,C,1\nP,D,-2",
}


@pytest.mark.parametrize(
    ("limits", "dumped"),
    [
        ("destination,max\nD,500", 500),
        ("destination,max,penalty\nD,500,3", 500),
        ("origin,destination,share_of,max_share\nP,D,departures,0.8", 40),
    ],
)
def test_a_limit_can_be_all_that_stops_an_endless_gain(limits, dumped):
    assert optimum(PAYS_TO_DUMP, limits=limits).objective == approx(10 - 2 * dumped)


def test_a_penalty_below_the_gain_does_not_stop_it():
    (problem,) = problems(PAYS_TO_DUMP, limits="destination,max,penalty\nD,500,1")
    assert "without limit" in problem.message


# Each depot is near one customer only. Plants can keep any stock, so that only a cap bounds what they buy.
TWO_DEPOTS = {
    "sites": "site,role\nS1,supplier\nS2,supplier\nP,plant\nW1,warehouse\nW2,warehouse\nC1,customer\nC2,customer",
    "demand": "quantity\n10",
    "lanes": "origin,destination,unit_cost,distance\nsupplier,P,1\nP,warehouse,1\nwarehouse,customer,1,500\n"
    "W1,C1,,100\nW2,C2,,100",
    "stock": "site,holding_cost\nP,1",
    "roles": "role,max_open\nwarehouse,1",
}


@pytest.mark.parametrize(
    ("share", "is_helped"),
    [
        ("supplier,origin,P,,,0.6", True),
        ("S1,,P,,0.3,", True),
        ("S1,,P,,,0.3", True),
        ("supplier,,P,,,0.3", False),
        ("P,,W1,departures,0.3,", False),
        (",,customer,,0.3,", False),
    ],
)
def test_which_shares_unwanted_goods_can_help_to_meet(share, is_helped):
    net = arrays(TWO_DEPOTS, limits=f"origin,each,destination,share_of,min_share,max_share\n{share}")
    assert helped_by_unwanted_goods(net).any() == is_helped


def test_a_lack_of_plans_is_proven_beside_a_share_that_leaves_the_flows_unbounded():
    limits = "origin,each,destination,max_share,within_km,min_share\nsupplier,origin,P,0.6\n,,customer,,200,0.9"
    assert searched(network(TWO_DEPOTS, limits=limits)).is_infeasible
