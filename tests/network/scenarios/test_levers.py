import pandas as pd
import pytest

from clsc_core import Network
from clsc_core.network.network import arrays_of, change_summaries
from clsc_core.network.scenarios.editing import with_changes, with_scenario_added
from clsc_core.network.scenarios.levers import LEVERS, ends_with, keep_sites_rows, lever_rows
from clsc_core.network.scenarios.places import groups_among
from tests.helpers import arrays, network, solved
from tests.network.scenarios.helpers import varied


def test_a_change_that_was_just_added_is_recognised():
    more, less = (lever_rows(LEVERS["Demand"], arrays_of(network()), "scale", each, {}) for each in (1.2, 0.8))
    table = with_scenario_added(with_scenario_added(pd.DataFrame(), "Peak"), "Other")
    assert not ends_with(table, "Peak", more)
    table = with_changes(table, "Peak", more)
    assert ends_with(table, "Peak", more)
    assert not ends_with(table, "Peak", [more[0] | {"site": "C1"}])
    assert not ends_with(table, "Other", more)
    assert not ends_with(with_changes(table, "Peak", less), "Peak", more)


SIZED = {
    "sites": "site,role,country\nP,plant,DE\nW,warehouse,DE\nC1,customer,DE\nC2,customer,FR",
    "options": "site,option,capacity,fixed_cost\nP,small,30,10\nP,large,60,20",
}


@pytest.mark.parametrize(
    ("lever", "action", "where", "tables"),
    [
        ("Capacity", "scale", {"site": "de"}, ["options"]),
        ("Capacity", "add", {"site": "plant in DE"}, ["options"]),
        ("Capacity", "scale", {"site": "warehouse in DE"}, ["sites"]),
        ("Capacity", "scale", {"period": "1"}, ["sites"]),
        ("Fixed costs", "scale", {}, ["options"]),
        ("Fixed costs", "add", {}, ["sites"]),
    ],
)
def test_levers_reach_the_options_of_the_sites_that_they_name(lever, action, where, tables):
    assert [row["table"] for row in lever_rows(LEVERS[lever], arrays(**SIZED), action, 2.0, where)] == tables


def test_a_form_offers_the_groups_that_hold_such_sites():
    net = arrays(**SIZED)
    assert groups_among(net, net.sites.is_customer) == ["DE", "FR"]
    assert groups_among(net, ~net.sites.is_customer) == ["DE", "plant in DE", "warehouse in DE"]


def test_keeping_a_plans_sites_keeps_the_option_of_each_period():
    base = network(**SIZED, demand="customer,period,quantity\nC1,1,20\nC1,2,50")
    kept = solved(varied(base, *keep_sites_rows(solved(base).sites), "demand,quantity,scale,0.5"))
    assert kept.sites["option"][kept.sites["site"] == "P"].tolist() == ["small", "large"]


def test_the_rows_that_keep_a_plans_sites_are_said_in_one_sentence():
    base = network(**SIZED, lanes="origin,destination\nP,customer", operations="site,operation\nP,supply")
    more = lever_rows(LEVERS["Demand"], arrays_of(base), "scale", 1.2, {})
    rows = [*keep_sites_rows(solved(base).sites), *more]

    def said(rows):
        scenarios = with_changes(with_scenario_added(pd.DataFrame(), "Kept"), "Kept", rows)
        return change_summaries(Network(base.tables | {"scenarios": scenarios}).with_scenario("Kept"))

    assert said(rows) == ["Sites held closed, but for those held open, with given options (P)", "Demand +20%"]
    assert said([rows[0] | {"site": "W"}, rows[1]]) == ["Status set to closed (W)", "Status set to open (P)"]
