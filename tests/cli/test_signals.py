"""Ctrl-C, `kill` and a terminal that closes all keep what was found."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from clsc_core import read_study
from clsc_core.cli import solving
from clsc_core.cli.signals import ending_as_ctrl_c
from tests.helpers import write_folder

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these to one process.")


def hear_signals():
    """A test run started in the background would hand down its own deafness."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def under_way(folder, words, sign, **options):
    """Yields `clsc` once a file that matches `sign` is there. After its end, it must have left nothing behind."""
    command, environment = [sys.executable, "-m", "clsc_core", *words], os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=environment, preexec_fn=hear_signals, **options) as process:
        while not list(folder.glob(sign)):
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.3)
        children = psutil.Process(process.pid).children(recursive=True)
        yield process
    assert children
    assert [each for each in children if each.is_running()] == []
    assert not list(folder.glob("clsc-*"))


def assert_stopped_with_a_plan(folder):
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["status"], "stopped" in summary["message"]) == ("feasible", True)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_solve_keeps_the_best_plan(hard_network, tmp_path, name):
    hard_network.write(tmp_path / "net")
    with under_way(tmp_path, ["solve", "net", "--out", "plan"], "clsc-*/plan-*.npz") as process:
        process.send_signal(getattr(signal, name))
    assert process.returncode == 0
    assert_stopped_with_a_plan(tmp_path / "plan")


@pytest.mark.slow
@pytest.mark.ci
def test_a_terminal_that_closes_keeps_the_best_plan(hard_network, tmp_path):
    hard_network.write(tmp_path / "net")
    window, terminal = os.openpty()
    words = ["solve", "net", "--out", "plan"]
    with under_way(tmp_path, words, "clsc-*/plan-*.npz", stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        os.close(window)
        process.send_signal(signal.SIGHUP)
    assert_stopped_with_a_plan(tmp_path / "plan")


@pytest.mark.slow
@pytest.mark.ci
def test_compare_keeps_the_run_in_hand_and_skips_the_rest(hard_network, tmp_path):
    hard_network.write(tmp_path / "net")
    with under_way(tmp_path, ["compare", "net", "net", "--out", "plans"], "clsc-*/plan-*.npz") as process:
        process.terminate()
    assert process.returncode == 1
    assert_stopped_with_a_plan(tmp_path / "plans" / "run-1")
    assert not (tmp_path / "plans" / "run-2").exists()


@pytest.mark.slow
@pytest.mark.ci
def test_a_study_keeps_its_points_and_reports_them(tmp_path):
    write_folder(tmp_path / "net")
    words = ["study", "sweep", "net", "--vary", "freight", "--factors", "1:2:200", "--workers", "1", "--out", "out"]
    with under_way(tmp_path, words, "out/points/1/point.json") as process:
        process.terminate()
    study = read_study(tmp_path / "out")
    assert (process.returncode, study.is_finished, study.table["objective"][0]) == (1, False, 50)
    assert (tmp_path / "out" / "report.html").exists()


def test_a_second_request_does_not_interrupt_the_clean_up():
    before = signal.getsignal(signal.SIGTERM)
    with ending_as_ctrl_c():
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_signal_while_the_plan_is_saved_does_not_cost_it(clsc, tmp_path, monkeypatch):
    write = solving.write_files

    def disturbed(files, out):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGTERM)
        write(files, out)

    monkeypatch.setattr(solving, "write_files", disturbed)
    status, printed = clsc("solve", write_folder(tmp_path / "net"), "--solver", "exact", "--out", "plan")
    assert (status, "costs 50." in printed, (tmp_path / "plan" / "flows.csv").exists()) == (0, True, True)
