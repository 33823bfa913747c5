"""Rows of `limits` as the cause: the best that can be reached, and the rule that stands against it."""

import pytest

from clsc_core.diagnosis.diagnose import diagnose
from clsc_core.diagnosis.elastic import least_violation
from clsc_core.diagnosis.elastic.clock import Deadline
from tests.diagnosis.mending import causes_of
from tests.helpers import network

# Each customer is 100 km from its own warehouse and 500 km from the others. Three of them reach 40 + 24 + 20 of 100.
REGIONS = {
    "sites": "site,role\nP,plant\n" + "\n".join(f"W{n},warehouse\nC{n},customer" for n in range(1, 5)),
    "demand": "customer,quantity\nC1,40\nC2,24\nC3,20\nC4,16",
    "lanes": "origin,destination,distance,unit_cost\nplant,warehouse,50,1\nwarehouse,customer,500,1\n"
    + "\n".join(f"W{n},C{n},100," for n in range(1, 5)),
    "roles": "role,max_open\nwarehouse,3",
    "limits": "name,destination,within_km,min_share\nService,customer,400,0.9",
}
# C wants 100, of which Near can send 30.
TWO_PLANTS = {
    "sites": "site,role,capacity\nNear,plant,30\nFar,plant,\nC,customer,",
    "demand": "customer,quantity\nC,100",
    "lanes": "origin,destination,mode,unit_cost\nNear,C,rail,1\nFar,C,road,1",
}
TWO_YEARS = "customer,period,quantity\nC,2030,40\nC,2031,100\nC,2032,60"


def test_a_service_level_names_the_number_of_warehouses():
    (cause,) = causes_of(REGIONS)
    assert cause.problem == (
        'The rule "Service" says that at least 90% of deliveries to customers travel at most 400 km. '
        "But at most 84% is possible with 3 warehouses."
    )
    assert cause.mend == (
        'Lower the min_share of "Service" to 84%, or give the rule a penalty. '
        "To keep the rule instead, raise max_open for warehouse to 4."
    )
    change = {"table": "limits", "column": "min_share", "action": "set", "value": "0.84", "rule": "Service"}
    assert cause.changes == (change,)


@pytest.mark.slow
def test_an_obstacle_whose_removal_is_not_enough_is_named_but_not_offered():
    # C4 has no warehouse nearby, so four reach 84 and two reach 64.
    (cause,) = causes_of(
        REGIONS, lanes=REGIONS["lanes"].replace("C4,100", "C4,450"), roles="role,max_open\nwarehouse,2"
    )
    assert cause.problem.endswith("at most 64% is possible with 2 warehouses.")
    assert "instead" not in cause.mend


@pytest.mark.slow
def test_a_rule_that_makes_no_difference_is_not_blamed():
    (cause,) = causes_of(REGIONS, lanes=REGIONS["lanes"].replace("C4,100", "C4,450"))
    assert cause.problem.endswith("But at most 84% is possible.")


def test_the_best_share_is_not_that_of_the_plan_that_misses_by_least():
    # Far must send 10. Near can send 30, but only if Far sends 25 more: 0 of 10 misses 90% by 9, and 30 of 65 by 28.5.
    tables = {
        "sites": "site,role\nNear,plant\nFar,plant\nW,warehouse\nA,customer\nB,customer",
        "demand": "customer,product,quantity,shortage_cost\nA,bike,10,\nB,bike,55,1",
        "lanes": "origin,destination,mode,unit_cost,capacity,min_flow\nFar,A,road,1\nNear,W,road,1,30\n"
        "Far,W,road,1\nW,B,road,1,,55",
        "limits": "name,origin,share_of,destination,min_share\nLocal,Near,arrivals,Ends,0.9",
        "groups": "group,member\nEnds,A\nEnds,W",
    }
    (cause,) = causes_of(tables)
    assert "at most 46.1% is possible" in cause.problem


@pytest.mark.parametrize(
    ("limits", "problem", "mend"),
    [
        (
            "name,mode,min\nContract,rail,50",
            "the flow by rail is at least 50 units a period. But at most 30 is possible with the capacity of Near.",
            'Lower the min of "Contract" to 30, or give the rule a penalty. To keep the rule instead, raise the '
            "capacity of Near by 20.",
        ),
        (
            "name,mode,measure,max\nLorries,road,t,1",
            "the flow by road is at most 1 t a period. But 1.40 t is unavoidable with the capacity of Near.",
            'Raise the max of "Lorries" to 1.40 t',
        ),
        (
            "name,origin,each,destination,max_share\nSpread,plant,origin,customer,0.6",
            "70% is unavoidable for one of them with the capacity of Near. The closest plan misses the rule at Far.",
            "to 70%, or give the rule a penalty. To keep the rule instead, raise the capacity of Near by 10.",
        ),
        (
            "name,origin,destination,max_share,min_share\nBoth,Near,C,0.1,0.2",
            'But 20% is unavoidable with the min_share of "Both".',
            'Raise the max_share of "Both" to 20%',
        ),
        (
            "name,mode,min,max\nRail,rail,20,\nRoad,road,90,",
            'But at most 80 is possible with the rule "Rail".',
            'To keep the rule instead, lower the min of "Rail" to 10',
        ),
        ("origin,destination,min\nC,Far,5", "But no lane matches the rule.", 'Lower the min of "Rule 1" to 0'),
    ],
)
def test_each_kind_of_limit(limits, problem, mend):
    (cause,) = causes_of(TWO_PLANTS, limits=limits, products="product,weight\nproduct,20")
    assert problem in cause.problem
    assert mend in cause.mend


def test_a_share_changes_only_in_the_periods_that_miss_it():
    (cause,) = causes_of(TWO_PLANTS, demand=TWO_YEARS, limits="name,mode,destination,min_share\nRail,rail,C,0.7")
    assert "comes to 30% in period 2031 and to 50% in period 2032." in cause.problem
    assert {change["period"]: change["value"] for change in cause.changes} == {"2031": "0.3", "2032": "0.5"}


def test_a_collection_target_above_what_comes_back():
    tables = {
        "sites": "site,role\nP,plant\nD,disposal\nC,customer",
        "demand": "customer,product,quantity\nC,battery,200",
        "returns": "product,stream,rate,uncollected_cost\nbattery,shop,0.3,0\nbattery,paid,0.25,0",
        "lanes": "origin,destination,unit_cost\nP,C,1\nC,D,1",
        "limits": "name,origin,product,share_of,min_share\nTake-back,customer,used battery,sales,0.63",
    }
    (cause,) = causes_of(tables)
    assert cause.problem.endswith("But at most 55% is possible.")


@pytest.mark.slow
def test_a_share_that_no_number_allows_is_emptied():
    tables = {
        "sites": "site,role\nP,plant\nD,disposal\nC,customer",
        "demand": "customer,quantity\nC,10",
        "returns": "quantity\n25",
        "lanes": "origin,destination,unit_cost\nP,C,1\nC,D,1",
        "limits": "name,origin,share_of,max_share\nCap,customer,sales,0.5",
    }
    (cause,) = causes_of(tables)
    assert "more than 100% is unavoidable" in cause.problem
    assert cause.mend.startswith('Empty the max_share of "Cap"')


def test_a_limit_with_a_penalty_is_never_a_cause():
    (cause,) = causes_of(TWO_PLANTS, limits="name,mode,min,penalty\nSoft,road,500,1\nHard,rail,31,")
    assert cause.problem.startswith('The rule "Hard"')


@pytest.mark.slow
def test_a_mend_makes_no_row_of_the_same_name_stricter():
    (cause,) = causes_of(TWO_PLANTS, limits="name,mode,min,max\nDeal,rail,60,\nDeal,road,,70\nDeal,rail,,90")
    assert [(change["action"], change["value"]) for change in cause.changes] == [("scale", "0.5")]


@pytest.mark.slow
def test_the_rule_is_quoted_as_the_scenario_has_it():
    scenarios = "scenario,table,column,action,value,rule\nStrict,limits,min,set,45,Contract"
    net = network(TWO_PLANTS, limits="name,mode,min\nContract,rail,5", scenarios=scenarios).with_scenario("Strict")
    (cause,) = diagnose(net, Deadline(30))
    assert "at least 45 units a period. But at most 30" in cause.problem


@pytest.mark.slow
def test_many_limits_that_hold_do_not_take_a_solve_each(monkeypatch):
    rows = "\n".join(f"Part {n},W{n % 4 + 1},{n / 10}," for n in range(1, 31))
    solves, minimise = [], least_violation.minimise
    monkeypatch.setattr(least_violation, "minimise", lambda *given: solves.append(1) or minimise(*given))
    (cause,) = causes_of(REGIONS, roles=None, limits=f"name,origin,min,max\n{rows}\nPlant,P,,90")
    assert "100 is unavoidable" in cause.problem
    assert len(solves) < 10
