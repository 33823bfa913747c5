import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from clsc_core.runs.run import Run
from clsc_core.solvers.auto import solver as auto
from clsc_core.solvers.auto.shared.statistics import SearchStatistics
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from tests.helpers import arrays, write_folder

PROVER = "prover: whole MILP"


def test_workers_add_up_and_none_is_credited_with_anothers_gain():
    incumbent, statistics = Incumbent(arrays(), Limits()), SearchStatistics()
    statistics.watch(incumbent)
    incumbent.raise_bound(0)

    def step(bound):
        with statistics.recording("busy"):
            incumbent.raise_bound(bound)

    step(2)
    with statistics.recording("idle"), ThreadPoolExecutor(1) as other_worker:
        other_worker.submit(step, 5).result()
    totals = {name: (each.calls, each.bound_gain) for name, each in statistics.totals().items()}
    assert totals == {"busy": (2, 5), "idle": (1, 0)}


def test_a_call_that_is_still_running_counts():
    statistics = SearchStatistics()
    with statistics.recording("slow"):
        threading.Event().wait(0.05)
        running = statistics.totals()["slow"]
    assert running.calls == 1
    assert 0 < running.seconds <= statistics.totals()["slow"].seconds


def test_the_table_is_logged_and_a_path_that_cannot_be_written_harms_no_solve(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("CLSC_SEARCH_LOG", str(tmp_path / "no such folder" / "search.log"))
    incumbent = Incumbent(arrays(), Limits())
    with caplog.at_level(logging.INFO, "clsc_core.auto"):
        auto.run(incumbent, auto.Parameters())
    table, warning = caplog.messages
    assert incumbent.objective == pytest.approx(50)
    assert "objective 50.00" in table
    assert PROVER in table
    assert "could not be written" in warning


@pytest.mark.alone
def test_the_command_appends_to_a_file_named_from_its_own_folder(clsc, tmp_path, monkeypatch):
    monkeypatch.setenv("CLSC_SEARCH_LOG", "search.log")
    log = tmp_path / "search.log"
    log.write_text("earlier\n")
    status, printed = clsc("solve", write_folder(tmp_path / "network"))
    assert status == 0, printed
    assert log.read_text().startswith("earlier\nauto: 2 arcs")
    assert PROVER in log.read_text()


@pytest.mark.parametrize("ending", ["time limit", "stop"])
def test_the_file_is_written_when_a_solve_is_cut_short(ending, hard_network, tmp_path, monkeypatch):
    log = tmp_path / "search.log"
    monkeypatch.setenv("CLSC_SEARCH_LOG", str(log))
    if ending == "stop":
        run = Run(hard_network, "auto", Limits(60), {})
        result = run.wait(lambda progress: run.stop())
    else:
        result = Run(hard_network, "auto", Limits(0.5), {}).wait()
    assert result.status != "optimal"
    assert PROVER in log.read_text()
