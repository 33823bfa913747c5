"""The split-sourcing relaxation: a large network without single sources and outlets, which is far easier.

With many small customers, an optimal flow splits only a few of them, and assigning those to one source costs little.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.neighbourhoods.subproblem import solve_sub_mip
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.common.incumbent import Incumbent


class SplitSourcing(Incumbent):
    """The relaxation's incumbent. It keeps the real search's time, and reports no progress."""

    def __init__(self, real: Incumbent, shared: SharedState) -> None:
        nowhere = np.zeros_like(real.net.sites.single_source)
        sites = replace(real.net.sites, single_source=nowhere, single_outlet=nowhere)
        super().__init__(replace(real.net, sites=sites), real.limits)
        self.stop = real.stop
        self.start = real.start
        self._real = real
        self._tuning = shared.tuning
        self._statistics = shared.statistics
        self._statistics.watch(self)
        self._assigning = threading.Lock()
        self._assignment_seconds = shared.tuning.assignment_seconds
        self._assigned_objective = math.inf  # of the last relaxed plan whose assignment was solved to the end
        self._next_assignment_at = 0.0
        self._failures = 0

    @property
    def seconds(self) -> float:
        return self._real.seconds

    @property
    def has_failed(self) -> bool:
        """Whether several assignments have left the real search with no plan at all."""
        return self._real.plan is None and self._failures >= self._tuning.most_assignment_failures

    def exchange(self, builder: SubproblemBuilder, is_over: Callable[[], bool]) -> None:
        """Take over a better real plan, or turn a better relaxed plan into a real one."""
        real, plan = self._real, self.plan
        if real.plan is not None and real.objective < self.objective:
            self.offer(real.plan)
        if plan is None or not self._is_worth_assigning() or not self._is_assignment_due():
            return
        if self._assigning.acquire(blocking=False):
            with self._statistics.recording("single-source assignment"):
                self._assign(plan, builder, is_over)
            self._assigning.release()

    def _is_worth_assigning(self) -> bool:
        margin = self._tuning.assignment_least_gain * abs(self.objective)
        return self.objective + margin < min(self._assigned_objective, self._real.objective)

    def _is_assignment_due(self) -> bool:
        is_ending = self.seconds_left < self._tuning.assignment_last_calls * self._assignment_seconds
        return self.seconds >= self._next_assignment_at or is_ending or self._real.plan is None

    def _assign(self, plan: Plan, builder: SubproblemBuilder, is_over: Callable[[], bool]) -> None:
        """Keep the relaxed plan's sites, and let a sub-MIP give each customer one source or outlet."""
        real, tuning = self._real, self._tuning
        started, objective = self.seconds, self.objective
        subproblem = builder.with_sites_fixed(plan, tuning.assignment_candidates, tuning.reduced_cost_probability)
        is_solved = solve_sub_mip(
            real,
            subproblem,
            start_plan=None,
            seconds=self._assignment_seconds,
            gap=tuning.assignment_gap,
            seed=real.limits.seed,
            is_over=is_over,
            is_brief=False,
        )
        if is_solved:
            self._assigned_objective = objective
        else:
            self._assignment_seconds *= tuning.assignment_seconds_growth
        self._next_assignment_at = started + (self.seconds - started) / tuning.assignment_time_share
        if real.plan is None:
            self._failures += 1
