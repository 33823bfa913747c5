"""For a large network: the first plan, and site moves judged by a sketch or by the warm linear program."""

import math
import time
from collections.abc import Callable

import numpy as np

from clsc_core.network.arrays import Flags
from clsc_core.plan.plan import Plan
from clsc_core.solvers.building.builder import Builder
from clsc_core.solvers.building.walk import BY_PATH
from clsc_core.solvers.pricing.choices import Choices
from clsc_core.solvers.pricing.pricer import Priced, Pricer
from clsc_core.solvers.pricing.reckoning import Amounts, Reckoning, reckon
from clsc_core.solvers.pricing.settling import mend
from clsc_core.solvers.search import Search
from clsc_core.solvers.searching.improvement import Improvement
from clsc_core.solvers.searching.site_descent import SiteDescent

_MOST_SKETCHES = 10**6
_SHARE_FOR_PRICES = 0.5


class Sketching:
    def __init__(self, search: Search, rng: np.random.Generator, is_over: Callable[[], bool]) -> None:
        self._search, self._is_over = search, is_over
        self._choices = choices = Choices(search.net)
        self._builder, self._pricer = Builder(choices), Pricer(search, choices)
        self._descent, self._improvement = SiteDescent(self._builder, rng), Improvement(self._pricer, rng)
        self._priced_sketch = math.inf
        self._known: Plan | None = None
        self._last: Priced | None = None
        if search.start is not None:
            self._price(self._sketch(search.start))

    def descend(self, seconds: float) -> None:
        plan = self._search.plan
        leader, deadline = self._sketch(None if plan is None else plan.open), time.monotonic() + seconds
        sketch = self._descent.run(leader, _MOST_SKETCHES, lambda: time.monotonic() > deadline or self._is_over())
        deadline = time.monotonic() + _SHARE_FOR_PRICES * seconds
        while priced := self._descent.price_next(self._pricer, self._search.objective):
            self._improvement.consider(priced)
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

    def _sketch(self, is_open: Flags | None) -> Reckoning:
        """With no sites given, each order takes the way that is cheapest with a share of the sites' costs."""
        builder, net = self._builder, self._search.net
        if is_open is not None:
            return builder.sketch(builder.guide(allowed=is_open | self._choices.is_costless)).reckoning
        path = np.full((net.shape[0], len(net.role_names)), -1)
        return builder.sketch(builder.guide(rule=BY_PATH, path=path)).reckoning

    def _price(self, sketch: Reckoning) -> Priced:
        design = self._choices.design_of(sketch)
        priced = self._pricer.price(design)
        self._last = mend(self._pricer, priced, design, self._search.plan is None) if priced.slack else priced
        self._improvement.consider(self._last)
        return self._last
