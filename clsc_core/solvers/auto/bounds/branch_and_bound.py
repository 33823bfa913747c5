"""Bounds at any size: first the linear relaxation, then a tree of its branches."""

import math
import time
from collections.abc import Callable

import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.generation import RowColumnGeneration
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.milp.relaxations.hubs import through_hubs
from clsc_core.milp.relaxations.linked import relax
from clsc_core.network.data.arrays import Floats
from clsc_core.network.presolve.candidate_lists import CandidateLists
from clsc_core.solvers.auto.bounds.tree import Tree, is_settled
from clsc_core.solvers.auto.shared.state import Hint, SharedState
from clsc_core.solvers.common.incumbent import Incumbent

_FIRST_ARCS_ON_A_LIST, _MORE_IF_STUCK = 8, 3
_SLICE_SECONDS = 1.5
_CARRIES = 1e-6


class Bounding:
    def __init__(self, incumbent: Incumbent, shared: SharedState, is_over: Callable[[], bool]) -> None:
        self._incumbent, self._shared, self._is_over = incumbent, shared, is_over
        self._relaxation = relaxation = relax(shared.survey.formulation)
        self._flow, self._count = relaxation.x.flow, _FIRST_ARCS_ON_A_LIST
        others = np.delete(np.arange(len(relaxation.matrix.cost)), self._flow[self._flow != ABSENT])
        columns = np.append(others, self._flow[shared.survey.by_cost.cheapest(self._count)])
        self._program = RowColumnGeneration(relaxation.matrix, np.flatnonzero(~relaxation.is_link), columns)
        self._tree: Tree | None = None
        self._is_fresh = True
        self._beyond_cap = bound_beyond_cap(shared.survey.formulation, incumbent.seconds_left)
        self.bound, self.is_done = -math.inf, False

    def run(self, seconds: float) -> None:
        """For about that long, and in any case until the branching has begun."""
        deadline = time.monotonic() + seconds
        try:
            while not (self.is_done or self._is_over() or (self._tree and time.monotonic() > deadline)):
                if self._tree is None:
                    self._step_at_the_root()
                else:
                    self.is_done = not self._tree.step(self._incumbent.objective)
                    self._raise(self._tree.bound)
        except EngineError:
            self.is_done = True

    def _step_at_the_root(self) -> None:
        program, before = self._program, self.bound
        found = self._solve()
        if found:
            self._raise(program.bound())
            if not program.grow() or is_settled(program, before, self._incumbent.objective):
                survey, costs = self._shared.survey, self._by_arc(program.reduced_costs)
                self._shared.by_reduced_cost = CandidateLists(survey.formulation.nodes, costs, survey.usable)
                self._tree = Tree(self._relaxation, program, self._solve)
        elif found is not None:
            held, self._count = len(program.columns), self._count * _MORE_IF_STUCK
            program.add_columns(self._flow[self._shared.survey.by_cost.cheapest(self._count)])
            self.is_done = len(program.columns) == held

    def _solve(self) -> bool | None:
        program, found = self._program, None
        while found is None and not self._is_over():
            found = program.solve(min(_SLICE_SECONDS, self._incumbent.seconds_left))
            if found is None and self._is_fresh and not self._is_over():
                self._bound_through_hubs()
                found = program.solve_afresh(self._incumbent.seconds_left, self._is_over)
        self._is_fresh = self._is_fresh and not found
        if found and program.objective < self._incumbent.objective:
            is_open = np.append(program.values, 0.0)[self._relaxation.x.open]
            self._shared.hint = Hint(is_open, self._by_arc(program.values) > _CARRIES)
        return found

    def _bound_through_hubs(self) -> None:
        """A weaker bound, ten times sooner."""
        matrix = through_hubs(self._shared.survey.formulation.nodes, self._relaxation)
        if matrix is None:
            return
        program = RowColumnGeneration(matrix, np.arange(len(matrix.row_lower)), np.arange(len(matrix.cost)))
        if program.solve_afresh(self._incumbent.seconds_left, self._is_over):
            self._raise(program.bound())

    def _raise(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._incumbent.raise_bound(min(bound, self._beyond_cap))

    def _by_arc(self, by_column: Floats) -> Floats:
        return np.append(by_column, 0.0)[self._flow]
