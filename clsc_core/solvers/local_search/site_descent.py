"""The first half of improvement on a large network: site moves, judged by the cost of a sketch."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.shortlist import Shortlist
from clsc_core.solvers.local_search.site_moves import SiteMoves

_TRIES_FOR_EACH_EVALUATION, _PATIENCE_FOR_EACH_SITE = 4, 15
_MOVES_IN_A_KICK, _SHARE_OF_LEAPS = 5, 0.05
_DOUBT = 0.002


class SiteDescent:
    """It goes on from iteration to iteration. When stuck it starts anew, in turn from the method and from its best."""

    def __init__(self, decoder: Decoder, rng: np.random.Generator) -> None:
        self._decoder, self._rng, self._moves = decoder, rng, SiteMoves(decoder.choices, rng)
        self._now: Solution | None = None
        self._best: Solution | None = None
        self._failures = self._restarts = 0
        self._shortlist = Shortlist()
        self._saving = 0.0  # by which the last price was below its sketch

    @property
    def is_stuck(self) -> bool:
        return self._failures >= _PATIENCE_FOR_EACH_SITE * len(self._moves.sites)

    @property
    def restarts(self) -> int:
        return self._restarts

    def run(self, leader: Solution, evaluations: int, is_over: Callable[[], bool]) -> Solution:
        if not len(self._moves.sites):
            return leader
        if self._decoder.co2_toll:
            leader = self._sketch(leader.open, repairs=False)
        if self._now is None or self._best is None or leader.cost < self._best.cost:
            self._now, self._failures = leader, 0
        elif self.is_stuck:
            self._restarts, self._failures = self._restarts + 1, 0
            self._now = self._restart(leader, self._best)
        for _ in range(_TRIES_FOR_EACH_EVALUATION * evaluations):
            if self.is_stuck or is_over():
                break
            tried = self._try(self._now, 1 + (self._rng.random() < 0.3))
            self._failures += 1
            if tried.cost < self._now.cost - 1e-9 * abs(tried.cost):
                self._now, self._failures = tried, 0
        self._best = min(self._best or self._now, self._now, key=lambda each: each.cost)
        return self._now

    def forget(self) -> None:
        """The next run starts from its leader, even if cheaper sketches have been seen."""
        self._now = self._best = None

    def shed(self, is_over: Callable[[], bool]) -> None:
        """Try closing each open site once, the least used first. Random moves take far longer over a surplus."""
        if self._now is None or self._best is None or self.is_stuck:
            return
        for site in self._moves.least_used_first(self._now):
            if is_over():
                break
            is_open = self._now.open.copy()
            is_open[site] = self._decoder.choices.cost_data.must_open[site]
            if (tried := self._sketch(is_open, repairs=False)).cost < self._now.cost:
                self._now, self._failures = tried, 0
        self._best = min(self._best, self._now, key=lambda each: each.cost)

    def price_next(self, evaluator: Evaluator, to_beat: float) -> Evaluation | None:
        """The most promising sketch that was seen, if it may beat that cost."""
        sketch = self._shortlist.take(to_beat + self._saving + _DOUBT * abs(to_beat))
        if sketch is None:
            return None
        evaluation, amounts = evaluator.evaluate(evaluator.choices.design_of(sketch)), sketch.amounts
        if not evaluation.slack:
            self._saving = max(sketch.cost - evaluation.value, 0.0)
        elif not self._decoder.co2_toll and self._decoder.excess_co2(amounts.arcs, amounts.flow, amounts.work):
            self.heed_co2(sketch)
        return evaluation

    @property
    def heeds_co2(self) -> bool:
        return bool(self._decoder.co2_toll)

    def heed_co2(self, sketch: Solution, weight: float = 1.0) -> None:
        """From now on, passing the cap by 1% costs a sketch about `weight` percent."""
        choices = self._decoder.choices
        self._decoder = Decoder(choices, weight * (abs(sketch.cost) + 1) / max(choices.net.co2_cap, 1))
        self._shortlist, self._failures = Shortlist(), 0
        self._now = self._best = self._sketch(sketch.open, repairs=False)

    def _restart(self, leader: Solution, best: Solution) -> Solution:
        if best.open.shape[1] > 1 and self._restarts % 2:
            return self._sketch(self._moves.start_together(best), repairs=self._rng.random() < 0.5)
        if self._restarts % 3 == 1:
            return self._sketch(self._moves.thin_out(best), repairs=self._restarts % 2 == 0)
        return leader if self._restarts % 3 else self._try(best, _MOVES_IN_A_KICK)

    def _try(self, now: Solution, moves: int) -> Solution:
        is_open, draw = now.open, self._rng.random()
        if draw < _SHARE_OF_LEAPS:
            is_open = self._moves.thin_out(now)
        elif draw < 2 * _SHARE_OF_LEAPS and is_open.shape[1] > 1:
            is_open = self._moves.start_together(now)
        for _ in range(moves - (is_open is not now.open)):
            is_open = self._moves.apply(self._moves.draw(now), is_open)
        return self._sketch(is_open, repairs=self._rng.random() < 0.5)

    def _sketch(self, is_open: Flags, repairs: bool) -> Solution:
        decoder, rng = self._decoder, self._rng
        rank = (rng.random((len(is_open), 1)) + is_open.any(axis=1, keepdims=True)) / 2 + np.zeros(is_open.shape)
        guide = decoder.guide(allowed=is_open | decoder.choices.is_costless, rank=rank, repairs=repairs)
        sketch = decoder.decode(guide).solution
        self._shortlist.note(sketch)
        return sketch
