from types import SimpleNamespace

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from clsc_core import Network
from clsc_core.milp.highs import relaxed_optimum
from clsc_core.milp.relaxation import relax
from clsc_core.network.generators.families import generate
from clsc_core.network.network import arrays_of
from clsc_core.solvers.automatic.board import Board
from clsc_core.solvers.automatic.bounding import Bounding
from clsc_core.solvers.search import Limits, Search
from tests.helpers import network, searched
from tests.solvers.drawing import small_networks


def relaxed(net):
    search = Search(arrays_of(net), Limits(60, 1e-7))
    board = Board(search.net)
    bounding = Bounding(search, SimpleNamespace(is_over=search.is_over), board)
    while not (bounding.is_solved or bounding.has_no_solution):
        bounding.step()
    return search, board, bounding


@settings(max_examples=50)
@given(small_networks())
def test_no_bound_passes_the_optimum(net):
    best = searched(net, gap=1e-4, time_limit=1).objective
    assume(np.isfinite(best))
    search, _, bounding = relaxed(net)
    assert bounding.is_solved
    bounding.branch()
    assert -np.inf < search.bound <= best + 1e-6 * max(abs(best), 1)


@settings(max_examples=4)
@given(st.sampled_from(["regional", "fixed-charge"]), st.integers(0, 1000))
def test_what_is_left_out_does_not_change_the_bound(family, seed):
    search, board, _ = relaxed(Network(generate(family, seed, {"customers": 60})))
    assert search.bound == approx(relaxed_optimum(relax(board.survey.formulation).matrix, 60), rel=1e-4)


def test_a_network_that_needs_its_dearest_lane_is_not_taken_for_infeasible():
    net = network(
        sites="site,role,capacity\n" + "".join(f"P{n},plant,1\n" for n in range(12)) + "C,customer,",
        demand="customer,quantity\nC,12",
        lanes="origin,destination,unit_cost\n" + "".join(f"P{n},C,{n}\n" for n in range(12)),
    )
    assert relaxed(net)[0].bound == approx(66)
