import re
import time
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from clsc_core.plan.result import TABLE_NAMES
from clsc_core.runs.processes import find_process
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.workspace.runs import Request, RunState
from clsc_core.workspace.workspace import Workspace
from tests.helpers import network, solved

SCENARIOS = "scenario,table,column,action,value\nPeak,demand,quantity,scale,2\nBroken,demand,quantity,add,-99"


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_all_scenarios_are_solved_one_at_a_time_and_a_broken_one_stops_none(workspace):
    saved = workspace.networks.add("N", network(scenarios=SCENARIOS).tables)
    workspace.solve(saved, [None, "Broken", "Peak"], Request())
    running = set()

    def is_done():
        active = workspace.runs.active()
        running.add(sum(run.state is RunState.RUNNING for run in active))
        return not active

    wait_until(is_done)
    peak, broken, baseline = workspace.runs.all()
    assert max(running) == 1
    assert (baseline.result().objective, peak.result().objective) == approx((50, 100))
    assert (broken.state, "would make quantity" in broken.figures["message"]) == (RunState.ABANDONED, True)
    fresh = solved(network())
    for name in set(TABLE_NAMES) - {"progress", "iterations"}:
        pd.testing.assert_frame_equal(getattr(baseline.result(), name), getattr(fresh, name), check_dtype=False)


def test_a_run_that_cannot_start_names_its_log_and_the_queue_goes_on(workspace):
    saved = workspace.networks.add("N", network().tables)
    (workspace.database.folder / "running").mkdir()
    (workspace.database.folder / "running" / "1").write_text("a file where the run's folder belongs")
    for seed in (1, 2):
        workspace.solve(saved, [None], Request(limits=Limits(seed=seed)))
    wait_until(lambda: not workspace.runs.active())
    second, first = workspace.runs.all()
    (log,) = re.findall('The details are in "(.*)"', first.figures["message"])
    assert "Traceback" in Path(log).read_text(encoding="utf-8")
    assert second.result().objective == approx(50)


def test_only_an_edit_that_bears_on_a_run_makes_it_out_of_date(workspace):
    saved = workspace.networks.add("N", network(scenarios=SCENARIOS).tables)
    workspace.runs.add(saved, [None, "Peak"], Request())
    peak, baseline = workspace.runs.all()

    def current_after(**tables):
        now = workspace.networks.edit(workspace.networks.get(saved.id), tables, "an edit")
        return baseline.is_current(now), peak.is_current(now)

    workspace.networks.rename(saved.id, "Other name")
    assert current_after(scenarios=saved.table("scenarios").head(1)) == (True, True)
    assert current_after(settings=pd.DataFrame({"setting": ["circuity"], "value": [None]})) == (True, True)
    assert current_after(scenarios=saved.table("scenarios").assign(value="3")) == (True, False)
    assert current_after(demand=saved.table("demand").head(1)) == (False, False)
    assert len(baseline.inputs.network().tables["demand"]) == 2


def test_stop_keeps_the_plan_and_deleting_the_network_ends_its_worker(workspace, hard_network):
    saved = workspace.networks.add("Hard", hard_network.tables)
    first, second, third = (workspace.solve(saved, [None], Request(limits=Limits(seed=n)))[0] for n in range(3))
    assert workspace.solve(saved, [None], Request()) == [first]
    wait_until(lambda: any(each.objective for each in workspace.runs.get(first).journal().history))
    workspace.runs.stop(third)
    workspace.runs.stop(first)
    wait_until(lambda: workspace.runs.get(second).worker)
    assert (workspace.runs.get(first).result().status, workspace.runs.get(third)) == ("feasible", None)
    running = workspace.runs.get(second)
    workspace.networks.delete(saved.id)
    wait_until(lambda: find_process(running.worker) is None and not running.folder.exists())
