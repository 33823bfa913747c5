"""The cheapest constructed solutions that wait for the evaluator.

Several are kept, since the very cheapest may break a rule that the construction heuristic ignores.
"""

import numpy as np

from clsc_core.solvers.evaluation.solution import Solution

_LENGTH = 30


class Shortlist:
    def __init__(self) -> None:
        self._waiting: dict[bytes, Solution] = {}
        self._taken: set[bytes] = set()

    def add(self, solution: Solution) -> None:
        waiting = self._waiting
        key = np.packbits(solution.open).tobytes()
        if key not in self._taken and (key not in waiting or solution.cost < waiting[key].cost):
            waiting[key] = solution
            if len(waiting) > _LENGTH:
                del waiting[max(waiting, key=lambda each: waiting[each].cost)]

    def take(self, below: float) -> Solution | None:
        """The cheapest, if it costs less than `below`. Each choice of sites is given only once."""
        key = min(self._waiting, key=lambda each: self._waiting[each].cost, default=None)
        if key is None or self._waiting[key].cost >= below:
            return None
        self._taken.add(key)
        return self._waiting.pop(key)
