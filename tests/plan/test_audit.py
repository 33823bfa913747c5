"""Break a good plan one rule at a time: by changing the plan, or by tightening the network around it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.plan.audit import audit
from tests.helpers import network, searched

GOOD = {
    "sites": """
        site,role,fixed_cost,capacity,unit_cost,opening_cost
        A,plant,10,6,1,3
        B,plant,10,,5,
        Idle,plant,900,,,
        W,warehouse,4,,,
        C,customer,,,,
        D,disposal,,,2,""",
    "demand": "customer,period,quantity,price\nC,1,4,20\nC,2,12,20",
    "returns": "customer,rate,lag\nC,0.5,1",
    "lanes": "origin,destination,unit_cost,co2,fixed_cost\nplant,W,1,1,\nW,C,1,,7\nC,D,1,,",
    "stock": "site,product,holding_cost\nW,product,0.5",
}


@pytest.fixture(scope="module")
def net():
    return arrays_of(network(GOOD))


@pytest.fixture(scope="module")
def plan():
    return searched(network(GOOD)).plan


def test_the_good_plan_passes_and_is_costed_item_by_item(net, plan):
    report = audit(net, plan)
    assert report.passed
    assert {item: amount for item, amount in report.costing.items.items() if amount} == approx(
        {
            "site fixed costs": 2 * 10 + 10 + 2 * 4,
            "site opening": 3,
            "site throughput": 12 * 1 + 4 * 5 + 2 * 2,
            "transport": 16 + 16 + 2,
            "lane fixed costs": 2 * 7,
            "stock holding": 2 * 0.5,
        }
    )
    assert (report.costing.revenue, report.costing.co2) == approx((320, 16))


def with_sites(column, site, value):
    header, *rows = (line.strip() for line in GOOD["sites"].strip().splitlines())
    return "\n".join([f"{header},{column}", *(f"{row},{value if row.startswith(site + ',') else ''}" for row in rows)])


def lanes_with(columns, cells):
    return f"origin,destination,{columns}\nplant,W\nW,C,{cells}\nC,D"


IN_KG = {"products": "product,weight\nproduct,2", "modes": "mode,measure\n,kg"}
TWO = "group,member\nTwo,A\nTwo,B"


def with_operations(column, value):
    return f"site,operation,{column}\nplant,supply,\nplant,recover,\nB,supply,{value}"


@pytest.mark.parametrize(
    ("rule", "where", "tables"),
    [
        ("demand", ["C"], {"demand": "customer,period,quantity\nC,1,4\nC,2,12.001"}),
        ("returns", ["C"], {"returns": "customer,rate,lag\nC,0.5,0"}),
        ("status", ["Idle"], {"sites": with_sites("status", "Idle", "open")}),
        ("status", ["B"], {"sites": with_sites("status", "B", "closed")}),
        ("site capacity", ["A"], {"sites": GOOD["sites"].replace("10,6,1", "10,5.999,1")}),
        ("min_throughput", ["B"], {"sites": with_sites("min_throughput", "B", 4.01)}),
        ("single source", ["W"], {"sites": with_sites("single_source", "W", "yes")}),
        ("max_open", ["A", "B", "Idle"], {"roles": "role,max_open\nplant,1"}),
        ("min_open", ["A", "B", "Idle"], {"roles": "role,min_open\nplant,2"}),
        ("operation capacity", ["B"], {"operations": with_operations("capacity", 3)}),
        ("operation minimum", ["B"], {"operations": with_operations("minimum", 5)}),
        ("lane capacity", ["W"], {"lanes": "origin,destination,capacity\nplant,W,\nW,C,11\nC,D,"}),
        ("stock capacity", ["W"], {"stock": "site,product,capacity\nW,product,1"}),
        ("balance of departures", ["W"], {"stock": "site,product,initial\nW,product,1"}),
        ("split", ["C"], {"splits": "site,destination,max_share\nC,disposal,0.9"}),
        ("split", ["A"], {"splits": "site,product,destination,min_share\nA,product,D,0.1"}),
        ("co2 cap", ["the whole network"], {"settings": "setting,value\nco2_cap,15.9"}),
        (
            "site capacity",
            ["A"],
            {"sites": with_sites("measure", "A", "kg"), "products": "product,weight\nproduct,1.01"},
        ),
        ("lane capacity", ["W"], {"lanes": lanes_with("capacity", 23), **IN_KG}),
        (
            "lane capacity",
            ["W"],
            {"lanes": lanes_with("product,capacity", "all,11"), "groups": "group,member\nall,product"},
        ),
        ("lane minimum", ["W"], {"lanes": lanes_with("min_flow", 4.01)}),
        ("stock minimum", ["W"], {"stock": "site,product,period,minimum\nW,product,,\nW,product,1,2.01"}),
        ("needs", ["B"], {"sites": with_sites("needs", "B", "Idle")}),
        ("open sites of Two", ["the whole network"], {"groups": TWO, "roles": "role,max_open\nTwo,1"}),
        ("open sites of Two", ["the whole network"], {"groups": TWO, "roles": "role,min_open\nTwo,2"}),
        ("split", ["C"], {"groups": "group,member\nTips,D", "splits": "site,destination,max_share\nC,Tips,0.9"}),
        ("returns", ["C"], {"returns": "stream,rate,lag,period\ngood,0.5,1,1\nworn,0.6,1,2"}),
        ("limit Rule 1", ["the whole network"], {"limits": "origin,min\nB,0.01"}),
        ("limit Rule 1", ["the whole network"], {"limits": "origin,measure,max\nA,kg,11.9", **IN_KG}),
        (
            "limit Two sources",
            ["the whole network"],
            {"limits": "name,origin,each,destination,max_share\nTwo sources,plant,origin,W,0.99"},
        ),
        (
            "limit Rule 1",
            ["the whole network"],
            {"limits": "origin,period,share_of,lookback,min_share\nC,2,sales,1,0.51"},
        ),
    ],
)
def test_a_tighter_network(plan, rule, where, tables):
    assert audit(arrays_of(network(GOOD, **tables)), plan).broken == {rule: where}


def changed(plan, **changes):
    """`changes` gives, for a field of the plan, a position and what to add there."""
    arrays = {name: getattr(plan, name).copy() for name in changes}
    for name, (position, more) in changes.items():
        arrays[name][position] = more if arrays[name].dtype == bool else arrays[name][position] + more
    return replace(plan, **arrays)


def arc(net, origin, period):
    return np.flatnonzero((net.arcs.origin == net.site_names.index(origin)) & (net.arcs.period == period))[0]


def operation(net, site, period, product=0):
    operations = net.operations
    here = (operations.site == net.site_names.index(site)) & (operations.period == period)
    return np.flatnonzero(here & (operations.product == product))[0]


def test_goods_may_not_vanish_or_appear(net, plan):
    vanishing = changed(plan, operation=(operation(net, "D", 1, product=1), -1))
    assert audit(net, vanishing).broken == {"balance of arrivals": ["D"]}
    appearing = changed(plan, operation=(operation(net, "B", 1), -1))
    assert audit(net, appearing).broken == {"balance of departures": ["B"]}


def test_not_even_a_trickle_passes_a_closed_site(net, plan):
    assert audit(net, changed(plan, flow=(arc(net, "Idle", 0), 1e-9))).broken == {"closed site": ["Idle"]}


def test_stock_needs_its_site_open_in_the_next_period(net, plan):
    assert audit(net, changed(plan, open=((3, 1), False))).broken["stock at a closed site"] == ["W"]


@pytest.mark.parametrize("amount", [-1e-9, np.nan])
def test_amounts_are_numbers_of_zero_or_more(net, plan, amount):
    assert audit(net, changed(plan, stock=(1, amount))).broken == {"no negative amounts": ["W"]}


def test_demand_may_be_dropped_or_owed_only_where_that_has_a_price(plan):
    def broken(change, columns="", cells=""):
        demand = f"customer,period,quantity{columns}\nC,1,4{cells}\nC,2,13{cells}"
        return audit(arrays_of(network(GOOD, demand=demand)), changed(plan, **{change: ((4, 0, 1), 1)})).broken

    assert broken("dropped") == {"shortage": ["C"]}
    assert broken("dropped", ",shortage_cost", ",5") == {}
    assert broken("owed", ",backorder_cost", ",5") == {"backorders": ["C"]}


def test_returns_may_be_left_only_where_that_has_a_price(plan):
    leaving = changed(plan, uncollected=(1, 1))
    header = "customer,rate,lag,uncollected_cost\n"
    assert audit(arrays_of(network(GOOD, returns=header + "C,0.75,1,")), leaving).broken == {
        "uncollected returns": ["C"]
    }
    assert (
        audit(arrays_of(network(GOOD, returns=header + "C,0.75,1,3")), leaving).costing.items["uncollected returns"]
        == 3
    )


def test_a_limit_with_a_penalty_is_costed_and_not_broken(plan):
    report = audit(arrays_of(network(GOOD, limits="origin,min,penalty\nB,5,3")), plan)
    assert (report.broken, report.costing.items["missed limits"]) == ({}, approx(3 * (5 + 1)))


def test_goods_that_are_still_on_the_way_have_not_arrived(plan):
    """The same arcs, but that W's goods of the first period now arrive in the second."""
    lanes = "origin,destination,period,lead_time\nplant,W\nW,C\nC,D\nplant,W,1,1"
    assert audit(arrays_of(network(GOOD, lanes=lanes)), plan).broken == {"balance of arrivals": ["W"]}


def test_a_single_outlet_sends_to_one_destination():
    sites = "site,role,single_outlet\nP,plant,{}\nC1,customer\nC2,customer"
    plan = searched(network(sites=sites.format("no"))).plan
    assert audit(arrays_of(network(sites=sites.format("yes"))), plan).broken == {"single outlet": ["P"]}


@pytest.mark.parametrize(
    ("runs", "forced", "broken"),
    [
        ([[1, 0], [0, 1]], "", {}),
        ([[1, 1], [0, 0]], "", {"option capacity": ["W"]}),
        ([[1, 0], [1, 1]], "", {"one option": ["W"]}),
        ([[0, 0], [0, 1]], "", {"one option": ["W"]}),
        ([[1, 0], [0, 1]], "large", {"one option": ["W"]}),
    ],
)
def test_an_open_site_runs_one_option_that_is_allowed_and_large_enough(plan, runs, forced, broken):
    options = "site,option,capacity\nW,small,6\nW,large,10"
    net = arrays_of(network(GOOD, options=options, sites=with_sites("option", "W", forced)))
    assert audit(net, replace(plan, option=np.array(runs, bool))).broken == broken
