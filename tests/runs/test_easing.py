"""What slack in a rule would save, against figures worked out by hand and against true solves."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from clsc_core import Network, read_network, solve
from clsc_core.network.network import arrays_of
from clsc_core.plan.audit import audit
from clsc_core.plan.rule_outcomes import rule_outcomes
from clsc_core.plan.slack import CHOICES, SITES, Saving, fingerprint
from clsc_core.plan.tables import result_tables
from clsc_core.runs.easing import savings
from tests.helpers import ROOT, network, searched, solved
from tests.plan.test_tables import SERVICE


def worked_out(net, plan=None):
    """By rule. A later figure replaces an earlier one."""
    found = savings(arrays_of(net), plan or searched(net).plan, 120)
    return {each.rule: (each.saving, each.held) for each in found}


def test_a_solve_says_what_a_point_of_service_costs():
    result = solve(network(SERVICE), "exact")
    assert result.slack.to_numpy().tolist() == [["Service", 1, approx(3 - 1), SITES]]
    assert rule_outcomes(result)[0].slack == "Easing it by one percentage point saves 2, with the same sites."


@pytest.mark.parametrize(
    ("limits", "saving"),
    [
        ("origin,min\nNear,50", 0.5 * 2),
        ("origin,max\nFar,50", 0.5 * 2),
        ("origin,max_share\nFar,0.5", 1 * 2),
        ("origin,max\nFar,0", 1 * 2),
        ("origin,min,penalty\nNear,50,1.5", 0.5 * 1.5),
    ],
)
def test_each_kind_of_limit_is_eased_by_its_step(limits, saving):
    sites = "site,role,status\nNear,plant,open\nFar,plant,open\nC,customer,"
    assert worked_out(network(SERVICE, sites=sites, limits=limits)) == {0: (approx(saving), SITES)}


def test_a_site_that_slack_would_open_stays_closed():
    sites = "site,role,fixed_cost\nNear,plant,\nFar,plant,0.5\nC,customer,"
    net = network(SERVICE, sites=sites, limits="destination,within_km,min_share\ncustomer,400,1")
    assert worked_out(net) == {0: (0, SITES)}


def test_a_lane_that_slack_would_open_is_found():
    sites = "site,role,status\nNear,plant,open\nFar,plant,open\nC,customer,"
    lanes = "origin,destination,unit_cost,distance,fixed_cost\nNear,C,3,100,\nFar,C,1,900,0.5"
    net = network(SERVICE, sites=sites, lanes=lanes, limits="destination,within_km,min_share\ncustomer,400,1")
    found = [(each.saving, each.held) for each in savings(arrays_of(net), searched(net).plan, 120)]
    assert found == [(0, CHOICES), (approx(2 - 0.5), SITES)]


def test_poor_flows_are_no_saving():
    lanes = f"{SERVICE['lanes']}\nDear,C,7,100"
    sites = "site,role,status\nNear,plant,open\nFar,plant,open\nDear,plant,open\nC,customer,"
    poor = searched(network(SERVICE, sites=sites, lanes=lanes.replace("Dear,C,7", "Dear,C,2"))).plan
    assert worked_out(network(SERVICE, sites=sites, lanes=lanes), poor) == {0: (approx(2), SITES)}


def test_a_saving_for_other_sites_is_not_shown():
    net = network(SERVICE)
    plan = searched(net).plan
    earlier = Saving(0, 5.0, SITES, fingerprint(replace(plan, open=~plan.open), SITES))
    assert result_tables(audit(arrays_of(net), plan), [earlier])["slack"]["saving"].isna().all()
    assert rule_outcomes(solved(net))[0].slack == "It was not worked out what slack would save."


@pytest.mark.parametrize("case", ["limits-2", pytest.param("together-3", marks=pytest.mark.slow)])
def test_a_saving_is_that_of_a_true_solve_of_the_eased_tables_with_the_sites_forced(case):
    net = read_network(ROOT / "tests" / "cases" / "v2" / case)
    plan = searched(net, 1e-2).plan
    sites = result_tables(audit(arrays_of(net), plan))["sites"]
    forced = sites[["site", "period"]].assign(status=np.where(sites["open"], "open", "closed"), option=sites["option"])
    tables = net.tables | {"sites": pd.concat([net.tables["sites"], forced.replace("", None)], ignore_index=True)}
    base = solved(Network(tables), 1e-8).objective
    found = worked_out(net, plan)
    assert len(found) >= 3
    for rule, (saving, held) in found.items():
        limits = tables["limits"].copy()
        for column, factor, step in (
            ("min", 0.99, 0),
            ("max", 1.01, 0),
            ("min_share", 1, -0.01),
            ("max_share", 1, 0.01),
        ):
            if column in limits:
                limits.loc[rule, column] = limits.loc[rule, column] * factor + step
        true = base - solved(Network(tables | {"limits": limits}), 1e-8).objective
        assert (saving, held) == (approx(true, abs=0.01), SITES)
