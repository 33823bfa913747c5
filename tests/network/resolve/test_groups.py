"""Groups of sites and of products stand for their members."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import arrays, flows, network, optimum

BASE = {
    "sites": "site,role,country\nP,plant,DE\nQ,plant,FR\nC1,customer,DE\nC2,customer,FR",
    "groups": "group,member\nKey,C1\nKey,P\nbikes,city\nbikes,cargo",
    "demand": "product,quantity\nbikes,10\nbell,5",
    "lanes": "origin,destination,unit_cost\nplant,customer,1",
}


def lane_cost(net, origin, destination, product):
    arcs = net.arcs
    ends = (arcs.origin == net.site_names.index(origin)) & (arcs.destination == net.site_names.index(destination))
    return arcs.unit_cost[ends & (arcs.product == net.product_names.index(product))].item()


def test_a_group_in_demand_stands_for_its_customers_and_makes_its_products_sold():
    net = arrays(BASE, demand="customer,product,quantity\nDE,bikes,3\ncustomer in FR,bell,4\nC1,cargo,1")
    assert net.product_names == ("city", "cargo", "bell")
    assert net.demand.quantity[..., 0].tolist() == [[0, 0, 0], [0, 0, 0], [3, 1, 0], [0, 0, 4]]


@pytest.mark.parametrize(
    ("rows", "cost"),
    [
        ("plant,DE,,2\nplant,customer,,3", 2),
        ("plant,C1,,2\nplant,DE,,3", 2),
        ("DE,customer in DE,,2\nP,customer,,3", 3),  # 1.5 + 1.5 ties with 2 + 1, and the later wins.
        ("plant,customer,bikes,2\nplant,customer,,3", 2),
        ("plant,customer,city,2\nplant,customer,bikes,3", 2),
        ("plant,DE,,2\nplant,customer,city,3", 2),
        ("Plants in de,KEY,Bikes,2", 2),
    ],
)
def test_a_group_is_more_specific_than_a_role_and_less_than_a_name(rows, cost):
    assert lane_cost(arrays(BASE, lanes=f"origin,destination,product,unit_cost\n{rows}"), "P", "C1", "city") == cost


def test_a_group_in_other_tables_leaves_its_customers_out():
    net = network(
        BASE, sites=BASE["sites"].replace("country", "country,fixed_cost") + "\nKey,,,7", stock="site,capacity\nKey,1"
    )
    assert net.notices == ()
    assert optimum(
        BASE, sites=net.tables["sites"].to_csv(index=False), roles="role,min_open\nKey,1"
    ).objective == approx(57)


def test_used_group_stands_for_all_that_its_products_come_back_as():
    returns = "product,stream,rate,returned_as\ncity,,0.1\ncargo,worn,0.1,scrap\nbell,,0.1"
    sites = BASE["sites"] + "\nD,disposal"
    net = arrays(BASE, sites=sites, returns=returns, lanes="origin,destination,product,unit_cost\nC1,D,used bikes,1")
    assert {net.product_names[each] for each in net.arcs.product} == {"used city", "scrap"}


def test_a_limit_on_a_group_holds_for_its_products_together_beside_the_others():
    lanes = """
        origin,destination,product,unit_cost,capacity
        Q,C1,,5,
        P,C1,,1,{}
        P,C1,bikes,,12
        P,C1,cargo,,{}"""
    demand = "customer,product,quantity\nC1,bikes,10\nC1,bell,5"
    for everything, cargo, sent in (("", "", 12 + 5), (14, "", 14), ("", 1, 11 + 5)):
        assert flows(optimum(BASE, demand=demand, lanes=lanes.format(everything, cargo)))["P", "C1"] == approx(sent)


def test_a_groups_charge_is_paid_once_for_its_products():
    lanes = "origin,destination,product,unit_cost,fixed_cost\nP,customer,,0\nP,customer,bikes,,7"
    assert optimum(BASE, lanes=lanes).objective == approx(2 * 7)


def test_a_share_to_a_group_is_for_its_sites_together():
    sites = BASE["sites"] + "\nD1,disposal,DE\nD2,disposal,DE\nD3,disposal,FR"
    lanes = "origin,destination,unit_cost\nP,C1,0\nC1,D1,2\nC1,D2,3\nC1,D3,1"
    tables = {"demand": "customer,product,quantity\nC1,bikes,10", "returns": "rate\n1"}
    result = optimum(
        BASE, sites=sites, lanes=lanes, splits="site,destination,min_share\nC1,disposal in DE,0.25", **tables
    )
    assert result.objective == approx(5 * 2 + 15)


def test_a_group_may_have_a_name_that_is_another_word_for_a_role():
    tables = {"groups": "group,member\nClients,C2", "demand": "customer,quantity\nClients,5"}
    assert arrays(BASE, **tables).demand.quantity.sum() == 5


def test_a_returned_product_takes_the_figures_that_it_lacks_but_not_the_value():
    products = "product,weight,volume,value\nbikes,20,0.5,900\nused city,18"
    net = arrays(BASE, products=products, returns="product,rate\ncity,0.5")
    used = net.product_names.index("used city")
    np.testing.assert_allclose(net.products.counts[:, used], [1, 18, 0.018, 0.5, np.nan])
    assert net.products.value[used] == 0
