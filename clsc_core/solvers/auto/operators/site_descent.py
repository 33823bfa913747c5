"""For a large network: the first plan, and site moves judged by a sketch or by the warm linear program."""

import math
import time
from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods.builder import has_many_customers
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.construction.greedy import BY_PATH
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.repair import mend
from clsc_core.solvers.evaluation.solution import Quantities, Solution, cost_solution
from clsc_core.solvers.local_search.improvement import Improvement
from clsc_core.solvers.local_search.site_descent import SiteDescent

_MOST_SKETCHES = 10**6
_SHARE_FOR_PRICES = 0.5
# After this many designs in a row that have no plan under a cap on CO2, sketches give it more weight.
_MISSES, _CO2_STEP, _MOST_CO2_WEIGHT = 3, 4.0, 16.0
_MOST_ROUNDS, _FAR, _FIRST_RESTARTS = 10, 0.03, 8
_FIRST_PERIODS, _FIRST_SECONDS, _HOPELESS = 3, 0.2, 0.5


class Sketching:
    def __init__(
        self, incumbent: Incumbent, shared: SharedState, rng: np.random.Generator, is_over: Callable[[], bool]
    ) -> None:
        self._incumbent, self._shared, self._rng, self._is_over = incumbent, shared, rng, is_over
        self._choices = choices = DesignSpace(incumbent.net)
        self._decoder, self._evaluator = Decoder(choices), Evaluator(incumbent, choices)
        self._descent, self._improvement = SiteDescent(self._decoder, rng), Improvement(self._evaluator, rng)
        self._priced_sketch, self._misses, self._co2_weight = math.inf, 0, 1.0
        self._known: Plan | None = None
        self._followed: Plan | None = None
        self._has_many_customers, self._has_descended = has_many_customers(incumbent.net), False
        self._last: Evaluation | None = None
        if incumbent.start is not None:
            self._price(self._sketch(incumbent.start))

    def begin(self) -> None:
        """Where orders can wait, it may pay to open all sites later. Moves of single sites would not find that out."""
        starts = [self._sketch(None, first) for first in range(min(self._incumbent.net.shape[2], _FIRST_PERIODS))]
        starts = [each for each in starts if each.cost <= starts[0].cost + _HOPELESS * abs(starts[0].cost)]
        descents = [SiteDescent(self._decoder, self._rng) for _ in starts]
        ends = [self._run(descent, start, _FIRST_SECONDS) for descent, start in zip(descents, starts, strict=True)]
        best = int(np.argmin([each.cost for each in ends]))
        self._descent = descents[best]
        self._price_shortlist(ends[best], _FIRST_SECONDS)
        if self._has_many_customers:
            self._descent.shed(self._is_over)

    def descend(self, seconds: float) -> None:
        """It goes on for longer while a cap on CO2 keeps the plan far above the sketches.

        So it does at first over several periods, where one descent often ends percents above another.
        """
        # Sketches misjudge the sites far from the customers, and would else keep to their own choice of those.
        if self._has_many_customers and self._has_descended and self._incumbent.plan is not self._followed:
            self._descent.forget()
        self._has_descended = True
        for _ in range(_MOST_ROUNDS):
            self._price_shortlist(sketch := self._run(self._descent, self._leader(), seconds), seconds)
            is_far = self._incumbent.objective > sketch.cost + _FAR * abs(sketch.cost)
            is_young = self._incumbent.net.shape[2] > 1 and self._descent.restarts < _FIRST_RESTARTS
            if not (is_young or (is_far and self._descent.heeds_co2)) or self._is_over():
                break

    def _leader(self) -> Solution:
        """A plan that is new, or else the relaxation's sites, rounded."""
        plan, hint = self._incumbent.plan, self._shared.hint
        if plan is self._followed and hint is not None:
            return self._sketch(hint.open > self._rng.uniform(0.1, 0.6))
        self._followed = plan
        return self._sketch(None if plan is None else plan.open)

    def _run(self, descent: SiteDescent, leader: Solution, seconds: float) -> Solution:
        deadline = time.monotonic() + seconds
        return descent.run(leader, _MOST_SKETCHES, lambda: time.monotonic() > deadline or self._is_over())

    def _price_shortlist(self, sketch: Solution, seconds: float) -> None:
        deadline = time.monotonic() + _SHARE_FOR_PRICES * seconds
        while evaluation := self._descent.price_next(self._evaluator, self._incumbent.objective):
            self._improvement.consider(evaluation)
            self._misses = self._misses + 1 if evaluation.slack else 0
            if self._misses >= _MISSES and self._descent.heeds_co2 and self._co2_weight < _MOST_CO2_WEIGHT:
                self._misses, self._co2_weight = 0, self._co2_weight * _CO2_STEP
                self._descent.heed_co2(sketch, self._co2_weight)
            if time.monotonic() > deadline:
                break
        # Mending is slow, so it waits until sketches have done what they can.
        if self._incumbent.plan is None or (self._descent.is_stuck and sketch.cost < self._priced_sketch):
            self._priced_sketch = min(self._priced_sketch, sketch.cost)
            self._price(sketch)

    def reprice(self, seconds: float) -> None:
        deadline, plan = time.monotonic() + seconds, self._incumbent.plan
        if plan is not None and plan is not self._known:
            arcs = np.flatnonzero(plan.flow)
            amounts = Quantities(arcs, plan.flow[arcs], plan.operation, plan.open, 0.0)
            self._price(cost_solution(self._choices.cost_data, amounts, plan.open))
        while time.monotonic() < deadline and not self._is_over():
            self._improvement.run(1, lambda: self._last or self._price(self._sketch(None)))
        self._known = self._incumbent.plan

    def _sketch(self, is_open: Flags | None, first_period: int = 0) -> Solution:
        """With no sites given, each order takes the way that is cheapest with a share of the sites' costs."""
        decoder, net = self._decoder, self._incumbent.net
        if is_open is not None:
            return decoder.decode(decoder.guide(allowed=is_open | self._choices.is_costless)).solution
        path = np.full((net.shape[0], len(net.role_names)), -1)
        allowed = self._choices.is_costless | (np.arange(net.shape[2]) >= first_period)
        return decoder.decode(decoder.guide(rule=BY_PATH, path=path, allowed=allowed)).solution

    def _price(self, sketch: Solution) -> Evaluation:
        design = self._choices.design_of(sketch)
        evaluation = self._evaluator.evaluate(design)
        self._last = (
            mend(self._evaluator, evaluation, design, self._incumbent.plan is None) if evaluation.slack else evaluation
        )
        self._improvement.consider(self._last)
        return self._last
