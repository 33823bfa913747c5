import pytest
from pytest import approx

from clsc_core import read_network
from clsc_core.plan.breakdowns import limit_names
from clsc_core.plan.cost_labels import costs_by_label, item_totals
from clsc_core.plan.returns import fate_of_returns
from tests.helpers import ROOT, optimum, solved

LOOP = {
    "sites": "site,role,fixed_cost,status,closing_cost,capacity\nP,plant,60,,,30\nW,warehouse,30,,,\nD,disposal,8,,,\n"
    "Old,warehouse,,closing,17,\nC1,customer,,,,\nC2,customer,,,,",
    "returns": "customer,rate\nC2,0.5",
    "lanes": "origin,destination,unit_cost,fixed_cost,capacity\nP,W,1,,\nW,C1,2,5,40\nP,C2,3,,\nC2,D,4,,",
}


def served(result, column="total"):
    return result.cost_to_serve.set_index("customer")[column].to_dict()


def test_costs_follow_the_goods_and_returns_go_to_whoever_returned_them():
    result = optimum(**LOOP)
    # C1: a third of the plant, the warehouse, two lanes. C2: the rest of the plant, its lane, and its returns.
    assert served(result) == approx({"C1": 20 + 30 + 10 + 25, "C2": 40 + 60 + 48, "": 17})
    assert served(result, "returns")["C2"] == approx(48)
    assert costs_by_label(result, "role").to_dict() == approx({"plant": 130, "warehouse": 72, "disposal": 48})


def test_stock_carries_its_cost_to_later_customers_and_what_is_left_goes_to_none():
    result = optimum(
        demand="customer,period,quantity\nC1,1,10\nC2,2,20",
        operations="site,operation,period,unit_cost,minimum,capacity\nP,supply,1,2,35,\nP,supply,2,2,,0",
        stock="site,holding_cost\nP,1",
    )
    assert served(result) == approx({"C1": 10 * (2 + 1), "C2": 20 * (2 + 1 + 2), "": 5 * (2 + 1 + 1)})


def test_components_pass_their_cost_to_the_products_made_of_them():
    result = optimum(
        sites="site,role\nS,supplier\nP,plant\nC1,customer\nC2,customer",
        demand="customer,product,quantity,shortage_cost\nC1,bike,10,\nC2,trike,10,\nC2,bike,1,0.5",
        recipes="operation,product,component,quantity\nmake,bike,wheel,2\nmake,trike,wheel,3",
        lanes="origin,destination,unit_cost\nS,P,1\nP,customer,0",
    )
    assert served(result) == approx({"C1": 20, "C2": 30.5})


def test_goods_that_only_go_round_belong_to_no_customer():
    result = optimum(
        sites="site,role,status,min_throughput\nP,plant,,\nA,hub,open,5\nB,hub,,\nC1,customer,,\nC2,customer,,",
        lanes="origin,destination,unit_cost\nP,customer,1\nhub,hub,2",
    )
    assert served(result) == approx({"C1": 10, "C2": 20, "": 20})


@pytest.mark.parametrize("case", sorted((ROOT / "tests" / "cases").glob("mixed-*"))[:8], ids=lambda case: case.name)
def test_every_breakdown_adds_up_to_the_audited_costs(case):
    result = solved(read_network(case), gap=0.2)
    assert costs_by_label(result, "item").to_dict() == approx(
        item_totals(result).drop("revenue", errors="ignore").to_dict()
    )
    assert item_totals(result).sum() == approx(result.objective)
    assert result.cost_to_serve["total"].sum() == approx(result.total_cost)
    assert sum(total for customer, total in served(result).items() if customer) > 0.5 * result.total_cost
    assert (result.capacities["utilisation"] <= 1 + 1e-6).all()


def test_limits_are_named_and_returns_accounted_for():
    result = optimum(**LOOP)
    used = dict(zip(limit_names(result.capacities), result.capacities["utilisation"], strict=True))
    assert used == approx({"P": 1, "W → C1": 0.25})
    fates = fate_of_returns(result)
    assert fates[fates > 0].to_dict() == approx({"Disposed of": 10})
