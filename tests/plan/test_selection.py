"""Under every filter, the parts of each view add up to its whole."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from pytest import approx

from clsc_core import read_network
from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.scenes import plan_scene
from clsc_core.plan.breakdowns import roles_of
from clsc_core.plan.distances import distances_of
from clsc_core.plan.selection import Selection, choices
from clsc_core.reports.plan_sections import ALL_FILTERS, VIEWS
from tests.helpers import ROOT, optimum, solved, trials
from tests.solvers.drawing import small_networks

SUMS = {
    "flows": ["quantity", "cost", "co2"],
    "sites": ["throughput"],
    "operations": ["quantity", "cost", "co2"],
    "stock": ["quantity", "cost"],
    "deliveries": ["wanted", "delivered", "unmet", "revenue"],
    "collections": ["returned", "collected"],
    "emissions": ["co2"],
    "site_costs": ["amount"],
}


def bars(section, title):
    """By label, for a chart with one bar in each row."""
    if title not in section.figures:
        return {}
    figure = section.figures[title]
    return dict(zip(figure.layout.yaxis.ticktext, figure.data[0].x, strict=True))


def streams(result):
    graph = merged_graph(plan_scene(result))
    return {
        way: sum(each["quantity"] for *_, key, each in graph.edges(data=True, keys=True) if key == way)
        for way in ("forward", "reverse")
    }


def links(result):
    totals = Counter()
    for figure in VIEWS["Loop"].build(result).figures.values():
        link = figure.data[0].link
        for colour, value in zip(link.color, link.value, strict=True):
            totals[colour] += value * (colour != "rgba(0,0,0,0)")
    return totals


def unit_kilometres(result):
    known = result.flows.dropna(subset="distance")
    roles, ends = roles_of(result), {"deliveries": "destination", "returns": "origin"}
    return {
        goods: each.mean * known["quantity"][known[ends[goods]].map(roles) == "customer"].sum()
        for goods, each in distances_of(result.flows, result.network).items()
    }


def costs(result):
    section = VIEWS["Costs"].build(result)
    by_item, by_role = bars(section, "Costs by item"), bars(section, "Costs by echelon")
    assert sum(by_item.values()) == approx(sum(by_role.values()), abs=1e-6)
    return by_item | {f"at {role}": amount for role, amount in by_role.items()}


def timeline(result):
    figures = VIEWS["Timeline"].build(result).figures
    traces = [trace for title, figure in figures.items() if title != "Openings" for trace in figure.data]
    return {(trace.name, period): value for trace in traces for period, value in enumerate(trace.y)}


def limits(result):
    tables = VIEWS["Capacity"].build(result).tables
    return {"used": sum(each.frame["Used"][each.frame["Limit"] != "CO2 cap"].sum() for each in tables.values())}


# The amounts that each view with a filter draws. The map draws the streams of the network.
DRAWN = {
    "Network": streams,
    "Loop": links,
    "Service": unit_kilometres,
    "Costs": costs,
    "Capacity": limits,
    "Timeline": timeline,
    "CO2": lambda result: bars(VIEWS["CO2"].build(result), "CO2 by source"),
}


def assert_adds_up(measure, result, within, name):
    whole = measure(within.of(result))
    total = Counter(dict.fromkeys(whole, 0.0))
    for value in choices(result, name):
        total.update(measure(replace(within, **{name: value}).of(result)))
    assert dict(total) == approx(dict.fromkeys(total, 0.0) | dict(whole), abs=1e-6), (name, within)


def test_every_view_with_a_filter_is_measured():
    assert {name for name, view in VIEWS.items() if view.filters} == {*DRAWN, "Map"}


@trials(18)
@given(small_networks(), st.randoms(use_true_random=False))
@example(read_network(ROOT / "tests" / "cases" / "robust-tiny"), None)
def test_under_every_filter_the_parts_add_up_to_the_whole(network, random):
    result = solved(network, gap=0.3)
    assume(result.has_plan and len(result.flows))
    assert sum(costs(result).values()) == approx(2 * result.total_cost, abs=1e-6)
    assert sum(streams(result).values()) == approx(result.flows["quantity"].sum())
    assert sum(DRAWN["CO2"](result).values()) == approx(result.co2, abs=1e-6)
    assert sum(bars(VIEWS["Returns"].build(result), "What becomes of returns").values()) == approx(
        result.collections["returned"].sum(), rel=1e-5
    )
    assert result.cost_to_serve["total"].sum() == approx(result.total_cost, abs=1e-6)
    for name in ALL_FILTERS:
        # The whole may itself be filtered in other ways.
        others = [each for each in ALL_FILTERS if each != name and random and random.random() < 0.3]
        within = Selection(**{each: random.choice(choices(result, each)) for each in others})

        def sums(part, name=name):
            tables = {table: getattr(part, table) for table in SUMS if name in getattr(part, table)}
            return {(table, column): frame[column].sum() for table, frame in tables.items() for column in SUMS[table]}

        assert_adds_up(sums, result, within, name)
        for view, measure in DRAWN.items():
            filters = VIEWS[view].filters
            if name in filters:
                assert_adds_up(measure, result, within if filters == ALL_FILTERS else Selection(), name)


@pytest.mark.parametrize(("period", "cost"), [("1", 3 * 2), ("2", 3 * 10), ("3", None)])
def test_the_cost_of_uncertain_demand_falls_in_the_period_of_that_demand(period, cost):
    result = optimum(
        demand="customer,period,quantity_min,quantity_low,quantity_high,quantity_max\n"
        "C1,1,1,2,6,10\nC1,2,1,2,10,30\nC1,3,5,5,5,5",
        settings="setting,value\nshortfall_penalty,3",
    )
    assert costs(Selection(period=period).of(result)).get("Demand uncertainty") == approx(cost)


def test_a_product_that_is_never_delivered_can_be_chosen():
    result = optimum(demand="customer,product,quantity,shortage_cost\nC1,bike,10,\nC1,trike,5,0")
    assert choices(result, "product") == ["bike", "trike"]


def test_products_are_offered_in_the_order_of_their_numbers():
    result = optimum(demand="customer,product,quantity\nC1,SKU 10,1\nC1,SKU 2,1\nC1,3 in 1,1")
    assert choices(result, "product") == ["3 in 1", "SKU 2", "SKU 10"]


def test_a_full_cap_on_co2_shows_in_each_period():
    result = optimum(
        demand="customer,period,quantity\nC1,1,10\nC1,2,10",
        lanes="origin,destination,unit_cost,co2\nP,C1,1,1",
        settings="setting,value\nco2_cap,20",
    )
    section = VIEWS["Capacity"].of(result, Selection(period="1"))
    assert section.text == "Period 1 only. 1 bottleneck, with no room left: CO2 cap."
    assert section.remark == "The CO2 cap is on all periods together."


def test_figures_that_a_filter_does_not_reach_are_named():
    remark = VIEWS["Network"].of(optimum(), Selection(period="1", product="product", direction="forward")).remark
    assert remark.endswith(
        "The sites' figures are for all products and directions. The customers' figures are for all directions."
    )
