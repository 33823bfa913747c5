"""Discounts, sizes and part loads."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from clsc_core.milp.engines.contract import EngineError
from tests.helpers import optimum, searched, trials
from tests.solvers.drawing import earning_network

BUYING = {
    "sites": "site,role\nS,supplier\nC,customer\nD,disposal",
    "lanes": "origin,destination,unit_cost\nS,C,0",
    "operations": "site,operation,unit_cost\nS,supply,10",
    "discounts": "site,from_quantity,unit_cost\nS,50,8\nS,70,9\nS,100,5",
}


@pytest.mark.parametrize(("quantity", "price"), [(49, 10), (50, 8), (80, 8), (100, 5), (300, 5)])
def test_the_cheapest_qualifying_price_applies_to_all_units(quantity, price):
    assert optimum(BUYING, demand=f"customer,quantity\nC,{quantity}").objective == approx(quantity * price)


def test_it_can_pay_to_buy_too_much_and_the_result_says_so():
    result = optimum(BUYING, demand="customer,quantity\nC,90", lanes="origin,destination,unit_cost\nS,C,0\nS,D,1")
    assert result.objective == approx(100 * 5 + 10 * 1)
    assert "disposes of 10 new units of product at D" in result.notes[0]


def test_size_is_the_largest_throughput_rounded_up():
    result = optimum(
        sites="site,role,size_step,base_size,base_cost\nP,plant,25,100,1000\nIdle,plant,25,100,1000\nC,customer,,,",
        demand="customer,period,quantity\nC,1,30\nC,2,60",
        lanes="origin,destination,unit_cost\nP,C,0",
    )
    assert result.objective == approx(1000 * 0.75**0.8)
    assert result.sites["size"].tolist() == [75, 75, 0, 0]


@pytest.mark.parametrize(("exponent", "cost"), [(0.5, 10 * math.sqrt(1000)), (2, 2 * 10 * 500**2)])
def test_a_thousand_size_steps_are_priced_exactly(exponent, cost):
    result = optimum(
        sites=f"site,role,size_step,base_size,base_cost,scale_exponent\nplant,,1,1,10,{exponent}\n"
        "A,plant,,,,\nB,plant,,,,\nC,customer,,,,",
        demand="customer,quantity\nC,1000",
        lanes="origin,destination,unit_cost\nplant,C,0",
    )
    assert result.objective == approx(cost, rel=1e-7)


def part_load_cost(unit_cost, flow, base, slope):
    rest = np.mod(flow, 100)
    return unit_cost * (base * flow + slope * rest * np.log(100 / np.where(rest < 1e-4, 100, rest)))


def test_full_vehicles_and_a_rest():
    result = optimum(
        demand="customer,quantity\nC1,230\nC2,200", modes="mode,vehicle_capacity,load_base,load_slope\n,100,0.3,0.1"
    )
    assert result.objective == approx(1 * (0.3 * 230 + 0.1 * 30 * math.log(100 / 30)) + 2 * 0.3 * 200)


@trials(20)
@given(
    demand=st.integers(1, 450),
    capacity=st.integers(1, 450),
    rate=st.sampled_from([-2.0, 0.9, 1.0, 1.1]),
    slope=st.sampled_from([0.134, 0.6]),
)
def test_part_loads_match_a_search_over_every_split(demand, capacity, rate, slope):
    # With an income on one lane, the plant's cost brings the two ways close, and the best split lies inside.
    premium = 1.5 if rate < 0 else 0.0
    result = optimum(
        sites=f"site,role,capacity,unit_cost\nA,plant,{capacity},{premium}\nB,plant,,\nC,customer,,",
        demand=f"customer,quantity\nC,{demand}",
        lanes=f"origin,destination,unit_cost\nA,C,{rate}\nB,C,1",
        modes=f"mode,vehicle_capacity,load_base,load_slope\n,100,0.28,{slope}",
    )
    from_a = np.arange(min(demand, capacity) * 200 + 1) / 200
    costs = (
        premium * from_a + part_load_cost(rate, from_a, 0.28, slope) + part_load_cost(1, demand - from_a, 0.28, slope)
    )
    assert result.objective == approx(costs.min(), abs=2e-3)


def test_a_gap_that_tangents_cannot_close_is_blamed_on_them():
    assert searched(earning_network(4), gap=1e-4).objective == approx(-6.01483, rel=1e-4)
    with pytest.raises(EngineError, match="part loads on lanes that earn an income"):
        searched(earning_network(4), gap=0)
