from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from clsc_core.plan.business_case import BusinessCase, business_case
from clsc_core.plan.read_back import read_result
from clsc_core.plan.result import result_files
from clsc_core.plan.tables import empty_table
from clsc_core.reports.today_sections import costs_against_today
from tests.helpers import network
from tests.today import RUNNING, against_today

# New saves 100 a year, and costs 250 to open.
MOVE = {
    "sites": "site,role,status,fixed_cost,opening_cost\nOld,plant,existing,150,\nNew,plant,,50,250\nC,customer,,,",
    "demand": "customer,period,quantity\n" + "\n".join(f"C,{year},10" for year in range(2027, 2032)),
    "lanes": "origin,destination,unit_cost\nplant,C,1",
    "settings": "setting,value\ndiscount_rate,0.1\ncurrency,EUR",
}


def test_net_present_value_and_payback():
    result = against_today(network(MOVE))
    case = business_case(result)
    assert case.net_present_value == approx(-250 + sum(100 / 1.1**year for year in range(5)))
    assert case.by_period["Total so far"].tolist() == approx([-150, -50, 50, 150, 250])
    assert [(each.label, each.value) for each in case.headlines()] == [
        ("Net present value", "167 EUR"),
        ("Payback", "2.5 years"),
        ("One-off costs", "250 EUR"),
    ]
    assert business_case(read_result(result_files(result), result.network)).payback == approx(2.5)


@pytest.mark.parametrize(
    ("invests", "saves", "payback", "detail"),
    [
        ([0, 0, 0], [5, 5, 5], "at once", ""),
        ([0, 4, 0], [5, 5, 5], "at once", ""),
        ([1, 0, 0], [4, 4, 4], "3 months", ""),
        ([2, 0, 9], [4, 4, 4], "2.8 years", ""),  # It is ahead after six months, and then behind again.
        ([20, 0, 0], [4, 4, 4], "not within 3 years", "5 years, if the saving goes on"),
        ([0, 0, 0], [4, -1, -9], "not within 3 years", ""),
    ],
)
def test_payback_is_when_the_plan_stays_ahead(invests, saves, payback, detail):
    case = BusinessCase(network(MOVE), pd.Series(invests, dtype=float), pd.Series(saves, dtype=float), 0.0)
    assert (case.headlines()[1].value, case.headlines()[1].detail) == (payback, detail)


def test_periods_of_unknown_length_are_not_called_years():
    assert business_case(against_today(network(RUNNING))).horizon == "1 period"


def test_the_cost_bridge_tells_inbound_from_outbound_freight_unless_an_older_run_lacks_todays_flows():
    result = against_today(network(RUNNING))
    assert costs_against_today(result)["Change"].to_dict() == approx(
        {"site fixed costs": -110, "inbound freight": 0, "outbound freight": -50}
    )
    older = replace(result, today_flows=empty_table("flows"), today_sites=empty_table("sites"))
    assert costs_against_today(older)["Change"].to_dict() == approx({"site fixed costs": -110, "freight": -50})
    assert business_case(older) is None
