import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from clsc_core.plan.audit import audit
from clsc_core.solvers.evaluation.cost_data import cost_data_of
from clsc_core.solvers.evaluation.design import CLOSED, OPEN
from clsc_core.solvers.evaluation.repair import complete_design, relax_lanes_sources_and_sizes, repair
from clsc_core.solvers.evaluation.schedule import cheapest_schedule
from clsc_core.solvers.local_search.iterated_search import IteratedLocalSearch
from tests.drawing_rules import FEATURES, network_with_new_rules
from tests.helpers import arrays, fitness_for, network, trials
from tests.solvers.drawing import networks_with_any_rules

TWO_PLANTS = {
    "sites": "site,role,fixed_cost,capacity\nA,plant,100,25\nB,plant,30,20\nC,customer,,",
    "demand": "customer,quantity\nC,22",
    "lanes": "origin,destination,unit_cost\nA,C,1\nB,C,2",
}


def first_design(fitness):
    return fitness.space.design_of(fitness.decoder.decode(fitness.decoder.policy()).solution)


@trials(60)
@given(networks_with_any_rules(), st.integers(0, 10**6))
def test_the_compiled_cost_is_the_audits(net, seed):
    fitness, _ = fitness_for(net, seed=seed)
    design = first_design(fitness)
    relax_lanes_sources_and_sizes(fitness.space, design)
    design.site_slope[fitness.space.is_free & (fitness.rng.random(design.site_slope.shape) < 0.6)] = OPEN
    evaluation = fitness.evaluator.solve(design)
    assume(not evaluation.slack)
    assert evaluation.solution.cost == approx(
        audit(fitness.space.net, fitness.evaluator.plan(evaluation)).costing.objective, 1e-7
    )


@pytest.mark.parametrize("feature", [*FEATURES, "all"])
def test_a_design_without_slack_is_a_plan_at_the_audits_cost(feature, monkeypatch):
    fitness, _ = fitness_for(network_with_new_rules(4, FEATURES if feature == "all" else [feature]))
    evaluator, evaluate, audits = fitness.evaluator, fitness.evaluator.evaluate, []

    def audited(design):
        evaluate(design)
        evaluation = evaluator.solve(design)
        if not evaluation.slack:
            report = audit(fitness.space.net, evaluator.plan(evaluation))
            audits.append(report.passed and report.costing.objective == approx(evaluation.value, 1e-7))
        return evaluation

    monkeypatch.setattr(evaluator, "evaluate", audited)
    start = repair(evaluator, audited(first_design(fitness)), first_design(fitness), with_all_sites=True)
    IteratedLocalSearch(evaluator, fitness.rng).run(12, lambda: start)
    assert set(audits) == {True}


def test_a_design_is_solved_once():
    fitness, _ = fitness_for(network(TWO_PLANTS))
    assert [fitness.evaluator.evaluate(first_design(fitness)).value for _ in range(2)] == [122, 122]
    assert fitness.evaluator.solves == 1


def test_an_infeasible_design_says_by_how_much_and_is_worse_than_any_plan():
    fitness, _ = fitness_for(network(TWO_PLANTS))
    design = first_design(fitness)
    design.site_slope[:2, 0] = CLOSED, OPEN
    evaluation = fitness.evaluator.evaluate(design)
    assert (evaluation.slack, fitness.evaluator.best) == (approx(2), None)
    assert evaluation.value > 100 + 30 + 44


def test_completing_a_design_keeps_one_source():
    sites = "site,role,capacity,single_source\nA,plant,15,\nB,plant,30,\nC,customer,,yes"
    fitness, _ = fitness_for(
        network(TWO_PLANTS, sites=sites, lanes="origin,destination,unit_cost\nA,C,1\nB,C,2", demand="quantity\n31")
    )
    assert fitness.evaluator.evaluate(first_design(fitness)).slack == approx(16)
    fitness, _ = fitness_for(network(TWO_PLANTS, sites=sites.replace(",15,", ",5,")))
    design = first_design(fitness)
    relax_lanes_sources_and_sizes(fitness.space, design)
    assert complete_design(fitness.evaluator, design).value == approx(44)


def test_an_idle_site_is_open_only_where_that_is_cheaper():
    sites = "site,role,period,fixed_cost,opening_cost,closing_cost\nP,plant,,10,100,15\nP,,2,,20,\n"
    cost_data = cost_data_of(
        arrays(sites=sites + "C1,customer,,,,\nC2,customer,,,,", settings="setting,value\nperiods,7")
    )
    busy = np.zeros((3, 7), bool)
    busy[0, [2, 4]] = True
    assert cheapest_schedule(cost_data, busy, busy)[0].astype(int).tolist() == [0, 1, 1, 1, 1, 0, 0]
