"""Count each operator's calls, time and gain, and log them when the search ends."""

import contextlib
import logging
import math
import os
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from clsc_core.solvers.common.incumbent import Incumbent

LOG = logging.getLogger("clsc_core.auto")


@dataclass
class OperatorTotals:
    calls: int = 0
    seconds: float = 0.0
    gain: float = 0.0  # by which its plans lowered the incumbent's cost
    bound_gain: float = 0.0  # by which it raised the lower bound


class SearchStatistics:
    """Totals by name, over all workers. An improvement is credited to the call in whose thread it was made."""

    def __init__(self) -> None:
        self._totals: dict[str, OperatorTotals] = {}
        self._running: dict[int, tuple[str, float]] = {}  # by thread: the name of its call, and when that began
        self._lock = threading.Lock()

    def watch(self, incumbent: Incumbent) -> None:
        incumbent.on_improvement = self._credit

    @contextlib.contextmanager
    def recording(self, name: str) -> Iterator[None]:
        thread = threading.get_ident()
        started = time.monotonic()
        with self._lock:
            self._totals.setdefault(name, OperatorTotals()).calls += 1
            self._running[thread] = (name, started)
        try:
            yield
        finally:
            with self._lock:
                del self._running[thread]
                self._totals[name].seconds += time.monotonic() - started

    def totals(self) -> dict[str, OperatorTotals]:
        """Calls that are still running count too, since a search does not wait for an engine that overruns."""
        with self._lock:
            totals = {name: replace(each) for name, each in self._totals.items()}
            for name, started in self._running.values():
                totals[name].seconds += time.monotonic() - started
        return totals

    def _credit(self, gain: float, bound_gain: float) -> None:
        with self._lock:
            call = self._running.get(threading.get_ident())
            # The first plan and the first bound improve on infinity.
            if call is not None and math.isfinite(gain + bound_gain):
                name, _ = call
                self._totals[name].gain += gain
                self._totals[name].bound_gain += bound_gain


def log_statistics(statistics: SearchStatistics, incumbent: Incumbent) -> None:
    """A solve's process has no logging set up, so the table also goes to the file that CLSC_SEARCH_LOG names."""
    table = _table(statistics, incumbent)
    LOG.info("%s", table)
    if path := os.environ.get("CLSC_SEARCH_LOG"):
        try:
            with Path(path).open("a", encoding="utf-8") as file:
                file.write(f"{table}\n\n")
        except OSError as error:
            LOG.warning("The search log could not be written: %s", error)


def _table(statistics: SearchStatistics, incumbent: Incumbent) -> str:
    lines = [
        f"auto: {len(incumbent.net.arcs):,} arcs, seed {incumbent.limits.seed}, {incumbent.seconds:.2f} s, "
        f"objective {incumbent.objective:,.2f}, bound {incumbent.bound:,.2f}",
        f"{'operator':<42} {'calls':>6} {'seconds':>9} {'gain':>16} {'bound gain':>16}",
    ]
    for name, row in sorted(statistics.totals().items()):
        lines.append(f"{name:<42} {row.calls:>6} {row.seconds:>9.2f} {row.gain:>16,.2f} {row.bound_gain:>16,.2f}")
    return "\n".join(lines)
