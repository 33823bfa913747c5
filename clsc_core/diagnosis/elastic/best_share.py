"""The best share that a plan can reach, where the base moves with the plan.

The plan that misses a share by the fewest units need not have the best share: it may just have a small base. So
stricter shares are tried as hard rules until the next step is proven to be out of reach.
"""

from collections.abc import Callable

import numpy as np

from clsc_core.diagnosis.elastic.clock import Clock
from clsc_core.diagnosis.rules.flow_limits import STEPS, ShareLimit
from clsc_core.diagnosis.rules.rule import Witness
from clsc_core.network.data.arrays import Flags


class ShareSearch:
    """`attempt` gives a plan that keeps a rule's floor, or None if there is none or the clock has run out."""

    def __init__(
        self, rule: ShareLimit, witness: Witness, attempt: Callable[[ShareLimit], Witness | None], clock: Clock
    ) -> None:
        self._rule, self._attempt, self._clock = rule, attempt, clock
        self._levels = rule.levels(witness)
        self.witness = witness
        self.is_proven = True
        self.has_met_a_bound = False

    def run(self) -> ShareLimit:
        """The rule, held to the best. First the worst period is raised, and then each one with the others held."""
        periods = np.arange(len(self._levels))
        self._raise(periods >= 0)
        if np.isfinite(self._levels).sum() > 1:
            for period in periods:
                self._raise(periods == period)
        return self._rule.held_to(self._levels)

    def _raise(self, chosen: Flags) -> None:
        # Where the base is fixed, the next step is already out of reach. So that is tried between the bisections.
        out_of_reach, bisects = STEPS + 1.0, False
        while self.is_proven and (level := self._levels[chosen].min()) + 1 < out_of_reach:
            target = (level + out_of_reach) // 2 if bisects else level + 1
            held = self._rule.held_to(np.where(chosen, target, self._levels))
            if self._clock.seconds_left and (witness := self._attempt(held)):
                self.witness, self._levels = witness, held.levels(witness)
            elif self._clock.seconds_left:
                out_of_reach, self.has_met_a_bound = target, True
            else:
                self.is_proven = False
            bisects = not bisects
