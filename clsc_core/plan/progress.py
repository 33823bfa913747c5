"""How far a solve has come."""

import math
from dataclasses import dataclass

# Differences this small are rounding in the sums, whatever gap was asked for.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Progress:
    """After `seconds`: the best plan's objective, and a value that no plan can beat. None where unknown."""

    seconds: float
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        """`(objective - bound) / |objective|`."""
        if self.objective is None or self.bound is None:
            return None
        difference = self.objective - self.bound
        if difference <= _ROUNDING * max(abs(self.objective), 1):
            return 0.0
        gap = difference / abs(self.objective) if self.objective else math.inf
        return gap if math.isfinite(gap) else None

    def is_within(self, gap: float) -> bool:
        return self.gap is not None and self.gap <= gap


@dataclass(frozen=True)
class Iteration:
    """A population method after `iteration` rounds: its best plan's objective, and its designs' mean."""

    iteration: int
    seconds: float
    evaluations: int
    objective: float | None
    mean: float | None
