"""Lead times, transit days, duties, minimums, return streams and discounting."""

import pytest
from pytest import approx

from tests.helpers import cost_items, flows, network, open_sites, optimum, solved

CHAIN = {
    "sites": "site,role,fixed_cost\nP,plant,100\nW,warehouse,7\nC,customer",
    "demand": "period,quantity\n1,0\n2,10",
    "lanes": "origin,destination,unit_cost,lead_time\nP,W,1,1\nW,C,1",
}


def test_goods_count_at_their_destination_in_the_period_in_which_they_arrive():
    result = optimum(CHAIN)
    assert result.objective == approx(100 + 7 + 20)
    assert result.sites["open"].tolist() == [True, False, False, True]
    assert result.flows["period"].tolist() == ["1", "2"]


def test_nothing_is_on_the_way_before_the_first_period():
    assert solved(network(CHAIN, demand="period,quantity\n1,1\n2,10")).status == "infeasible"


def test_a_limit_and_the_discount_count_a_flow_when_it_leaves():
    tables = {"settings": "setting,value\ndiscount_rate,1", "limits": "origin,period,max,penalty\nP,1,0,2"}
    assert cost_items(optimum(CHAIN, **tables)) == approx(
        {"site fixed costs": 103.5, "transport": 15, "missed limits": 20}
    )


def test_a_single_source_counts_goods_when_they_arrive():
    """A sends 6 ahead at no cost, but then B may not add the other 4."""
    result = optimum(
        sites="site,role,capacity,single_source\nA,plant,6\nB,plant\nC,customer,,yes",
        demand=CHAIN["demand"],
        lanes="origin,destination,unit_cost,lead_time\nA,C,0,1\nB,C,5",
    )
    assert flows(result) == {("B", "C"): 10}


def test_duty_and_goods_in_transit_are_items_of_their_own_outside_the_freight():
    result = optimum(
        demand="customer,quantity\nC1,10\nC2,20",
        products="product,value\nproduct,365",
        lanes="origin,destination,unit_cost,distance,duty,transit_days\nP,C1,1,900,0.2,\nP,C2,1,900,,5",
        modes="mode,km_per_day,load_base\n,300,2",
        settings="setting,value\ncarrying_rate,0.1",
    )
    assert cost_items(result) == approx({"transport": 60, "duty": 730, "goods in transit": 0.1 * (10 * 3 + 20 * 5)})


@pytest.mark.parametrize(("least", "fixed_cost", "cost"), [(30, "", 30), (40, "", 40 + 10), (70, "", 90), (40, 5, 55)])
def test_a_lane_carries_nothing_or_its_minimum_of_all_products_together(least, fixed_cost, cost):
    """Rail costs 1 and road 3. What is sent beyond the 30 that are wanted is dumped, at 1 more."""
    result = optimum(
        sites="site,role\nP,plant\nW,warehouse\nC,customer\nD,disposal",
        demand="product,quantity\nbike,10\nbell,20",
        lanes=f"origin,destination,mode,unit_cost,min_flow,fixed_cost\nP,W,rail,1,{least},{fixed_cost}\nP,W,road,3\n"
        "W,C,road,0\nW,D,road,1",
    )
    assert result.objective == approx(cost)


def test_a_stock_minimum_holds_while_the_site_is_open_and_stays_open():
    tables = {"lanes": "origin,destination,unit_cost\nP,W,1\nW,C,0", "stock": "site,holding_cost,minimum\nW,0.5,4"}
    sites = "site,role\nP,plant\nW,warehouse\nC,customer"
    assert optimum(sites=sites, demand="period,quantity\n1,10\n2,10", **tables).objective == approx(24 + 2 * 2)
    closes = optimum(sites=sites, demand="period,quantity\n1,10\n2,0", **tables)
    assert (closes.objective, len(closes.stock)) == (approx(10), 0)


LOOP = {
    "sites": "site,role\nP,plant\nC,customer\nD,disposal",
    "demand": "period,quantity\n1,100\n2,0",
    "lanes": "origin,destination,unit_cost\nP,C,0\nC,D,1",
}


def test_streams_add_up_and_each_is_left_or_bought_on_its_own_terms():
    returns = """
        stream,rate,lag,uncollected_cost,collection_cost
        ,0.1,0,,
        cheap,0.2,1,5,2
        dear,0.3,1,5,6"""
    result = optimum(LOOP, returns=returns)
    assert cost_items(result) == approx({"transport": 10 + 20, "collection": 20 * 2, "uncollected returns": 30 * 5})


def test_a_network_of_returns_alone():
    result = optimum(
        sites="site,role,fixed_cost\nC,customer\nNear,disposal,50\nFar,disposal,10",
        demand=None,
        returns="customer,quantity\nC,30",
        lanes="origin,destination,unit_cost\nC,Near,1\nC,Far,2",
    )
    assert (result.objective, open_sites(result)) == (approx(70), {"Far"})


@pytest.mark.parametrize(
    ("periods", "days_given", "days"),
    [
        (("1", "2"), "", 365),
        (("1", "2"), "period_days,30", 30),
        (("Jan 2027", "Feb 2027"), "", 365 / 12),
        (("Q1", "Q2"), "", 365 / 4),
        (("Week 9", "Week 10"), "", 7),
    ],
)
def test_later_costs_and_revenue_are_discounted_by_the_length_of_a_period(periods, days_given, days):
    result = optimum(
        demand=f"customer,period,quantity,price\nC1,{periods[0]},10,0\nC1,{periods[1]},10,4",
        settings=f"setting,value\ndiscount_rate,0.25\n{days_given}",
    )
    factor = 1.25 ** (-days / 365)
    assert (result.total_cost, result.revenue) == approx((10 + 10 * factor, 40 * factor))


def test_the_cost_of_a_size_and_the_co2_under_the_cap_are_not_discounted():
    tables = {
        "sites": "site,role,size_step,base_size,base_cost\nP,plant,10,10,50\nC,customer",
        "demand": CHAIN["demand"],
        "lanes": "origin,destination,unit_cost,co2\nP,C,0,1",
    }
    settings = "setting,value\ndiscount_rate,1\nco2_price,2\nco2_cap,{}"
    assert cost_items(optimum(settings=settings.format(10), **tables)) == approx({"site size": 50, "CO2": 10})
    assert solved(network(settings=settings.format(9), **tables)).status == "infeasible"
