"""Branch and bound as an operator, so that it competes with the others for time."""

from clsc_core.solvers.auto.bounds.branch_and_bound import BranchAndBound
from clsc_core.solvers.auto.shared.tuning import Tuning


class BoundingOperator:
    name = "bounding"

    def __init__(self, branch_and_bound: BranchAndBound, tuning: Tuning) -> None:
        self._branch_and_bound = branch_and_bound
        self._tuning = tuning

    def is_ready(self) -> bool:
        return not self._branch_and_bound.is_done

    def measure(self) -> float:
        return -self._tuning.bound_reward * self._branch_and_bound.bound

    def step(self, seconds: float) -> None:
        self._branch_and_bound.run(seconds)
