"""Raise a relaxation's bound by branch and bound, always at the node that holds it down."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from clsc_core.milp.engines.generation import RowColumnGeneration
from clsc_core.milp.relaxations.linked import Relaxation
from clsc_core.network.data.arrays import Floats

_WHOLE, _MOST_NUMBERS_HELD = 1e-4, 10**7
# Rows and columns stop joining once a round gains less than this share of the gap. Branching gains more.
_WORTH_A_ROUND, _GAP_WITH_NO_PLAN = 0.1, 0.05


def is_settled(program: RowColumnGeneration, before: float, cutoff: float) -> bool:
    """Whether the program's bound has all but stopped rising."""
    bound = program.bound()
    gap = min(cutoff - bound, _GAP_WITH_NO_PLAN * abs(bound))
    return gap <= 0 or max(bound - before, program.objective - bound) < _WORTH_A_ROUND * gap


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    # For each integer column.
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    values: Floats = field(compare=False)
    is_final: bool = field(compare=False, default=False)


class Tree:
    """Starts from a program that has a solution. `solve` solves it again, and returns None if the search is over."""

    def __init__(self, relaxation: Relaxation, program: RowColumnGeneration, solve: Callable[[], bool | None]) -> None:
        matrix, self._program, self._solve = relaxation.matrix, program, solve
        self._columns = columns = np.flatnonzero(matrix.is_integer)
        self._nodes = [_Node(program.bound(), matrix.lower[columns], matrix.upper[columns], program.values[columns])]
        # Down and up: the sum of the rises for a whole step, and their number. The first is a guess.
        self._rises, self._trials = np.tile(relaxation.weight[columns], (2, 1)), np.ones((2, len(columns)))

    @property
    def bound(self) -> float:
        return self._nodes[0].bound

    def step(self, cutoff: float) -> bool:
        """Work on the lowest node. Returns False if nothing more can be gained."""
        node = self._nodes[0]
        if node.bound >= cutoff or len(self._nodes) * len(self._columns) > _MOST_NUMBERS_HELD:
            return False
        steps = np.stack([node.values - np.floor(node.values), np.ceil(node.values) - node.values])
        is_fraction = steps.min(axis=0) > _WHOLE
        if not is_fraction.any():
            if not node.is_final:
                heapq.heapreplace(self._nodes, self._raised(node, cutoff))
            return not node.is_final
        rises = (steps * self._rises / self._trials).clip(1e-6 * abs(node.bound))
        chosen = int(np.argmax(np.where(is_fraction, rises.prod(axis=0), -1.0)))
        down, up = (self._child(node, chosen, side, steps[side, chosen], cutoff) for side in (0, 1))
        heapq.heapreplace(self._nodes, down)
        heapq.heappush(self._nodes, up)
        return True

    def _child(self, node: _Node, chosen: int, side: int, step: float, cutoff: float) -> _Node:
        lower, upper = node.lower.copy(), node.upper.copy()
        (upper, lower)[side][chosen] = math.floor(node.values[chosen]) + side
        child = self._raised(_Node(node.bound, lower, upper, node.values.clip(lower, upper)), cutoff)
        if math.isfinite(rise := min(child.bound, cutoff) - node.bound):
            self._rises[side, chosen] += rise / step
            self._trials[side, chosen] += 1
        return child

    def _raised(self, node: _Node, cutoff: float) -> _Node:
        program = self._program
        program.limit(self._columns, node.lower, node.upper)
        while (found := self._solve()) is not None:
            if found:
                before, values = node.bound, program.values[self._columns]
                node = replace(node, bound=max(before, program.bound()), values=values.clip(node.lower, node.upper))
                if node.bound < cutoff and not program.grow():
                    break
                if is_settled(program, before, cutoff):
                    return node
            elif (is_refuted := program.is_refuted()) is not False:
                node = replace(node, bound=math.inf if is_refuted else node.bound)
                break
        return replace(node, is_final=True)
