"""The methods on networks with the rules of version 2 of the format."""

import csv

import numpy as np
import pytest
from pytest import approx

from clsc_core import read_network
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.construction.limit_penalties import LimitPenalties
from clsc_core.solvers.methods.encodings.keys import RandomKeyEncoding
from clsc_core.solvers.methods.encodings.options import OptionPheromone
from clsc_core.solvers.methods.encodings.paths import PathEncoding
from clsc_core.solvers.registry import HEURISTICS
from tests.helpers import fitness_for, network, run_heuristic
from tests.solvers.methods.test_methods import CASES, briefly

with (CASES / "v2" / "expected.csv").open() as file:
    OPTIMA = {row["case"]: float(row["objective"]) for row in csv.DictReader(file)}
# A serves for 1 a unit and B for 3.
TWO_PLANTS = {
    "sites": "site,role,fixed_cost\nA,plant,10\nB,plant,10\nC,customer,",
    "demand": "customer,quantity\nC,30",
    "lanes": "origin,destination,unit_cost,distance\nA,C,1,500\nB,C,3,100",
}
SIZES = "site,option,capacity,fixed_cost\nA,large,40,90\nA,small,20,5"
NEAR = "destination,within_km,min_share,penalty\ncustomer,200,0.4,{}"
BY_HAND = {
    "a small option and a second site": ({"options": SIZES}, 20 + 5 + 20 + 30),
    "a limit that calls for a site": ({"limits": NEAR.format("")}, 20 + 18 + 36),
    "a limit that is cheaper to miss": ({"limits": NEAR.format(2)}, 10 + 30 + 24),
    "a lane minimum that is out of reach": ({"lanes": "origin,destination,unit_cost,min_flow\nA,C,1,31\nB,C,3,"}, 100),
    "a lane minimum that binds": (
        {"lanes": "origin,destination,unit_cost,min_flow,capacity\nA,C,1,,28\nB,C,3,7,"},
        20 + 23 + 21,
    ),
    "a needed site that must then work": (
        {"sites": "site,role,fixed_cost,needs,min_throughput\nA,plant,10,B,\nB,plant,10,,4\nC,customer,,,"},
        20 + 26 + 12,
    ),
    "two sites that need each other": (
        {"sites": "site,role,fixed_cost,needs\nA,plant,10,B\nB,plant,10,A\nC,customer,,"},
        20 + 30,
    ),
    "a stock minimum": ({"stock": "site,minimum,holding_cost\nA,10,7"}, 100),
    "inventory": (
        {"sites": "site,role,inventory_cost,inventory_base\nA,plant,70,30\nB,plant,,\nC,customer,,"},
        90,
    ),
    "returns alone": (
        {
            "sites": "site,role,fixed_cost,capacity\nA,disposal,10,5\nB,disposal,10,\nC,customer,,",
            "demand": None,
            "returns": "customer,quantity,collection_cost\nC,8,2",
            "lanes": "origin,destination,unit_cost\nC,A,1\nC,B,2",
        },
        10 + 16 + 16,
    ),
}


@pytest.mark.parametrize("solver", HEURISTICS)
@pytest.mark.parametrize("name", BY_HAND)
def test_each_method_finds_the_optimum_that_was_worked_out_by_hand(name, solver):
    tables, optimum = BY_HAND[name]
    assert briefly(network(TWO_PLANTS, **tables), solver, iterations=2).objective == approx(optimum)


@pytest.mark.parametrize(
    ("place", "case"),
    [pytest.param(place, case, marks=[pytest.mark.slow] if place % 5 else []) for place, case in enumerate(OPTIMA)],
)
def test_a_plan_and_a_bound_enclose_the_optimum(place, case):
    incumbent, optimum = briefly(read_network(CASES / "v2" / case), HEURISTICS[place % 8], iterations=2), OPTIMA[case]
    assert -np.inf < incumbent.bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-5) <= incumbent.objective < 1.25 * optimum


@pytest.mark.slow
@pytest.mark.parametrize(("place", "case"), list(enumerate(OPTIMA)))
def test_a_method_comes_within_five_percent(place, case):
    incumbent = run_heuristic(read_network(CASES / "v2" / case), HEURISTICS[place % 8], evaluations=1000)
    assert incumbent.objective < 1.05 * OPTIMA[case]


@pytest.mark.parametrize("pricing", ["every", "best"])
@pytest.mark.parametrize("solver", HEURISTICS)
def test_the_encoding_alone_chooses_an_option(solver, pricing):
    """Left to itself, construction sends everything from A, which then needs its large option."""
    incumbent = briefly(network(TWO_PLANTS, options=SIZES), solver, improve=False, pricing=pricing, iterations=8)
    assert (incumbent.objective, incumbent.plan.option[:, 0].tolist()) == (approx(75), [False, True])


def test_a_solutions_options_go_back_into_keys_genes_and_pheromone():
    fitness, parameters = fitness_for(network(TWO_PLANTS, options=SIZES), pricing="best")
    small = fitness.decoder.decode(fitness.decoder.policy(), options=np.array([1])).solution
    keys, paths, pheromone = RandomKeyEncoding(fitness, parameters), PathEncoding(fitness), OptionPheromone(fitness)
    assert keys.evaluate(keys.encode(small)) == 75
    assert paths.evaluate(paths.encode(small, np.zeros_like(paths.domain))) == 75
    pheromone.update(small, persistence=0)
    assert 70 < sum(pheromone.draw()[0] == 1 for _ in range(100)) < 100


def test_construction_comes_to_keep_a_limit_that_the_evaluator_misses():
    fitness, _ = fitness_for(network(TWO_PLANTS, limits=NEAR.format("")))
    space, penalties = fitness.space, LimitPenalties(fitness.space)
    far = fitness.decoder.decode(fitness.decoder.policy()).solution
    evaluation = fitness.evaluator.evaluate(space.design_of(far))
    assert [penalties.learn(evaluation) for _ in range(9)] == [True, False, False] * 2 + [True, False, False]
    decoder = Decoder(space, arc_penalty=penalties.arc_costs(), flow_penalty=penalties.cost)
    near = decoder.decode(decoder.policy()).solution
    assert (near.open[:2, 0].tolist(), near.cost) == ([False, True], 100)
    assert far.cost + penalties.cost(far.quantities.arcs, far.quantities.flow) > near.cost
