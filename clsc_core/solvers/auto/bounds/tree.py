"""The branch-and-bound tree: best-bound node selection and pseudocost branching."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from clsc_core.milp.engines.generation import RowColumnGeneration
from clsc_core.milp.relaxations.linked import Relaxation
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.solvers.auto.shared.tuning import Tuning

_INTEGRALITY_TOLERANCE = 1e-4
_DOWN, _UP = 0, 1


def is_tailing_off(program: RowColumnGeneration, previous_bound: float, cutoff: float, tuning: Tuning) -> bool:
    """Whether generating more rows and columns would raise the bound so little that branching gains more."""
    bound = program.bound()
    gap = min(cutoff - bound, tuning.tailing_off_most_gap * abs(bound))
    last_rise = bound - previous_bound
    possible_rise = program.objective - bound
    return gap <= 0 or max(last_rise, possible_rise) < tuning.tailing_off_share * gap


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    # For each integer column: its variable bounds, and its value in the node's LP.
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    values: Floats = field(compare=False)
    is_final: bool = field(compare=False, default=False)  # More generation cannot raise its bound.


class Tree:
    """Starts from a solved root LP. `solve` solves that LP again, and returns None if the search is over."""

    def __init__(
        self, relaxation: Relaxation, program: RowColumnGeneration, solve: Callable[[], bool | None], tuning: Tuning
    ) -> None:
        self._program = program
        self._solve = solve
        self._tuning = tuning
        matrix = relaxation.matrix
        self._columns = columns = np.flatnonzero(matrix.is_integer)
        root = _Node(program.bound(), matrix.lower[columns], matrix.upper[columns], program.values[columns])
        self._heap = [root]
        # By direction and column. A pseudocost is the mean rise of the bound for a unit of change; the first
        # observation is a guess from the column's cost.
        self._pseudocost_sums = np.tile(relaxation.weight[columns], (2, 1))
        self._pseudocost_counts = np.ones((2, len(columns)))

    @property
    def bound(self) -> float:
        return self._heap[0].bound

    def step(self, cutoff: float) -> bool:
        """Work on the node with the lowest bound. Returns False if nothing more can be gained."""
        node = self._heap[0]
        is_full = len(self._heap) * len(self._columns) > self._tuning.most_tree_entries
        if node.bound >= cutoff or is_full:
            return False
        distances = np.stack([node.values - np.floor(node.values), np.ceil(node.values) - node.values])
        is_fractional = distances.min(axis=0) > _INTEGRALITY_TOLERANCE
        if not is_fractional.any():
            if node.is_final:
                return False
            heapq.heapreplace(self._heap, self._solved(node, cutoff))
            return True
        chosen = self._branching_column(node, distances, is_fractional)
        down = self._child(node, chosen, _DOWN, distances[_DOWN, chosen], cutoff)
        up = self._child(node, chosen, _UP, distances[_UP, chosen], cutoff)
        heapq.heapreplace(self._heap, down)
        heapq.heappush(self._heap, up)
        return True

    def _branching_column(self, node: _Node, distances: Floats, is_fractional: Flags) -> int:
        """The product rule, on the rises that the pseudocosts predict for the two children."""
        rises = distances * self._pseudocost_sums / self._pseudocost_counts
        scores = rises.clip(1e-6 * abs(node.bound)).prod(axis=0)
        return int(np.argmax(np.where(is_fractional, scores, -1.0)))

    def _child(self, node: _Node, chosen: int, direction: int, distance: float, cutoff: float) -> _Node:
        lower, upper = node.lower.copy(), node.upper.copy()
        rounded_down = math.floor(node.values[chosen])
        if direction == _DOWN:
            upper[chosen] = rounded_down
        else:
            lower[chosen] = rounded_down + 1
        child = self._solved(_Node(node.bound, lower, upper, node.values.clip(lower, upper)), cutoff)
        rise = min(child.bound, cutoff) - node.bound
        if math.isfinite(rise):
            self._pseudocost_sums[direction, chosen] += rise / distance
            self._pseudocost_counts[direction, chosen] += 1
        return child

    def _solved(self, node: _Node, cutoff: float) -> _Node:
        """The node with its own LP's bound and values, after generating rows and columns for as long as that helps."""
        program = self._program
        program.limit(self._columns, node.lower, node.upper)
        while (is_feasible := self._solve()) is not None:
            if is_feasible:
                previous_bound = node.bound
                values = program.values[self._columns].clip(node.lower, node.upper)
                node = replace(node, bound=max(previous_bound, program.bound()), values=values)
                if node.bound < cutoff and not program.grow():
                    break
                if is_tailing_off(program, previous_bound, cutoff, self._tuning):
                    return node
            else:
                # False means that columns were added which may make the LP feasible, and None that nothing is known.
                is_refuted = program.is_refuted()
                if is_refuted:
                    node = replace(node, bound=math.inf)
                if is_refuted is not False:
                    break
        return replace(node, is_final=True)
