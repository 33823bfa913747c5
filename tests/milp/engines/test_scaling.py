"""A network's units must not change its plan, or what is proven about it."""

import numpy as np
import pytest
from hypothesis import assume, given
from pytest import approx

from clsc_core import load_sample, read_network
from clsc_core.milp.engines.scaling import scaling_of
from clsc_core.milp.model import Formulation
from clsc_core.network.network import arrays_of
from tests.helpers import WRONG, run_heuristic, searched, solved, trials
from tests.solvers.drawing import extreme_units, in_other_units, small_networks

OPTIMA = {"huge-quantities": 4066.9865, "grams-and-tonnes": 297_003.738}


@pytest.mark.parametrize("case", OPTIMA)
@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_extreme_quantities_are_proven(case, engine):
    result = solved(read_network(WRONG / case), gap=1e-6, time_limit=20, engine=engine)
    assert (result.status, result.objective, result.bound) == ("optimal", approx(OPTIMA[case]), approx(OPTIMA[case]))


@pytest.mark.parametrize("case", OPTIMA)
def test_a_method_prices_extreme_quantities(case):
    incumbent = run_heuristic(read_network(WRONG / case), "ga", iterations=5)
    assert incumbent.bound <= OPTIMA[case] == approx(incumbent.objective, rel=1e-2)


def test_ordinary_numbers_are_left_as_they_are():
    assert scaling_of(Formulation(arrays_of(load_sample("fixed-charge"))).build().matrix).is_neutral


@trials(45)
@given(small_networks(), extreme_units())
def test_other_units_give_the_same_optimum(net, units):
    plain = searched(net, gap=1e-4, time_limit=2)
    assume(plain.is_infeasible or plain.progress.is_within(1e-4))
    other = searched(in_other_units(net, **units), gap=1e-4, time_limit=30)
    assert other.is_infeasible == plain.is_infeasible
    if np.isfinite(plain.objective):
        assert (other.objective / units["money"], other.bound / units["money"]) == approx(
            (plain.objective, plain.objective), rel=3e-4, abs=1e-5
        )
