"""Site options, `needs`, counts of groups, single outlets and pooled inventory."""

import pytest
from pytest import approx

from tests.helpers import cost_items, flows, network, open_sites, optimum, solved

CHAIN = {
    "sites": "site,role\nP,plant\nW,warehouse\nC,customer",
    "lanes": "origin,destination,unit_cost\nP,W,0\nW,C,0",
    "options": "site,option,capacity,fixed_cost,opening_cost\nW,small,10,10,100\nW,large,50,200,300",
}
EXISTING = "site,role,status\nP,plant\nW,warehouse,existing\nC,customer"


def demand(*quantities):
    return "period,quantity\n" + "\n".join(f"{period},{each}" for period, each in enumerate(quantities, 1))


@pytest.mark.parametrize(
    ("quantities", "fixed", "opening"),
    [
        ((10,), 10, 100),
        ((10, 40), 10 + 200, 100 + 200),  # Growing pays the difference.
        ((40, 10, 10), 200 + 10 + 10, 300 + 100),  # Shrinking pays in full.
        ((40, 10, 40), 3 * 200, 300),  # To shrink and grow again would save 190 and cost 300.
        ((10, 0, 10), 3 * 10, 100),
    ],
)
def test_an_open_site_runs_one_option_and_pays_for_each_move(quantities, fixed, opening):
    result = optimum(CHAIN, demand=demand(*quantities))
    assert cost_items(result) == approx({"site fixed costs": fixed, "site opening": opening})


def test_a_site_that_reopens_pays_for_its_option_in_full_beside_its_own_opening():
    sites = "site,role,period,status,opening_cost\nP,plant\nW,warehouse,,,7\nW,,2,closed\nC,customer"
    assert cost_items(optimum(CHAIN, sites=sites, demand=demand(10, 0, 40)))["site opening"] == approx(107 + 307)


@pytest.mark.parametrize(("current", "opening"), [("", 200), ("yes", 0)])
def test_an_existing_site_has_its_current_option_or_else_its_smallest(current, opening):
    options = f"site,option,capacity,opening_cost,current\nW,large,50,300,{current}\nW,small,10,100"
    assert optimum(CHAIN, sites=EXISTING, options=options, demand=demand(40)).objective == approx(opening)


def test_of_two_smallest_options_a_site_has_the_one_listed_first():
    options = "site,option,capacity,fixed_cost,opening_cost\nW,manual,10,9,50\nwarehouse,automatic,10,1,50"
    assert optimum(CHAIN, sites=EXISTING, options=options, demand=demand(5)).objective == approx(9)


def test_growing_into_an_option_that_is_cheaper_to_open_earns_nothing():
    options = "site,option,capacity,opening_cost\nW,small,10,100\nW,large,50,30"
    assert optimum(CHAIN, sites=EXISTING, options=options, demand=demand(40)).objective == approx(0)


def test_an_options_unit_cost_is_added_to_the_sites_own_and_both_capacities_hold():
    sites = "site,role,unit_cost,capacity\nP,plant\nW,warehouse,1,{}\nC,customer"
    options = "site,option,capacity,fixed_cost,unit_cost\nW,manual,50,0,3\nW,automatic,50,70,1"
    for quantity, cost in ((30, 30 * 4), (40, 70 + 40 * 2)):
        assert optimum(CHAIN, sites=sites.format(""), options=options, demand=demand(quantity)).objective == approx(
            cost
        )
    assert solved(network(CHAIN, sites=sites.format(39), options=options, demand=demand(40))).status == "infeasible"


def test_a_site_can_be_held_to_an_option_in_one_period():
    sites = "site,role,period,option\nP,plant\nW,warehouse\nW,,2,large\nC,customer"
    assert optimum(CHAIN, sites=sites, demand=demand(10, 10)).objective == approx(110 + 400)


def test_a_site_is_open_only_while_the_one_that_it_needs_is():
    sites = "site,role,fixed_cost,needs\nShop,plant,1,Hall\nHall,warehouse,{}\nOther,plant,20\nC,customer"
    tables = {"demand": demand(1), "lanes": "origin,destination,unit_cost\nplant,C,0"}
    assert open_sites(optimum(sites=sites.format(18), **tables)) == {"Shop", "Hall"}
    assert open_sites(optimum(sites=sites.format(0), **tables)) == {"Shop", "Hall"}
    assert open_sites(optimum(sites=sites.format(20), **tables)) == {"Other"}


TWO_PLANTS = {
    "sites": "site,role,country,fixed_cost\nA,plant,DE,1\nB,plant,DE,2\nF,plant,FR,4\nC,customer,DE",
    "demand": demand(10),
    "lanes": "origin,destination,unit_cost\nplant,C,0",
}


@pytest.mark.parametrize(
    ("rows", "opened"), [("DE,,0", {"F"}), ("DE,2,", {"A", "B"}), ("plant,2,\nplant in DE,,1", {"A", "F"})]
)
def test_each_role_and_each_group_is_a_count_of_its_own(rows, opened):
    assert open_sites(optimum(TWO_PLANTS, roles=f"role,min_open,max_open\n{rows}")) == opened


def test_a_single_outlet_takes_all_products_to_one_destination():
    tables = {
        "demand": "product,quantity\nbike,10\nbell,4",
        "returns": "rate\n1",
        "lanes": "origin,destination,product,unit_cost\nP,C,,0\nC,disposal,,3\nC,D1,used bike,1\nC,D2,used bell,1",
    }
    sites = "site,role,single_outlet\nP,plant\nD1,disposal\nD2,disposal\nC,customer,{}"
    assert optimum(sites=sites.format("no"), **tables).objective == approx(14)
    assert flows(optimum(sites=sites.format("yes"), **tables)) == {("P", "C"): 14, ("C", "D1"): 14}


@pytest.mark.parametrize(("exponent", "inventory", "transport"), [("", 50, 9), (1, 250, 0)])
def test_inventory_that_grows_slowly_is_pooled_in_one_site(exponent, inventory, transport):
    """Apart, the square roots cost 30 + 40. Together they cost 50, and 9 more for the longer way."""
    depot = f"warehouse,10,1,{exponent}"
    result = optimum(
        sites=f"site,role,inventory_cost,inventory_base,inventory_exponent\nP,plant\nA,{depot}\nB,{depot}\n"
        "C1,customer\nC2,customer",
        demand="customer,quantity\nC1,9\nC2,16",
        lanes="origin,destination,unit_cost\nP,warehouse,0\nwarehouse,customer,1\nA,C1,0\nB,C2,0",
    )
    assert (cost_items(result)["site inventory"], cost_items(result).get("transport", 0)) == approx(
        (inventory, transport)
    )
