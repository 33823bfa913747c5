"""What holds for all eight of the papers' methods."""

import csv

import numpy as np
import pytest
from pytest import approx

from clsc_core import InputError, Network, load_sample, read_network
from clsc_core.milp.engines import highs
from clsc_core.network.generators.families import generate
from clsc_core.solvers.common.incumbent import HOPELESS
from clsc_core.solvers.registry import HEURISTICS, choose_method, parameter_fields, presets
from tests.helpers import ROOT, network, run_heuristic

CASES = ROOT / "tests" / "cases"
with (CASES / "expected.csv").open() as file:
    OPTIMA = {row["case"]: float(row["objective"]) for row in csv.DictReader(file) if row["objective"]}
SMALL_POPULATION = {
    "aco": {"ants": 20},
    "scant": {},
    "memetic": {"population": 20},
    "ga": {"population": 20},
    "sa": {"moves": 20},
    "pso": {"particles": 20},
    "abc": {"bees": 20},
    "ica": {"countries": 20, "empires": 4},
}


def briefly(net, solver, seed=0, **options):
    return run_heuristic(net, solver, seed, **{"iterations": 3, **SMALL_POPULATION[solver], **options})


@pytest.mark.parametrize(
    ("place", "case"),
    [pytest.param(place, case, marks=[pytest.mark.slow] if place % 3 else []) for place, case in enumerate(OPTIMA)],
)
def test_a_plan_and_a_bound_enclose_the_optimum(place, case):
    """The methods take the cases in turn; the benchmark runs each on each."""
    incumbent, optimum = briefly(read_network(CASES / case), HEURISTICS[place % 8]), OPTIMA[case]
    assert incumbent.bound - 1e-6 * abs(optimum) <= optimum <= incumbent.objective + 1e-5 * abs(optimum)
    assert incumbent.objective < optimum + 0.35 * abs(optimum)
    assert np.isfinite(incumbent.bound)


@pytest.mark.parametrize("pricing", ["every", pytest.param("best", marks=pytest.mark.slow)])
@pytest.mark.parametrize("solver", HEURISTICS)
def test_equal_seeds_give_equal_plans_and_no_milp_is_solved(solver, pricing, monkeypatch):
    def load_no_milp(matrix, load=highs.load, **options):
        assert not matrix.is_integer.any()
        return load(matrix, **options)

    monkeypatch.setattr(highs, "load", load_no_milp)
    monkeypatch.setattr("clsc_core.milp.engines.warm.load", load_no_milp)
    net = read_network(CASES / "mixed-09")
    first, again, other = (briefly(net, solver, seed, pricing=pricing, iterations=2) for seed in (1, 1, 2))
    assert all(np.array_equal(values, getattr(again.plan, name)) for name, values in vars(first.plan).items())
    assert first.iterations[0].mean == again.iterations[0].mean
    assert [each.objective for each in first.iterations] != [each.objective for each in other.iterations] or (
        first.iterations[0].mean != other.iterations[0].mean
    )


@pytest.mark.parametrize("solver", HEURISTICS)
def test_without_local_search_the_population_still_gets_better(solver):
    net = Network(generate("regional", 3, {"customers": 30}))
    incumbent = briefly(net, solver, improve=False, pricing="best", iterations=40)
    assert incumbent.iterations[-1].mean < 0.99 * incumbent.iterations[0].mean


@pytest.mark.parametrize("solver", HEURISTICS)
def test_a_network_with_nothing_to_choose(solver):
    assert briefly(network(), solver).objective == approx(50)
    alone = network(sites="site,role\nC,customer", demand="quantity\n0", lanes="origin,destination\nC,C")
    assert briefly(alone, solver).objective == 0


@pytest.mark.parametrize(
    "net",
    [
        network(lanes="origin,destination\nP,C1"),
        network(lanes="origin,destination,co2\nP,customer,1", settings="setting,value\nco2_cap,5"),
    ],
    ids=["no lane", "CO2 cap"],
)
def test_a_method_never_claims_that_no_plan_exists(net):
    incumbent = run_heuristic(net, "ga")
    assert (incumbent.plan, incumbent.is_infeasible, incumbent.ending) == (None, False, HOPELESS)


@pytest.mark.parametrize(("rule", "evaluations"), [({"iterations": 2}, 200), ({"evaluations": 130}, 130)])
def test_stopping_rules(rule, evaluations):
    incumbent = run_heuristic(load_sample("fixed-charge"), "aco", **rule)
    assert incumbent.iterations[-1].evaluations == evaluations
    assert f"after trying {evaluations} designs" in incumbent.ending


def test_patience_counts_from_the_last_gain():
    *earlier, last = run_heuristic(load_sample("fixed-charge"), "aco", patience=300, improve=False).iterations
    gain = next(each for each in earlier if each.objective == last.objective)
    assert 200 <= last.evaluations - gain.evaluations <= 300


@pytest.mark.parametrize("solver", HEURISTICS)
def test_every_parameter_is_explained_and_every_preset_runs_as_printed(solver):
    assert all(each.metadata["meaning"].endswith(".") for each in parameter_fields(solver))
    assert {choose_method(solver, {"preset": name}).parameters.improve for name in presets(solver)} == {False}
    assert choose_method(solver, {"preset": "paper", "improve": "yes"}).parameters.improve


@pytest.mark.parametrize(
    ("solver", "options", "words"),
    [
        ("ga", {"population": 1}, 'population must be a whole number from 2 to 2,000, not "1"'),
        ("ga", {"population": "2.5"}, "whole number"),
        ("ga", {"population": True}, "whole number"),
        ("ga", {"blend_rate": "0,5"}, 'a number from 0 to 1, not "0,5"'),
        ("ga", {"blend_rate": float("nan")}, "a number from 0 to 1"),
        ("ga", {"improve": "perhaps"}, "must be yes or no"),
        ("ga", {"pricing": "all"}, "one of auto, every, best"),
        ("ga", {"populaton": 9}, 'Did you mean "population"'),
        ("ga", {"preset": "mine"}, "Choose one of: paper,"),
        ("ica", {"countries": 10}, r"more countries \(10\) than empires \(20\)"),
        ("exact", {"preset": "paper"}, 'no parameter "preset"'),
    ],
)
def test_bad_parameters(solver, options, words):
    with pytest.raises(InputError, match=words):
        choose_method(solver, options)
