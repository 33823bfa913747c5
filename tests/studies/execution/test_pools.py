import contextlib
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from pytest import approx

from clsc_core import InputError, read_study, run_study
from tests.helpers import network
from tests.pages.driving import serving
from tests.studies.helpers import DEMANDS, SQUARE, TWO_PLANTS

SWEEP = {"vary": "demand.quantity", "factors": "0.5:4:8", "solver": "exact"}
COSTS = [130, 160, 345, 360, 375, 390, 510, 540]


def workers_under(process):
    return [each for each in process.children(recursive=True) if "clsc_core.studies.execution.worker" in each.cmdline()]


def written_at(folder):
    return {path.parent.name: path.stat().st_mtime_ns for path in folder.glob("points/*/point.json")}


def test_a_study_outlives_its_workers_and_goes_on_after_ctrl_c_without_solving_a_point_twice(tmp_path):
    seen, base = [], network(TWO_PLANTS)

    def disturb(progress):
        seen.append(progress)
        if progress.done == 3:
            for worker in workers_under(psutil.Process()):
                worker.kill()
        if progress.done == 5:
            raise KeyboardInterrupt

    part = run_study("sweep", base, tmp_path, on_progress=disturb, **SWEEP)
    before = written_at(tmp_path)
    assert (part.is_finished, len(part.table), len(before)) == (False, 5, 5)
    assert (seen[-1].total, seen[-1].seconds_left > 0, workers_under(psutil.Process())) == (8, True, [])
    with pytest.raises(InputError, match="other options"):
        run_study("sweep", base, tmp_path, **SWEEP | {"factors": [1]})

    run_study("sweep", base, tmp_path, workers=1, **SWEEP)
    assert written_at(tmp_path).items() > before.items()
    assert pd.read_csv(tmp_path / "results.csv")["objective"].tolist() == approx(COSTS)
    again = read_study(tmp_path)
    assert (again.is_finished, again.result(8).objective) == (True, approx(540))


@pytest.mark.slow
def test_a_killed_study_leaves_no_process_and_its_time_limits_are_kept(hard_network, tmp_path):
    hard_network.write(tmp_path / "net")
    words = ["study", "sweep", "net", "--vary", "freight", "--factors", "1:2:6", "--time-limit", "2", "--out", "out"]
    command = [sys.executable, "-m", "clsc_core", *words]
    with subprocess.Popen(command, cwd=tmp_path) as study:
        while not written_at(tmp_path / "out"):
            assert study.poll() is None
            time.sleep(0.1)
        workers = workers_under(psutil.Process(study.pid))
        study.send_signal(signal.SIGKILL)
    assert workers
    assert psutil.wait_procs(workers, 3)[1] == []
    subprocess.run(command, cwd=tmp_path, check=True)
    table = read_study(tmp_path / "out").table
    assert (len(table), table["seconds"].max() < 4, table["gap"].min() > 0) == (6, True, True)


@contextlib.contextmanager
def cluster(folder, workers):
    dask, quiet = [sys.executable, "-m", "dask"], {"cwd": folder, "stderr": subprocess.DEVNULL}
    scheduler = [*dask, "scheduler", "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with serving([*scheduler, "--port"], **quiet) as server, contextlib.ExitStack() as stack:
        address, started = server.address.replace("http", "tcp"), []
        for _ in range(workers):
            flags = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
            started.append(stack.enter_context(subprocess.Popen([*dask, "worker", address, *flags], **quiet)))
            stack.callback(started[-1].kill)
        yield address, started, server


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(tmp_path):
    from distributed import Client

    with cluster(tmp_path, 2) as (address, workers, _):
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)

        def kill_one(progress):
            if progress.done == 3:
                workers[0].kill()

        study = run_study("sweep", network(TWO_PLANTS), scheduler=address, on_progress=kill_one, **SWEEP)
        assert workers[0].poll() is not None
        assert workers_under(psutil.Process(workers[1].pid))
        places = run_study("greenfield", network(SQUARE), scheduler=address, counts=[1, 4])
        futures = {"Low": 0.8, "High": 0.2}
        design = run_study("futures", network(TWO_PLANTS, scenarios=DEMANDS), scheduler=address, futures=futures)
    assert places.table["mean_distance"].tolist() == approx([50 * 2**0.5, 0], abs=1e-3)
    assert design.summary["expected_objective"] == approx(334)
    assert study.table["objective"].tolist() == approx(COSTS)


@pytest.mark.slow
def test_a_cluster_that_is_empty_or_lost_gets_a_clear_message(tmp_path):
    def sweep(address, **options):
        return run_study("sweep", network(TWO_PLANTS), tmp_path / "out", scheduler=address, **SWEEP, **options)

    with cluster(tmp_path, 0) as (address, _, _), pytest.raises(InputError, match="has no workers"):
        sweep(address)
    with cluster(tmp_path, 1) as (address, _, scheduler), pytest.raises(InputError, match="was lost"):
        sweep(address, on_progress=lambda progress: progress.done == 3 and scheduler.kill())
    assert set(read_study(tmp_path / "out").table["status"]) == {"optimal"}


def test_a_scheduler_that_is_not_there_gets_a_clear_message():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", "127.0.0.1"):
            with pytest.raises(InputError, match="No Dask scheduler answers"):
                run_study("tornado", network(), scheduler=address)


@pytest.mark.slow
def test_a_port_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(InputError, match="No Dask scheduler"):
        run_study("tornado", network(), scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"clsc-designer\[cluster\]"):
        run_study("tornado", network(), scheduler="tcp://127.0.0.1:8786")
