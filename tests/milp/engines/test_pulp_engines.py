import shutil
import tempfile

import highspy
import pytest
from pytest import approx

from clsc_core import InputError, export_model, load_sample, read_network, solve
from clsc_core.milp.engines.contract import Ending, Task
from clsc_core.milp.engines.second_opinion import solve_and_check
from clsc_core.milp.model import Formulation
from tests.helpers import ROOT, arrays, network, solved

WITH_A_CONSTANT = {
    "demand": "customer,quantity_min,quantity_low,quantity_high,quantity_max\nC1,1,2,10,20",
    "settings": "setting,value\nshortfall_penalty,7",
}


@pytest.mark.parametrize("sample", ["fixed-charge", "seven-echelon", "flexible-delivery"])
def test_cbc_proves_the_same_optimum(sample):
    net = load_sample(sample)
    result = solved(net, gap=1e-6, engine="cbc")
    assert (result.status, result.objective) == ("optimal", approx(solved(net).objective, rel=1e-6))


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed.")
def test_glpk_which_takes_no_gap_proves_the_same_optimum():
    result = solved(load_sample("fixed-charge"), gap=1e-6, engine="glpk")
    assert (result.status, result.objective) == ("optimal", approx(32_150))


def test_cbc_works_in_a_folder_with_a_space_in_its_path(tmp_path, monkeypatch):
    folder = tmp_path / "Application Support"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    result = solve(network(), engine="cbc")
    assert (result.status, result.objective) == ("optimal", 50)


def test_cbc_refines_part_loads():
    net = network(demand="customer,quantity\nC1,230\nC2,170", modes="mode,vehicle_capacity,load_slope\n,100,0.1")
    result = solved(net, gap=1e-6, engine="cbc")
    assert (result.status, result.objective) == ("optimal", approx(solved(net).objective, rel=1e-6))


@pytest.mark.parametrize(
    "tables",
    [
        {"lanes": "origin,destination,unit_cost\nP,C1,1"},
        {"sites": "site,role,capacity\nP,plant,25\nC1,customer,\nC2,customer,"},
    ],
)
def test_cbc_proves_infeasibility(tables):
    assert solved(network(**tables), engine="cbc").status == "infeasible"


def test_an_optimum_that_cbc_2_10_wrongly_proves_is_put_right():
    result = solved(read_network(ROOT / "tests" / "cases" / "mixed-10"), gap=1e-6, engine="cbc")
    assert (result.status, result.objective) == ("optimal", approx(49840.705))


@pytest.mark.parametrize("ending", [Ending.PROVEN, Ending.INFEASIBLE])
def test_a_false_proof_is_refuted_with_a_note(ending):
    def boast(matrix, task):
        if ending is Ending.PROVEN:
            task.on_bound(60)
        return ending

    bounds, notes = [], []
    task = Task(60, 0, 0, lambda solution: None, bounds.append, notes.append, lambda: False)
    assert solve_and_check(boast, Formulation(arrays()).build().matrix, task) is Ending.PROVEN
    assert (max(bounds), len(notes)) == (50, 1)


def test_a_system_without_cbc_is_told_how_to_add_it(monkeypatch):
    monkeypatch.setattr("clsc_core.milp.engines.pulp_engines.available_engines", lambda: ["GLPK_CMD"])
    with pytest.raises(InputError, match=r"Choose one of: highs, glpk\. To add CBC, run pip install"):
        solve(network(), engine="cbc")


def test_an_unknown_engine_lists_those_installed():
    with pytest.raises(InputError, match=r'"nonesuch" is not installed\. Choose one of: highs, cbc'):
        solve(network(), engine="nonesuch")


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("make", [lambda: load_sample("seven-echelon"), lambda: network(**WITH_A_CONSTANT)])
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix, make):
    assert export_model(make(), tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getInfo().objective_function_value == approx(solved(make()).objective)


def test_an_export_says_when_it_is_only_a_bound(tmp_path):
    assert not export_model(network(modes="mode,vehicle_capacity,load_slope\n,8,0.1"), tmp_path / "model.lp")
