"""The cheapest sketches that have not been priced. The very cheapest may break a rule that sketches do not know."""

import numpy as np

from clsc_core.solvers.evaluation.solution import Solution

_LENGTH = 30


class Shortlist:
    def __init__(self) -> None:
        self._waiting: dict[bytes, Solution] = {}
        self._taken: set[bytes] = set()

    def note(self, sketch: Solution) -> None:
        key, waiting = np.packbits(sketch.open).tobytes(), self._waiting
        if key not in self._taken and (key not in waiting or sketch.cost < waiting[key].cost):
            waiting[key] = sketch
            if len(waiting) > _LENGTH:
                del waiting[max(waiting, key=lambda each: waiting[each].cost)]

    def take(self, below: float) -> Solution | None:
        """Each choice of sites is given once."""
        key = min(self._waiting, key=lambda each: self._waiting[each].cost, default=None)
        if key is None or self._waiting[key].cost >= below:
            return None
        self._taken.add(key)
        return self._waiting.pop(key)
