"""Branch and bound on a relaxation that is solved only roughly.

A node has a Lagrangian bound, which is valid, and an estimate of its optimum, which is not. More iterations bring the
bound up to the estimate, and branching raises the estimate. The tree does whichever promises more.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.auto.bounds.pseudocosts import DOWN, UP, distances_to_integers
from clsc_core.solvers.auto.many_orders.branching import IntegerColumns
from clsc_core.solvers.auto.many_orders.estimation import Estimator
from clsc_core.solvers.first_order.program import ROUND_STEPS, FirstOrderProgram, WarmStart

_INTEGRALITY_TOLERANCE = 0.03
_ROOT_ROUNDS, _ROUNDS = 9, 3
# Rounds grow longer at a node that is visited again and again, and it is given up after this many visits.
_MOST_VISITS = 10
# A node is branched on once its bound lags its estimate by less than this share of what is left to the cutoff.
_MOST_LAG = 0.3
_MOST_START_BYTES = 120e6
_MOST_COUNTING_SECONDS = 2.0
# The primal weight of a node's last round, and those of further rounds at a node that seems to have no solution.
_SETTLING, _TOWARD_INFEASIBILITY = 0.1, (100.0, 30.0, 3.0, 1.0)
# It seems so if a round leaves this share of a violation above the second, and polishing fails too.
_STALLED, _LEAST_STALLED_VIOLATION = 0.7, 2e-3


@dataclass(frozen=True, eq=False)
class _RoughNode:
    bound: float
    estimate: float
    # For each integer column: its variable bounds, and its value in the node's relaxation.
    lower: Floats
    upper: Floats
    values: Floats
    start: WarmStart | None
    visits: int = 0


# It yields after each round of iterations, and returns the node.
_Work = Generator[None, None, _RoughNode]


class RoughTree:
    def __init__(self, estimator: Estimator) -> None:
        self.is_done = False
        self._estimator = estimator
        self._program = FirstOrderProgram(estimator.program.prepared)
        self._integers = integers = IntegerColumns(estimator)
        self._leaves = [_RoughNode(-math.inf, math.inf, integers.lower, integers.upper, integers.lower, None)]
        self._cutoff = self._least_cut_off = math.inf
        self._work = self._grow()

    @property
    def bound(self) -> float:
        return min([self._least_cut_off, *(leaf.bound for leaf in self._leaves)])

    def most_promising(self) -> Floats | None:
        """The facilities' shares at the leaf with the lowest estimate."""
        solved = [leaf for leaf in self._leaves if leaf.estimate < math.inf]
        return self._integers.shares(min(solved, key=lambda leaf: leaf.estimate).values) if solved else None

    def step(self, cutoff: float) -> None:
        """One round of iterations. A leaf whose bound reaches the cutoff needs no more work."""
        self._cutoff = cutoff
        self.is_done = next(self._work, True) is not None

    def _grow(self) -> Iterator[None]:
        root = yield from self._advanced(self._leaves[0], _ROOT_ROUNDS)
        self._replace(self._leaves[0], [root])
        if self._leaves:
            self._replace(self._leaves[0], [(yield from self._advanced(self._with_least_counts(root)))])
        while self._leaves:
            node = min(self._leaves, key=lambda leaf: leaf.bound)
            is_fractional = distances_to_integers(node.values).min(axis=0) > _INTEGRALITY_TOLERANCE / (1 + node.visits)
            if node.bound >= self._cutoff:
                new = [node]
            elif is_fractional.any() and (self._is_worth_branching(node) or node.visits >= _MOST_VISITS):
                distances = self._integers.distances(node.values)
                chosen = self._integers.pseudocosts.best(distances, is_fractional, node.bound)
                down = yield from self._child(node, chosen, DOWN, distances[DOWN, chosen])
                new = [down, (yield from self._child(node, chosen, UP, distances[UP, chosen]))]
            elif node.visits < _MOST_VISITS:
                new = [(yield from self._advanced(replace(node, visits=node.visits + 1)))]
            else:
                return
            self._replace(node, new)

    def _replace(self, node: _RoughNode, new: list[_RoughNode]) -> None:
        """Where memory runs short, the leaves with the highest bounds lose their warm starts."""
        leaves = sorted([leaf for leaf in self._leaves if leaf is not node] + new, key=lambda leaf: leaf.bound)
        while leaves and leaves[-1].bound >= self._cutoff:
            self._least_cut_off = min(self._least_cut_off, leaves.pop().bound)
        sizes = np.cumsum([leaf.start.nbytes if leaf.start else 0 for leaf in leaves])
        self._leaves = [
            leaf if size < _MOST_START_BYTES else replace(leaf, start=None)
            for leaf, size in zip(leaves, sizes, strict=True)
        ]

    def _with_least_counts(self, root: _RoughNode) -> _RoughNode:
        """For the roles and periods in which the relaxation opens a fractional number of sites."""
        estimator, counts, lower = self._estimator, self._integers.role_counts, root.lower.copy()
        is_fractional = distances_to_integers(root.values[counts]).min(axis=0) > _INTEGRALITY_TOLERANCE
        least = estimator.least_open_counts(is_fractional, _MOST_COUNTING_SECONDS)
        lower[counts] = np.minimum(least, root.upper[counts])
        return replace(root, lower=lower)

    def _is_worth_branching(self, node: _RoughNode) -> bool:
        lag, lowest = node.estimate - node.bound, min(leaf.estimate for leaf in self._leaves)
        left = min(self._cutoff - node.estimate, 0.1 * self._program.price_level * self._program.prepared.volume)
        return lag < _MOST_LAG * left and node.estimate - lowest <= 0.5 * lag

    def _child(self, node: _RoughNode, chosen: int, direction: int, distance: float) -> _Work:
        lower, upper = node.lower.copy(), node.upper.copy()
        if direction == DOWN:
            upper[chosen] = math.floor(node.values[chosen])
        else:
            lower[chosen] = math.ceil(node.values[chosen])
        child = yield from self._advanced(replace(node, lower=lower, upper=self._integers.propagated(upper), visits=0))
        rise = max(min(child.estimate, self._cutoff) - node.estimate, 0.0)
        self._integers.pseudocosts.observe(direction, chosen, rise, distance)
        return child

    def _advanced(self, node: _RoughNode, rounds: int = _ROUNDS) -> _Work:
        program, bound = self._program, node.bound
        if (node.lower > node.upper).any():
            return replace(node, bound=math.inf, estimate=math.inf)
        if node.start is not None:
            program.start_from(node.start)
        program.limit(self._integers.columns, node.lower, node.upper)
        for weight in self._weights(rounds):
            if program.advance(weight, ROUND_STEPS * max(node.visits - 1, 1)).is_refuted:
                return replace(node, bound=math.inf, estimate=math.inf)
            bound = max(bound, program.bound())
            yield
            if bound >= self._cutoff:
                break
        values = program.x[self._integers.columns].clip(node.lower, node.upper)
        estimate = max(bound, program.last.estimate)
        return replace(node, bound=bound, estimate=estimate, values=values, start=program.warm_start())

    def _weights(self, rounds: int) -> Iterator[float]:
        """The primal weight of each round. With no solution, fast duals soon take the bound to the cutoff."""
        program, before = self._program, math.inf
        for _ in range(rounds):
            before = program.last.violation
            yield 1.0
        is_stalled = program.last.violation > max(_STALLED * before, _LEAST_STALLED_VIOLATION)
        if is_stalled and program.polished(_LEAST_STALLED_VIOLATION, is_lenient=True) is None:
            start, estimate = program.warm_start(), program.last.estimate
            yield from _TOWARD_INFEASIBILITY
            if program.last.estimate < estimate:
                # The duals have overshot, and would hold back the bounds of all nodes below this one.
                program.start_from(start)
        yield _SETTLING
