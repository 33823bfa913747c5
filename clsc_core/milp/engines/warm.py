"""A linear program that is solved again and again with other costs and bounds, each time from the last basis."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from clsc_core.milp.engines.highs import load
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.engines.scaling import scaling_of
from clsc_core.network.data.arrays import Floats, Ints

# Every column that HiGHS holds costs time in each solve, so it holds only those that were lately in use.
_ALL_HELD_UP_TO, _MOST_HELD_FOR_ONE_IN_USE = 3000, 1.6


class WarmProgram:
    """Set `cost`, `lower` and `upper`, then `solve`."""

    def __init__(self, matrix: Matrix) -> None:
        self._scaling = scaling_of(matrix)
        self._matrix = self._scaling.matrix(matrix)
        count = len(matrix.cost)
        self.cost, self.lower, self.upper = matrix.cost.copy(), np.zeros(count), matrix.upper.copy()
        # The package's type stubs lack some of its methods.
        self._highs: Any = load(self._matrix.with_columns(np.zeros(0, np.int64)), presolve="off", solver="simplex")
        self._held = np.zeros(0, np.int64)
        self._is_held = np.zeros(count, bool)
        self._known = np.zeros((3, 0))
        self._add(np.arange(count if count <= _ALL_HELD_UP_TO else 0))

    def solve(self, seconds_left: Callable[[], float]) -> tuple[Ints, Floats] | None:
        """Some columns and their values; all others are 0. None if time ran out or HiGHS gave up."""
        highs = self._highs
        if len(self.cost) > _ALL_HELD_UP_TO:
            in_use = self.upper > 0
            if len(self._held) > _MOST_HELD_FOR_ONE_IN_USE * np.count_nonzero(in_use):
                self._forget()
            self._add(np.flatnonzero(in_use & ~self._is_held))
        if not len(self._held):
            return self._held, np.zeros(0)
        self._send_changes()
        for _ in range(2):
            if (status := self._run(seconds_left)) == highspy.HighsModelStatus.kOptimal:
                return self._held, self._scaling.unscaled(np.array(highs.getSolution().col_value), self._held)
            if status == highspy.HighsModelStatus.kTimeLimit:
                break
            highs.clearSolver()
        return None

    def _run(self, seconds_left: Callable[[], float]) -> Any:
        """HiGHS's clock runs on while the search's stands still, so it can give up too soon."""
        highs = self._highs
        while True:
            # The limit counts all the time that this instance has ever run.
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds_left())
            highs.run()
            status = highs.getModelStatus()
            if status != highspy.HighsModelStatus.kTimeLimit or not seconds_left():
                return status

    def _wanted(self, columns: Ints) -> Floats:
        wanted = np.array([self.cost[columns], self.lower[columns], self.upper[columns]])
        if not self._scaling.is_neutral:
            unit = self._scaling.column[columns]
            wanted[0] *= unit / self._scaling.objective
            wanted[1:] /= unit
        return wanted

    def _add(self, columns: Ints) -> None:
        if len(columns):
            entries, wanted = self._matrix.coefficients[:, columns], self._wanted(columns)
            self._highs.addCols(len(columns), *wanted, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)
            self._held, self._known = np.append(self._held, columns), np.hstack([self._known, wanted])
            self._is_held[columns] = True

    def _forget(self) -> None:
        """Basic columns stay, so that the basis does."""
        is_idle = self.upper[self._held] == 0
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            basic = self._highs.getBasicVariables()[1]
            is_idle[basic[basic >= 0]] = False
        self._highs.deleteCols(int(is_idle.sum()), np.flatnonzero(is_idle).astype(np.int32))
        self._is_held[self._held[is_idle]] = False
        self._held, self._known = self._held[~is_idle], self._known[:, ~is_idle]

    def _send_changes(self) -> None:
        wanted = self._wanted(self._held)
        differs = wanted != self._known
        changed = np.flatnonzero(differs[0]).astype(np.int32)
        if len(changed):
            self._highs.changeColsCost(len(changed), changed, wanted[0, changed])
        changed = np.flatnonzero(differs[1] | differs[2]).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, wanted[1, changed], wanted[2, changed])
        self._known = wanted
