"""For a large network: the first plan, and site moves judged by a sketch or by the warm linear program."""

import math
import time
from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.neighbourhoods import has_many_customers
from clsc_core.solvers.auto.shared_state import Board
from clsc_core.solvers.common.incumbent import Search
from clsc_core.solvers.construction.decoder import Builder
from clsc_core.solvers.construction.greedy import BY_PATH
from clsc_core.solvers.evaluation.design import Choices
from clsc_core.solvers.evaluation.evaluator import Priced, Pricer
from clsc_core.solvers.evaluation.repair import mend
from clsc_core.solvers.evaluation.solution import Amounts, Reckoning, reckon
from clsc_core.solvers.local_search.improvement import Improvement
from clsc_core.solvers.local_search.site_descent import SiteDescent

_MOST_SKETCHES = 10**6
_SHARE_FOR_PRICES = 0.5
# After this many designs in a row that have no plan under a cap on CO2, sketches give it more weight.
_MISSES, _CO2_STEP, _MOST_CO2_WEIGHT = 3, 4.0, 16.0
_MOST_ROUNDS, _FAR, _FIRST_RESTARTS = 10, 0.03, 8
_FIRST_PERIODS, _FIRST_SECONDS, _HOPELESS = 3, 0.2, 0.5


class Sketching:
    def __init__(self, search: Search, board: Board, rng: np.random.Generator, is_over: Callable[[], bool]) -> None:
        self._search, self._board, self._rng, self._is_over = search, board, rng, is_over
        self._choices = choices = Choices(search.net)
        self._builder, self._pricer = Builder(choices), Pricer(search, choices)
        self._descent, self._improvement = SiteDescent(self._builder, rng), Improvement(self._pricer, rng)
        self._priced_sketch, self._misses, self._co2_weight = math.inf, 0, 1.0
        self._known: Plan | None = None
        self._followed: Plan | None = None
        self._has_many_customers, self._has_descended = has_many_customers(search.net), False
        self._last: Priced | None = None
        if search.start is not None:
            self._price(self._sketch(search.start))

    def begin(self) -> None:
        """Where orders can wait, it may pay to open all sites later. Moves of single sites would not find that out."""
        starts = [self._sketch(None, first) for first in range(min(self._search.net.shape[2], _FIRST_PERIODS))]
        starts = [each for each in starts if each.cost <= starts[0].cost + _HOPELESS * abs(starts[0].cost)]
        descents = [SiteDescent(self._builder, self._rng) for _ in starts]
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
        if self._has_many_customers and self._has_descended and self._search.plan is not self._followed:
            self._descent.forget()
        self._has_descended = True
        for _ in range(_MOST_ROUNDS):
            self._price_shortlist(sketch := self._run(self._descent, self._leader(), seconds), seconds)
            is_far = self._search.objective > sketch.cost + _FAR * abs(sketch.cost)
            is_young = self._search.net.shape[2] > 1 and self._descent.restarts < _FIRST_RESTARTS
            if not (is_young or (is_far and self._descent.heeds_co2)) or self._is_over():
                break

    def _leader(self) -> Reckoning:
        """A plan that is new, or else the relaxation's sites, rounded."""
        plan, hint = self._search.plan, self._board.hint
        if plan is self._followed and hint is not None:
            return self._sketch(hint.open > self._rng.uniform(0.1, 0.6))
        self._followed = plan
        return self._sketch(None if plan is None else plan.open)

    def _run(self, descent: SiteDescent, leader: Reckoning, seconds: float) -> Reckoning:
        deadline = time.monotonic() + seconds
        return descent.run(leader, _MOST_SKETCHES, lambda: time.monotonic() > deadline or self._is_over())

    def _price_shortlist(self, sketch: Reckoning, seconds: float) -> None:
        deadline = time.monotonic() + _SHARE_FOR_PRICES * seconds
        while priced := self._descent.price_next(self._pricer, self._search.objective):
            self._improvement.consider(priced)
            self._misses = self._misses + 1 if priced.slack else 0
            if self._misses >= _MISSES and self._descent.heeds_co2 and self._co2_weight < _MOST_CO2_WEIGHT:
                self._misses, self._co2_weight = 0, self._co2_weight * _CO2_STEP
                self._descent.heed_co2(sketch, self._co2_weight)
            if time.monotonic() > deadline:
                break
        # Mending is slow, so it waits until sketches have done what they can.
        if self._search.plan is None or (self._descent.is_stuck and sketch.cost < self._priced_sketch):
            self._priced_sketch = min(self._priced_sketch, sketch.cost)
            self._price(sketch)

    def reprice(self, seconds: float) -> None:
        deadline, plan = time.monotonic() + seconds, self._search.plan
        if plan is not None and plan is not self._known:
            arcs = np.flatnonzero(plan.flow)
            amounts = Amounts(arcs, plan.flow[arcs], plan.operation, plan.open, 0.0)
            self._price(reckon(self._choices.tariff, amounts, plan.open))
        while time.monotonic() < deadline and not self._is_over():
            self._improvement.run(1, lambda: self._last or self._price(self._sketch(None)))
        self._known = self._search.plan

    def _sketch(self, is_open: Flags | None, first_period: int = 0) -> Reckoning:
        """With no sites given, each order takes the way that is cheapest with a share of the sites' costs."""
        builder, net = self._builder, self._search.net
        if is_open is not None:
            return builder.sketch(builder.guide(allowed=is_open | self._choices.is_costless)).reckoning
        path = np.full((net.shape[0], len(net.role_names)), -1)
        allowed = self._choices.is_costless | (np.arange(net.shape[2]) >= first_period)
        return builder.sketch(builder.guide(rule=BY_PATH, path=path, allowed=allowed)).reckoning

    def _price(self, sketch: Reckoning) -> Priced:
        design = self._choices.design_of(sketch)
        priced = self._pricer.price(design)
        self._last = mend(self._pricer, priced, design, self._search.plan is None) if priced.slack else priced
        self._improvement.consider(self._last)
        return self._last
