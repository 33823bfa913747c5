"""A solver that is wrong, or that fails, says so."""

import re
from pathlib import Path

import pytest

from clsc_core.runs import failures
from clsc_core.runs.conclude import conclude
from clsc_core.runs.in_process import solve_in_process
from clsc_core.solvers import exact
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.registry import choose_method
from tests.helpers import arrays, network, searched


def result_of(solver, monkeypatch):
    monkeypatch.setattr(exact, "prove", lambda incumbent, engine, is_over: solver(incumbent))
    method = choose_method("exact", {})
    return conclude(network(), method, Limits(), solve_in_process(arrays(), method, Limits(), 1, None, None))


def log_named_in(message):
    return Path(re.search(r'The details are in "(.+?)"', message)[1]).read_text("utf-8")


@pytest.mark.defective
@pytest.mark.parametrize("bound_first", [False, True])
def test_a_bound_above_an_audited_plan_is_called_a_defect(bound_first, monkeypatch):
    plan = searched(network()).plan
    steps = [lambda incumbent: incumbent.offer(plan), lambda incumbent: incumbent.raise_bound(60)]
    result = result_of(lambda incumbent: [step(incumbent) for step in steps[:: -1 if bound_first else 1]], monkeypatch)
    assert (result.status, result.objective, result.bound) == ("feasible", 50, None)
    assert "lower bound of 60 lay above a plan that passed the audit, at 50. That is a defect" in result.notes[0]
    assert "defect" in result.message
    assert result.progress["bound"].isna().all()


@pytest.mark.defective
def test_a_claim_of_no_plan_beside_a_plan_is_called_a_defect(monkeypatch):
    plan = searched(network()).plan

    def solver(incumbent):
        incumbent.is_infeasible = True
        incumbent.offer(plan)

    result = result_of(solver, monkeypatch)
    assert (result.status, result.bound) == ("feasible", None)
    assert "That is a defect" in result.notes[0]


def test_a_solver_s_traceback_is_in_the_log_that_the_message_names(monkeypatch):
    def divide(incumbent):
        return 1 / 0

    result = result_of(divide, monkeypatch)
    assert (result.status, "Traceback" in result.message) == ("no_plan", False)
    assert re.search(r"Traceback.*in divide.*ZeroDivisionError", log_named_in(result.message), re.DOTALL)


def test_only_the_latest_logs_are_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("CLSC_HOME", str(tmp_path))
    monkeypatch.setattr(failures, "_MOST_LOGS", 2)
    for _ in range(4):
        failures.with_log("It failed.", "Details")
    assert len(list((tmp_path / "logs").iterdir())) == 2


def test_a_log_that_cannot_be_written_is_not_named(tmp_path, monkeypatch):
    (tmp_path / "logs").touch()
    monkeypatch.setenv("CLSC_HOME", str(tmp_path))
    assert failures.with_log("It failed.", "Details") == "It failed."
