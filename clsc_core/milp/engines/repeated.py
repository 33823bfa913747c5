"""One linear program for many matrices of the same pattern. Only what differs is sent, so its basis stays warm."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.highs import load
from clsc_core.milp.engines.matrix import Matrix
from clsc_core.milp.engines.scaling import scaling_of
from clsc_core.network.data.arrays import Floats

_Status = highspy.HighsModelStatus


class RepeatedProgram:
    """It has no integer rules."""

    def __init__(self, matrix: Matrix) -> None:
        self._scaling = scaling_of(matrix)
        self._known = matrix = self._scaling.matrix(matrix)
        # The package's type stubs lack some of its methods.
        self._highs: Any = load(replace(matrix, is_integer=np.zeros_like(matrix.is_integer)), solver="simplex")
        entries = matrix.coefficients
        self._column_of = np.repeat(np.arange(entries.shape[1]), np.diff(entries.indptr))

    def solve(self, matrix: Matrix, seconds: float) -> Floats | None:
        """None if there is no solution."""
        highs = self._highs
        self._send(self._scaling.matrix(matrix))
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        for _ in range(2):
            highs.run()
            status = highs.getModelStatus()
            if status in (_Status.kOptimal, _Status.kModelEmpty):
                return self._scaling.unscaled(np.array(highs.getSolution().col_value))
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
                return None
            highs.clearSolver()
        raise EngineError(f'HiGHS gave up with "{highs.modelStatusToString(status)}".')

    def _send(self, new: Matrix) -> None:
        highs, old = self._highs, self._known
        changed = np.flatnonzero(new.cost != old.cost).astype(np.int32)
        highs.changeColsCost(len(changed), changed, new.cost[changed])
        changed = np.flatnonzero((new.lower != old.lower) | (new.upper != old.upper)).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, new.lower[changed], new.upper[changed])
        changed = np.flatnonzero((new.row_lower != old.row_lower) | (new.row_upper != old.row_upper)).astype(np.int32)
        highs.changeRowsBounds(len(changed), changed, new.row_lower[changed], new.row_upper[changed])
        entries = new.coefficients
        for place in np.flatnonzero(entries.data != old.coefficients.data):
            highs.changeCoeff(int(entries.indices[place]), int(self._column_of[place]), float(entries.data[place]))
        self._known = new
