from dataclasses import replace

import pytest

from clsc_core import InputError, solve
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from tests.helpers import arrays, network, searched, solved


def test_a_plan_that_fails_the_audit_is_not_kept():
    good = searched(network()).plan
    incumbent = Incumbent(arrays(), Limits())
    assert incumbent.offer(replace(good, flow=good.flow / 2)) is None
    assert (incumbent.plan, incumbent.progress.objective) == (None, None)
    assert incumbent.offer(good) == 50


@pytest.mark.defective
def test_a_bound_above_an_audited_plan_is_not_believed():
    incumbent = Incumbent(arrays(), Limits())
    incumbent.offer(searched(network()).plan)
    incumbent.raise_bound(60)
    assert (incumbent.progress.bound, incumbent.is_over()) == (None, False)


@pytest.mark.parametrize(("quantity", "status"), [(0, "optimal"), (5, "infeasible")])
def test_a_network_of_customers_alone(quantity, status):
    net = network(sites="site,role\nC,customer", demand=f"quantity\n{quantity}", lanes="origin,destination\nC,C")
    assert solved(net).status == status


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limit": 0}, "time limit must be above 0"),
        ({"gap": 5}, "0.01 is 1%"),
        ({"seed": -1}, "seed must be"),
        ({"solver": "magic"}, "Choose one of: auto, exact"),
        ({"engin": "cbc"}, 'Did you mean "engine"'),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        solve(network(), **options)


def far_apart(huge):
    """One huge order that the small ones' sites could serve, which makes all their big-Ms huge."""
    return network(
        sites="site,role,fixed_cost\nQ,plant,\nP0,plant,900\nP1,plant,400\nP2,plant,700\n"
        "W0,warehouse,120\nW1,warehouse,200\nH,customer,\nC0,customer,\nC1,customer,",
        demand=f"customer,quantity\ncustomer,10\nH,{huge}",
        lanes="origin,destination,unit_cost,fixed_cost\nQ,H,0,\nwarehouse,H,5,\nP0,warehouse,1,30\nP1,warehouse,9,50\n"
        "P2,warehouse,4,20\nW0,C0,2,\nW0,C1,20,\nW1,C0,15,\nW1,C1,3,",
    )


@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_goods_slipping_through_an_engine_s_tolerance_never_give_a_wrong_answer(engine):
    result = solve(far_apart(1e9), gap=1e-6, engine=engine)
    assert (result.status, result.objective) == ("optimal", pytest.approx(400 + 120 + 50 + 20 * 9 + 10 * (2 + 20)))


def test_quantities_too_far_apart_for_a_proof_are_not_called_optimal():
    result = solve(far_apart(1e12), gap=1e-6)
    assert result.status == "feasible"
    assert result.bound <= 970 <= result.objective
    assert "too far apart" in result.message
