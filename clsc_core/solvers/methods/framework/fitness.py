"""Where a method's designs are evaluated, counted and improved."""

import math
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.solvers.common.incumbent import Search
from clsc_core.solvers.common.over import OverError
from clsc_core.solvers.construction.decoder import Builder, Sketch
from clsc_core.solvers.evaluation.design import Choices, Design
from clsc_core.solvers.evaluation.evaluator import Priced, Pricer
from clsc_core.solvers.evaluation.repair import mend
from clsc_core.solvers.evaluation.solution import Reckoning
from clsc_core.solvers.local_search.improvement import Improvement
from clsc_core.solvers.local_search.site_descent import SiteDescent
from clsc_core.solvers.methods.framework.parameters import Common

# Up to the first many columns a linear program takes about a millisecond. Past the second, one with all sites is slow.
_PRICE_EVERY_UP_TO, _OPEN_ALL_UP_TO = 2500, 120_000
_MOST_REMEMBERED = 20_000
# With more, even sketches are slow, and a first plan should not wait for their improvement.
_MANY_ORDERS = 1500
# A sketch can be this far from its price.
_NEAR = 0.03
_SHORTLISTED_IN_AN_ITERATION = 5
# Once sketches are stuck, this share of the tries is priced; less where the linear program is larger than usual.
_SHARE_PRICED, _USUAL_ROWS = 0.1, 2000


@dataclass(frozen=True, eq=False)
class Trial:
    value: float  # less is better
    reckoning: Reckoning
    stretch: Flags | None = None


class Arena:
    """Where every design is priced, its value is its true cost. Otherwise it is the cost of its sketch."""

    def __init__(self, search: Search, parameters: Common) -> None:
        self._search, self._parameters = search, parameters
        self.rng = np.random.default_rng(search.limits.seed)
        self.choices = choices = Choices(search.net)
        self.builder, self.pricer = Builder(choices), Pricer(search, choices)
        is_small = self.pricer.columns <= _PRICE_EVERY_UP_TO
        self.prices_every = parameters.pricing == "every" or (parameters.pricing == "auto" and is_small)
        # A stretch reaches for the next discount, or makes do with one size less. A sketch cannot tell its worth.
        self.stretches = (len(choices.supplies) + len(choices.sized)) * self.prices_every
        self.evaluations = self._gained_at = self._improved_at = 0
        self.best_value = self._best_objective = math.inf
        self._share_priced = _SHARE_PRICED * min(_USUAL_ROWS / max(self.pricer.rows, 1), 1)
        self._leader: Trial | None = None
        self._priced_value = math.inf
        self._penalised: list[float] = []
        self._mended: dict[bytes, Priced] = {}
        self._improvement, self._descent = Improvement(self.pricer, self.rng), SiteDescent(self.builder, self.rng)

    def evaluate(self, sketch: Sketch, stretch: Flags | None = None) -> Trial:
        self._count()
        trial = Trial(sketch.reckoning.cost, sketch.reckoning)
        if self.prices_every:
            priced = self._price(self._stretched(sketch.reckoning, stretch))
            trial = Trial(priced.value, priced.reckoning, stretch)
        if priced.slack if self.prices_every else not sketch.is_whole:
            self._penalised.append(trial.value)
        if self._leader is None or trial.value < self._leader.value:
            self._leader = trial
        if trial.value < self.best_value - 1e-9 * abs(trial.value):
            self.best_value, self._gained_at = trial.value, self.evaluations
        return trial

    def end_iteration(self) -> Trial | None:
        """Price the iteration's best and improve on it. Returns a design that improvement found, to be taken up."""
        leader, self._leader = self._leader, None
        if leader is None:
            return None
        if not self._parameters.improve:
            self._price_if_best(leader)
            return None
        tries, self._improved_at = self.evaluations - self._improved_at, self.evaluations
        if self.prices_every:
            found = self._improvement.run(tries, lambda: self._price(self.choices.design_of(leader.reckoning)))
            return None if found is None else Trial(found.value, found.reckoning)
        if not self.pricer.solves and len(self.builder.is_return) > _MANY_ORDERS:
            self._price_if_best(leader)
        return self._improve_sketches(leader, tries)

    def last_chance(self) -> None:
        """Price the best of an iteration that a count of evaluations cut short."""
        if self._leader is not None:
            self._price_if_best(self._leader)

    def _improve_sketches(self, leader: Trial, tries: int) -> Trial:
        """Sketches are a hundred times quicker than prices, so they go first."""
        sketch = self._descent.run(leader.reckoning, tries, self._search.is_over)
        trial = Trial(sketch.cost, sketch)
        for _ in range(_SHORTLISTED_IN_AN_ITERATION):
            if listed := self._descent.price_next(self.pricer, self._search.objective):
                self._improvement.consider(listed)
        is_near = self._descent.is_stuck and 0 <= trial.value - self._priced_value < _NEAR * abs(self._priced_value)
        if priced := self._price(self.choices.design_of(sketch)) if is_near else self._price_if_best(trial):
            self._improvement.consider(priced)
        if self._descent.is_stuck or self.pricer.best is None:
            self._improvement.run(
                int(tries * self._share_priced) + 1, lambda: self._price(self.choices.design_of(sketch))
            )
        return trial

    def _price_if_best(self, trial: Trial) -> Priced | None:
        if self.prices_every or (trial.value >= self._priced_value and self.pricer.best is not None):
            return None
        self._priced_value = trial.value
        return self._price(self.choices.design_of(trial.reckoning))

    def _price(self, design: Design) -> Priced:
        priced = self.pricer.price(design)
        if not priced.slack:
            return priced
        if (key := design.key()) not in self._mended:
            if len(self._mended) >= min(_MOST_REMEMBERED, self.pricer.most_cached):
                self._mended.clear()
            self._mended[key] = mend(self.pricer, priced, design, self.pricer.columns <= _OPEN_ALL_UP_TO)
        return self._mended[key]

    def _stretched(self, reckoning: Reckoning, stretch: Flags | None) -> Design:
        choices = self.choices
        design, supplies = choices.design_of(reckoning), len(choices.supplies)
        for each in () if stretch is None else np.flatnonzero(stretch).tolist():
            if each >= supplies:
                design.steps[each - supplies] -= design.steps[each - supplies] > 1
            elif reckoning.amounts.work[choices.supplies[each]] > 0:
                design.level[each] = choices.next_level(each, design.level[each])
        return design

    def _count(self) -> None:
        parameters, search = self._parameters, self._search
        if search.objective < self._best_objective:
            self._best_objective, self._gained_at = search.objective, self.evaluations
        is_spent = 0 < parameters.evaluations <= self.evaluations
        if search.is_over() or is_spent or 0 < parameters.patience <= self.evaluations - self._gained_at:
            raise OverError
        self.evaluations += 1

    def mean(self, values: Floats) -> float | None:
        """Of the values that are costs: one with a penalty for having no plan says nothing in money."""
        costs = values[~np.isin(values, self._penalised)]
        self._penalised = values[np.isin(values, self._penalised)].tolist()
        return float(costs.mean()) if len(costs) else None
