import pytest
from pytest import approx

from clsc_core.plan.comparison import Contender, side_by_side, verdict
from clsc_core.plan.distances import bands_of, distances_of
from clsc_core.plan.headlines import headlines
from clsc_core.plan.measures import in_measure
from clsc_core.plan.today_sentences import saving_finding
from tests.helpers import network, optimum
from tests.today import RUNNING, against_today

# Near is 100 km from C1 and 500 from C2, and Far 700 and 600.
PLANTS = {
    "sites": "site,role,status\nNear,plant,\nFar,plant,closed\nC1,customer,\nC2,customer,",
    "demand": "customer,quantity\nC1,30\nC2,10",
    "lanes": "origin,destination,unit_cost,distance\nNear,C1,2,100\nNear,C2,2,500\nFar,C1,1,700\nFar,C2,1,600",
}
EITHER = PLANTS["sites"].replace("closed", "")


def tiles(result):
    return {each.label: (each.value, each.detail) for each in headlines(result)}


def test_the_mean_and_the_bands_are_weighted_by_quantity():
    result = optimum(PLANTS)
    (found,) = distances_of(result.flows, result.network).values()
    assert found.mean == approx(200)
    assert found.by_band.to_dict() == approx(
        {"Up to 100 km": 0.75, "100 to 200 km": 0, "200 to 400 km": 0, "400 to 800 km": 0.25, "Over 800 km": 0}
    )
    assert tiles(result)["Mean distance to customers"] == ("200 km", "75% within 400 km")


def test_they_follow_the_measure_and_leave_out_lanes_between_sites():
    result = optimum(
        sites="site,role\nP,plant\nW,warehouse\nC1,customer\nC2,customer",
        demand="customer,product,quantity\nC1,light,30\nC2,heavy,10",
        products="product,weight\nlight,1\nheavy,27",
        lanes="origin,destination,distance\nP,W,5000\nW,C1,100\nW,C2,500",
    )
    assert tiles(result)["Mean distance to customers"][0] == "200 km"
    assert tiles(in_measure(result, "kg"))["Mean distance to customers"][0] == "460 km"


def test_returns_have_their_own_and_an_unknown_distance_is_not_taken_for_0():
    lanes = "origin,destination,unit_cost,distance\nP,C1,1,300\nP,C2,1,\ncustomer,D,1,40"
    result = optimum(sites="site,role\nP,plant\nD,disposal\nC1,customer\nC2,customer", returns="rate\n0.5", lanes=lanes)
    found = distances_of(result.flows, result.network)
    assert (found["deliveries"].mean, found["returns"].mean) == approx((300, 40))
    assert "leaves out the 66.7% that have no distance" in found["deliveries"].sentence


def test_a_service_rule_gives_the_distance_that_headlines_quote():
    bands = bands_of(network(PLANTS, limits="destination,within_km,min_share\ncustomer,350,0.5"), "deliveries")
    assert (bands.main, bands.edges) == (350, (100, 200, 350, 400, 800))


def test_a_saving_that_worsens_service_says_so_in_the_same_sentence():
    near, far = Contender("X", optimum(PLANTS)), Contender("Y", optimum(PLANTS, sites=EITHER))
    assert verdict(near, far) == (
        "Y costs 40 (50%) less than X, but deliveries within 400 km fall from 75% to 0% and their mean distance rises "
        "from 200 to 675 km."
    )
    assert verdict(far, near) == "X costs 40 (100%) more than Y."
    assert side_by_side([near, far]).loc["Deliveries within 400 km"].tolist() == approx([0.75, 0])


def test_a_band_that_suffers_is_named_though_the_mean_falls():
    lanes = "origin,destination,unit_cost,distance\nNear,C1,2,390\nNear,C2,2,1500\nFar,C1,1,410\nFar,C2,1,410"
    before, after = optimum(PLANTS, lanes=lanes), optimum(PLANTS, lanes=lanes, sites=EITHER)
    assert verdict(Contender("X", before), Contender("Y", after)).endswith(
        "but deliveries within 400 km fall from 75% to 0%."
    )


@pytest.mark.parametrize(("km", "ending"), [(30, "against Today's 290."), (250, "rises from 213 to 250 km.")])
def test_the_saving_against_today_says_so_only_where_it_is_true(km, ending):
    lanes = RUNNING["lanes"].replace("N,customer,2,90", f"N,customer,2,{km}")
    assert saving_finding(against_today(network(RUNNING, lanes=lanes))).endswith(ending)


def test_demand_that_may_be_dropped_is_not_mixed_with_firm_orders():
    mixed = tiles(optimum(demand="customer,quantity,shortage_cost\nC1,10,\nC2,20,0"))
    assert (mixed["Demand served (firm)"][0], mixed["Demand served (optional)"][0]) == ("100%", "0%")
    assert "Demand served" not in mixed
    assert tiles(optimum(demand="quantity,shortage_cost\n10,1.5"))["Demand served"][0] == "50%"
