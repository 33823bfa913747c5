import numpy as np
from hypothesis import assume, given
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.neighbourhoods.kinds import (
    CustomerReassignment,
    Echelons,
    NearbySites,
    RelaxationInduced,
    UpstreamSites,
)
from clsc_core.solvers.auto.neighbourhoods.subproblem import solve_sub_mip
from clsc_core.solvers.auto.shared.state import RelaxedSolution, SharedState
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from tests.helpers import arrays, network, searched, trials
from tests.solvers.drawing import networks_with_any_rules

SITES = "site,role,fixed_cost,status\nA,plant,100,{}\nB,plant,30,\nC1,customer,,\nC2,customer,,"
LANES = "origin,destination,unit_cost\nplant,customer,1"


def builder_for(incumbent):
    return SubproblemBuilder(incumbent.net, SharedState(incumbent.net), np.random.default_rng(0))


def solve(incumbent, subproblem, start_plan, seconds=10):
    return solve_sub_mip(
        incumbent,
        subproblem,
        start_plan=start_plan,
        seconds=seconds,
        gap=2e-5,
        seed=0,
        is_over=lambda: False,
        is_brief=True,
    )


def test_a_sub_mip_swaps_a_dear_site_for_a_cheap_one_and_claims_no_bound():
    incumbent = Incumbent(arrays_of(network(sites=SITES.format(""), lanes=LANES)), Limits())
    assert incumbent.offer(searched(network(sites=SITES.format("open"), lanes=LANES)).plan) == approx(130)
    subproblem = NearbySites(builder_for(incumbent)).draw(incumbent.plan, 2)
    assert solve(incumbent, subproblem, incumbent.plan)
    assert (incumbent.objective, incumbent.bound) == (approx(60), -np.inf)


def test_the_upstream_neighbourhood_swaps_the_plant_and_leaves_the_warehouse():
    sites = "site,role,fixed_cost,status\nA,plant,100,{0}\nB,plant,30,\nV,warehouse,50,{0}\nW,warehouse,5,{1}\n"
    sites += "C1,customer,,\nC2,customer,,"
    lanes = "origin,destination,unit_cost\nplant,warehouse,0\nwarehouse,customer,1"
    incumbent = Incumbent(arrays_of(network(sites=sites.format("", ""), lanes=lanes)), Limits())
    assert incumbent.offer(searched(network(sites=sites.format("open", "closed"), lanes=lanes)).plan) == approx(180)
    subproblem = UpstreamSites(builder_for(incumbent)).draw(incumbent.plan, 2)
    assert solve(incumbent, subproblem, incumbent.plan)
    assert incumbent.objective == approx(110)


def test_a_freed_site_brings_the_closed_one_that_it_needs():
    sites = "site,role,fixed_cost,needs,status\nA,plant,100,,{}\nB,plant,10,W,\nW,warehouse,5,,{}\n"
    sites += "C1,customer,,,\nC2,customer,,,"
    lanes = "origin,destination,unit_cost\nA,customer,9\nB,customer,1"
    incumbent = Incumbent(arrays(sites=sites.format("", ""), lanes=lanes), Limits(60))
    assert incumbent.offer(searched(network(sites=sites.format("", "closed"), lanes=lanes)).plan) == approx(370)
    solve(incumbent, builder_for(incumbent).with_sites_freed(incumbent.plan, np.array([0, 1]), 2), incumbent.plan)
    assert incumbent.objective == approx(45)


def test_a_held_site_pays_the_tangent_of_its_inventory():
    net = network(sites="site,role,inventory_cost,inventory_base\nP,plant,120,120\nC1,customer,,\nC2,customer,,")
    incumbent = searched(net)
    sites = builder_for(incumbent).with_sites_fixed(incumbent.plan, 2, 0).net.sites
    # The 30 units cost 60, and one more would cost half of their mean.
    assert (sites.inventory_cost[0, 0], sites.unit_cost[0, 0]) == (0, approx(1))


@trials(20)
@given(networks_with_any_rules())
def test_every_plan_of_a_sub_mip_passes_the_audit_of_the_whole(net):
    incumbent = searched(net, gap=0.2, time_limit=1)
    assume(incumbent.plan is not None)
    builder, audits, offer = builder_for(incumbent), [], incumbent.offer
    builder.shared.relaxed_solution = RelaxedSolution(np.full(incumbent.plan.open.shape, 0.5), incumbent.plan.flow > 0)
    incumbent.offer = lambda plan: audits.append(offer(plan))
    kinds = [CustomerReassignment, RelaxationInduced]
    if builder.is_candidate.any():
        kinds += [NearbySites, Echelons, UpstreamSites]
    for kind in kinds:
        subproblem = kind(builder).draw(incumbent.plan, 3)
        assert set(np.flatnonzero(incumbent.plan.flow)) <= set(subproblem.arcs)
        solve(incumbent, subproblem, None, 0.2)
    assert None not in audits
