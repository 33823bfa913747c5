"""What a search needs to know of time."""

import time
from typing import Protocol


class Clock(Protocol):
    @property
    def seconds_left(self) -> float: ...


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)
