import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Network, load_sample, read_network
from clsc_core.network.network import arrays_of, change_sentences, effects_of
from clsc_core.network.scenarios import editing as scenario_lists
from clsc_core.network.scenarios.levers import LEVERS, keep_sites_rows, lever_rows
from clsc_core.tables.format import BASE_TABLES
from clsc_core.tables.schema import CellKind
from tests.helpers import network, solved
from tests.network.scenarios.helpers import assert_same, varied

ROBUST = load_sample("robust")


def test_a_scenario_leaves_the_base_untouched_and_travels_with_the_network(tmp_path):
    scenario = varied(network(), "demand,quantity,scale,1.2")
    assert (solved(scenario).objective, solved(scenario.with_scenario(None)).objective) == approx((60, 50))
    assert scenario.tables["demand"]["quantity"].tolist() == [10, 20]
    for name in ("folder", "book.xlsx"):
        scenario.write(tmp_path / name)
        back = read_network(tmp_path / name)
        assert (back.scenarios, back.scenario) == (("S",), "S")
        assert_same(back, scenario)


@pytest.mark.parametrize("sample", ["europe", "fixed-charge", "scale-economies", "robust"])
def test_freight_reaches_every_cost_of_every_lane(sample):
    base = load_sample(sample)
    old, new = arrays_of(base).arcs, arrays_of(varied(base, "lanes,freight,scale,1.2")).arcs
    assert new.unit_cost == approx(1.2 * old.unit_cost)
    assert new.pools.charge == approx(1.2 * old.pools.charge)


def test_a_change_acts_on_values_that_a_site_takes_from_a_general_row():
    base = network(demand="customer,quantity\ncustomer,10", lanes="origin,destination,unit_cost\nplant,customer,3")
    net = arrays_of(varied(base, "demand,quantity,add,5,C2", "lanes,unit_cost,scale,2,plant,C1"))
    assert net.demand.quantity.ravel().tolist() == [0, 10, 15]
    assert net.arcs.unit_cost.tolist() == [6, 3]


def test_scaling_a_column_equals_scaling_its_cells_and_fuzzy_corners():
    tables, changes = ROBUST.tables, {}
    for name, frame in tables.items():
        table = BASE_TABLES[name]
        for column in frame.select_dtypes(float):
            factor = 2 if table.by_name[column].kind is CellKind.WHOLE else 0.5
            frame[column] *= factor
            changes[f"{name},{table.fuzzy if column in table.corners else column},scale,{factor}"] = None
    assert len(changes) == 18
    assert_same(varied(ROBUST, *changes), Network(tables))


def test_one_corner_moves_alone_and_must_stay_in_order():
    base = network(
        demand="customer,quantity,quantity_min,quantity_low,quantity_high,quantity_max\nC1,,1,2,4,8\nC2,5,,,,"
    )
    assert arrays_of(varied(base, "demand,quantity_max,scale,2")).demand.quantity.ravel().tolist() == [0, 10, 5]
    with pytest.raises(InputError, match="rising order"):
        varied(base, "demand,quantity_max,set,3")


def test_changes_apply_in_order_and_within_their_period():
    base = network(settings="setting,value\nperiods,2")
    scenario = varied(base, "demand,quantity,add,10,C1", "demand,quantity,scale,2,,,,2")
    assert arrays_of(scenario).demand.quantity[1:, 0].tolist() == [[20, 40], [20, 40]]
    assert change_sentences(scenario) == ["Demand +10 (C1)", "Demand +100% (period 2)"]
    assert list(effects_of(scenario).values()) == [2, 2]


TWO_PRODUCTS = {"demand": "customer,product,quantity\nC1,a,10\nC1,b,10"}


@pytest.mark.parametrize(
    ("lanes", "change", "capacities"),
    [
        ("P,C1,,1,", "set,7", [7]),
        ("P,C1,,1,\nP,C1,a,,30", "set,7", [7, 7]),
        ("P,C1,a,1,30\nP,C1,b,1,30", "set,7", [7, 7]),
        ("P,C1,,1,\nP,C1,a,,30", "scale,2", [60]),
        ("P,C1,,1,50\nP,C1,a,,30", "scale,2", [60, 100]),
        ("P,C1,,1,50", "set,7,,,b", [7, 50]),
        ("P,C1,,1,50", "set,", []),
    ],
)
def test_limits_for_one_product_and_for_all_stay_apart(lanes, change, capacities):
    base = network(**TWO_PRODUCTS, lanes=f"origin,destination,product,unit_cost,capacity\n{lanes}")
    assert arrays_of(varied(base, f"lanes,capacity,{change}")).arcs.pools.capacity.tolist() == capacities


@pytest.mark.parametrize(
    ("column", "change", "cost"),
    [
        ("capacity", "set,0", 200),
        ("capacity", "set,4", 4 + 160),
        ("fixed_cost", "set,3", 20 + 3 + 3),
        ("fixed_cost", "add,3", 20 + 8 + 3),
    ],
)
def test_a_change_of_a_limit_reaches_the_products_that_have_none(column, change, cost):
    base = network(
        demand="customer,product,quantity,shortage_cost\nC1,a,10,10\nC1,b,10,10",
        lanes=f"origin,destination,product,unit_cost,{column}\nP,C1,,1,\nP,C1,a,,5",
    )
    assert solved(varied(base, f"lanes,{column},{change}")).objective == approx(cost)


TWO_PLANTS = {
    "sites": "site,role,status,fixed_cost,opening_cost,closing_cost\nOld,plant,existing,10,,7\nNew,plant,,20,100,\n"
    "C1,customer,,,,\nC2,customer,,,,",
    "lanes": "origin,destination,unit_cost\nplant,customer,1",
}


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        (["sites,status,set,open,New"], 30 + 20 + 100 + 7),
        (["sites,status,set,closed,Old"], 30 + 20 + 100 + 7),
        (["sites,status,set,existing,New", "sites,status,set,closed,Old"], 30 + 20 + 7),
        (["roles,min_open,set,2,plant"], 30 + 10 + 20 + 100),
        (["returns,rate,set,0.5", "returns,uncollected_cost,set,2"], 30 + 10 + 30),
        (["lanes,co2,set,1", "settings,co2_price,set,3"], 30 + 10 + 90),
        (["settings,periods,set,2"], 80),
        (["sites,role,set,warehouse,Old"], 30 + 20 + 100 + 7),
    ],
)
def test_changes_that_force_or_create_something(changes, cost):
    assert solved(varied(network(**TWO_PLANTS), *changes)).objective == approx(cost)


@pytest.mark.parametrize("sample", ["europe", pytest.param("robust", marks=pytest.mark.slow)])
def test_keeping_a_plans_sites_keeps_its_cost(sample):
    plan = solved(load_sample(sample), gap=0.02)
    kept = solved(varied(plan.network, *keep_sites_rows(plan.sites)), gap=1e-5)
    assert kept.sites["open"].tolist() == plan.sites["open"].tolist()
    assert plan.bound <= kept.objective <= plan.objective * (1 + 1e-5)


def test_the_capacity_lever_finds_limits_wherever_they_are_stated():
    net = arrays_of(network(operations="site,operation,capacity\nP,supply,100"))
    assert [row["table"] for row in lever_rows(LEVERS["Capacity"], net, "scale", 1.1, {})] == ["operations"]


@pytest.mark.parametrize("change", ["sites,capacity,scale,2", "stock,capacity,set,5", "sites,fixed_cost,set,5,C1"])
def test_a_change_that_matches_nothing_says_so(change):
    (notice,) = varied(network(), change).notices
    assert str(notice).startswith("scenarios, row 2: This change alters nothing")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("demand,quantity,scale,2,C3", 'row 2, column site, value "C3": The network has no such site. Did you mean'),
        ("demand,quantiy,scale,2", 'Did you mean "quantity"'),
        ("demand,quantity,scale,20%", 'value "20%": This is not a number'),
        ("demand,quantity,add,-15", "would make quantity -5"),
        ("demand,quantity,scale,", "column value: Fill this cell"),
        ("demand,quantity,scale,2,,C1", "have no destination"),
        ("sites,status,scale,2", "can only be set"),
        ("sites,status,set,shut", "It must be candidate"),
        ("sites,base_cost,set,5", "needs a size_step"),
        ("returns,rate,add,1.5", "would make rate 1.5"),
    ],
)
def test_a_wrong_change_is_refused_and_leaves_the_base_usable(change, message):
    with pytest.raises(InputError) as caught:
        varied(network(), change)
    assert message in str(caught.value)


def test_an_unknown_scenario_names_the_nearest():
    with pytest.raises(InputError, match=r'no scenario "peek"\. Did you mean "Peak"'):
        network(scenarios="scenario\nPeak").with_scenario("peek")


def test_a_list_of_scenarios_keeps_its_order_through_edits():
    table = scenario_lists.with_scenario_added(scenario_lists.with_scenario_added(pd.DataFrame(), "A"), "B")
    table = scenario_lists.with_changes(table, "A", [{"table": "demand"}, {"table": "lanes"}])
    table = scenario_lists.with_scenario_renamed(scenario_lists.with_scenario_added(table, "C", copy_of="A"), "A", "a")
    assert table["scenario"].tolist() == ["a", "a", "B", "C", "C"]
    table = scenario_lists.without_scenario(scenario_lists.without_changes(table, "a", [0, 1]), "B")
    assert table[["scenario", "table"]].fillna("").to_numpy().tolist() == [["a", ""], ["C", "demand"], ["C", "lanes"]]
    for taken in ("c", "baseline"):
        with pytest.raises(InputError, match="is taken"):
            scenario_lists.with_scenario_added(table, taken)
