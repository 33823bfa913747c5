"""The format's rules on what rows cover and which of them wins."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from clsc_core.network.data.resolved import Operation
from tests.helpers import arrays, network, trials

PLACED = "site,role,x,y\nP,plant,0,0\nC1,customer,30,40\nC2,customer,0,100"


def lanes_of(net, field="unit_cost"):
    arcs = net.arcs
    keys = zip(arcs.destination, arcs.mode, arcs.product, arcs.period, getattr(arcs, field), strict=True)
    return {
        (net.site_names[end], net.mode_names[mode], net.product_names[product], net.period_names[period]): value
        for end, mode, product, period, value in keys
    }


def operations_of(net, site):
    operations = net.operations
    here = operations.site == net.site_names.index(site)
    pairs = zip(operations.kind[here], operations.product[here], strict=True)
    return {(Operation(kind).name.lower(), net.product_names[product]) for kind, product in pairs}


@trials(40)
@given(
    st.lists(
        st.tuples(*map(st.sampled_from, (["P", "plant"], ["C1", "C2", "customer"], ["", "a", "b"], ["", "1", "2"]))),
        min_size=1,
        max_size=10,
        unique=True,
    )
)
def test_the_most_specific_row_wins_and_then_the_later(rows):
    lanes = "origin,destination,product,period,unit_cost\n" + "\n".join(
        f"{','.join(row)},{number}" for number, row in enumerate(rows)
    )
    net = arrays(lanes=lanes, demand="product,quantity\na,1\nb,1", settings="setting,value\nperiods,2")
    ranked = sorted(rows, key=lambda row: ((row[0] == "P") + (row[1] != "customer"), row[2] != "", row[3] != ""))
    expected = {
        (customer, "", each_product, each_period): rows.index((origin, end, product, period))
        for origin, end, product, period in ranked
        for customer in (["C1", "C2"] if end == "customer" else [end])
        for each_product in product or "ab"
        for each_period in period or "12"
    }
    assert lanes_of(net) == expected


def test_cells_are_inherited_one_by_one():
    net = arrays(
        sites=PLACED, lanes="origin,destination,cost_per_km,unit_cost,distance\nP,C1,,3,10\nplant,customer,0.1,1,"
    )
    assert list(lanes_of(net).values()) == approx([3 + 10 * 0.1, 1 + 100 * 0.1])


def test_a_plain_value_and_a_trapezoid_replace_each_other():
    header = "customer,quantity,quantity_min,quantity_low,quantity_high,quantity_max\n"
    assert arrays(demand=header + "customer,,1,2,4,8\nC1,5,,,,").demand.quantity.ravel().tolist() == [0, 5, 6]
    assert arrays(demand=header + "customer,5,,,,\nC1,,1,2,4,8").demand.quantity.ravel().tolist() == [0, 6, 5]


def test_an_empty_mode_is_a_mode_of_its_own():
    net = arrays(lanes="origin,destination,mode,unit_cost\nP,C1,,1\nP,C1,rail,2")
    assert lanes_of(net) == {("C1", "", "product", "1"): 1, ("C1", "rail", "product", "1"): 2}


def test_distances():
    lanes = "origin,destination,cost_per_km,distance,max_distance\nP,customer,1,,"
    winding = "setting,value\ncircuity,1.5"
    assert list(lanes_of(arrays(sites=PLACED, lanes=lanes + "\nP,C2,,7,", settings=winding)).values()) == [75, 7]
    assert list(lanes_of(arrays(sites=PLACED, lanes=lanes + "75", settings=winding)).values()) == [75]
    globe = "site,role,latitude,longitude\nP,plant,0,0\nC1,customer,0,90\nC2,customer,60,180"
    half_way_round = math.pi * 6371.0088
    assert list(lanes_of(arrays(sites=globe, lanes=lanes)).values()) == approx(
        [half_way_round / 2, half_way_round * 2 / 3]
    )


def test_a_mode_spreads_trips_over_its_load_and_tapers():
    net = arrays(
        lanes="origin,destination,mode,distance,cost_per_km,co2,co2_per_km\nP,C1,rail,100,0.1,2,0.01",
        modes="mode,vehicle_capacity,load_factor,trip_cost_per_km,trip_co2_per_km,taper_scale,taper_rate,taper_floor\n"
        "rail,50,0.8,4,2,0.5,0.01,0.7",
    )
    assert net.arcs.unit_cost == approx([100 * (0.5 * math.exp(-1) + 0.7) * (0.1 + 4 / 40)])
    assert net.arcs.co2 == approx([2 + 100 * (0.01 + 2 / 40)])


def test_repeated_demand_is_added():
    net = arrays(demand="customer,quantity,price\nC1,10,3\nC2,1,3\nC1,5,3")
    assert net.demand.quantity.ravel().tolist() == [0, 15, 1]


def test_rows_with_the_same_keys_that_fill_different_cells_are_one_row():
    net = arrays(lanes="origin,destination,unit_cost,capacity\nP,C1,2,\nP,C1,,30")
    assert (net.arcs.unit_cost.tolist(), net.arcs.pools.capacity.tolist()) == ([2], [30])


ROLES = {
    "sites": "site,role\nS,supplier\nP,plant\nW,hub\nC,customer\nR,repair\nY,recycling\nD,disposal",
    "demand": "customer,product,quantity\nC,bike,1\nC,bell,1",
    "returns": "product,rate\nbike,0.5",
    "recipes": "operation,product,component,quantity\nmake,bike,steel,2",
    "lanes": "origin,destination,unit_cost\nP,C,1",
}


def test_default_operations():
    net = arrays(ROLES)
    everything = ("bike", "bell", "used bike", "steel")
    assert operations_of(net, "S") == {("supply", "bell"), ("supply", "steel")}
    assert operations_of(net, "P") == {("make", "bike"), ("handle", "bell"), ("recover", "used bike")}
    assert operations_of(net, "W") == {("handle", product) for product in everything}
    assert operations_of(net, "R") == {("recover", "used bike")}
    assert operations_of(net, "Y") == operations_of(net, "D") == {("dispose", product) for product in everything}
    assert operations_of(net, "C") == set()


def test_defaults_that_depend_on_the_network():
    net = arrays(ROLES, sites=ROLES["sites"].replace("S,supplier\n", ""), lanes="origin,destination,unit_cost\nY,D,1")
    assert ("supply", "bell") in operations_of(net, "P")
    assert {kind for kind, _ in operations_of(net, "Y")} == {"handle"}


def test_a_site_s_recipe_overrides_component_by_component():
    recipes = "site,operation,product,component,quantity\n,make,bike,steel,2\n,make,bike,tyre,2\nP,make,bike,steel,3"
    net = arrays(ROLES, recipes=recipes)
    inputs = net.operations.inputs
    makes = net.operations.kind[inputs.operation] == Operation.MAKE
    needs = zip(inputs.product[makes], inputs.quantity[makes], strict=True)
    assert {net.product_names[product]: quantity for product, quantity in needs} == {"steel": 3, "tyre": 2}


@pytest.mark.parametrize(
    "ordered",
    [
        ["2", "9", "10"],
        ["2026-12", "2027-01", "2027-10"],
        ["Dec 2026", "Jan 2027", "April 2027"],
        ["Q4 2026", "Q1 2027", "Q2 2027"],
        ["2026-Q4", "2027-Q1", "2027-Q2"],
        ["31/12/2026", "15/01/2027", "01/02/2027"],
        ["Jan", "Feb", "Mar"],
    ],
)
def test_periods_take_their_own_order(ordered):
    demand = "period,quantity\n" + "\n".join(f"{ordered[index]},1" for index in (2, 0, 1))
    assert list(arrays(demand=demand).period_names) == ordered


def test_other_periods_keep_the_order_in_which_they_appear():
    assert arrays(demand="period,quantity\nwinter,1\nspring,1\nautumn,1").period_names == ("winter", "spring", "autumn")


def test_names_that_differ_in_case_or_spacing_are_one_with_a_notice():
    net = network(
        sites="site,role\nP,Plant\nC 1,customer\nC2,customer", lanes="origin,destination,unit_cost\np,customer,1"
    )
    assert [(each.table, each.value, each.message) for each in net.notices] == [
        ("sites", "Plant", 'Read as "plant".'),
        ("demand", "C1", 'Read as "C 1".'),
        ("lanes", "p", 'Read as "P".'),
    ]


def test_arrays_are_frozen():
    with pytest.raises(ValueError, match="read-only"):
        arrays().arcs.unit_cost[0] = 0
