"""One interface to this machine's cores and to a Dask cluster's."""

import contextlib
import logging
import socket
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import psutil

from clsc_core.solvers.auto.solver import usable_cores
from clsc_core.studies.execution.child_processes import Workers
from clsc_core.tables.problems import InputError

# The peak of a solve, from the benchmark of `auto`.
_BYTES_A_WORKER, _BYTES_AN_ARC = 6e8, 2500
_SECONDS_TO_CONNECT = 5
_LOST = "The connection to the cluster was lost. All finished points are saved: start the study again to go on."


@dataclass(frozen=True)
class Pool:
    submit: Callable[[bytes], "Future[bytes | str]"]
    slots: Callable[[], int]  # It raises InputError if the pool is gone.
    threads: int = 1  # for each solve


@contextlib.contextmanager
def local_pool(asked: int | None, arcs: int) -> Iterator[Pool]:
    cores = usable_cores()
    fit_in_memory = int(psutil.virtual_memory().available / (_BYTES_A_WORKER + _BYTES_AN_ARC * arcs))
    count = max(min(asked or fit_in_memory, cores), 1)
    workers = Workers()
    has_ended = threading.Event()
    executor = ThreadPoolExecutor(count)
    try:
        yield Pool(
            submit=lambda task: executor.submit(workers.run_task, task, has_ended.is_set),
            slots=lambda: count,
            threads=cores // count,
        )
    finally:
        has_ended.set()
        executor.shutdown(cancel_futures=True)
        workers.close()


_of_this_dask_worker = Workers()


def _on_a_dask_worker(task: bytes) -> bytes | str:
    from distributed import get_worker

    worker = get_worker()
    dask_task = worker.state.tasks[worker.get_current_task()]
    return _of_this_dask_worker.run_task(task, lambda: dask_task.state == "cancelled")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "A cluster needs Dask, which comes with the extra clsc-designer[cluster]. Install this program again with "
            '[cluster] after its name or path, as in: pip install -e ".[cluster]"'
        ) from None
    # Its own account of a lost connection is a page of tracebacks.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", "Sending large graph")
    # Initialised in another thread, which may never return.
    client = Client.__new__(Client)
    is_connected = threading.Event()

    def connect() -> None:
        with contextlib.suppress(Exception):
            # Dask itself goes on trying a closed port, or an address with none, until its time is up.
            socket.create_connection(get_address_host_port(address), _SECONDS_TO_CONNECT).close()
            Client.__init__(client, address, timeout=_SECONDS_TO_CONNECT, set_as_default=False, direct_to_workers=False)
            is_connected.set()

    # At a port where something else listens, such as its own dashboard, Dask waits for ever.
    attempt = threading.Thread(target=connect, daemon=True)
    attempt.start()
    attempt.join(_SECONDS_TO_CONNECT)
    if not is_connected.is_set():
        client.status = "closed"  # It would else fail to close when it is freed, and say so in a traceback.
        raise InputError(
            f'No Dask scheduler answers at "{address}". Check that `dask scheduler` runs there, and give the address '
            "that it prints, such as tcp://10.0.0.5:8786."
        )
    return client


def _check_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
    except TimeoutError:
        raise InputError("The cluster has no workers. Start some with `dask worker ADDRESS`.") from None
    ours = version("clsc-designer")
    for worker, theirs in client.run(version, "clsc-designer", on_error="return").items():
        if theirs != ours:
            found = f"version {theirs}" if isinstance(theirs, str) else "no copy"
            raise InputError(f"The worker {worker} has {found} of this program. Install version {ours} there.")


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    client = _connect(address)

    def slots() -> int:
        with contextlib.suppress(Exception):
            if client.status == "running":
                return max(sum(client.nthreads().values()), 1)
        raise InputError(_LOST)

    try:
        _check_workers(client)
        executor = client.get_executor(pure=False)
        yield Pool(lambda task: executor.submit(_on_a_dask_worker, task), slots)
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=1)
