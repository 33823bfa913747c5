"""On random networks with the rules of version 2: the model agrees with the audit, and no shortcut cuts a plan off."""

import contextlib
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from pytest import approx

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.hubs import through_hubs
from clsc_core.milp.relaxations.linked import relax
from clsc_core.milp.shortcuts import Shortcut, usable_arcs
from clsc_core.network.data.restriction import restricted
from clsc_core.network.network import arrays_of
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.registry import choose_method
from tests.drawing_rules import FEATURES, network_with_new_rules, networks_with_new_rules
from tests.helpers import searched, trials


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_that_is_drawn_can_change_the_optimum(feature):
    def optima(features):
        return (searched(network_with_new_rules(seed, features)).objective for seed in range(8))

    assert any(plain != approx(changed) for plain, changed in zip(optima([]), optima([feature]), strict=True))


@trials(30)
@given(networks_with_new_rules())
def test_the_optimum_is_proven_and_is_the_same_with_no_shortcut(net):
    quick, plain = searched(net, gap=1e-6), Incumbent(arrays_of(net), Limits(120, 1e-6))
    # With only the cap to bound the flows, a lack of plans may be beyond proof. No plan may turn up, though.
    unproven = contextlib.suppress(EngineError) if quick.is_infeasible else contextlib.nullcontext()
    with patch.object(Shortcut, "is_valid_for", return_value=False), unproven:
        choose_method("exact", {}).run(plain)
    assert quick.is_infeasible == (plain.plan is None)
    assume(not quick.is_infeasible)
    assert (quick.bound, plain.objective) == approx((quick.objective, quick.objective), rel=3e-6)


@trials(30)
@given(networks_with_new_rules())
def test_relaxations_stay_below_the_optimum_and_dominated_arcs_are_not_needed(network):
    best, net = searched(network, gap=1e-6), arrays_of(network)
    assume(not best.is_infeasible)
    formulation = Formulation(net)
    relaxation = relax(formulation)
    for matrix in (relaxation.matrix, through_hubs(formulation.nodes, relaxation)):
        assert relaxed_optimum(matrix, 60) <= best.objective + 1e-6 * abs(best.objective)
    (kept,) = usable_arcs(formulation.nodes, formulation.upper).nonzero()
    fewer = restricted(net, kept, kept < 0, net.sites.must_open, net.sites.must_close)
    incumbent = Incumbent(fewer, Limits(120, 1e-6))
    choose_method("exact", {}).run(incumbent)
    assert incumbent.objective == approx(best.objective, rel=3e-6)
