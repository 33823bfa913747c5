"""What the search asks of an operator."""

from typing import Protocol


class Operator(Protocol):
    name: str  # The statistics add up all operators of one name.

    def is_ready(self) -> bool:
        """Whether it can take a step, which may need a plan or a solution of the relaxation."""

    def step(self, seconds: float) -> None:
        """Work for about that long, and offer the incumbent whatever is found."""

    def measure(self) -> float:
        """The value that its steps lower, in money. Selection rewards it for each fall."""
