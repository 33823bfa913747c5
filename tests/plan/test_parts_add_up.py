"""Every view of a plan's costs agrees with the audit's, whichever rules the network uses."""

from functools import cache

import pytest
from hypothesis import assume, given
from pytest import approx

from clsc_core import read_network
from clsc_core.plan.cost_to_serve import ITEM_COLUMNS, PARTS
from clsc_core.plan.measures import countable_measures, in_measure
from clsc_core.plan.returns import fate_of_returns
from clsc_core.plan.selection import Selection, choices
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.report import Solved, plan_report
from clsc_core.solvers.common.incumbent import Limits
from tests.drawing_rules import networks_with_new_rules
from tests.helpers import ROOT, optimum, solved, trials

FOLDER = ROOT / "tests" / "cases" / "v2"
QUICK = ("together-4", "inventory-2", "lead-times-2")
CASES = [
    pytest.param(path.name, marks=() if path.name in QUICK else pytest.mark.slow)
    for path in sorted(FOLDER.iterdir())
    if path.is_dir()
]
OPERATIONS = {
    "supply": "supply",
    "make": "production",
    "handle": "handling",
    "recover": "recovery",
    "dispose": "disposal",
}


@cache
def plan_of(case):
    return solved(read_network(FOLDER / case), gap=0.3)


def assert_parts_add_up(result):
    def near(value):
        return approx(value, abs=1e-8 * max(abs(result.total_cost), 1))

    def totals(table, key, column):
        sums = table.groupby(key)[column].sum()
        return {name: value for name, value in sums.items() if name in costs or value != near(0)}

    costs = dict(result.costs.to_numpy())
    assert sum(costs.values()) == near(result.total_cost)
    assert totals(result.site_costs, "item", "amount") == near(costs)
    earned = {"revenue": -result.revenue} if result.revenue else {}
    assert totals(result.cash_flow, "item", "present_value") == near(costs | earned)
    summed = {
        "transport": result.flows["cost"],
        "duty": result.flows["duty"],
        "goods in transit": result.flows["goods_in_transit"],
        "stock holding": result.stock["cost"],
        "collection": result.collections["collection_cost"],
        **{
            item: result.operations["cost"][result.operations["operation"] == kind] for kind, item in OPERATIONS.items()
        },
    }
    assert {item: column.sum() for item, column in summed.items()} == near(
        {item: costs.get(item, 0) for item in summed}
    )
    served = result.cost_to_serve
    assert [result.deliveries["revenue"].sum(), served["revenue"].sum()] == near([result.revenue] * 2)
    assert served["total"].sum() == near(result.total_cost)
    customers = served[served["customer"] != ""]
    assert customers[list(PARTS)].sum(axis=1).tolist() == near(customers["total"].tolist())
    for item, column in ITEM_COLUMNS.items():
        assert served[column].sum() == near(costs.get(item, 0))
        assert (served[column] > -1e-6).all()
    by_period = [Selection(period=period).of(result).site_costs["amount"].sum() for period in choices(result, "period")]
    assert sum(by_period) == near(result.total_cost)


@pytest.mark.parametrize("case", CASES)
def test_the_parts_add_up(case):
    result = plan_of(case)
    assert_parts_add_up(result)
    for measure in countable_measures(result.network):
        measured = in_measure(result, measure)
        assert fate_of_returns(measured).sum() == approx(measured.collections["returned"].sum())
        assert measured.cost_to_serve["delivered"].sum() == approx(measured.deliveries["delivered"].sum())


@trials(24)
@given(networks_with_new_rules())
def test_the_parts_add_up_in_drawn_networks(net):
    result = solved(net, gap=0.3)
    assume(result.has_plan)
    assert_parts_add_up(result)


def test_each_new_item_goes_to_the_customer_that_causes_it():
    result = optimum(
        sites="site,role,inventory_cost,inventory_base\nP,plant,20,25\nD,disposal,,\nC1,customer,,\nC2,customer,,",
        products="product,value\nbike,10\nused bike,2",
        demand="customer,product,quantity\nC1,bike,25\nC2,bike,75",
        returns="customer,rate,collection_cost\nC2,0.2,3",
        lanes="origin,destination,unit_cost,duty,transit_days\nP,C1,1,0.1,\nP,C2,1,,73\nC2,D,1,0.5,",
        limits="destination,min,penalty\nD,20,7",
        settings="setting,value\ncarrying_rate,0.1",
    )
    assert_parts_add_up(result)
    served = result.cost_to_serve.set_index("customer")[list(ITEM_COLUMNS.values())]
    assert served.loc["C1"].tolist() == approx([10, 25, 0, 0, 0])
    assert served.loc["C2"].tolist() == approx([30, 15, 15, 45, 0])
    assert served.loc[""].tolist() == approx([0, 0, 0, 0, 35])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_every_view_can_be_made(case):
    result = plan_of(case)
    result = in_measure(result, countable_measures(result.network)[-1])
    assert "nan" not in " ".join(each.text for each in plan_report(Solved(case, result, Limits(), {})).sections).split()
    last = Selection(period=choices(result, "period")[-1])
    for view in VIEWS.values():
        if view.suits(result) and "period" in view.filters:
            assert view.of(result, last).text.startswith(f"Period {last.period} only.")
