import numpy as np
from hypothesis import assume, given
from pytest import approx

from clsc_core.network.network import arrays_of
from clsc_core.solvers.auto.neighbourhoods import Regions
from clsc_core.solvers.auto.shared_state import Board, Hint
from clsc_core.solvers.auto.sub_mip import resolve
from clsc_core.solvers.common.incumbent import Limits, Search
from tests.helpers import network, searched, trials
from tests.solvers.drawing import small_networks

SITES = "site,role,fixed_cost,status\nA,plant,100,{}\nB,plant,30,\nC1,customer,,\nC2,customer,,"
LANES = "origin,destination,unit_cost\nplant,customer,1"


def test_a_region_swaps_a_dear_site_for_a_cheap_one_and_claims_no_bound():
    search = Search(arrays_of(network(sites=SITES.format(""), lanes=LANES)), Limits())
    assert search.offer(searched(network(sites=SITES.format("open"), lanes=LANES)).plan) == approx(130)
    region = Regions(search.net, Board(search.net), np.random.default_rng(0)).area(search.plan, 2)
    assert resolve(search, region, search.plan, 10, 0, search.is_over)
    assert (search.objective, search.bound) == (approx(60), -np.inf)


def test_an_upstream_region_swaps_the_plant_and_leaves_the_warehouse():
    sites = "site,role,fixed_cost,status\nA,plant,100,{0}\nB,plant,30,\nV,warehouse,50,{0}\nW,warehouse,5,{1}\n"
    sites += "C1,customer,,\nC2,customer,,"
    lanes = "origin,destination,unit_cost\nplant,warehouse,0\nwarehouse,customer,1"
    search = Search(arrays_of(network(sites=sites.format("", ""), lanes=lanes)), Limits())
    assert search.offer(searched(network(sites=sites.format("open", "closed"), lanes=lanes)).plan) == approx(180)
    region = Regions(search.net, Board(search.net), np.random.default_rng(0)).upstream(search.plan, 2)
    assert resolve(search, region, search.plan, 10, 0, search.is_over)
    assert search.objective == approx(110)


@trials(20)
@given(small_networks())
def test_every_plan_of_a_region_passes_the_audit_of_the_whole(net):
    search = searched(net, gap=0.2, time_limit=1)
    assume(search.plan is not None)
    board, audits, offer = Board(search.net), [], search.offer
    board.hint = Hint(np.full(search.plan.open.shape, 0.5), search.plan.flow > 0)
    search.offer = lambda plan: audits.append(offer(plan))
    regions = Regions(search.net, board, np.random.default_rng(0))
    of_sites = [regions.area, regions.echelons, regions.upstream] if regions.is_choice.any() else []
    for choose in (regions.customers, regions.doubts, *of_sites):
        region = choose(search.plan, 3)
        assert set(np.flatnonzero(search.plan.flow)) <= set(region.arcs)
        resolve(search, region, None, 0.2, 0, lambda: False)
    assert None not in audits
