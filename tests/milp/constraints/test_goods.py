"""Each answer is worked out by hand in the assertion."""

from pytest import approx

from tests.helpers import DIRECT, flows, network, optimum, solved

LOOP = {
    "sites": "site,role,unit_cost\nP,plant,\nC,customer,\nK,collection,\nR,repair,\nD,disposal,3",
    "demand": "customer,quantity\nC,100",
    "returns": "customer,rate\nC,0.4",
    "lanes": "origin,destination,unit_cost\nP,C,10\nC,K,1\nK,R,2\nK,D,1\nR,C,1",
}
TWO_PERIODS = {
    "sites": "site,role,period,capacity\nP,plant,,\nP,,1,4\nC,customer,,",
    "lanes": "origin,destination,unit_cost\nP,C,1",
}


def test_demand_is_met_along_the_lanes():
    result = optimum()
    assert flows(result) == {("P", "C1"): 10, ("P", "C2"): 20}
    assert result.objective == approx(10 * 1 + 20 * 2)


def test_a_recipe_draws_its_components():
    result = optimum(
        sites="site,role,unit_cost\nS,supplier,1\nP,plant,5\nC,customer,",
        demand="customer,product,quantity\nC,bike,10",
        recipes="operation,product,component,quantity\nmake,bike,wheel,2\nmake,bike,frame,1",
        lanes="origin,destination,unit_cost\nS,P,0.5\nP,C,0",
    )
    assert result.objective == approx(30 * 1 + 30 * 0.5 + 10 * 5)


def test_a_by_product_must_leave():
    result = optimum(
        LOOP,
        recipes="site,operation,product,component,quantity\n"
        "R,recover,used product,product,0.5\nR,recover,used product,scrap,0.1",
        lanes="origin,destination,unit_cost\nP,C,10\nC,R,1\nR,C,1\nR,D,2",
    )
    assert result.objective == approx(80 * 10 + 40 * 1 + 20 * 1 + 4 * (2 + 3))


def test_demand_that_does_not_pay_is_dropped():
    result = optimum(demand="customer,quantity,price,shortage_cost\nC1,10,1.5,0\nC2,20,1.5,0.25")
    assert flows(result) == {("P", "C1"): 10}
    assert (result.revenue, result.total_cost) == approx((15, 10 + 20 * 0.25))
    assert result.deliveries["unmet"].tolist() == [0, 20]


def test_a_backorder_is_carried_and_earns_the_later_price():
    result = optimum(TWO_PERIODS, demand="customer,period,quantity,backorder_cost,price\nC,1,10,3,9\nC,2,5,3,2")
    assert result.deliveries["backordered"].tolist() == approx([6, 0])
    assert result.objective == approx(15 * 1 + 6 * 3 - (4 * 9 + 11 * 2))


def test_nothing_is_owed_after_the_last_period():
    sites = "site,role,capacity\nP,plant,4\nC,customer,"
    demand = "customer,period,quantity,backorder_cost\nC,1,5,3\nC,2,5,3"
    assert solved(network(TWO_PERIODS, sites=sites, demand=demand)).status == "infeasible"


def test_uncertain_demand_and_freight():
    result = optimum(
        demand="customer,quantity_min,quantity_low,quantity_high,quantity_max\nC1,1,2,10,20",
        lanes="origin,destination,unit_cost_min,unit_cost_low,unit_cost_high,unit_cost_max\nP,C1,1,2,4,9",
        settings="setting,value\nconfidence,0.8\nspread_weight,0.25\nshortfall_penalty,7",
    )
    assert result.objective == approx(18 * (4 + 0.25 * 8) + 7 * (20 - 18))


def test_returns_are_repaired_and_sold_again():
    assert optimum(LOOP).objective == approx(60 * 10 + 40 * (1 + 2 + 1))


def test_a_lag_of_one_yields_no_returns_in_the_first_period():
    result = optimum(LOOP, demand="customer,period,quantity\nC,1,100\nC,2,50", returns="customer,rate,lag\nC,0.4,1")
    assert result.collections[["period", "returned"]].to_numpy().tolist() == [["2", 40]]
    assert set(result.flows["period"][result.flows["direction"] == "reverse"]) == {"2"}


def test_returns_are_left_where_that_is_cheaper():
    lanes = "origin,destination,unit_cost\nP,C,10\nC,D,1"
    result = optimum(LOOP, lanes=lanes, returns="customer,rate,quantity,uncollected_cost\nC,0.4,5,3.5")
    assert result.objective == approx(1000 + 45 * 3.5)


def test_a_cheap_penalty_covers_only_its_own_product():
    result = optimum(
        LOOP,
        sites="site,role,unit_cost\nP,plant,\nC,customer,\nD,disposal,3",
        demand="customer,product,quantity,shortage_cost\nC,a,10,50\nC,b,10,50",
        returns="product,rate,returned_as,uncollected_cost\na,0.5,junk,1\nb,0.5,junk,",
        lanes="origin,destination,unit_cost\nP,C,0\nC,D,1",
    )
    assert result.objective == approx(5 * 1 + 5 * (1 + 3))


def test_a_share_a_least_share_and_a_greatest_share():
    def repaired(split):
        return flows(optimum(LOOP, splits=f"site,destination,share,min_share,max_share\n{split}"))["K", "R"]

    assert repaired("K,repair,0.25,,") == 10
    assert repaired("K,disposal,,0.1,") == 36
    assert repaired("K,R,,,0.5") == 20


def test_a_share_with_no_lane_lets_nothing_leave():
    lanes = "origin,destination,unit_cost\nP,C,10\nC,K,1\nK,R,2\nR,C,1"
    splits = "site,product,destination,share\nK,used product,D,0.1"
    assert solved(network(LOOP, lanes=lanes, splits=splits)).status == "infeasible"


def test_a_cap_and_a_price_on_co2():
    lanes = "origin,destination,mode,unit_cost,co2\nP,customer,road,1,3\nP,customer,rail,2,1"
    capped = optimum(DIRECT, lanes=lanes, settings="setting,value\nco2_cap,50")
    assert (capped.co2, capped.objective) == approx((50, 10 * 1 + 20 * 2))
    priced = optimum(DIRECT, lanes=lanes, settings="setting,value\nco2_price,0.6")
    assert (priced.co2, priced.objective) == approx((30, 30 * (2 + 0.6)))
