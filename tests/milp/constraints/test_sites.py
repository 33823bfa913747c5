import pytest
from pytest import approx

from tests.helpers import flows, network, open_sites, optimum, solved

# A is cheap to run and dear to have; B the other way round.
TWO_PLANTS = {
    "sites": "site,role,fixed_cost,unit_cost\nA,plant,50,1\nB,plant,10,4\nC,customer,,",
    "demand": "customer,quantity\nC,10",
    "lanes": "origin,destination,unit_cost\nplant,C,0",
}
SEASON = {
    "sites": "site,role,period,unit_cost,fixed_cost\nP,plant,,1,\nP,,2,9,\nW,warehouse,,,2\nC,customer,,,",
    "demand": "customer,period,quantity\nC,1,0\nC,2,10",
    "lanes": "origin,destination,unit_cost\nP,W,0\nW,C,0",
}


def sites_with(column, a, b):
    return f"site,role,fixed_cost,unit_cost,{column}\nA,plant,50,1,{a}\nB,plant,10,4,{b}\nC,customer,,,"


def test_fixed_cost_is_weighed_against_unit_cost():
    assert optimum(TWO_PLANTS).objective == approx(10 + 40)
    assert optimum(TWO_PLANTS, demand="customer,quantity\nC,20").objective == approx(50 + 20)


def test_capacity():
    result = optimum(TWO_PLANTS, sites=sites_with("capacity", 6, 8))
    assert result.objective == approx(60 + 6 * 1 + 4 * 4)


def test_min_throughput_keeps_a_site_closed():
    assert open_sites(optimum(TWO_PLANTS, sites=sites_with("min_throughput", "", 11))) == {"A"}


@pytest.mark.parametrize(
    ("a", "b", "opened", "cost"),
    [("open", "", {"A"}, 60), ("", "closed", {"A"}, 60), ("open", "open", {"A", "B"}, 70), ("", "closing", {"A"}, 60)],
)
def test_status(a, b, opened, cost):
    result = optimum(TWO_PLANTS, sites=sites_with("status", a, b))
    assert (open_sites(result), result.objective) == (opened, approx(cost))


def test_opening_and_closing_are_paid_at_their_period_s_rate():
    result = optimum(
        TWO_PLANTS,
        sites="""
            site,role,period,status,opening_cost,closing_cost
            A,plant,,existing,100,7
            A,,2,closed,,9
            B,plant,,,20,100
            B,,2,,30,
            B,,1,closed,,
            C,customer,,,,""",
        settings="setting,value\nperiods,2",
    )
    assert dict(result.costs.to_numpy()) == {"site opening": 30, "site closing": 9}


def test_an_income_from_closing_is_earned_only_by_closing():
    sites = "site,role,status,fixed_cost,closing_cost\nA,plant,existing,5,-100\nC,customer,,,"
    assert optimum(TWO_PLANTS, sites=sites).objective == approx(5)


def test_role_counts():
    assert optimum(TWO_PLANTS, roles="role,min_open\nplant,2").objective == approx(60 + 10)
    assert solved(network(TWO_PLANTS, roles="role,min_open,max_open\nplant,2,1")).status == "infeasible"
    too_few = network(TWO_PLANTS, sites=sites_with("capacity", 6, 8), roles="role,max_open\nplant,1")
    assert solved(too_few).status == "infeasible"


def test_operation_capacity_holds_for_one_product_and_for_all_at_once():
    result = optimum(
        TWO_PLANTS,
        sites="site,role,unit_cost\nA,plant,1\nB,plant,4\nC,customer,",
        demand="customer,product,quantity\nC,x,10\nC,y,10",
        operations="site,operation,product,capacity,unit_cost\nA,supply,,12,\nA,supply,x,3,\nB,supply,,,\nB,supply,x,,1",
    )
    assert result.objective == approx(12 * 1 + 7 * 5 + 1 * 4)


def test_operation_minimum():
    operations = "site,operation,minimum\nA,supply,3\nB,supply,"
    sites = "site,role,unit_cost,status\nA,plant,5,open\nB,plant,1,\nC,customer,,"
    assert optimum(TWO_PLANTS, sites=sites, operations=operations).objective == approx(3 * 5 + 7 * 1)


def test_stock_bridges_periods_up_to_its_capacity_and_keeps_the_site_open():
    result = optimum(SEASON, stock="site,holding_cost,capacity\nW,0.5,6")
    assert result.objective == approx(6 * 1.5 + 4 * 9 + 2 * 2)


def test_initial_stock_is_used_and_the_rest_is_left_with_a_note():
    result = optimum(SEASON, stock="site,product,holding_cost,initial\nW,product,0.5,14")
    assert result.objective == approx((14 + 4) * 0.5 + 2 * 2)
    assert result.notes == ("The plan ends with 4 units in stock at W.",)


def test_components_are_stocked_before_the_operation():
    result = optimum(
        SEASON,
        sites="site,role,period,unit_cost\nS,supplier,,1\nS,,2,9\nP,plant,,\nC,customer,,",
        recipes="operation,product,component,quantity\nmake,product,steel,2",
        lanes="origin,destination,unit_cost\nS,P,0\nP,C,0",
        stock="site,product,holding_cost\nP,steel,0.25",
    )
    assert result.objective == approx(20 * 1.25)


def test_an_idle_site_that_costs_nothing_is_reported_closed():
    sites = "site,role,unit_cost\nA,plant,1\nB,plant,4\nC,customer,"
    assert open_sites(optimum(TWO_PLANTS, sites=sites)) == {"A"}


@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_a_capacity_of_1e9_beside_a_demand_of_10(engine):
    net = network(
        sites="site,role,fixed_cost,capacity\nP,plant,,1e9\nW,warehouse,1000,1e9\nV,warehouse,1,1e9\nC,customer,,",
        demand="customer,quantity\nC,10",
        lanes="origin,destination,unit_cost\nP,warehouse,0\nwarehouse,warehouse,0\nW,C,1\nV,C,20",
    )
    result = solved(net, engine=engine)
    assert (result.status, result.objective, open_sites(result)) == ("optimal", approx(201), {"P", "V"})


def test_a_tiny_order_does_not_slip_through_a_site_sized_for_a_huge_one():
    result = optimum(
        sites="""
            site,role,fixed_cost
            Big,plant,
            Small,plant,5000
            W,warehouse,
            V,warehouse,
            Huge,customer,
            Tiny,customer,""",
        demand="customer,quantity\nHuge,1e9\nTiny,10",
        lanes="origin,destination,unit_cost\nBig,W,0\nSmall,V,0\nW,Huge,0\nV,Huge,1\nV,Tiny,0\nW,Tiny,1000",
    )
    assert result.objective == approx(5000)


def test_the_cheapest_lane_runs_through_a_closed_site():
    result = optimum(
        sites="site,role,status\nP,plant,\nW,warehouse,closed\nC,customer,",
        demand="customer,quantity\nC,10",
        lanes="origin,destination,unit_cost\nP,W,0\nW,C,0\nP,C,7",
    )
    assert flows(result) == {("P", "C"): 10}
