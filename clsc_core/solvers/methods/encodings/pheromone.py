"""Pheromone as both ant colonies use it."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.solvers.methods.framework.fitness import Candidate, Fitness

_USUAL_CHANCE, _LEAST_CHANCE = 0.2, 0.05


def relative_power(pheromone: Floats, alpha: float) -> Floats:
    """Relative to the highest, since a power of what has long evaporated would be 0."""
    return (pheromone / max(pheromone.max(initial=0.0), 1e-300)) ** alpha


class ShiftPheromone:
    """For each discount level and size, the chance that an ant shifts it (see Fitness.shift_count)."""

    def __init__(self, fitness: Fitness) -> None:
        self._rng = fitness.rng
        self._chance = np.full(fitness.shift_count, _USUAL_CHANCE)

    def draw(self) -> Flags:
        return self._rng.random(len(self._chance)) < self._chance

    def update(self, best: Candidate, persistence: float) -> None:
        if best.shifts is not None:
            chance = persistence * self._chance + (1 - persistence) * best.shifts
            self._chance = chance.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
