"""What every solver is given: its limits, and the incumbent, to which it offers plans and bounds."""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.audit import audit
from clsc_core.plan.plan import Plan
from clsc_core.plan.progress import Iteration, Progress
from clsc_core.solvers.common.stopwatch import Stopwatch
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_GAP = 1e-4
LARGEST_SEED = 2**31 - 2
HOPELESS = "No plan was found, and the network seems to allow none. Solve it with exact to learn why."
# An engine's bound may pass the audited cost by its own rounding, but by no more.
_BOUND_ROUNDING = 1e-6
# Past the first iterations, reports come further and further apart, so that a long run gives only some hundreds.
_ALL_REPORTED_UP_TO, _REPORT_SPACING = 100, 1.02

# Users read of defects in the result. The tests listen here, and fail on any.
DEFECTS = logging.getLogger("clsc_core.defects")
DEFECTS.addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Limits:
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = DEFAULT_GAP
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise InputError(f"The time limit must be above 0 seconds, not {self.time_limit}.")
        if not 0 <= self.gap < 1:
            raise InputError(f"The gap must be a fraction from 0 to below 1 (0.01 is 1%), not {self.gap}.")
        if not 0 <= self.seed <= LARGEST_SEED or self.seed % 1:
            raise InputError(f"The seed must be a whole number from 0 to {LARGEST_SEED}, not {self.seed}.")


def _contradicts(bound: float, objective: float) -> bool:
    return bound - objective > _BOUND_ROUNDING * max(abs(bound), 1)


class Incumbent:
    """Keeps the best plan that passes the audit and the best bound, and reports each improvement."""

    def __init__(
        self,
        net: Resolved,
        limits: Limits,
        report: Callable[[Progress, Plan | None], None] = lambda progress, plan: None,
        report_iteration: Callable[[Iteration], None] = lambda iteration: None,
    ) -> None:
        self.net, self.limits = net, limits
        self.plan: Plan | None = None
        self.objective, self.bound = math.inf, -math.inf
        self.is_infeasible = False
        self.notes: set[str] = set()
        # Why a search ended before its time limit, if it did so with no proof.
        self.ending: str | None = None
        # Set once a bound has been found above an audited plan. No bound is believed from then on.
        self.defect: str | None = None
        self.on_defect: Callable[[str], None] = lambda defect: None
        # Called in the thread that made the improvement, with the fall in cost and the rise of the bound.
        self.on_improvement: Callable[[float, float], None] = lambda gain, bound_gain: None
        self.stop = threading.Event()
        self._report, self._report_iteration = report, report_iteration
        self._next_iteration_at = 0.0
        self.stopwatch = Stopwatch()
        self._lock = threading.Lock()
        # By site and period: open in a plan for a network much like this one.
        self.start: Flags | None = None
        # Called before a solver first uses compiled code.
        self.before_kernels: Callable[[], None] = lambda: None

    @property
    def seconds(self) -> float:
        return self.stopwatch.seconds

    @property
    def seconds_left(self) -> float:
        return max(self.limits.time_limit - self.seconds, 0.0)

    @property
    def progress(self) -> Progress:
        objective, bound = self.objective, self.bound
        is_believed = math.isfinite(bound) and not _contradicts(bound, objective)
        shown_bound = min(bound, objective) if is_believed else None
        return Progress(self.seconds, objective if math.isfinite(objective) else None, shown_bound)

    def is_over(self) -> bool:
        return self.stop.is_set() or self.seconds_left == 0 or self.progress.is_within(self.limits.gap)

    def offer(self, plan: Plan) -> float | None:
        """Returns the plan's true objective, or None if it fails the audit."""
        report = audit(self.net, plan)
        if not report.passed:
            return None
        objective = report.costing.objective
        with self._lock:
            if objective < self.objective - 1e-12 * abs(objective):
                self.on_improvement(self.objective - objective, 0.0)
                self.plan, self.objective = plan, objective
                self._check_bound()
                self._report(self.progress, plan)
        return objective

    def note_iteration(self, number: int, evaluations: int, mean: float | None, is_last: bool = False) -> None:
        if is_last or number <= _ALL_REPORTED_UP_TO or number >= self._next_iteration_at:
            self._next_iteration_at = _REPORT_SPACING * number
            progress = self.progress
            self._report_iteration(Iteration(number, progress.seconds, evaluations, progress.objective, mean))

    def raise_bound(self, bound: float) -> None:
        """`bound` must hold for every plan of the whole network."""
        with self._lock:
            if math.isfinite(bound) and bound > self.bound + 1e-12 * abs(bound):
                self.on_improvement(0.0, bound - self.bound)
                self.bound = bound
                self._check_bound()
                self._report(self.progress, None)

    def _check_bound(self) -> None:
        if self.defect is None and _contradicts(self.bound, self.objective):
            self.defect = (
                f"The solver's lower bound of {amount(self.bound)} lay above a plan that passed the audit, at "
                f"{amount(self.objective)}. That is a defect in the solver, so no bound is shown and nothing is "
                "proven. The plan and its costs are right."
            )
            DEFECTS.error(self.defect)
            self.on_defect(self.defect)
