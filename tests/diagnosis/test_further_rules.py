"""Causes under the rules of version 2 of the format, other than `limits`. Every mend is applied and solved."""

import pytest

from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.diagnosis.elastic.clock import Deadline
from clsc_core.diagnosis.shortage import least_dropped, shortage_notes
from clsc_core.plan.ledger import Ledger
from tests.diagnosis.mending import causes_of
from tests.helpers import network, optimum, searched

# 30 bikes of 20 kg, 10 trikes of 30 kg and 60 bells of 0.5 kg: 100 units and 930 kg.
SHOP = {
    "sites": "site,role\nP,plant\nW,warehouse\nC,customer",
    "demand": "customer,product,quantity\nC,bike,30\nC,trike,10\nC,bell,60",
    "products": "product,weight\nbike,20\ntrike,30\nbell,0.5",
    "groups": "group,member\ncycles,bike\ncycles,trike",
    "lanes": "origin,destination,unit_cost\nplant,warehouse,1\nwarehouse,customer,1",
}
SIZES = "site,option,capacity\nW,small,40\nW,large,{}"
TWO_PERIODS = {"demand": "customer,product,period,quantity\nC,bike,1,30\nC,bike,2,50", "products": None, "groups": None}
SLOW = "origin,destination,unit_cost,lead_time\nP,W,1,1\nW,C,1,"
NORTH = SHOP["groups"] + "\nNorth,W\nNorth,V"


def sites(header, *rows):
    return "\n".join([f"site,role,{header}", "P,plant", *rows, "C,customer"])


def returns_alone(**tables):
    base = {"sites": "site,role\nD,disposal\nC,customer", "lanes": "origin,destination,unit_cost\nC,D,1"}
    return dict.fromkeys(SHOP) | base | tables


QUICK = {
    "a site's measure": (
        {"sites": sites("measure,capacity", "W,warehouse,kg,800")},
        "warehouses can handle 800 kg but customers need 930 kg: 130 kg short of capacity.",
        "Raise the capacity of W by 130 kg.",
    ),
    "the largest option": (
        {"options": SIZES.format(70)},
        "warehouses can handle 70 but customers need 100: 30 short of capacity.",
        "Raise the capacity of the option large at W by 30.",
    ),
    "a group's capacity": (
        {"operations": "site,operation,product,capacity\nP,supply,,\nP,supply,cycles,35"},
        "plants can supply 35 of cycles but customers need 40: 5 short of capacity.",
        "Raise the supply capacity of P for cycles by 5.",
    ),
    "a group's count": (
        {
            "sites": sites("status", "W,warehouse,open", "V,warehouse,open"),
            "groups": NORTH,
            "roles": "role,max_open\nNorth,1",
        },
        "2 of the sites of North must be open, but max_open is 1.",
        "Raise max_open for North to 2.",
    ),
    "a share to a group": (
        {
            "sites": sites("status", "W,warehouse", "V,warehouse"),
            "groups": SHOP["groups"] + "\nSouth,V",
            "lanes": "origin,destination,unit_cost\nP,W,1\nwarehouse,C,1",
            "splits": "site,product,destination,min_share\nP,bike,South,0.2",
        },
        "P must send at least 20% of its bike to South, but no lane leads there.",
        "let the share of bike from P to South be as low as 0%.",
    ),
    "demand before the first arrival": (
        TWO_PERIODS | {"lanes": SLOW},
        "C needs 30 of bike in period 1, which cannot be delivered: the lane from P to W takes 1 period, and nothing "
        "is on the way before the first.",
        "let this demand wait at a backorder_cost. Until then, let these 30 go unserved.",
    ),
    "a lead time longer than the plan": (
        TWO_PERIODS | {"lanes": SLOW.replace("1,1", "1,30")},
        "C needs 80 of bike, which cannot be delivered: the lane from P to W takes 30 periods",
        "shorten the lead_time",
    ),
    "returns that arrive after the end": (
        returns_alone(
            returns="customer,period,quantity\nC,1,5\nC,2,7", lanes="origin,destination,unit_cost,lead_time\nC,D,1,1"
        ),
        "C returns 7 in period 2, which must be collected and has nowhere to go: the lane from C to D takes 1 period, "
        "so it would arrive after the last.",
        "Shorten the lead_time",
    ),
    "a lane with no rate": (
        {
            "lanes": "origin,destination,mode,distance\nP,W,parcel,300\nW,C,parcel,20",
            "rates": "mode,from_distance,unit_cost\nparcel,50,2",
        },
        "which cannot be delivered: no row of rates prices the lane from W to C.",
        "Add a row to rates that prices that lane, or give it a unit_cost.",
    ),
    "a share that would arrive after the end": (
        TWO_PERIODS
        | {
            "sites": sites("status", "W,warehouse", "D,disposal"),
            "lanes": "origin,destination,unit_cost,lead_time\nP,W,1,\nW,C,1,\nW,D,1,1",
            "splits": "site,destination,min_share\nW,D,0.1",
        },
        "to D, but no lane leads there in period 2 whose lead_time lets it arrive before the end.",
        "from W to D be as low as 0%.",
    ),
    "a stream that must be collected": (
        returns_alone(
            returns="customer,stream,returned_as,quantity,uncollected_cost\nC,good,core,5,\nC,worn,scrap,7,\n"
            "C,lost,scrap,9,2",
            lanes="origin,destination,unit_cost,product\nC,D,1,core",
        ),
        "C returns 7 of scrap in the stream worn, which must be collected and has nowhere to go",
        "let it stay uncollected in the stream worn.",
    ),
    "returns alone": (
        returns_alone(sites="site,role,capacity\nD,disposal,8\nC,customer,", returns="customer,quantity\nC,12"),
        "disposal sites can take 8 but returns come to 12: 4 short of capacity.",
        "Raise the capacity of D by 4.",
    ),
    "a capacity beside a service level": (
        {"sites": sites("capacity", "W,warehouse,90"), "limits": "destination,origin,min_share\nC,W,0.9"},
        "warehouses can handle 90 but customers need 100: 10 short of capacity.",
        "Raise the capacity of W by 10.",
    ),
}
NEEDING_A_SOLVER = {
    "a forced option": (
        {"sites": sites("option", "W,warehouse,small"), "options": SIZES.format(200)},
        "W must run the option small, whose capacity of 40 is too small.",
        "Let W run a larger option.",
    ),
    "a mode's measure": (
        {
            "lanes": "origin,destination,mode,unit_cost,capacity\nP,W,rail,1,0.5\nW,C,van,1,",
            "modes": "mode,measure\nrail,t",
        },
        "The lane from P to W by rail can carry 0.50 t but must carry 0.93 t: 0.43 t short of capacity.",
        "Raise the capacity of the lane from P to W by rail by 0.43 t.",
    ),
    "a minimum in a site's measure": (
        {"sites": sites("measure,min_throughput", "W,warehouse,kg,1000")},
        "W is needed and has a minimum throughput of 1,000 kg, but only 930 kg can pass there.",
        "Lower the min_throughput of W to 930 kg.",
    ),
    "a group's minimum": (
        {"operations": "site,operation,product,minimum\nP,supply,,\nP,supply,cycles,55"},
        "P is needed and has a minimum throughput of 55 of cycles, but only 40 can pass there.",
        "Lower the supply minimum of P for cycles to 40.",
    ),
    "a site that needs a closed one": (
        {"sites": sites("needs,status", "W,warehouse,V", "V,warehouse,,closed")},
        "W is needed and may be open only together with V, which must be closed.",
        "Empty the column needs for W. To keep the rule instead, let V open.",
    ),
    "a site that needs one too many": (
        {
            "sites": sites("needs,capacity", "W,warehouse,V", "V,warehouse,,1"),
            "roles": "role,max_open\nwarehouse,1",
        },
        "may be open only together with V, which cannot be open too, given",
        "Empty the column needs for W.",
    ),
    "a single outlet": (
        {"sites": "site,role,single_outlet,capacity\nP,plant,yes\nW,warehouse,,60\nV,warehouse,,60\nC,customer"},
        "P must send to a single destination, but the goods have to go to several.",
        "Set single_outlet to no for P.",
    ),
    "a group's count, for the volume": (
        {
            "sites": sites("capacity", "W,warehouse,60", "V,warehouse,55"),
            "groups": NORTH,
            "roles": "role,max_open\nNorth,1",
        },
        "For the sites of North, max_open is 1, but 2 of them must be open, given the capacity of W.",
        "Raise max_open for North to 2. To keep the rule instead, raise the capacity of W by 40.",
    ),
    "min_flow": (
        {"lanes": "origin,destination,unit_cost,product,min_flow\nP,W,1\nW,C,1\nW,C,1,cycles,45"},
        "The lane from W to C is needed and must then carry at least 45 of cycles, but only 40 can go on it.",
        "Lower the min_flow of the lane from W to C for cycles to 40.",
    ),
    "a stock minimum": (
        {"sites": sites("capacity", "W,warehouse,120"), "stock": "site,minimum\nW,50"},
        "W is needed and must keep 50 in stock, but only 20 can be kept there.",
        "Lower the stock minimum of W to 20.",
    ),
    "a share to a group that is too large": (
        {
            "sites": sites("status", "W,warehouse", "V,warehouse"),
            "groups": SHOP["groups"] + "\nSouth,V",
            "lanes": "origin,destination,unit_cost\nP,warehouse,1\nW,C,1",
            "splits": "site,product,destination,min_share\nP,bike,South,0.2",
        },
        "P must send at least 20% of its bike to South, but that much has no use or outlet there.",
        "from P to South be as low as 0%.",
    ),
    "initial stock that does not last until the first arrival": (
        TWO_PERIODS | {"lanes": SLOW, "stock": "site,product,initial\nW,bike,18"},
        "12 of bike of what C needs in period 1 cannot be delivered, whatever the capacities: the lane from P to W "
        "takes 1 period",
        "let these 12 go unserved.",
    ),
    "a capacity in the period before the arrival": (
        TWO_PERIODS
        | {
            "sites": "site,role,capacity\nP,plant,40\nW,warehouse\nC,customer",
            "demand": "customer,product,period,quantity\nC,bike,1,0\nC,bike,2,50",
            "lanes": SLOW,
        },
        "P can supply 40 in period 1 but must supply 50: 10 short of capacity.",
        "Raise the capacity of P by 10 in period 1.",
    ),
}


# Second cases of a rule that has one already.
SLOW_CASES = (
    *("a lead time longer than the plan", "a share that would arrive after the end", "a group's count"),
    *("a site that needs one too many", "a share to a group", "a minimum in a site's measure"),
    "a capacity beside a service level",
)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW_CASES)) for name in QUICK | NEEDING_A_SOLVER]
)
def test_the_cause_and_its_mend(name):
    tables, problem, mend = (QUICK | NEEDING_A_SOLVER)[name]
    (cause,) = causes_of(SHOP, **tables)
    assert problem in cause.problem
    assert mend in cause.mend
    if name in QUICK:
        assert problem in quick_causes(network(SHOP, **tables))[0].problem


# Each has a plan, which a check that counted units, or took goods to arrive as they leave, would deny.
POSSIBLE = {
    "light goods from a single source": {
        "sites": "site,role,measure,capacity,single_source\nP,plant\nW,warehouse,t,0.93\nC,customer,,,yes"
    },
    "sites of one role in different measures": {
        "sites": sites("measure,capacity", "W,warehouse,kg,30", "V,warehouse,units,40")
    },
    "one order that leaves in two periods": {
        "sites": "site,role,capacity,single_source\nP,plant,25\nC,customer,,yes",
        "demand": "customer,product,period,quantity\nC,bike,1,0\nC,bike,2,50\nC,trike,,0\nC,bell,,0",
        "lanes": "origin,destination,mode,unit_cost,lead_time\nP,C,sea,1,1\nP,C,air,1,0",
    },
    "returns that arrive over two periods": returns_alone(
        sites="site,role,capacity\nD,disposal,6\nC,customer,",
        returns="customer,period,quantity\nC,1,12\nC,2,0",
        lanes="origin,destination,mode,unit_cost,lead_time\nC,D,sea,1,1\nC,D,air,1,0",
    ),
}


@pytest.mark.parametrize("name", POSSIBLE)
def test_the_quick_checks_deny_no_plan(name):
    assert quick_causes(network(SHOP, **POSSIBLE[name])) == []
    assert optimum(SHOP, **POSSIBLE[name]).has_plan


def test_a_mend_for_the_stream_with_no_name_leaves_the_others_as_they_are():
    tables = returns_alone(
        returns="customer,stream,returned_as,quantity,uncollected_cost\nC,,scrap,7,\nC,good,core,5,\nC,fair,core,3,9",
        lanes="origin,destination,unit_cost,product\nC,D,1,core",
    )
    (cause,) = causes_of(SHOP, **tables)
    values = {change.get("stream"): change.get("value") for change in cause.changes}
    assert values == {None: "0", "good": None, "fair": "9"}


def test_a_mend_for_a_group_leaves_the_capacity_of_its_product_alone():
    operations = "site,operation,product,capacity\nP,supply,,\nP,supply,cycles,35\nP,supply,bike,30"
    (cause,) = causes_of(SHOP, operations=operations)
    assert [(each["product"], each["action"], each["value"]) for each in cause.changes] == [("cycles", "set", "40")]


def test_demand_dropped_behind_a_lead_time_is_not_said_to_have_no_lane_at_all():
    demand = "customer,product,period,quantity,shortage_cost\nC,bike,1,30,9\nC,bike,2,50,9"
    search = searched(network(SHOP, **TWO_PERIODS | {"demand": demand, "lanes": SLOW}))
    (note,) = shortage_notes(Ledger(search.net, search.plan), least_dropped(search.net, Deadline(30)))
    assert "no lanes lead from a supply to C in time (30)" in note
