"""Pheromone as both ant colonies use it."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.solvers.methods.framework.fitness import Fitness, Trial

_USUAL_CHANCE, _LEAST_CHANCE = 0.2, 0.05


def powered(pheromone: Floats, alpha: float) -> Floats:
    """Scaled first, since a power of what has long evaporated would be 0."""
    return (pheromone / max(pheromone.max(initial=0.0), 1e-300)) ** alpha


class StretchTrail:
    """For each discount and size, the chance that an ant stretches it."""

    def __init__(self, fitness: Fitness) -> None:
        self._rng, self._chance = fitness.rng, np.full(fitness.stretches, _USUAL_CHANCE)

    def draw(self) -> Flags:
        return self._rng.random(len(self._chance)) < self._chance

    def update(self, best: Trial, persistence: float) -> None:
        if best.stretch is not None:
            chance = persistence * self._chance + (1 - persistence) * best.stretch
            self._chance = chance.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
