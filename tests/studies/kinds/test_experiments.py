from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from clsc_core import InputError, Network
from clsc_core.network.generators.families import generate
from clsc_core.solvers.registry import HEURISTICS, choose_method, presets
from clsc_core.solvers.saved_presets import presets_file, save_preset
from clsc_core.studies.execution.request import study_request
from clsc_core.studies.kinds.statistics import holm, paired_tests
from clsc_core.studies.kinds.taguchi import orthogonal_array, signal_to_noise
from tests.helpers import network, run_heuristic
from tests.studies.helpers import studied

# Table 10 of Panicker, Vanga and Sridharan (2013): the costs of their ant colony, and of the genetic algorithm.
TABLE_10 = """112600 112600  237750 237750  180450 180450  165650 165650  162490 162490  59500 59500  32150 32150
69045 69670  258730 264680  80900 85200  80865 94565  47140 47140  178950 178950  57100 57100  152800 152800
132890 132890  105715 106615  281730 302350  77250 83500  118450 118450"""


@pytest.fixture(scope="module")
def charged():
    return Network(generate("fixed-charge", 2, {"customers": 12}))


def test_the_paired_tests_on_table_10_of_the_fixed_charge_paper():
    costs = pd.DataFrame(np.array(TABLE_10.split(), float).reshape(20, 2), columns=["aco", "ga"])
    (row,) = paired_tests(costs).itertuples()
    assert (row.pairs, row.t) == (20, approx(-2.137, abs=5e-4))
    assert 0.04 < row.t_p < 0.05
    assert row.wilcoxon_p < 0.02


def test_holms_correction_and_runs_that_do_not_differ():
    assert holm([0.04, 0.01, 0.03, 0.9]) == approx([0.09, 0.04, 0.09, 0.9])
    same = paired_tests(pd.DataFrame({"a": [1, 2, np.nan], "b": [1, 2 + 1e-13, 3]}))
    assert same[["pairs", "t_p_holm", "wilcoxon_p_holm"]].to_numpy().tolist() == [[2, 1, 1]]


@pytest.mark.parametrize(("name", "shape"), [("L9", (9, 4)), ("L27", (27, 13))])
def test_each_two_columns_of_an_array_hold_each_pair_of_levels_equally_often(name, shape):
    array = orthogonal_array(name)
    assert array.shape == shape
    for one, other in combinations(array.T.tolist(), 2):
        assert list(Counter(zip(one, other, strict=True)).values()) == [shape[0] // 9] * 9


def test_signal_to_noise():
    assert signal_to_noise(np.array([1, 7])) == approx(-10 * np.log10(25))


@pytest.mark.parametrize("solver", HEURISTICS)
def test_every_method_has_levels_that_it_accepts(solver):
    request, nets = study_request("tune", {"seeds": 1}, solver), [network()]
    request.check(nets)
    assert len(list(request.kind.ready_points(request.setup(nets), {}))) == (27 if solver == "aco" else 9)


def test_solvers_are_compared_on_the_same_seeds_and_budget(charged):
    study = studied("solvers", charged, "auto", solvers="ga:paper,aco", seeds=3, evaluations=120)
    runs = study.table.set_index(["solver", "seed"])
    alone = run_heuristic(charged, "ga", 2, preset="paper", evaluations=120, patience=0)
    assert runs["objective"]["ga:paper", 2] == approx(alone.objective)
    assert runs["deviation"].tolist() == approx((runs["objective"] / runs["objective"].min() - 1).tolist(), abs=1e-9)
    summary = study.tables["solvers"].set_index("solver")
    assert summary["spread"]["ga:paper"] == approx(runs["objective"]["ga:paper"].std())
    assert study.sentence.startswith("aco does best")
    assert study.tables["tests"]["pairs"].tolist() == [3]


def test_tuning_finds_the_level_that_matters_confirms_it_and_saves_a_preset(charged):
    study = studied(
        "tune",
        charged,
        "aco",
        parameters={"improve": "no"},
        levels={"beta": "0,1,6"},
        seeds=1,
        evaluations=40,
        name="mine",
    )
    assert study.table.groupby("trial")["seed"].first()[["1", "9", "tuned", "untuned"]].tolist() == [0, 0, 1, 1]
    assert study.tables["effects"]["signal_to_noise"].is_monotonic_increasing
    assert presets("aco")["mine"] == {"improve": False, "beta": 6}
    assert choose_method("aco", {"preset": "mine"}).parameters.beta == 6


def test_a_damaged_file_of_presets_is_not_overwritten_and_stops_no_solve(monkeypatch, tmp_path):
    monkeypatch.setenv("CLSC_HOME", str(tmp_path))
    presets_file().write_text("{oops")
    assert "paper" in presets("ga")
    with pytest.raises(InputError, match="cannot be read"):
        save_preset("ga", "mine", {"population": 5})
    assert presets_file().read_text() == "{oops"
