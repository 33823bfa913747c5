"""The tables of plans that use options, rules and a discount rate."""

import pandas as pd
import pytest
from pytest import approx

from clsc_core.plan.read_back import read_result
from clsc_core.plan.result import TABLE_NAMES, result_files
from tests.helpers import optimum

# W needs its large option in period 2. Money of period 2 counts half.
GROWING = {
    "sites": "site,role,measure\nP,plant,\nW,warehouse,kg\nC,customer,",
    "products": "product,weight,value\nbike,2,10",
    "options": "site,option,capacity,fixed_cost\nW,small,40,10\nW,large,100,30",
    "demand": "customer,product,period,quantity,price\nC,bike,1,10,9\nC,bike,2,40,9",
    "lanes": "origin,destination,unit_cost,duty\nP,W,1,0.1\nW,C,2,",
    "settings": "setting,value\ndiscount_rate,1\nperiod_days,365",
}
# Near costs 3 a unit and Far 1.
SERVICE = {
    "sites": "site,role\nNear,plant\nFar,plant\nC,customer",
    "demand": "customer,quantity\nC,100",
    "lanes": "origin,destination,unit_cost,distance\nNear,C,3,100\nFar,C,1,900",
    "limits": "name,destination,within_km,min_share\nService,customer,400,0.9",
}


@pytest.fixture(scope="module")
def growing():
    return optimum(GROWING)


def test_a_site_has_the_capacity_of_its_option_in_its_own_measure(growing):
    rows = growing.sites.query("site == 'W'")[["option", "measure", "throughput", "capacity", "utilisation"]]
    assert rows.to_numpy().tolist() == [["small", "kg", 20, 40, 0.5], ["large", "kg", 80, 100, 0.8]]
    assert growing.capacities[["option", "measure", "used"]].to_numpy().tolist() == [
        ["small", "kg", 20],
        ["large", "kg", 80],
    ]


def test_the_cash_flow_has_each_item_as_paid_and_as_a_present_value(growing):
    later = growing.cash_flow.query("period == '2'").set_index("item")
    assert later["amount"].to_dict() == approx({"site fixed costs": 30, "transport": 120, "duty": 40, "revenue": -360})
    assert later["present_value"].tolist() == approx((later["amount"] / 2).tolist())
    assert growing.cash_flow["present_value"].sum() == approx(growing.objective)
    assert growing.flows[["cost", "duty"]].sum().tolist() == approx([30 + 60, 10 + 20])
    assert growing.deliveries["revenue"].tolist() == approx([90, 180])


def test_the_cost_of_a_size_is_not_discounted():
    sites = "site,role,size_step,base_size,base_cost\nP,plant,10,10,50\nC,customer,,,"
    tables = {"sites": sites, "demand": "period,quantity\n1,0\n2,10", "lanes": "origin,destination,unit_cost\nP,C,1"}
    result = optimum(tables, settings=GROWING["settings"])
    size = result.cash_flow.query("item == 'site size'")
    assert size[["amount", "present_value"]].to_numpy().tolist() == [[50, 50]]


def test_each_limit_is_met_binds_or_is_missed():
    limits = """
        name,origin,destination,each,within_km,min,max,min_share,max_share,penalty
        Service,,customer,,400,,,0.9,,
        Contract,Far,,,,25,,,,0.5
        Cap,plant,,origin,,,95,,,
        Whole,,customer,,,,,,1,"""
    table = optimum(SERVICE, limits=limits).limits
    assert table[["rule", "site", "status"]].to_numpy().tolist() == [
        ["Service", "", "binds"],
        ["Contract", "", "missed"],
        ["Cap", "Near", "met"],
        ["Cap", "Far", "met"],
        ["Whole", "", "met"],
    ]
    assert table["amount"].tolist() == approx([90, 10, 90, 10, 100])
    assert table["missed"].tolist() == approx([0, 15, 0, 0, 0])
    assert table.loc[0, ["base", "share", "min_share"]].tolist() == approx([100, 0.9, 0.9])


def test_the_files_are_read_back_whole(growing):
    for result in (growing, optimum(SERVICE)):
        again = read_result(result_files(result), result.network)
        for name in ("sites", "flows", "capacities", "limits", "cash_flow"):
            pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name), check_dtype=False)


def test_files_of_the_first_release_are_completed():
    result = optimum(sites="site,role,capacity\nP,plant,50\nC1,customer,\nC2,customer,")
    files = result_files(result)
    for name in ("limits", "cash_flow", "slack"):
        del files[f"{name}.csv"]
    for name, columns in (("flows", 10), ("sites", 8), ("collections", 6), ("capacities", 9)):
        lines = files[f"{name}.csv"].splitlines()
        files[f"{name}.csv"] = b"\n".join(b",".join(line.split(b",")[:columns]) for line in lines)
    again = read_result(files, result.network)
    for name in set(TABLE_NAMES) - {"progress", "iterations"}:
        assert getattr(again, name).to_dict("list").keys() == getattr(result, name).to_dict("list").keys()
    for name in ("flows", "sites", "capacities", "cash_flow"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name), check_dtype=False)
