import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from clsc_core.plan.audit import audit
from clsc_core.solvers.evaluation.cost_data import tariff_of
from clsc_core.solvers.evaluation.design import OPEN, SHUT
from clsc_core.solvers.evaluation.repair import loosen_links, settle
from clsc_core.solvers.evaluation.schedule import cheapest_calendar
from tests.helpers import arena_for, arrays, network, trials
from tests.solvers.drawing import small_networks

TWO_PLANTS = {
    "sites": "site,role,fixed_cost,capacity\nA,plant,100,25\nB,plant,30,20\nC,customer,,",
    "demand": "customer,quantity\nC,22",
    "lanes": "origin,destination,unit_cost\nA,C,1\nB,C,2",
}


def first_design(arena):
    return arena.choices.design_of(arena.builder.sketch(arena.builder.guide()).reckoning)


@trials(60)
@given(small_networks(), st.integers(0, 10**6))
def test_the_compiled_cost_is_the_audits(net, seed):
    arena, _ = arena_for(net, seed=seed)
    design = first_design(arena)
    loosen_links(arena.choices, design)
    design.site_toll[arena.choices.is_free & (arena.rng.random(design.site_toll.shape) < 0.6)] = OPEN
    priced = arena.pricer.solve(design)
    assume(not priced.slack)
    assert priced.reckoning.cost == approx(audit(arena.choices.net, arena.pricer.plan(priced)).costing.objective, 1e-7)


def test_a_design_is_solved_once():
    arena, _ = arena_for(network(TWO_PLANTS))
    assert [arena.pricer.price(first_design(arena)).value for _ in range(2)] == [122, 122]
    assert arena.pricer.solves == 1


def test_a_design_with_no_plan_says_by_how_much_and_is_worse_than_any_plan():
    arena, _ = arena_for(network(TWO_PLANTS))
    design = first_design(arena)
    design.site_toll[:2, 0] = SHUT, OPEN
    priced = arena.pricer.price(design)
    assert (priced.slack, arena.pricer.best) == (approx(2), None)
    assert priced.value > 100 + 30 + 44


def test_settling_keeps_one_source():
    sites = "site,role,capacity,single_source\nA,plant,15,\nB,plant,30,\nC,customer,,yes"
    arena, _ = arena_for(
        network(TWO_PLANTS, sites=sites, lanes="origin,destination,unit_cost\nA,C,1\nB,C,2", demand="quantity\n31")
    )
    assert arena.pricer.price(first_design(arena)).slack == approx(16)
    arena, _ = arena_for(network(TWO_PLANTS, sites=sites.replace(",15,", ",5,")))
    loosen_links(arena.choices, design := first_design(arena))
    assert settle(arena.pricer, design).value == approx(44)


def test_an_idle_site_is_open_only_where_that_is_cheaper():
    sites = "site,role,period,fixed_cost,opening_cost,closing_cost\nP,plant,,10,100,15\nP,,2,,20,\n"
    tariff = tariff_of(arrays(sites=sites + "C1,customer,,,,\nC2,customer,,,,", settings="setting,value\nperiods,7"))
    busy = np.zeros((3, 7), bool)
    busy[0, [2, 4]] = True
    assert cheapest_calendar(tariff, busy, busy)[0].astype(int).tolist() == [0, 1, 1, 1, 1, 0, 0]
