"""Views of plans for which the obvious sentence or label would be false."""

from pytest import approx

from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.scenes import plan_scene
from clsc_core.plan.breakdowns import open_sites
from clsc_core.plan.headlines import headlines
from clsc_core.plan.selection import Selection
from clsc_core.reports.network_sections import balance_section
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.section import shown
from tests.helpers import network, optimum

PEAKED = {
    "sites": "site,role,capacity\nP,plant,30\nC1,customer,",
    "demand": "customer,period,quantity\nC1,1,30\nC1,2,6",
    "lanes": "origin,destination,unit_cost\nP,C1,1",
}


def text(view, result):
    return VIEWS[view].build(result).text


def hover(result, site):
    return next(box["hover"] for box in merged_graph(plan_scene(result)).nodes.values() if box["site"] == site)


def test_sums_over_periods_and_the_peak_are_labelled():
    result = optimum(PEAKED)
    assert shown(open_sites(result), result.network).frame.iloc[0].drop("Role").to_dict() == approx(
        {
            "Periods open": 2,
            "Throughput, all periods": 36,
            "Capacity, all periods": 60,
            "Capacity used, all periods": 0.6,
            "Fullest limit used, peak period": 1,
        }
    )
    assert text("Capacity", result) == "1 bottleneck, with no room left in at least one period: P."
    assert "Capacity over all periods: 60, 60% used" in hover(result, "P")
    assert "Capacity: 30, 20% used" in hover(Selection(period="2").of(result), "P")


def test_an_operation_s_limit_is_not_passed_off_as_the_site_s():
    result = optimum(PEAKED, demand="customer,quantity\nC1,15", operations="site,operation,capacity\nP,supply,15")
    overview = shown(open_sites(result).drop(columns="periods_open"), result.network).frame.iloc[0]
    assert overview[["Throughput", "Capacity", "Capacity used", "Fullest limit used"]].tolist() == [15, 30, 0.5, 1]
    assert "Capacity used" not in shown(result.sites, result.network).frame


def test_all_that_tie_are_named():
    result = optimum(
        sites="site,role,capacity,fixed_cost\nA,plant,20,10\nB,plant,20,10\nC1,customer,,\nC2,customer,,",
        demand="customer,quantity\nC1,10\nC2,10",
        operations="site,operation,co2\nplant,supply,1",
        lanes="origin,destination,unit_cost,co2\nA,C1,1,1\nB,C2,1,1",
    )
    assert text("Costs", result).endswith(
        "The largest items are site fixed costs and outbound freight, each 50% of the total."
    )
    assert text("Capacity", result) == "Nothing is full. The fullest are A and B, at 50%."
    assert text("CO2", result).endswith("The largest sources are forward transport and supply, equally.")
    assert text("Cost to serve", result).endswith("A unit costs 2 for every customer that is served.")


def test_an_income_is_set_apart_from_the_costs():
    result = optimum(operations="site,operation,unit_cost\nP,supply,-3")
    assert text("Costs", result) == (
        "Costs add up to -40, after a net income of 90 from supply. The largest cost is outbound freight."
    )


def test_a_plan_that_emits_nothing_is_not_one_whose_co2_is_not_counted():
    clean = optimum(lanes="origin,destination,mode,unit_cost,co2\nP,customer,rail,1,0\nP,customer,road,2,5")
    assert {each.label: each.value for each in headlines(clean)}["CO2"] == "0"
    assert [each.label for each in headlines(optimum())] == [
        "Total cost",
        "Gap to the best possible",
        "Sites open",
        "Demand served",
    ]


def test_late_deliveries_are_not_a_part_of_that_period_s_demand():
    result = optimum(PEAKED, demand="customer,period,quantity,backorder_cost\nC1,1,40,1\nC1,2,6,1")
    assert "Delivered: 16, with earlier periods" in hover(Selection(period="2").of(result), "C1")
    assert "46 of 46 units, some of it late." in [each.meaning for each in headlines(result)]


def test_an_echelon_with_one_unlimited_site_has_no_limit_only_as_a_whole():
    mixed = network(PEAKED, sites=PEAKED["sites"] + "\nQ,plant,", lanes="origin,destination,unit_cost\nplant,C1,1")
    assert balance_section(mixed).text == "No echelon as a whole has a limit on its capacity."
