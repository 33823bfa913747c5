"""No table sets a pool's coefficients or an arc's arrival yet, so these tests set them in the arrays."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from clsc_core.plan.audit import audit
from clsc_core.plan.cost_amounts import OnLanePools
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import choose_method
from tests.helpers import arrays
from tests.milp.toy_rules import unknown_rule


def best(net, solver="exact", **options):
    incumbent = Incumbent(net, Limits(120, 1e-7))
    choose_method(solver, options).run(incumbent)
    return incumbent


def weighted(net, things, by_product):
    part = getattr(net, things)
    coefficient = np.array(by_product, float)[part.product[part.pools.member]]
    return replace(net, **{things: replace(part, pools=replace(part.pools, coefficient=coefficient))})


# Cheap sends at 1 a unit within a limit of 12, and Dear the rest at 5.
TWO_PRODUCTS = {
    "sites": "site,role\nCheap,plant\nDear,plant\nC,customer",
    "demand": "customer,product,quantity\nC,heavy,10\nC,light,16",
    "lanes": "origin,destination,unit_cost\nCheap,C,1\nDear,C,5",
}
LIMITS = {
    "arcs": {"lanes": "origin,destination,unit_cost,capacity\nCheap,C,1,12\nDear,C,5,"},
    "operations": {"operations": "site,operation,capacity\nplant,supply,\nCheap,supply,12"},
}


@pytest.mark.parametrize(("solver", "options"), [("exact", {}), ("ga", {"evaluations": 100})])
@pytest.mark.parametrize("things", LIMITS)
def test_a_capacity_counts_each_member_by_its_coefficient(things, solver, options):
    plain = arrays(TWO_PRODUCTS, **LIMITS[things])
    net = weighted(plain, things, [2, 0.5])
    incumbent = best(net, solver, **options)
    # All 16 light ones take 8 of the 12, and 2 heavy ones the rest.
    assert incumbent.objective == approx(18 + 5 * 8)
    assert not audit(plain, incumbent.plan).passed


def test_a_lanes_charge_is_shared_by_coefficient_and_adds_up():
    plain = arrays(TWO_PRODUCTS, lanes="origin,destination,unit_cost,fixed_cost\nCheap,C,1,56")
    net = weighted(plain, "arcs", [2, 0.5])
    ledger = audit(net, best(net).plan).ledger
    charge = OnLanePools(net.arcs.pools.charge, np.arange(len(net.arcs.pools)))
    # The 10 heavy ones count 20, and the 16 light ones 8.
    assert charge.shared_among_arcs(ledger).tolist() == approx([40, 16])


def test_a_minimum_counts_each_member_by_its_coefficient():
    plain = arrays(
        sites="site,role\nP,plant\nC,customer\nD,disposal",
        demand="customer,quantity\nC,10",
        lanes="origin,destination,unit_cost\nP,C,1\nP,D,1",
        operations="site,operation,minimum\nP,supply,20",
    )
    assert best(weighted(plain, "operations", [0.1])).objective == approx(200)


def test_goods_count_at_their_destination_in_the_period_in_which_they_arrive():
    plain = arrays(
        sites="site,role,fixed_cost\nP,plant,100\nW,warehouse,7\nC,customer,",
        demand="customer,period,quantity\nC,1,0\nC,2,10",
        lanes="origin,destination,period,unit_cost\nP,W,1,1\nW,C,2,1",
    )
    net = replace(plain, arcs=replace(plain.arcs, arrival=np.ones(2, np.int64)))
    with unknown_rule():
        incumbent = best(net)
    assert incumbent.objective == approx(100 + 7 + 20)
    assert incumbent.plan.open[:2].tolist() == [[True, False], [False, True]]
    assert "balance of arrivals" in audit(plain, incumbent.plan).broken
