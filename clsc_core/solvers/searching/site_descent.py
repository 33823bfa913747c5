"""The first half of improvement on a large network: site moves, judged by the cost of a sketch."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.arrays import Flags
from clsc_core.solvers.building.builder import Builder
from clsc_core.solvers.pricing.reckoning import Reckoning
from clsc_core.solvers.searching.site_moves import SiteMoves

_TRIES_FOR_EACH_EVALUATION, _PATIENCE_FOR_EACH_SITE = 4, 15
_MOVES_IN_A_KICK, _SHARE_OF_THINNING = 5, 0.05


class SiteDescent:
    """It goes on from iteration to iteration. When stuck it starts anew, in turn from the method and from its best."""

    def __init__(self, builder: Builder, rng: np.random.Generator) -> None:
        self._builder, self._rng, self._moves = builder, rng, SiteMoves(builder.choices, rng)
        self._now: Reckoning | None = None
        self._best: Reckoning | None = None
        self._failures = self._restarts = 0

    @property
    def is_stuck(self) -> bool:
        return self._failures >= _PATIENCE_FOR_EACH_SITE * len(self._moves.sites)

    def run(self, leader: Reckoning, evaluations: int, is_over: Callable[[], bool]) -> Reckoning:
        if not len(self._moves.sites):
            return leader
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

    def _restart(self, leader: Reckoning, best: Reckoning) -> Reckoning:
        if self._restarts % 3 == 1:
            return self._sketch(self._moves.thin_out(best), repairs=self._restarts % 2 == 0)
        return leader if self._restarts % 3 else self._try(best, _MOVES_IN_A_KICK)

    def _try(self, now: Reckoning, moves: int) -> Reckoning:
        is_open = self._moves.thin_out(now) if self._rng.random() < _SHARE_OF_THINNING else now.open
        for _ in range(moves - (is_open is not now.open)):
            is_open = self._moves.apply(self._moves.draw(now), is_open)
        return self._sketch(is_open, repairs=self._rng.random() < 0.5)

    def _sketch(self, is_open: Flags, repairs: bool) -> Reckoning:
        builder, rng = self._builder, self._rng
        rank = (rng.random((len(is_open), 1)) + is_open.any(axis=1, keepdims=True)) / 2 + np.zeros(is_open.shape)
        guide = builder.guide(allowed=is_open | builder.choices.is_costless, rank=rank, repairs=repairs)
        return builder.sketch(guide).reckoning
