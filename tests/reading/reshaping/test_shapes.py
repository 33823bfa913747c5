"""Matrices, names across the columns, and sites in several files."""

import pytest

from clsc_core.network.network import arrays_of, network_of
from clsc_core.reading.files.choices import Choices
from clsc_core.reading.reader import read_tables
from tests.helpers import DIRECT, assert_same_tables, column, flows, network, read, refusal, said, solved

TWO_PLANTS = DIRECT | {"sites": DIRECT["sites"] + "\nQ,plant"}
BY_KM = "origin,destination,mode,cost_per_km\nplant,customer,road,2\nP,customer,rail,1"


@pytest.mark.parametrize(
    ("name", "top"),
    [
        ("lanes.csv", ""),
        ("Transport costs.csv", "From/To"),
        ("Sheet1.csv", "Cost per unit"),
        ("x.csv", "Freight\nPlant"),
    ],
)
def test_a_matrix_of_costs(name, top):
    net = read({"lanes.csv": None} | {name: f"{top},C1,C2\nP,1,\nQ,3,4"}, TWO_PLANTS)
    assert net.tables["lanes"].to_numpy().tolist() == [["P", "C1", 1], ["Q", "C1", 3], ["Q", "C2", 4]]
    (notice,) = net.notices
    assert (notice.file, notice.column) == (name, "C2")
    assert notice.message == "A blank cell means no lane: 1 pair, such as P to C2."


def test_a_matrix_of_numbered_sites():
    net = read({
        "sites.csv": "site,role\n0,plant\n1,plant\n7,customer",
        "demand.csv": "customer,quantity\n7,10",
        "lanes.csv": ",7\n0,5\n1,3",
    })  # fmt: skip
    assert flows(solved(net)) == {("1", "7"): 10}


def test_an_error_in_a_matrix_names_its_cell():
    assert 'lanes.csv, row 3, column C2, value "four"' in refusal({"lanes.csv": ",C1,C2\nP,1,2\nQ,3,four"}, TWO_PLANTS)
    assert 'column C3, value "C3": No site' in refusal({"lanes.csv": ",C1,C3\nP,1,2"})


def test_a_matrix_of_unknown_figures_is_asked_about():
    assert "nothing says of what" in refusal({"lanes.csv": None, "matrix.csv": ",C1,C2\nP,1,2"})


def test_distances_serve_the_lanes_that_rules_make_and_a_blank_closes_one():
    square = "miles,P,Q,C1,C2\nP,0,5,10,\nQ,5,0,1,30\nC1,10,1,0,1\nC2,,30,1,0"
    net = read({"lanes.csv": BY_KM, "distances.csv": square}, TWO_PLANTS)
    result = solved(net)
    assert len(arrays_of(net).arcs) == 4
    assert flows(result) == {("Q", "C1"): 10, ("Q", "C2"): 20}
    assert result.objective == pytest.approx(2 * (10 * 1 + 20 * 30) * 1.609344)


def test_a_list_of_distances_joins_the_lanes():
    net = read(
        {"lanes.csv": "from,to,cost per km\nP,C1,1\nP,C2,1", "distances.csv": "from,to,km\nP,C1,3\nP,C2,4\nC1,C2,9"}
    )
    assert net.tables["lanes"].to_numpy().tolist() == [["P", "C1", 3, 1], ["P", "C2", 4, 1]]
    assert net.notices == ()


def test_lanes_may_come_in_parts_under_the_names_of_roles():
    net = read({
        "sites.csv": DIRECT["sites"] + "\nW,warehouse",
        "lanes.csv": None,
        "inbound_costs.csv": "Plant,Warehouse,Cost\nP,W,1",
        "outbound_costs.csv": ",C1,C2\nW,2,3",
    })  # fmt: skip
    assert solved(net).objective == 110


def test_two_files_that_disagree_on_a_lane_are_both_named():
    message = refusal({"freight.csv": ",C1,C2\nP,1,7"})
    assert "freight.csv, row 2, column 1" not in message
    assert "This row and row 3 of lanes.csv have the same origin" in message


@pytest.mark.parametrize(
    ("demand", "key", "names"),
    [
        ("Customer,Jan 2027,Feb 2027,Total\nC1,1,2,3\nC2,,4,4\nTotal,1,6,7", "period", ["Jan 2027", "Feb 2027"]),
        ("Our plan\n,1,2\nC1,1,2\nC2,,4", "period", ["1", "2"]),
        ("customer,Demand 2027,Demand 2028\nC1,1,2\nC2,,4", "period", ["2027", "2028"]),
        ("customer,product,Demand early,Demand late\nC1,a,1,2\nC2,a,,4", "period", ["early", "late"]),
        ("Demand by product\ncustomer,Bikes,Trikes\nC1,1,2\nC2,,4", "product", ["Bikes", "Trikes"]),
        ("customer,EB-1001,Product blue\nC1,1,2\nC2,,4", "product", ["EB-1001", "Product blue"]),
        ("customer,Demand (bike),Demand (trike)\nC1,1,2\nC2,,4", "product", ["bike", "trike"]),
    ],
)
def test_demand_with_names_across(demand, key, names):
    table = read({"demand.csv": demand}).tables["demand"]
    assert table[["customer", key, "quantity"]].to_numpy().tolist() == [
        ["C1", names[0], 1],
        ["C1", names[1], 2],
        ["C2", names[1], 4],
    ]


def test_customers_across_and_units_in_the_headers():
    net = read({"demand.csv": "Month,C1 (000s),C2 (000s)\n2027-01,1,2\n2027-02,3,"})
    assert arrays_of(net).demand.quantity[1:, 0].tolist() == [[1000, 3000], [2000, 0]]


def test_an_empty_period_stays_a_period():
    assert arrays_of(read({"demand.csv": "customer,1,2,3\nC1,5,,5"})).period_names == ("1", "2", "3")


def test_what_could_be_periods_or_products_is_asked_about_unless_another_table_tells():
    given = {"demand.csv": "customer,P1,P2\nC1,1,2"}
    assert '"P1" and "P2" are periods' in refusal(given)
    assert column(read(given | {"returns.csv": "product,rate\nP1,0"}), "demand", "product") == ["P1", "P2"]


def test_misspelt_headers_are_no_products():
    assert '"quantty" is the quantity' in refusal({"demand.csv": "customer,quantty,prise\nC1,1,2"})


BY_ROLE = {
    "Plants.csv": "Plant,Type,Capacity\nP,owned,100",
    "DCs.csv": "Name,Fixed cost\nW,7\nTotal,7",
    "Customers.csv": "Customer ID,Demand,Return rate\nC1,10,0\nC2,20,",
    "lanes.csv": "From,To,Cost\nplant,warehouse,1\nwarehouse,customer,2",
}


def test_a_file_for_each_role_with_demand_beside_the_customers():
    net = read(BY_ROLE, {})
    assert column(net, "sites", "role") == ["plant", "dc", "customer", "customer"]
    assert column(net, "returns", "customer") == ["C1"]
    assert solved(net).objective == 97
    assert 'Customers.csv, row 3, column Demand, value "x"' in refusal(
        BY_ROLE | {"Customers.csv": "ID,Demand\nC1,1\nC2,x"}, {}
    )


@pytest.mark.parametrize(
    "customers", ["name,x,y,Q1 2027,Q2 2027\nC1,0,0,1,2", "name,x,y,quarter,demand\nC1,0,0,Q1 2027,1\nC1,0,0,Q2 2027,2"]
)
def test_demand_by_period_beside_the_customers(customers):
    net = read(BY_ROLE | {"Customers.csv": customers}, {})
    assert net.tables["demand"].to_numpy().tolist() == [["C1", "Q1 2027", 1], ["C1", "Q2 2027", 2]]
    assert column(net, "sites", "site") == ["P", "W", "C1"]


def test_demand_beside_all_sites():
    net = read({"sites.csv": "site,role,demand\nP,plant,0\nC1,customer,10\nC2,customer,20", "demand.csv": None})
    assert_same_tables(net, network())


def test_customers_may_be_named_by_their_demand_alone():
    net = read({"sites.csv": "site,role\nP,plant"})
    assert_same_tables(net, network())
    assert "each name here is taken to be one" in said(net)


@pytest.mark.parametrize("name", ["Plants.csv", "Suppliers.csv"])
def test_a_list_of_addresses_adds_no_sites(name):
    net = read({name: "Name,Phone\nAcme,555"})
    assert_same_tables(net, network())
    assert f'"{name}" is ignored' in said(net)


@pytest.mark.parametrize(
    ("name", "text", "objective"),
    [
        ("Orders.csv", "Client;Qty\nC1;0,5", 0.5),
        ("plants.csv", "name,fixed cost\nP,100", 150),
        ("x.csv", "cost,C1,C2\nP,3,3", 90),
    ],
)
def test_one_table_is_replaced_and_the_rest_kept(name, text, objective):
    reading = read_tables([(name, text.encode())], Choices(), network().tables)
    assert solved(network_of(reading, "Test")).objective == objective
