"""A large network without its single sourcing, on which sites are chosen far sooner.

With many small customers, an optimal flow splits only a few of them, and giving those one source costs little.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clsc_core.solvers.auto.neighbourhoods.builder import Neighbourhoods
from clsc_core.solvers.auto.neighbourhoods.subproblem import resolve
from clsc_core.solvers.common.incumbent import Incumbent

_SECONDS, _GAP, _LANES_ON_A_LIST = 1.5, 1e-3, 2
# Sourcing gets at most this share of the time, and is tried for a plan that is this much cheaper.
_SHARE, _WORTH_IT = 0.25, 5e-4
_MOST_FAILURES = 2


class SplitSourcing(Incumbent):
    """It keeps the real search's time, and reports nothing."""

    def __init__(self, real: Incumbent) -> None:
        net = real.net
        super().__init__(
            replace(net, sites=replace(net.sites, single_source=np.zeros_like(net.sites.single_source))), real.limits
        )
        self.stop, self.start, self._real = real.stop, real.start, real
        self._turn, self._sourced, self._next_at, self._failures = threading.Lock(), math.inf, 0.0, 0
        self._allowed = _SECONDS

    @property
    def seconds(self) -> float:
        return self._real.seconds

    def exchange(self, neighbourhoods: Neighbourhoods, is_over: Callable[[], bool]) -> bool:
        """Pass the better plan each way. Returns False if it gives the real search no plan at all."""
        real, plan = self._real, self.plan
        if real.plan is not None and real.objective < self.objective:
            self.offer(real.plan)
        is_better = self.objective + _WORTH_IT * abs(self.objective) < min(self._sourced, real.objective)
        is_due = self.seconds >= self._next_at or self.seconds_left < 2 * self._allowed or real.plan is None
        if plan is not None and is_better and is_due and self._turn.acquire(blocking=False):
            started, cost, neighbourhood = self.seconds, self.objective, neighbourhoods.lanes(plan, _LANES_ON_A_LIST)
            if resolve(real, neighbourhood, None, self._allowed, real.limits.seed, is_over, _GAP):
                self._sourced = cost
            else:
                self._allowed *= 2
            self._next_at = started + (self.seconds - started) / _SHARE
            self._failures += real.plan is None
            self._turn.release()
        return real.plan is not None or self._failures < _MOST_FAILURES
