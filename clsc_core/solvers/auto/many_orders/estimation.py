"""What a network would cost with some of its sites decided, by the first-order method."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.model import Formulation
from clsc_core.milp.relaxations.by_role import least_open_counts
from clsc_core.milp.relaxations.implicit import ImplicitRelaxation
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.auto.many_orders.schedules import Box, Facilities
from clsc_core.solvers.common.stopping import StopSearch
from clsc_core.solvers.first_order.preparation import prepare
from clsc_core.solvers.first_order.program import FirstOrderProgram, RoughOptimum, WarmStart

_MOST_ROUNDS, _MOST_COLD_ROUNDS = 10, 30
# An estimate is off by at most about this share of its violation, after the first round and after later ones.
_FIRST_ERROR, _LATER_ERROR = 0.2, 0.04
# It has converged once a round changes it by less than the first share, and its violation is below the second.
_CONVERGED_WHEN_HELD, _CONVERGED_WHEN_FREE = (1e-4, 0.02), (4e-4, 0.05)
# A round that leaves this share of the violation has stalled. From a cold start, that many rounds may do so.
_STALLED, _COLD_PATIENCE = 0.88, 15
_MOST_STALLS = 4
# Polishing must bring the violation below these: where all is decided, and else on the way and at the end of a dive.
FEASIBLE, _NEARLY_FEASIBLE = 2e-5, (4e-3, 3e-4)


@dataclass(frozen=True, eq=False)
class Estimate:
    cost: float
    shares: Floats  # facility, period: from 0 to 1
    start: WarmStart

    @property
    def schedule(self) -> Flags:
        return self.shares > 0.5


class Estimator:
    def __init__(self, formulation: Formulation, relaxation: ImplicitRelaxation, is_over: Callable[[], bool]) -> None:
        self.formulation = formulation
        self.net = formulation.nodes.net
        self.relaxation = relaxation
        self.facilities = Facilities(self.net, self.relaxation, formulation.upper.throughput)
        self.program = FirstOrderProgram(prepare(self.relaxation))
        self._is_over = is_over

    @property
    def size(self) -> float:
        """About what the network costs. The objective would not do, since revenue can bring it near 0."""
        return self.program.price_level * self.program.prepared.volume

    def least_open_counts(self, wanted: Flags, seconds: float) -> Ints:
        return least_open_counts(self.formulation, self.relaxation, wanted, seconds)

    def estimate(
        self, box: Box, start: Estimate | None, cutoff: float = math.inf, is_final: bool = False
    ) -> Estimate | None:
        """Of the relaxation within the box. None if it costs more than `cutoff`, or seems to have no solution.

        `is_final` makes the test for a solution stricter.
        """
        self._go_to(box, start)
        rough = self._converge(box, start is None, cutoff)
        if rough.estimate >= cutoff:
            return None
        is_open_ended = bool(box.is_free.any())
        most_violation = _NEARLY_FEASIBLE[is_final] if is_open_ended else FEASIBLE
        needs_polishing = rough.violation > most_violation and (start is not None or not is_open_ended)
        if needs_polishing and self.program.polished(most_violation, is_open_ended) is None:
            return None
        return self.last()

    def last(self) -> Estimate:
        """Where the last estimate ended, whether or not it was given."""
        program, columns = self.program, self.facilities.columns
        return Estimate(
            program.last.estimate, np.where(columns != ABSENT, program.x[columns], 0.0), program.warm_start()
        )

    def relief(self, box: Box) -> Floats:
        """By facility and period: how much running it would help the last estimate, which had no solution."""
        columns, is_free = self.facilities.columns, box.is_free & ~self.facilities.is_option[:, None]
        self._go_to(box, None)
        relief = np.zeros(columns.shape)
        relief[is_free] = self.program.relief(columns[is_free])
        return relief

    def _converge(self, box: Box, is_cold: bool, cutoff: float) -> RoughOptimum:
        """Iterate until the estimate is steady or surely above the cutoff, or the violation stalls."""
        most_change, most_violation = _CONVERGED_WHEN_FREE if box.is_free.any() else _CONVERGED_WHEN_HELD
        rough, stalls = RoughOptimum(math.inf, math.inf), 0
        for number in range(_MOST_COLD_ROUNDS if is_cold else _MOST_ROUNDS):
            if self._is_over():
                raise StopSearch
            before, rough = rough, self.program.advance()
            error = rough.violation * (_LATER_ERROR if number else _FIRST_ERROR) * self.size
            is_steady = abs(rough.estimate - before.estimate) < most_change * self.size
            stalls = stalls + 1 if rough.violation > _STALLED * before.violation else 0
            if rough.is_refuted or (rough.estimate - error > cutoff and not is_cold):
                break
            if (is_steady and rough.violation < most_violation) or (
                stalls >= _MOST_STALLS and number >= is_cold * _COLD_PATIENCE
            ):
                break
        return rough

    def resume(self, held: Estimate) -> None:
        """Bring the program back to an estimate in which all is decided, and a little nearer to its optimum."""
        self._go_to(self.facilities.held(held.schedule), held)
        self.program.advance()

    def _go_to(self, box: Box, start: Estimate | None) -> None:
        exists = self.facilities.columns != ABSENT
        if start is not None:
            self.program.start_from(start.start)
        lower, upper = box.must_run[exists].astype(float), box.may_run[exists].astype(float)
        self.program.limit(self.facilities.columns[exists], lower, upper)
