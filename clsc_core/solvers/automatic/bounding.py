"""Bounds for a network too large for its whole model: first a linear program, then a small MILP through hubs."""

import numpy as np

from clsc_core.milp.engine import Task
from clsc_core.milp.highs import solve_with_highs
from clsc_core.milp.hubs import through_hubs
from clsc_core.milp.lazy import LazyProgram
from clsc_core.milp.matrix import ABSENT
from clsc_core.milp.relaxation import relax
from clsc_core.network.arrays import Flags, Floats
from clsc_core.network.ranking import Ranking
from clsc_core.solvers.automatic.board import Board, Hint
from clsc_core.solvers.automatic.crew import Crew
from clsc_core.solvers.search import Search

_FIRST_ARCS_ON_A_LIST, _MORE_IF_STUCK, _KEPT_ON_A_LIST = 3, 3, 1
_SLICE_SECONDS = 2.0
_CARRIES = 1e-6


class Bounding:
    def __init__(self, search: Search, crew: Crew, board: Board) -> None:
        self._search, self._crew, self._board = search, crew, board
        self._relaxation = relaxation = relax(board.survey.formulation)
        self._flow, self._count = relaxation.x.flow, _FIRST_ARCS_ON_A_LIST
        others = np.delete(np.arange(len(relaxation.matrix.cost)), self._flow[self._flow != ABSENT])
        columns = np.append(others, self._flow[board.survey.by_cost.cheapest(self._count)])
        self._program = LazyProgram(relaxation.matrix, np.flatnonzero(~relaxation.is_link), columns)
        self.is_solved = self.has_no_solution = False

    def step(self) -> None:
        """One round of the linear program, or a slice of it."""
        program, search = self._program, self._search
        is_first = not program.duals.any()
        # HiGHS simplifies a program that has no basis, and loses that work if it is interrupted.
        found = program.solve(search.seconds_left if is_first else min(_SLICE_SECONDS, search.seconds_left))
        if found:
            search.raise_bound(program.bound())
            self._hint(program.values, self._by_arc(program.values) > _CARRIES)
            self.is_solved = not program.grow()
        elif found is not None:
            self._widen()
        if self.is_solved:
            survey = self._board.survey
            costs = self._by_arc(program.reduced_costs)
            self._board.by_reduced_cost = Ranking(survey.formulation.nodes, costs, survey.usable)

    def branch(self) -> None:
        """Search the sites with their integer rules, until that too is solved."""
        program, search, nodes = self._program, self._search, self._board.survey.formulation.nodes
        carries = self._by_arc(program.values) > _CARRIES
        is_kept = carries.copy()
        is_kept[self._board.survey.by_cost.cheapest(_KEPT_ON_A_LIST)] = True
        matrix = through_hubs(nodes, self._relaxation, program.duals, is_kept, program.rows)
        task = Task(
            seconds=search.seconds_left,
            gap=search.limits.gap / 2,
            seed=search.limits.seed,
            on_solution=lambda solution: self._hint(solution, carries),
            on_bound=search.raise_bound,
            on_note=search.notes.add,
            should_stop=self._crew.is_over,
        )
        solve_with_highs(matrix, task)

    def _widen(self) -> None:
        program, held = self._program, len(self._program.columns)
        self._count *= _MORE_IF_STUCK
        program.add_columns(self._flow[self._board.survey.by_cost.cheapest(self._count)])
        self.has_no_solution = len(program.columns) == held

    def _by_arc(self, by_column: Floats) -> Floats:
        return np.append(by_column, 0.0)[self._flow]

    def _hint(self, solution: Floats, carries: Flags) -> None:
        self._board.hint = Hint(np.append(solution, 0.0)[self._relaxation.x.open], carries)
