"""Adaptive operator selection: the operators that lately gained the most per second get the most time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from clsc_core.solvers.auto.operators.protocol import Operator
from clsc_core.solvers.auto.shared.tuning import Tuning


@dataclass
class _Score:
    # Sums over the operator's steps, in which older steps count for less.
    gain: float = 0.0
    seconds: float = 1e-9
    due_at: float = 0.0  # in virtual time

    @property
    def rate(self) -> float:
        return self.gain / self.seconds


class AdaptiveSelection:
    """Stride scheduling: a step puts its operator back by the time that it took, divided by the operator's weight.

    A roulette wheel would share out calls. This shares out time, since steps differ widely in length.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._scores: defaultdict[Operator, _Score] = defaultdict(_Score)
        self._virtual_time = 0.0

    def select(self, operators: Sequence[Operator]) -> Operator:
        """The one that is due first. Of those that have never run, that is the first in the sequence."""
        return min(operators, key=lambda operator: self._scores[operator].due_at)

    def update(self, operator: Operator, gain: float, seconds: float) -> None:
        tuning, score = self._tuning, self._scores[operator]
        score.gain = tuning.score_decay * score.gain + gain
        score.seconds = tuning.score_decay * score.seconds + seconds
        best_rate = max(each.rate for each in self._scores.values()) or 1.0
        weight = 1 + tuning.best_operator_bonus * score.rate / best_rate
        # An operator that becomes ready late cannot claim the time that it missed.
        self._virtual_time = max(self._virtual_time, score.due_at)
        score.due_at = self._virtual_time + seconds / weight
