import numpy as np
from hypothesis import assume, given
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.solvers.auto.neighbourhoods.builder import Neighbourhoods
from clsc_core.solvers.auto.neighbourhoods.subproblem import resolve
from clsc_core.solvers.auto.shared.state import Hint, SharedState
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from tests.helpers import network, searched, trials
from tests.solvers.drawing import small_networks

SITES = "site,role,fixed_cost,status\nA,plant,100,{}\nB,plant,30,\nC1,customer,,\nC2,customer,,"
LANES = "origin,destination,unit_cost\nplant,customer,1"


def test_a_region_swaps_a_dear_site_for_a_cheap_one_and_claims_no_bound():
    incumbent = Incumbent(arrays_of(network(sites=SITES.format(""), lanes=LANES)), Limits())
    assert incumbent.offer(searched(network(sites=SITES.format("open"), lanes=LANES)).plan) == approx(130)
    neighbourhood = Neighbourhoods(incumbent.net, SharedState(incumbent.net), np.random.default_rng(0)).area(
        incumbent.plan, 2
    )
    assert resolve(incumbent, neighbourhood, incumbent.plan, 10, 0, incumbent.is_over)
    assert (incumbent.objective, incumbent.bound) == (approx(60), -np.inf)


def test_an_upstream_region_swaps_the_plant_and_leaves_the_warehouse():
    sites = "site,role,fixed_cost,status\nA,plant,100,{0}\nB,plant,30,\nV,warehouse,50,{0}\nW,warehouse,5,{1}\n"
    sites += "C1,customer,,\nC2,customer,,"
    lanes = "origin,destination,unit_cost\nplant,warehouse,0\nwarehouse,customer,1"
    incumbent = Incumbent(arrays_of(network(sites=sites.format("", ""), lanes=lanes)), Limits())
    assert incumbent.offer(searched(network(sites=sites.format("open", "closed"), lanes=lanes)).plan) == approx(180)
    neighbourhood = Neighbourhoods(incumbent.net, SharedState(incumbent.net), np.random.default_rng(0)).upstream(
        incumbent.plan, 2
    )
    assert resolve(incumbent, neighbourhood, incumbent.plan, 10, 0, incumbent.is_over)
    assert incumbent.objective == approx(110)


@trials(20)
@given(small_networks())
def test_every_plan_of_a_region_passes_the_audit_of_the_whole(net):
    incumbent = searched(net, gap=0.2, time_limit=1)
    assume(incumbent.plan is not None)
    shared, audits, offer = SharedState(incumbent.net), [], incumbent.offer
    shared.hint = Hint(np.full(incumbent.plan.open.shape, 0.5), incumbent.plan.flow > 0)
    incumbent.offer = lambda plan: audits.append(offer(plan))
    neighbourhoods = Neighbourhoods(incumbent.net, shared, np.random.default_rng(0))
    of_sites = (
        [neighbourhoods.area, neighbourhoods.echelons, neighbourhoods.upstream]
        if neighbourhoods.is_choice.any()
        else []
    )
    for choose in (neighbourhoods.customers, neighbourhoods.doubts, *of_sites):
        neighbourhood = choose(incumbent.plan, 3)
        assert set(np.flatnonzero(incumbent.plan.flow)) <= set(neighbourhood.arcs)
        resolve(incumbent, neighbourhood, None, 0.2, 0, lambda: False)
    assert None not in audits
