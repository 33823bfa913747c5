"""The bound through hubs is never above the relaxation that it shrinks, whatever rows that has."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import sparse

from clsc_core import read_network
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.hubs import through_hubs
from clsc_core.milp.relaxations.linked import relax
from clsc_core.network.network import arrays_of
from tests.helpers import WRONG, network, solved, trials
from tests.solvers.drawing import small_networks


def relaxation_of(net):
    formulation = Formulation(arrays_of(net))
    return formulation.nodes, relax(formulation)


def with_row(relaxation, by_arc, lower, upper):
    matrix, flow = relaxation.matrix, relaxation.x.flow
    row = np.zeros(len(matrix.cost))
    row[flow[flow != ABSENT]] = np.asarray(by_arc)[flow != ABSENT]
    matrix = replace(
        matrix,
        coefficients=sparse.vstack([matrix.coefficients, sparse.csc_array(row[None])], format="csc"),
        row_lower=np.append(matrix.row_lower, lower),
        row_upper=np.append(matrix.row_upper, upper),
    )
    return replace(relaxation, matrix=matrix, is_link=np.append(relaxation.is_link, False))


def test_incomes_with_part_loads():
    net = read_network(WRONG / "hub-bound")
    assert solved(net).objective == approx(-33.026, abs=1e-3)
    assert -np.inf < relaxed_optimum(through_hubs(*relaxation_of(net)), 60) <= -33.026


@pytest.mark.parametrize(("sign", "lower", "upper"), [(1, 10, np.inf), (-1, -np.inf, -10), (1, 10, 10)])
def test_a_row_that_asks_for_goods_on_one_lane(sign, lower, upper):
    nodes, relaxation = relaxation_of(
        network(
            sites="site,role\nP,plant\nQ,plant\nC1,customer\nC2,customer",
            lanes="origin,destination,unit_cost\nplant,customer,1",
        )
    )
    relaxation = with_row(relaxation, sign * np.eye(4)[0], lower, upper)
    assert relaxed_optimum(through_hubs(nodes, relaxation), 60) == approx(30)


@trials(45)
@given(small_networks(), st.integers(0, 10**6), st.sampled_from(["at least", "at most", "exactly"]))
def test_any_row_on_arcs(net, seed, side):
    nodes, relaxation = relaxation_of(net)
    rng, arcs = np.random.default_rng(seed), nodes.net.arcs
    by_site = rng.choice([-1, 0, 0, 1, 2], len(nodes.net.sites.role))
    by_arc = [by_site[arcs.origin], by_site[arcs.destination], rng.choice([-1, 0, 0, 1], len(arcs))][rng.integers(3)]
    limit = rng.choice([-5, 0, 5])
    relaxation = with_row(
        relaxation, by_arc, -np.inf if side == "at most" else limit, np.inf if side == "at least" else limit
    )
    if len(relaxation.matrix.cost):
        whole = relaxed_optimum(relaxation.matrix, 60)
        assert relaxed_optimum(through_hubs(nodes, relaxation), 60) <= whole + 1e-6 * max(abs(whole), 1)
