import pytest
from pytest import approx

from clsc_core import Network
from clsc_core.milp.constraints import cuts
from clsc_core.network.generators.families import generate
from tests.helpers import flows, network, optimum, solved

TWO_WAYS = {
    "sites": "site,role\nA,plant\nB,plant\nC,customer",
    "demand": "customer,product,quantity\nC,x,10\nC,y,10",
}
HEADER = "origin,destination,product,unit_cost,capacity,fixed_cost\nB,C,,5,,\n"


def test_lane_capacity_holds_for_all_products_and_for_one():
    assert optimum(TWO_WAYS, lanes=HEADER + "A,C,,1,12,").objective == approx(12 * 1 + 8 * 5)
    assert optimum(TWO_WAYS, lanes=HEADER + "A,C,,1,15,\nA,C,x,,2,").objective == approx(12 * 1 + 8 * 5)


def test_a_lane_s_fixed_cost_is_paid_once_for_all_products_and_again_for_a_named_one():
    assert optimum(TWO_WAYS, lanes=HEADER + "A,C,,1,,30").objective == approx(20 + 30)
    assert optimum(TWO_WAYS, lanes=HEADER + "A,C,,1,,30\nA,C,x,,,7").objective == approx(20 + 30 + 7)
    assert optimum(TWO_WAYS, lanes=HEADER + "A,C,,1,,81").objective == approx(100)


def test_single_source_covers_all_products():
    result = optimum(
        TWO_WAYS,
        sites="site,role,single_source\nA,plant,\nB,plant,\nC,customer,yes",
        lanes="origin,destination,product,unit_cost\nA,C,x,1\nA,C,y,6\nB,C,x,5\nB,C,y,1",
    )
    assert flows(result) == {("B", "C"): 20}


def test_a_single_source_may_use_two_modes_and_leave_demand_unmet():
    result = optimum(
        sites="site,role,single_source\nA,plant,\nB,plant,\nC,customer,yes",
        demand="customer,quantity,shortage_cost\nC,10,9",
        lanes="origin,destination,mode,unit_cost,capacity\nA,C,road,1,4\nA,C,rail,2,4\nB,C,road,1,5",
    )
    assert result.objective == approx(4 * 1 + 4 * 2 + 2 * 9)


@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_a_tiny_flow_does_not_dodge_the_charge_of_a_lane_that_could_carry_a_huge_one(engine):
    net = network(
        sites="site,role\nP,plant\nV,warehouse\nHuge,customer\nTiny,customer",
        demand="customer,quantity\nHuge,1e9\nTiny,10",
        lanes="origin,destination,unit_cost,fixed_cost\nP,V,0,1e6\nV,Tiny,0,\nV,Huge,5,\nP,Huge,0,\nP,Tiny,1000,",
    )
    result = solved(net, engine=engine)
    assert (result.status, result.objective) == ("optimal", approx(10 * 1000))


def test_leaving_links_out_does_not_change_the_optimum(monkeypatch):
    net = Network(generate("regional", 3, {"customers": 15}))
    with_all = solved(net).objective
    monkeypatch.setattr(cuts, "MOST_LINKS", 10)
    assert solved(net).objective == approx(with_all)
