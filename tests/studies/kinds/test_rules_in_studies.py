"""Sweeps, the tornado, the frontier and the loop's value under groups, options, limits and discounting."""

import pytest
from pytest import approx

from clsc_core import InputError, read_network
from clsc_core.network.network import arrays_of, with_changes_in_force
from clsc_core.plan.audit import audit
from clsc_core.studies.kinds.tornado import _inputs
from clsc_core.studies.study import account_of
from tests.helpers import ROOT, network, searched
from tests.studies.helpers import SERVICE, TWO_PLANTS, studied


def test_a_sweep_of_a_share_gives_the_cost_of_service_up_to_where_no_plan_exists():
    study = studied("sweep", network(SERVICE), rule="close by")
    assert study.table["value"].tolist() == approx([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1])
    assert study.table["objective"][:10].tolist() == approx((10 + 20 * study.table["value"][:10]).tolist())
    assert study.sentence.startswith(
        'With a minimum share of 0% for "Close by", the cost is 10. At 80% the plan costs 16 (160%) more. '
        "No plan is possible at 90% or more."
    )
    axis = study.figure.layout.xaxis
    assert (axis.title.text, axis.ticktext[-2:]) == ("Minimum share (rule Close by)", ("90%", "100%"))


def test_a_greatest_share_is_stricter_downward_and_a_penalty_lets_it_be_missed():
    limits = "name,origin,max_share,penalty\nImports,PL,0.5,5"
    sites = (
        "site,role,capacity,min_throughput,status,country\nNear,plant,8,3,open,DE\nFar,plant,,,,PL\nC,customer,,,,DE"
    )
    study = studied("sweep", network(SERVICE, sites=sites, limits=limits), rule="Imports", values=[0, 0.5, 0.8, 1])
    assert study.sentence.startswith(
        'With a maximum share of 100% for "Imports", the cost is 16. It stays the same down to 80%. '
        "At 0% the plan costs 20 (125%) more. At 0% the plan misses the rule, and pays its penalty."
    )


@pytest.mark.parametrize(
    ("limits", "rule", "message"),
    [
        (SERVICE["limits"], "Close", 'no rule "Close"'),
        ("name,min,max\nBoth,1,20", "Both", "several limits. Vary one of limits.min and limits.max"),
        ("name,min\nContract,1", "Contract", "one list of steps"),
    ],
)
def test_a_sweep_of_a_rule_that_leaves_doubt_is_refused(limits, rule, message):
    with pytest.raises(InputError, match=message):
        studied("sweep", network(SERVICE, limits=limits), rule=rule)


@pytest.mark.parametrize(("group", "best"), [("de", "0 sites in DE"), ("Plant in DE", "0 plant sites in DE")])
def test_a_sweep_counts_the_sites_of_a_group(group, best):
    sites = "site,role,fixed_cost,country\nNear,plant,5,DE\nFar,plant,,PL\nC,customer,,DE"
    study = studied("sweep", network(SERVICE, sites=sites, limits=None), count=group, values=[0, 1])
    assert study.table["objective"].tolist() == approx([10, 15])
    assert study.sentence.startswith(f"The best is {best}, at a cost of 10.")


def test_another_option_is_another_design():
    options = "site,option,capacity,fixed_cost\nFar,small,10,1\nFar,large,30,2"
    base = network(SERVICE, options=options, limits=None)
    study = studied("sweep", base, vary="Demand", where={"site": "customer in DE"}, factors=[1, 2])
    assert study.table[["design", "open_sites"]].to_numpy().tolist() == [["A", "Far (small)"], ["B", "Far (large)"]]
    assert study.sentence.endswith("The best option changes at Far.")


def test_the_tornados_costs_together_scale_every_cost_once():
    base = read_network(ROOT / "tests/cases/v2/together-3")
    net, inputs = arrays_of(base), _inputs(arrays_of(base), 1.5)
    others = ("Demand", "Return rate", "Capacity", "Discount rate")
    rows = [row for name, rows in inputs.items() if name not in others for row in rows]
    plan, scaled = searched(base, gap=0.5).plan, arrays_of(with_changes_in_force(base, "Dearer", rows))
    before, after = (audit(each, plan).costing for each in (net, scaled))
    assert {"Duties", "Collection costs", *others} <= inputs.keys()
    assert after.items == approx({name: 1.5 * amount for name, amount in before.items.items()})
    assert ("options", "capacity") in [(row["table"], row["column"]) for row in inputs["Capacity"]]


def test_the_frontier_discounts_money_but_not_co2():
    settings = "setting,value\nperiods,2\nperiod_days,365\ndiscount_rate,1\nco2_unit,t"
    study = studied("frontier", network(TWO_PLANTS, settings=settings), points=2)
    assert study.table[["co2", "objective"]].to_numpy().tolist() == [approx([300, 240]), approx([60, 495])]
    assert study.sentence == "Cutting CO2 by 240 t (80%) costs 255 (106.2%)."
    assert study.figure.layout.xaxis.title.text == "CO2 (t)"
    assert "CO2 (t)" in account_of(study).section().tables["Points"].frame


# New goods cost 1 and recovered ones 4. Half of the 10 come back, and disposal costs 1.
LAW = {
    "sites": "site,role\nS,supplier\nW,warehouse\nK,collection\nR,repair\nD,disposal\nC,customer",
    "demand": "customer,quantity\nC,10",
    "returns": "customer,rate,uncollected_cost\nC,0.5,0",
    "lanes": "origin,destination,unit_cost\nS,W,1\nW,C,0\nC,K,0\nK,R,4\nK,D,1\nR,W,0",
    "limits": "name,origin,destination,share_of,min_share,max_share\nTake-back,customer,,sales,0.4,\n"
    "Recycled,R,W,,0.2,\nLandfill,K,D,departures,,0.6\nNew goods,S,W,,,0.9\nAny route,W,C,,1,",
}


def test_the_loop_study_lifts_only_the_rules_that_a_design_cannot_be_held_to_and_says_which():
    study = studied("loop", network(LAW))
    # Together: 2 are recovered and 2 dumped. With nothing recovered, 4 must still be collected.
    assert study.table["objective"].tolist() == approx([8 + 8 + 2, 18, 10 + 4])
    assert 'with no returns, leaves out the rules "Take-back", "Recycled" and "New goods".' in study.sentence
    assert 'is not held to the rules "Recycled", "Landfill" and "New goods".' in study.sentence


def test_no_minimum_stock_or_count_of_a_group_asks_for_returns_where_there_are_none():
    tables = {"stock": "site,product,minimum\nK,used product,1", "groups": "group,member\nBack,K", "limits": None}
    study = studied("loop", network(LAW, **tables, roles="role,min_open\nBack,1"))
    assert study.table["objective"].tolist() == approx([10, 10, 10])


def test_returns_alone_have_no_loop_to_close_but_a_tornado():
    alone = network(LAW, demand=None, limits=None, stock=None, returns="customer,quantity\nC,10")
    with pytest.raises(InputError, match="Nothing is delivered"):
        studied("loop", alone)
    assert set(studied("tornado", alone).table["input"]) == {"As it is", "Return rate", "Freight"}
