"""Open, close and swap sites, judging each move by a constructed solution. Only the best go to the evaluator."""

import math
import time
from collections.abc import Callable

import numpy as np

from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.builder import has_many_customers
from clsc_core.solvers.auto.operators.heuristics import Heuristics
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.evaluation.evaluator import Evaluation
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.site_descent import SiteDescent


class SiteDescentOperator:
    name = "site descent"

    def __init__(
        self, heuristics: Heuristics, shared: SharedState, rng: np.random.Generator, is_over: Callable[[], bool]
    ) -> None:
        self._heuristics = heuristics
        self._incumbent = heuristics.incumbent
        self._shared = shared
        self._tuning = shared.tuning
        self._rng = rng
        self._is_over = is_over
        self._descent = SiteDescent(heuristics.decoder, rng)
        self._period_count = self._incumbent.net.shape[2]
        self._has_many_customers = has_many_customers(self._incumbent.net, shared.tuning)
        self._has_stepped = False
        self._followed_plan: Plan | None = None  # the last incumbent from which a descent started
        self._least_repaired_cost = math.inf  # of the constructed solutions that went to repair
        self._infeasible_in_a_row = 0
        self._co2_weight = 1.0

    def is_ready(self) -> bool:
        return True

    def measure(self) -> float:
        return self._incumbent.objective

    def construct_first_plan(self) -> None:
        """Try the baseline's sites, and then descend briefly from a few greedy solutions."""
        heuristics, seconds = self._heuristics, self._tuning.start_seconds
        if self._incumbent.start is not None:
            heuristics.evaluate_and_repair(heuristics.construct_with_sites(self._incumbent.start))
        starts = self._greedy_starts()
        descents = [SiteDescent(heuristics.decoder, self._rng) for _ in starts]
        ends = [self._descend(descent, start, seconds) for descent, start in zip(descents, starts, strict=True)]
        best = int(np.argmin([end.cost for end in ends]))
        self._descent = descents[best]
        self._evaluate_shortlist(ends[best], seconds)
        if self._has_many_customers:
            self._descent.drop_sites(self._is_over)

    def step(self, seconds: float) -> None:
        # Construction misjudges the sites far from the customers, and would else keep to its own choice of those.
        if self._has_many_customers and self._has_stepped and self._incumbent.plan is not self._followed_plan:
            self._descent.reset()
        self._has_stepped = True
        for _ in range(self._tuning.most_descents_per_step):
            end = self._descend(self._descent, self._next_start(), seconds)
            self._evaluate_shortlist(end, seconds)
            if not self._needs_another_descent(end) or self._is_over():
                break

    def _greedy_starts(self) -> list[Solution]:
        """Where orders can wait, it may pay to open all sites later. Moves of single sites would not find that out."""
        periods = range(min(self._period_count, self._tuning.start_periods))
        starts = [self._heuristics.construct_greedily(first_period) for first_period in periods]
        most_cost = starts[0].cost + self._tuning.start_excess * abs(starts[0].cost)
        return [start for start in starts if start.cost <= most_cost]

    def _next_start(self) -> Solution:
        """The sites of an incumbent that is new, or else those of the relaxation, rounded."""
        plan, relaxed = self._incumbent.plan, self._shared.relaxed_solution
        if plan is self._followed_plan and relaxed is not None:
            threshold = self._rng.uniform(*self._tuning.rounding_threshold)
            return self._heuristics.construct_with_sites(relaxed.open > threshold)
        self._followed_plan = plan
        if plan is None:
            return self._heuristics.construct_greedily()
        return self._heuristics.construct_with_sites(plan.open)

    def _descend(self, descent: SiteDescent, start: Solution, seconds: float) -> Solution:
        deadline = time.monotonic() + seconds
        return descent.run(start, self._tuning.descent_budget, lambda: time.monotonic() > deadline or self._is_over())

    def _needs_another_descent(self, end: Solution) -> bool:
        # Over several periods, one descent often ends several percent above another.
        if self._period_count > 1 and self._descent.restarts < self._tuning.first_restarts:
            return True
        # A cap on CO2 or a limit on flows can keep the incumbent far above the constructed solutions.
        is_far_above = self._incumbent.objective > end.cost + self._tuning.co2_excess * abs(end.cost)
        return is_far_above and self._descent.has_penalties

    def _evaluate_shortlist(self, end: Solution, seconds: float) -> None:
        """Evaluate the best solutions that the descent has constructed on its way to `end`."""
        heuristics = self._heuristics
        deadline = time.monotonic() + self._tuning.evaluation_share * seconds
        while evaluation := self._descent.evaluate_next(heuristics.evaluator, self._incumbent.objective):
            heuristics.local_search.consider(evaluation)
            self._adapt_co2_weight(evaluation, end)
            if time.monotonic() > deadline:
                break
        # Repair is slow, so it waits until the descent has done what it can.
        is_new_local_optimum = self._descent.is_stuck and end.cost < self._least_repaired_cost
        if self._incumbent.plan is None or is_new_local_optimum:
            self._least_repaired_cost = min(self._least_repaired_cost, end.cost)
            heuristics.evaluate_and_repair(end)

    def _adapt_co2_weight(self, evaluation: Evaluation, end: Solution) -> None:
        """While designs keep breaking the cap on CO2, the construction heuristic gives CO2 more weight."""
        tuning = self._tuning
        self._infeasible_in_a_row = self._infeasible_in_a_row + 1 if evaluation.slack else 0
        may_grow = self._descent.penalises_co2 and self._co2_weight < tuning.most_co2_weight
        if may_grow and self._infeasible_in_a_row >= tuning.co2_misses:
            self._infeasible_in_a_row = 0
            self._co2_weight *= tuning.co2_weight_growth
            self._descent.penalise_co2(end, self._co2_weight)
