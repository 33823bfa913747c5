"""Changes that name groups, and changes of products, rates, options, streams and limits."""

import numpy as np
import pytest
from pytest import approx

from clsc_core import InputError, Network, read_network
from clsc_core.network.network import arrays_of, change_sentences, effects_of
from clsc_core.network.scenarios.changes import change_sentence
from clsc_core.tables.format import BASE_TABLES
from tests.helpers import ROOT, network, solved
from tests.network.scenarios.helpers import assert_same, row, varied

TOGETHER = read_network(ROOT / "tests/cases/v2/together-3")
# P makes a and b for C1, and a for C2, at 1 a unit.
GROUPED = {
    "sites": "site,role,country\nP,plant,DE\nC1,customer,DE\nC2,customer,FR",
    "groups": "group,member\nSouth,C2\nSouth,P\nboth,a\nboth,b",
    "demand": "customer,product,quantity\nC1,a,10\nC1,b,10\nC2,a,10",
    "lanes": "origin,destination,unit_cost\nplant,customer,1",
}


def altered(scenario):
    return list(effects_of(scenario).values())


@pytest.mark.parametrize(
    ("change", "quantities", "count"),
    [
        ("scale,1.3,south", [10, 10, 13, 0], 1),
        ("scale,2,Customer in de", [20, 20, 10, 0], 2),
        ("scale,2,FR,,both", [10, 10, 20, 0], 1),
        ("set,5,South,,b", [10, 10, 10, 5], 1),
        ("add,5,South,,both", [10, 10, 15, 5], 2),
        ("set,5,South", [10, 10, 5, 0], 1),
    ],
)
def test_one_row_changes_or_creates_the_orders_of_a_group(change, quantities, count):
    scenario = varied(network(GROUPED), f"demand,quantity,{change}")
    assert arrays_of(scenario).demand.quantity[1:].ravel().tolist() == approx(quantities)
    assert altered(scenario) == [count]


def test_a_site_that_moves_to_another_country_moves_to_its_group():
    base = network(GROUPED, lanes="origin,destination,unit_cost\nplant,customer,1\nplant,customer in DE,3")
    scenario = varied(base, "sites,country,set,de,C2", "sites,city,set,Bonn,DE")
    assert (solved(base).objective, solved(scenario).objective) == approx((70, 90))
    assert altered(scenario) == [1, 2]


def test_a_count_for_a_group_comes_into_being():
    groups = arrays_of(varied(TOGETHER, "roles,max_open,set,1,repair in FR")).groups
    assert groups.max_open[groups.site_names.index("repair in FR")].tolist() == [1, 1]


def test_scaling_a_new_column_equals_scaling_its_cells():
    tables, changes = TOGETHER.tables, []
    for name, frame in tables.items():
        for column in frame.select_dtypes(float):
            if BASE_TABLES[name].by_name[column].since > 1 and column not in ("shipment_size", "transit_days"):
                factor = 2 if column == "lookback" else 0.5
                frame[column] *= factor
                changes.append(f"{name},{column},scale,{factor}")
    scenario, edited = varied(TOGETHER, *changes), Network(tables)
    assert len(changes) > 20
    assert all(altered(scenario))
    assert_same(scenario, edited)
    assert arrays_of(scenario).limits.rules.cells == arrays_of(edited).limits.rules.cells


@pytest.mark.parametrize(
    ("column", "typed", "meant"),
    [
        ("origin", "Warehouse in north", "warehouse in North"),
        ("destination", "shop 1", "Shop 1"),
        ("mode", "Road", "road"),
        ("product", "Bikes", "bikes"),
        ("each", "Destination", "destination"),
        ("share_of", "departures", "departures"),
        ("measure", "kg", "kg"),
        ("period", "2", "2"),
        ("name", "Close by", "Close by"),
        ("penalty", "", None),
    ],
)
def test_setting_a_cell_of_a_rule_equals_typing_it(column, typed, meant):
    tables = TOGETHER.tables
    tables["limits"].loc[tables["limits"]["name"] == "Near", column] = meant
    scenario, edited = varied(TOGETHER, row(f"limits,{column},set,{typed}", rule="near")), Network(tables)
    assert_same(scenario, edited)
    assert arrays_of(scenario).limits.rules.cells == arrays_of(edited).limits.rules.cells


def test_a_renamed_rule_is_found_by_its_new_name_and_changed_for_one_period():
    changes = row("limits,name,set,Close", rule="Near"), row("limits,min_share,set,0.9", rule="Close", period="2")
    limits = arrays_of(varied(TOGETHER, *changes)).limits
    assert limits.min_share[limits.rule == limits.rules.name.index("Close")].tolist() == [0.7, 0.9]


@pytest.mark.parametrize(
    ("lanes", "change", "limits", "count"),
    [
        ("both,1,30,", "capacity,scale,2,,,both", [(60, 0)], 1),
        ("both,1,30,", "capacity,scale,2", [(60, 0)], 1),
        ("both,1,30,", "capacity,set,7,,,a", [(7, 0), (30, 0)], 1),
        ("a,1,30,\nP,C1,b,1,20,", "capacity,scale,2,,,both", [(60, 0), (40, 0)], 2),
        (",1,50,", "capacity,set,7,,,both", [(50, 0), (7, 0)], 1),
        (",1,50,", "capacity,scale,2,,,both", [(50, 0)], 0),
        (",1,,", "fixed_cost,add,3,,,both", [(np.inf, 3)], 1),
        ("a,1,,5\nP,C1,b,1,,", "fixed_cost,add,3,,,both", [(np.inf, 8), (np.inf, 3)], 2),
    ],
)
def test_a_limit_on_a_group_of_products_is_one_value(lanes, change, limits, count):
    base = network(GROUPED, lanes=f"origin,destination,product,unit_cost,capacity,fixed_cost\nP,C1,{lanes}")
    scenario = varied(base, f"lanes,{change}")
    pools = arrays_of(scenario).arcs.pools
    assert (list(zip(pools.capacity, pools.charge, strict=True)), altered(scenario)) == (limits, [count])


GRADES = "customer,product,stream,rate,returned_as,uncollected_cost\nC1,a,good,0.1,fine,1\nC1,a,poor,0.2,scrap,1"


@pytest.mark.parametrize(
    ("where", "returns"),
    [
        ({}, [("C1", "fine", 0.3), ("C1", "scrap", 0.3)]),
        ({"stream": "Good"}, [("C1", "fine", 0.3), ("C1", "scrap", 0.2)]),
        ({"stream": "good", "site": "South"}, [("C1", "fine", 0.1), ("C1", "scrap", 0.2), ("C2", "fine", 0.3)]),
    ],
)
def test_a_stream_spreads_only_where_it_is_named(where, returns):
    net = arrays_of(varied(network(GROUPED, returns=GRADES), row("returns,rate,set,0.3", **where)))
    found = zip(net.returns.site, net.returns.returned_as, net.returns.rate, strict=True)
    assert [(net.site_names[site], net.product_names[back], rate) for site, back, rate in found] == returns


@pytest.mark.parametrize(("product", "weights"), [("a", [4, 3, 4, 3]), ("used both", [2, 3, 4, 6]), ("", [4, 6, 4, 6])])
def test_a_returned_product_is_scaled_once_from_the_weight_that_it_inherits(product, weights):
    base = network(GROUPED, returns="rate,uncollected_cost\n0.5,1", products="product,weight\na,2\nb,3")
    assert arrays_of(varied(base, f"products,weight,scale,2,,,{product}")).products.counts[1].tolist() == weights


CARD = {"lanes": "origin,destination\nplant,customer", "rates": "from_size,unit_cost\n0,2\n1.5,1"}


@pytest.mark.parametrize(
    ("change", "cost", "count"),
    [("rates,unit_cost,scale,2", 90, 2), ("rates,unit_cost,scale,2,P,C1", 60, 2), ("lanes,freight,scale,2", 90, 2)],
)
def test_a_change_of_rates_prices_the_lanes_that_it_names(change, cost, count):
    scenario = varied(network(**CARD), change)
    assert (solved(scenario).objective, altered(scenario)) == (approx(cost), [count])


def test_a_rate_by_the_kilometre_needs_distances_in_a_scenario_too():
    with pytest.raises(InputError, match="but no distance"):
        varied(network(**CARD), "rates,shipment_cost_per_km,set,1")


SIZES = {
    "sites": "site,role,status\nP,plant,existing\nD,disposal,\nC1,customer,\nC2,customer,",
    "options": "site,option,capacity,fixed_cost,opening_cost,current\nP,small,30,10,100,yes\nP,large,60,20,300,",
}


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        (row("sites,option,set,Large"), 50 + 20 + 200),
        (row("options,current,set,yes", option="large"), 50 + 20),
        (row("options,capacity,scale,0.5", option="small"), 50 + 20 + 200),
    ],
)
def test_changes_of_options(change, cost):
    scenario = varied(network(**SIZES), change)
    assert (solved(scenario).objective, altered(scenario)) == (approx(cost), [1])


@pytest.mark.parametrize(
    ("change", "column", "message"),
    [
        (row("limits,within_km,set,100", period="1"), "period", "A rule has one within_km for all its periods"),
        (row("limits,min_share,set,0.5", product="bikes"), "product", "name the rule"),
        (row("limits,min_share,set,0.5", rule="Naer"), "rule", 'Did you mean "Near"'),
        (row("limits,min_share,scale,2", rule="Near"), "value", "would make min_share 1.4"),
        (row("limits,origin,set,Nroth", rule="Near"), "value", 'Did you mean "North"'),
        (row("limits,period,set,7", rule="Near"), "value", "no such period"),
        (row("limits,name,set,landfill", rule="Near"), "value", "Another rule has this name"),
        (row("limits,name,set,New"), "rule", "Fill this cell"),
        (row("rates,from_size,scale,2,Depot 1"), "site", "only for a whole mode"),
        (row("sites,measure,set,kg", period="1"), "period", "one measure for all periods"),
        (row("sites,needs,set,Shop 1,Hub 1"), "value", "not a customer"),
        (row("sites,option,set,large,Hub 1"), "value", "Hub 1 has no such option. It has none."),
        (row("options,current,set,yes"), "option", "Fill this cell"),
        (row("options,capacity,set,"), "value", "Fill this cell"),
        (row("lanes,lead_time,set,0.5"), "value", "whole"),
    ],
)
def test_a_wrong_change_is_refused_at_its_cell(change, column, message):
    with pytest.raises(InputError) as caught:
        varied(TOGETHER, change)
    (problem,) = caught.value.problems
    assert (problem.table, problem.row, problem.column) == ("scenarios", 2, column)
    assert message in problem.message


def test_a_lead_time_alters_nothing_in_one_period():
    scenario = varied(network(), "lanes,lead_time,set,1")
    assert (change_sentences(scenario), altered(scenario)) == (["Lead time in periods set to 1"], [0])


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        (row("demand,quantity,scale,1.3,South"), "Demand +30% (South)"),
        (
            row("limits,min_share,set,0.9995", rule="Near", period="2"),
            "Minimum share set to 99.95% (rule Near, period 2)",
        ),
        (row("lanes,duty,add,0.05,CN"), "Duty +5 percentage points (from CN)"),
        (row("settings,discount_rate,set,0.07"), "Discount rate set to 7%"),
        (row("sites,option,set,5000,W"), "Option to run set to 5000 (W)"),
        (row("rates,unit_cost,scale,0.9,W", mode="rail"), "Unit cost in rates −10% (from W, by rail)"),
    ],
)
def test_sentences(change, sentence):
    assert change_sentence(change) == sentence
