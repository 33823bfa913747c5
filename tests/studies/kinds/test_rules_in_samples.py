"""Stress tests under options, limits, needs, minimums, measures, duties and discounting."""

import numpy as np
import pytest
from pytest import approx

from clsc_core import InputError, read_network
from clsc_core.milp.shortcuts import Shortcut
from clsc_core.network.network import arrays_of, with_changes_in_force
from clsc_core.studies.framework.missed_orders import MissedCost
from clsc_core.studies.framework.points import keeping, open_sites
from clsc_core.studies.routing import rerouting
from clsc_core.studies.routing.sampling import Spreads
from tests.helpers import ROOT, network, solved
from tests.studies.helpers import studied

ONLY_DEMAND = {"samples": 8, "demand": 0.6, "customers": 0, "freight": 0, "returns": 0, "missed_cost": 50}
# With 30 wanted, the small option is best: 10 + 30.
SIZED = {
    "sites": "site,role\nP,plant\nC,customer",
    "demand": "customer,quantity\nC,30",
    "lanes": "origin,destination,unit_cost\nP,C,1",
    "options": "site,option,capacity,fixed_cost\nP,small,32,10\nP,large,100,20",
}
# A sells at 1 and B at 2, and neither may have more than 60%: 18 + 24.
TWO_SOURCES = {
    "sites": "site,role,capacity\nA,plant,\nB,plant,14\nC,customer,",
    "demand": "customer,quantity\nC,30",
    "lanes": "origin,destination,unit_cost\nA,C,1\nB,C,2",
    "limits": "name,origin,each,max_share\nTwo sources,plant,origin,0.6",
}


def samples_of(study):
    rows = study.table.dropna(subset="sample")
    return rows, 30 * rows["demand"].to_numpy()


def loss(study, site):
    return study.table[study.table["lost_site"] == site].iloc[0]


@pytest.mark.parametrize("plans", [{}, {"Saved": {"P": {"1": "small"}}}, {"Without options": {"P": ["1"]}}])
def test_a_plans_options_are_kept(plans):
    rows, wanted = samples_of(studied("stress", network(SIZED), plans=plans, **ONLY_DEMAND))
    missed = (wanted - 32).clip(0)
    assert 0 < (missed > 0).sum() < len(rows)
    assert rows["objective"].tolist() == approx(10 + wanted + 49 * missed)
    assert (rows["status"] == "optimal").tolist() == (missed == 0).tolist()


def test_a_plan_with_an_unknown_option_is_refused():
    with pytest.raises(InputError, match='Old runs the option "smal" at P'):
        studied("stress", network(SIZED), plans={"Old": {"P": {"1": "smal"}}})


def test_a_rule_is_missed_only_to_serve_demand_and_that_is_said():
    study = studied("stress", network(TWO_SOURCES), **ONLY_DEMAND)
    rows, wanted = samples_of(study)
    is_missed = 0.4 * wanted > 14
    assert 0 < is_missed.sum() < len(rows)
    assert rows["objective"].tolist() == approx(wanted + np.minimum(0.4 * wanted, 14))
    assert (rows["rules_missed"] == "Two sources").tolist() == is_missed.tolist()
    assert f'The plan misses the rule "Two sources" in {is_missed.sum()} of 8 samples.' in study.sentence
    assert 'Without any one of A and B, the routes miss the rule "Two sources".' in study.sentence
    assert loss(study, "B")[["objective", "demand_missed", "rules_missed"]].tolist() == [approx(30), 0, "Two sources"]
    worst = rows.iloc[wanted.argmax()]
    opened = study.result(worst["point"])
    assert (opened.objective, "missed" in opened.limits["status"].tolist()) == (approx(worst["objective"]), True)


def test_samples_with_no_routes_are_counted_in_the_sentence():
    sites = "site,role,min_throughput\nP,plant,30\nC,customer,"
    study = studied("stress", network(SIZED, sites=sites, options=None), **ONLY_DEMAND)
    rows, wanted = samples_of(study)
    assert (rows["status"] == "infeasible").tolist() == (wanted < 30).tolist()
    assert f"The plan has no routes in {(wanted < 30).sum()} of 8 samples" in study.sentence


def test_a_lane_runs_at_its_minimum_or_not_at_all():
    lanes = "origin,destination,unit_cost,min_flow\nA,C,1,28\nB,C,2,"
    sites = "site,role,status\nA,plant,open\nB,plant,open\nC,customer,"
    rows, wanted = samples_of(
        studied("stress", network(TWO_SOURCES, sites=sites, lanes=lanes, limits=None), **ONLY_DEMAND)
    )
    assert 0 < (wanted < 28).sum() < len(rows)
    assert rows["objective"].tolist() == approx(np.where(wanted < 28, 2 * wanted, wanted))


def test_a_lost_site_takes_those_that_need_it_and_keeps_no_minimum_stock():
    tables = {
        "sites": "site,role,status,needs\nA,plant,open,W\nB,plant,open,\nW,warehouse,open,\nC,customer,,",
        "lanes": "origin,destination,unit_cost\nA,C,1\nB,C,2\nB,W,1\nW,C,5",
        "stock": "site,minimum\nW,4",
    }
    study = studied("stress", network(TWO_SOURCES, **tables, limits=None), samples=1)
    assert (study.result("1-kept").objective, loss(study, "W")["objective"]) == approx((34, 60))


def test_returns_alone_are_priced_and_spoken_of_as_returns():
    tables = {
        "sites": "site,role,capacity\nD,disposal,11\nC,customer,",
        "returns": "customer,quantity\nC,10",
        "lanes": "origin,destination,unit_cost\nC,D,3",
    }
    study = studied("stress", network(tables), samples=8, returns=0.5)
    short = (study.table["returns"] > 1.1).sum()
    assert f"Returns are left uncollected in {100 * short / 8:g}% of them." in study.sentence
    assert loss(study, "D")["objective"] == approx(60)


def test_streams_together_never_return_more_than_all_and_keep_their_own_costs():
    returns = "customer,stream,rate,uncollected_cost\nC,,0.5,\nC,poor,0.45,2"
    tables = {
        "sites": "site,role\nP,plant\nD,disposal\nC,customer",
        "lanes": "origin,destination,unit_cost\nP,C,1\nC,D,1",
    }
    study = studied("stress", network(SIZED, **tables, returns=returns, options=None), **ONLY_DEMAND | {"returns": 0.5})
    assert study.table["returns"].max() == approx(1 / 0.95, abs=1e-4)
    assert loss(study, "D")["objective"] == approx(30 + 15 * 50 + 13.5 * 2)


@pytest.mark.parametrize(
    "case",
    [
        "limits-1",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("streams-1", "duty-1", "discounting-1", "lead-times-1", "measures-1", "options-1", "needs-1")
        ),
    ],
)
def test_an_updated_matrix_gives_what_a_model_of_the_sample_gives(case, monkeypatch):
    plan = solved(read_network(ROOT / "tests/cases/v2" / case), gap=0.05)
    net = arrays_of(
        with_changes_in_force(plan.network, "Kept", keeping(open_sites(plan.sites), arrays_of(plan.network)))
    )
    samples = Spreads(net, {"seed": 0, "demand": 0.3, "returns": 0.4, "freight": 0.3, "customers": 0.2})

    def objectives():
        rerouter = rerouting.Rerouter(net, samples.largest, None, MissedCost(100.0))
        return [rerouter.route(samples.draw(number), 60, 60).report.costing.objective for number in range(4)]

    assert rerouting.MATRIX_UPDATES.is_valid_for(net)
    updated = objectives()
    monkeypatch.setattr(rerouting, "MATRIX_UPDATES", Shortcut(frozenset()))
    assert updated == approx(objectives(), rel=2e-4)
