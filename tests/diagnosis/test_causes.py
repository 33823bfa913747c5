"""The words and the numbers of each kind of cause. Every mend is applied and solved."""

import pytest

from clsc_core.diagnosis.diagnose import diagnose, mended, quick_causes
from clsc_core.diagnosis.elastic.clock import Deadline
from tests.helpers import network, searched, solved

SITES = """site,role,capacity,x,y,status,single_source,min_throughput
Lyon,plant,400,0,0
Lille,plant,400,0,50
Dijon,warehouse,500,100,0
Reims,warehouse,500,100,50
Nice,customer,,200,0
Metz,customer,,512,50"""
LANES = "origin,destination,cost_per_km,co2,capacity,max_distance\nplant,warehouse,0.1,1\nwarehouse,customer,0.1,2"
FRANCE = {"sites": SITES, "demand": "customer,quantity\nNice,450\nMetz,300", "lanes": LANES}
SMALL_PLANTS = SITES.replace("Lille,plant,400", "Lille,plant,240")
LOOP = {"sites": SITES + "\nSort,collection,,0,9\nDump,disposal,,0,19", "returns": "rate\n0.2"}
OWN_WAREHOUSES = "origin,destination,unit_cost\nplant,warehouse,1\nDijon,Nice,1\nReims,Metz,1"


def causes_of(**tables):
    net = network(FRANCE, **tables)
    assert searched(net).is_infeasible
    causes = diagnose(net, Deadline(30))
    assert solved(mended(net, causes)).status == "optimal"
    return causes


CASES = {
    "no lane": (
        {"lanes": LANES.replace("customer", "Nice")},
        "Metz needs 300, which cannot be delivered: no lane brings goods to Metz.",
        "let these 300 go unserved",
    ),
    "max_distance": (
        {"lanes": LANES + ",,300"},
        "no lane brings goods to Metz (the nearest site, Reims, is 412 km away, and max_distance is 300).",
        "Raise max_distance to 412 km from Reims to Metz.",
    ),
    "closed site": (
        {"sites": SITES.replace("100,50", "100,50,closed"), "lanes": OWN_WAREHOUSES},
        "Metz needs 300, which cannot be delivered: Reims must be closed",
        "Let Reims open.",
    ),
    "echelon": (
        {"sites": SMALL_PLANTS},
        "plants can supply 640 but customers need 750: 110 short of capacity",
        "by 110.",
    ),
    "period": (
        {"demand": "customer,period,quantity\nNice,Jan 2027,450\nNice,Feb 2027,900"},
        "plants can supply 800 in period Feb 2027 but customers need 900: 100 short of capacity",
        "by 100 in period Feb 2027.",
    ),
    "periods with stock": (
        {"demand": "customer,period,quantity\nNice,1,750\nNice,2,900", "stock": "site,holding_cost\nplant,1"},
        "plants can supply 1,600 in periods 1 to 2 but customers need 1,650: 50 short of capacity",
        "by 50 in period",
    ),
    "component": (
        {
            "sites": SITES + "\nMine,supplier,,0,9",
            "lanes": LANES + "\nsupplier,plant,1",
            "recipes": "operation,product,component,quantity\nmake,product,steel,2\nmake,product,tyre,1",
            "operations": "site,operation,product,capacity\nMine,supply,steel,1400\nMine,supply,tyre,",
        },
        "suppliers can supply 1,400 of steel but demand calls for 1,500: 100 short of capacity",
        "Raise the supply capacity of Mine for steel by 100.",
    ),
    "disposal": (
        LOOP | {"sites": SITES + "\nDump,disposal,100,0,19", "lanes": LANES + "\ncustomer,disposal,1"},
        "disposal sites can take 100 but returns come to 150: 50 short of capacity",
        "Raise the capacity of Dump by 50.",
    ),
    "large order": (
        {"sites": SITES + ",,yes", "demand": "customer,quantity\nNice,100\nMetz,600"},
        "Metz must take its order of 600 from a single source, but the largest site that can serve it, Dijon, can "
        "send only 500.",
        "Set single_source to no for Metz.",
    ),
    "returns": (
        LOOP | {"lanes": LANES + "\ncustomer,collection,1"},
        "Nice and Metz return 150, which must be collected and has nowhere to go: no lane takes returns away from Sort",
        "let it stay uncollected",
    ),
    "by-product": (
        LOOP
        | {
            "lanes": LANES + "\ncustomer,plant,1",
            "recipes": "operation,component,quantity\nrecover,product,0.7\nrecover,slag,0.3",
        },
        "return 150, which must be collected and has nowhere to go: recovery yields slag, a by-product with no outlet",
        "such as a disposal site",
    ),
    "share with no lane": (
        LOOP
        | {
            "lanes": LANES + "\ncustomer,collection,1\ncollection,plant,1",
            "splits": "site,destination,share\nSort,disposal,0.3\nSort,plant,0.7",
        },
        "Sort must send 30% of its returns to disposal, but no lane leads there.",
        "Add that lane, or let the share from Sort to disposal be as low as 0%",
    ),
    "max_open": (
        {"roles": "role,max_open\nwarehouse,1"},
        "With max_open at 1, warehouses can handle 500 but customers need 750: 250 short of capacity.",
        "Raise max_open for warehouse to 2.",
    ),
}
NEEDING_A_SOLVER = {
    "one site": (
        {"lanes": OWN_WAREHOUSES, "demand": "customer,quantity\nNice,560\nMetz,100"},
        "Dijon can handle 500 but must handle 560: 60 short of capacity.",
        "Raise the capacity of Dijon by 60.",
    ),
    "lanes": (
        {"lanes": LANES + ",200"},
        "the lane from Reims to Nice can carry 400 but must carry 450: 50 short of capacity.",
        "to Nice by 50.",
    ),
    "max_open for reach": (
        {"roles": "role,max_open\nwarehouse,1", "demand": "quantity\n30", "lanes": OWN_WAREHOUSES},
        "For warehouses, max_open is 1, but 2 are needed",
        "Raise max_open for warehouse to 2.",
    ),
    "minimum": (
        {"sites": SITES.replace("500,100,0", "900,100,0,open,,800")},
        "Dijon must be open and has a minimum throughput of 800, but only 750 can pass there.",
        "Lower the min_throughput of Dijon to 750.",
    ),
    "minimums, which half-open sites would meet": (
        {"sites": SITES.replace("100,0", "100,0,,,400").replace("100,50", "100,50,,,400")},
        "is needed and has a minimum throughput of 400, but only 350 can pass there.",
        "to 350.",
    ),
    "orders that fit only if split": (
        {"sites": SITES.replace("200,0", "200,0,,yes").replace("Reims,warehouse,500", "Reims,warehouse,250") + ",,yes"},
        "Nice must take 450 from a single source, but no one site can send all",
        "Set single_source to no for Nice.",
    ),
    "CO2": (
        {"settings": "setting,value\nco2_cap,2000"},
        "The CO2 cap is 2,000, but the least possible emission is 2,250.",
        "Raise co2_cap to 2,250.",
    ),
    "initial stock": (
        {
            "demand": "customer,period,quantity\nNice,1,50\nNice,2,90",
            "stock": "site,product,period,initial\nDijon,product,1,200",
        },
        "Dijon starts with 200 in stock, of which 60 can neither leave nor be kept.",
        "lower its initial stock to 140.",
    ),
}


@pytest.mark.parametrize("name", CASES | NEEDING_A_SOLVER)
def test_the_cause_and_its_mend(name):
    tables, problem, mend = (CASES | NEEDING_A_SOLVER)[name]
    (cause,) = causes_of(**tables)
    assert problem in cause.problem
    assert mend in cause.mend


@pytest.mark.parametrize("name", CASES)
def test_the_quick_checks_see_it_with_no_solver(name):
    tables, problem, _ = CASES[name]
    assert problem in quick_causes(network(FRANCE, **tables))[0].problem


def test_the_quick_check_allows_for_what_repairs_could_supply():
    lanes = LANES + "\ncustomer,repair,1\nrepair,warehouse,1"
    tables = {"sites": SMALL_PLANTS + "\nShop,repair,50,0,9", "returns": "rate,uncollected_cost\n0.1,1", "lanes": lanes}
    (quick,) = quick_causes(network(FRANCE, **tables))
    assert "customers need 675 beyond all that returns could cover: at least 35 short of capacity" in quick.problem
    assert sum(float(change["value"]) for cause in causes_of(**tables) for change in cause.changes) == 750 - 640 - 50


def test_independent_causes_are_all_named():
    returns, capacity, co2 = causes_of(sites=SMALL_PLANTS, returns="rate\n0.2", settings="setting,value\nco2_cap,9")
    assert "no lane takes returns away from Nice and Metz" in returns.problem
    assert "110 short of capacity" in capacity.problem
    assert "least possible emission is 2,250" in co2.problem
    assert (returns.sites, capacity.sites) == (("Nice", "Metz"), ("Lyon", "Lille"))


def test_a_scenario_keeps_its_own_changes_in_the_mend():
    scenarios = "scenario,table,column,action,value,site\nStrike,sites,status,set,closed,Reims"
    net = network(FRANCE, scenarios=scenarios).with_scenario("Strike")
    (cause,) = causes = diagnose(net, Deadline(30))
    assert str(cause).endswith("250 short of capacity. Reims must be closed. Raise the capacity of Dijon by 250.")
    result = solved(mended(net, causes))
    assert result.network.scenario == "Strike, with the fix"
    assert set(result.flows["origin"]) == {"Lyon", "Lille", "Dijon"}


def test_a_suggested_number_is_rounded_the_way_that_works():
    (cause,) = causes_of(demand="customer,quantity\nNice,500.001\nMetz,300.333")
    assert cause.mend.endswith("by 0.34.")


def test_with_no_time_the_quick_causes_remain_and_offer_no_untried_change():
    (cause,) = diagnose(network(FRANCE, sites=SMALL_PLANTS), Deadline(0))
    assert "110 short of capacity" in cause.problem
    assert cause.changes == ()


@pytest.mark.parametrize("period", [1, 2])
def test_demand_that_may_wait_needs_a_lane_in_only_one_period(period):
    demand = "customer,period,quantity,backorder_cost\nNice,1,50,1\nNice,2,0,"
    net = network(FRANCE, demand=demand, lanes=f"origin,destination,unit_cost,period\nLyon,Nice,2,{period}")
    assert quick_causes(net) == []
    assert solved(net).objective == pytest.approx(50 + 50 * period)
