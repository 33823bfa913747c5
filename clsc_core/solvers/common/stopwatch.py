"""The time that a solve has used."""

import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stopwatch:
    """By time.monotonic(), which a machine's processes share and which setting its clock does not move.

    It is frozen, so that threads can read it with no lock.
    """

    started_at: float = field(default_factory=time.monotonic)
    paused_at: float | None = None

    @property
    def seconds(self) -> float:
        return (time.monotonic() if self.paused_at is None else self.paused_at) - self.started_at

    def paused(self) -> "Stopwatch":
        return Stopwatch(self.started_at, self.started_at + self.seconds)

    def resumed(self) -> "Stopwatch":
        return Stopwatch(time.monotonic() - self.seconds)
