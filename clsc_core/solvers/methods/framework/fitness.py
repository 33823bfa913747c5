"""Where a method's designs are evaluated, counted and improved."""

import math
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.over import OverError
from clsc_core.solvers.construction.decoder import Construction, Decoder
from clsc_core.solvers.evaluation.design import Design, DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.repair import mend
from clsc_core.solvers.evaluation.solution import Solution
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
    solution: Solution
    stretch: Flags | None = None


class Fitness:
    """Where every design is priced, its value is its true cost. Otherwise it is the cost of its sketch."""

    def __init__(self, incumbent: Incumbent, parameters: Common) -> None:
        self._incumbent, self._parameters = incumbent, parameters
        self.rng = np.random.default_rng(incumbent.limits.seed)
        self.choices = choices = DesignSpace(incumbent.net)
        self.decoder, self.evaluator = Decoder(choices), Evaluator(incumbent, choices)
        is_small = self.evaluator.columns <= _PRICE_EVERY_UP_TO
        self.prices_every = parameters.pricing == "every" or (parameters.pricing == "auto" and is_small)
        # A stretch reaches for the next discount, or makes do with one size less. A sketch cannot tell its worth.
        self.stretches = (len(choices.supplies) + len(choices.sized)) * self.prices_every
        self.evaluations = self._gained_at = self._improved_at = 0
        self.best_value = self._best_objective = math.inf
        self._share_priced = _SHARE_PRICED * min(_USUAL_ROWS / max(self.evaluator.rows, 1), 1)
        self._leader: Trial | None = None
        self._priced_value = math.inf
        self._penalised: list[float] = []
        self._mended: dict[bytes, Evaluation] = {}
        self._improvement, self._descent = Improvement(self.evaluator, self.rng), SiteDescent(self.decoder, self.rng)

    def evaluate(self, sketch: Construction, stretch: Flags | None = None) -> Trial:
        self._count()
        trial = Trial(sketch.solution.cost, sketch.solution)
        if self.prices_every:
            evaluation = self._price(self._stretched(sketch.solution, stretch))
            trial = Trial(evaluation.value, evaluation.solution, stretch)
        if evaluation.slack if self.prices_every else not sketch.is_whole:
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
            found = self._improvement.run(tries, lambda: self._price(self.choices.design_of(leader.solution)))
            return None if found is None else Trial(found.value, found.solution)
        if not self.evaluator.solves and len(self.decoder.is_return) > _MANY_ORDERS:
            self._price_if_best(leader)
        return self._improve_sketches(leader, tries)

    def last_chance(self) -> None:
        """Price the best of an iteration that a count of evaluations cut short."""
        if self._leader is not None:
            self._price_if_best(self._leader)

    def _improve_sketches(self, leader: Trial, tries: int) -> Trial:
        """Sketches are a hundred times quicker than prices, so they go first."""
        sketch = self._descent.run(leader.solution, tries, self._incumbent.is_over)
        trial = Trial(sketch.cost, sketch)
        for _ in range(_SHORTLISTED_IN_AN_ITERATION):
            if listed := self._descent.price_next(self.evaluator, self._incumbent.objective):
                self._improvement.consider(listed)
        is_near = self._descent.is_stuck and 0 <= trial.value - self._priced_value < _NEAR * abs(self._priced_value)
        if evaluation := self._price(self.choices.design_of(sketch)) if is_near else self._price_if_best(trial):
            self._improvement.consider(evaluation)
        if self._descent.is_stuck or self.evaluator.best is None:
            self._improvement.run(
                int(tries * self._share_priced) + 1, lambda: self._price(self.choices.design_of(sketch))
            )
        return trial

    def _price_if_best(self, trial: Trial) -> Evaluation | None:
        if self.prices_every or (trial.value >= self._priced_value and self.evaluator.best is not None):
            return None
        self._priced_value = trial.value
        return self._price(self.choices.design_of(trial.solution))

    def _price(self, design: Design) -> Evaluation:
        evaluation = self.evaluator.evaluate(design)
        if not evaluation.slack:
            return evaluation
        if (key := design.key()) not in self._mended:
            if len(self._mended) >= min(_MOST_REMEMBERED, self.evaluator.most_cached):
                self._mended.clear()
            self._mended[key] = mend(self.evaluator, evaluation, design, self.evaluator.columns <= _OPEN_ALL_UP_TO)
        return self._mended[key]

    def _stretched(self, solution: Solution, stretch: Flags | None) -> Design:
        choices = self.choices
        design, supplies = choices.design_of(solution), len(choices.supplies)
        for each in () if stretch is None else np.flatnonzero(stretch).tolist():
            if each >= supplies:
                design.steps[each - supplies] -= design.steps[each - supplies] > 1
            elif solution.amounts.work[choices.supplies[each]] > 0:
                design.level[each] = choices.next_level(each, design.level[each])
        return design

    def _count(self) -> None:
        parameters, incumbent = self._parameters, self._incumbent
        if incumbent.objective < self._best_objective:
            self._best_objective, self._gained_at = incumbent.objective, self.evaluations
        is_spent = 0 < parameters.evaluations <= self.evaluations
        if incumbent.is_over() or is_spent or 0 < parameters.patience <= self.evaluations - self._gained_at:
            raise OverError
        self.evaluations += 1

    def mean(self, values: Floats) -> float | None:
        """Of the values that are costs: one with a penalty for having no plan says nothing in money."""
        costs = values[~np.isin(values, self._penalised)]
        self._penalised = values[np.isin(values, self._penalised)].tolist()
        return float(costs.mean()) if len(costs) else None
