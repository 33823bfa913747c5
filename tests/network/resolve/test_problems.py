"""Each error and notice names its table, row, column and value, and says what to do."""

import pytest

from tests.helpers import DIRECT, network, problems

SITES = "site,role,{}\nP,plant,{}\nC1,customer,\nC2,customer,"
LANES = "origin,destination,{}\nP,C1,{}"
RETURNS = {"returns": "rate\n0.5"}
CORNERS = "quantity_min,quantity_low,quantity_high,quantity_max"

# fmt: off
ERRORS = [
    ({"lanes": None}, ("lanes", None, None, None), "Add lanes.csv"),
    ({"demand": "customer,quantity"}, ("demand", None, None, None), "no rows"),
    ({"demand": "customer,wish\nC1,much"}, ("demand", None, "quantity", None), "No row has a quantity"),
    ({"demand": "customer,quantity\nC1,10\n\nC2,1 20"}, ("demand", 4, "quantity", "1 20"), "not a number"),
    ({"demand": "customer,quantity\nC1,nan"}, ("demand", 2, "quantity", "nan"), "not a number"),
    ({"demand": "customer,quantity\nC1,#N/A"}, ("demand", 2, "quantity", "#N/A"), "formula has failed"),
    ({"demand": "customer,quantity\nC1,-5"}, ("demand", 2, "quantity", "-5"), "0 or more"),
    ({"demand": "customer,quantity\nC1,1e999"}, ("demand", 2, "quantity", "1e999"), "too large"),
    ({"demand": "customer,quantity\nC1,1\nC2,1,5"}, ("demand", 3, None, "C2,1,5"), "has 3 cells"),
    ({"demand": 'customer,quantity\n"C1,1'}, ("demand", 2, None, None), "quote"),
    ({"demand": "customer,quantity,Quantity\nC1,1,2"}, ("demand", None, "quantity", None), "twice"),
    ({"demand": "customer,quantity\nC11,10"}, ("demand", 2, "customer", "C11"), 'Did you mean "C1"?'),
    ({"demand": "customer,quantity\nP,10"}, ("demand", 2, "customer", "P"), 'Its role is "plant"'),
    ({"demand": "customer,quantity,price\nC1,1,5\nC1,1,6"}, ("demand", 3, "customer", "C1"), "Rows 2 and 3"),
    ({"demand": "customer,quantity_max\nC1,10"}, ("demand", 2, "quantity_max", "10"), "Fill all of"),
    ({"demand": f"{CORNERS}\n1,5,4,9"}, ("demand", 2, "quantity_high", "4"), "rising order"),
    ({"demand": f"quantity,{CORNERS}\n3,1,2,4,9"}, ("demand", 2, "quantity", "3"), "Keep this value or those four"),
    ({"demand": "period,quantity\n01/02/2027,1\n02/01/2027,1"}, ("demand", None, "period", None), "day or the month"),
    ({"lanes": "origin,destination,unit_cost\nP,C1,1\nP,C1,2"}, ("lanes", 3, "origin", "P"), "Rows 2 and 3"),
    ({"lanes": "origin,destination,unit_cost\nP,C1,1\nP,C1,1"}, ("lanes", 3, "origin", "P"), "Rows 2 and 3"),
    ({"lanes": "origin,destination,unit_cost\n,C1,1"}, ("lanes", 2, "origin", None), "Fill this cell"),
    ({"lanes": "origin,unit_cost\nP,1"}, ("lanes", None, "destination", None), "column is missing"),
    ({"lanes": "origin,destination\nplnt,C1"}, ("lanes", 2, "origin", "plnt"), 'Did you mean "plant"?'),
    ({"lanes": LANES.format("cost_per_km", 1)}, ("lanes", 2, "origin", "P"), "from P to C1"),
    ({"lanes": LANES.format("max_distance", 9)}, ("lanes", 2, "origin", "P"), "no distance"),
    ({"lanes": LANES.format("product", "prodct")}, ("lanes", 2, "product", "prodct"), 'Did you mean "product"?'),
    ({"lanes": LANES.format("period", 2)}, ("lanes", 2, "period", "2"), "No period has this name"),
    ({"sites": SITES.format("status", "shut")}, ("sites", 2, "status", "shut"), "closed or closing"),
    ({"sites": SITES.format("latitude", 45)}, ("sites", 2, "latitude", "45"), "longitude too"),
    ({"sites": SITES.format("base_cost", 45)}, ("sites", 2, "base_cost", "45"), "needs a size_step"),
    ({"sites": DIRECT["sites"] + "\nplant,plant"}, ("sites", 5, "site", "plant"), "named like a role"),
    ({"sites": DIRECT["sites"] + "\nPlant,plant"}, ("sites", 5, "site", "Plant"), "named like a role"),
    ({"sites": DIRECT["sites"] + "\np,plant"}, ("sites", 5, "site", "P"), "Rows 2 and 5"),
    ({"sites": DIRECT["sites"] + "\nQ,"}, ("sites", 5, "site", "Q"), "Give it a role"),
    ({"sites": SITES.format("period", "") + "\nP,hub,1"}, ("sites", 5, "role", "hub"), "cannot change"),
    ({"returns": "rate\n15"}, ("returns", 2, "rate", "15"), "15% as 0.15"),
    ({"returns": "rate,lag\n0.1,0.5"}, ("returns", 2, "lag", "0.5"), "whole number"),
    ({"splits": "site,destination,share\nP,C1,0.6\nP,C2,0.6"}, ("splits", 2, "share", "0.6"), "more than 1"),
    ({"stock": "site,initial\nP,5"}, ("stock", 2, "initial", "5"), "needs a product"),
    ({"operations": "site,operation\nC1,handle"}, ("operations", 2, "site", "C1"), "Customers only"),
    ({"operations": "site,operation,product\nP,make,product"}, ("operations", 2, "product", "product"), "No recipe"),
    ({"settings": "setting,value\nconfidence,0.2"}, ("settings", 2, "value", "0.2"), "from 0.5 to 1"),
    ({"settings": "setting,value\nformat_version,3"}, ("settings", 2, "value", "3"), "newer format"),
    ({"demand": "product,quantity\na,1\nb,1", "returns": "rate,returned_as\n0.5,junk",
      "lanes": "origin,destination,unit_cost\ncustomer,P,1"}, ("returns", None, "returned_as", "junk"), "recipe"),
]
NOTICES = [
    ({"splits": "destination,min_share,max_share\nC1,0.6,0.5"}, ("splits", 2, "min_share", "0.6"), "contradicts"),
    ({"roles": "role,min_open\nplant,2"}, ("roles", 2, "min_open", "2"), "fewer sites"),
    ({"demand": "customer,quantity\nC1,10\nC2,"}, ("demand", 3, "customer", "C2"), "wants nothing"),
    ({"demand": "customer,quantity\nC1,10\n,10"}, ("demand", 3, "customer", None), "each customer"),
    ({"sites": SITES.format("capacty", 5)}, ("sites", None, "capacty", None), 'Did you mean "capacity"?'),
    ({"retuns": "rate\n0.5"}, (None, None, None, None), 'Did you mean "returns"?'),
    ({"settings": "setting,value\nco2_prize,5"}, ("settings", 2, "setting", "co2_prize"), '"co2_price"?'),
    ({"sites": DIRECT["sites"] + "\nQ,plnt"}, ("sites", 5, "role", "plnt"), 'Did you mean "plant"?'),
    ({"sites": SITES.format("capacity", 99) + "5"}, ("sites", 4, "capacity", "5"), "ignored"),
    ({"demand": "customer,quantity\nC1,1\nC2,1\nC1,1"}, ("demand", 4, "customer", "C1"), "quantities are added"),
    ({"demand": "period,quantity\n1,1\n3,1"}, ("demand", None, "period", None), "jump from 1 to 3"),
    ({"lanes": LANES.format("capacity", 50)}, ("lanes", 2, "origin", "P"), "costs nothing"),
    ({"lanes": DIRECT["lanes"] + "\nC1,P,1"}, ("lanes", 4, "origin", "C1"), "makes no lane"),
    ({"lanes": "origin,destination,distance,cost_per_km,unit_cost\nP,customer,5,1,\nP,C1,,,2"},
     ("lanes", 3, "origin", "P"), "both are charged"),
    ({"modes": "mode,load_base\nrail,2"}, ("modes", 2, "mode", "rail"), "No row of lanes"),
    ({**RETURNS, "splits": "site,product,destination,share\nC1,product,P,1"},
     ("splits", 2, "product", "product"), 'Did you mean "used product"?'),
    ({"operations": "site,operation\nP,make\nP,supply"}, ("operations", 2, "operation", "make"), 'write "supply"'),
    ({**RETURNS, "operations": "site,operation\nP,supply"}, ("operations", 2, "operation", None), "no longer recover"),
    ({"recipes": "operation,product,component,quantity\nmake,bike,steel,1"}, ("recipes", 2, "product", "bike"), "idle"),
]
# fmt: on


def place(problem):
    return problem.table, problem.row, problem.column, problem.value


def assert_says(problem, where, words):
    assert place(problem) == where
    assert words in problem.message


@pytest.mark.parametrize(("tables", "where", "words"), ERRORS)
def test_error(tables, where, words):
    assert_says(problems(**tables)[0], where, words)


@pytest.mark.parametrize(("tables", "where", "words"), NOTICES)
def test_notice(tables, where, words):
    (notice,) = network(**tables).notices
    assert_says(notice, where, words)


def test_errors_come_together_with_repeats_folded():
    found = problems(
        sites=SITES.format("capacity", "lots"),
        demand="customer,period,quantity\nC9,1,1\nC9,2,1\nC9,3,1",
        lanes="origin,destination,unit_cost\nP,C1,1\nP,C1,2",
    )
    assert [(each.table, each.row, each.more_rows) for each in found] == [
        ("sites", 2, 0),
        ("demand", 2, 2),
        ("lanes", 3, 0),
    ]
    assert str(found[1]).startswith('demand.csv, row 2 (and 2 more), column customer, value "C9": No site or role')


def test_thousands_of_errors_stay_a_short_list():
    found = problems(demand="customer,quantity\n" + "\n".join(f"X{number},1" for number in range(3000)))
    assert len(found) == 26
    assert "2,975 more rows" in found[-1].message


def test_the_only_site_of_a_role_may_carry_its_name_with_a_capital():
    net = network(sites=DIRECT["sites"].replace("P,", "Plant,"), lanes="origin,destination,unit_cost\nplant,customer,1")
    assert net.notices == ()


def test_a_share_with_no_lane_is_noticed():
    sites = "site,role\nP,plant\nD,disposal\nC1,customer\nC2,customer"
    (notice,) = network(sites=sites, splits="site,destination,share\nP,D,0.1").notices
    assert "A share must go here from P, but no lane carries it" in notice.message


def test_a_row_for_one_product_that_takes_the_others_away_is_noticed():
    demand = "customer,product,quantity\nC1,bike,1\nC2,bell,1"
    notices = network(demand=demand, operations="site,operation,product\nP,supply,bike").notices
    assert any("P can no longer supply bell" in notice.message for notice in notices)
