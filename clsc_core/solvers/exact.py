"""`exact`: solve the MILP, and refine its curved costs where the plan lies until the true gap is closed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from clsc_core.diagnosis.checks.quick import quick_findings
from clsc_core.milp.engines.contract import Ending, Engine, EngineError, Task
from clsc_core.milp.engines.highs import complete, solve_with_highs
from clsc_core.milp.model import Formulation, Model
from clsc_core.milp.relaxations.beyond_cap import bound_beyond_cap
from clsc_core.milp.starts import start_from, start_with_sites
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.presolve.shares import helped_by_unwanted_goods
from clsc_core.plan.cost_items import without_costs
from clsc_core.plan.plan import Plan
from clsc_core.solvers.common.incumbent import Incumbent, Limits

DIRECT_ENGINE = "highs"
# Leave a model once its own gap is this small a part of the cost that its chords leave out.
_REFINE_AT = 0.25
# The most that is spent on the sites of a baseline.
_START_SECONDS, _START_SHARE = 2.0, 0.1
# Of the cap on the variable bounds. Beyond the last, an engine's proof would mean nothing.
WIDENINGS = (1.0, 1e2, 1e4)
_CAP_TOO_LOW = (
    "The network's shares or recipes can multiply its quantities over a million times, which is more than the "
    "solver can follow, so nothing is proven. Give the sites and their stock a capacity."
)
_TOO_FAR_APART = "The network's quantities are too far apart in size for the engine to close the gap."
_TANGENTS_FALL_SHORT = (
    "The gap cannot be made smaller, since part loads on lanes that earn an income cannot be priced more finely."
)


def _engines() -> list[str]:
    from clsc_core.milp.engines.pulp_engines import engine_choices  # PuLP is slow to import.

    return engine_choices()


@dataclass(frozen=True)
class Parameters:
    engine: str = field(
        default=DIRECT_ENGINE,
        metadata={
            "meaning": "The program that does the search. Only highs shows its progress while it works.",
            "choices": _engines,
        },
    )

    def __post_init__(self) -> None:
        _engine(self.engine)


def _engine(name: str) -> Engine:
    if name == DIRECT_ENGINE:
        return solve_with_highs
    from clsc_core.milp.engines.pulp_engines import pulp_engine  # PuLP is slow to import.

    return pulp_engine(name)


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    engine = _engine(parameters.engine)
    if any(quick_findings(incumbent.net)):
        incumbent.is_infeasible = True
        return
    prove(incumbent, engine, incumbent.is_over)


def prove(incumbent: Incumbent, engine: Engine, is_over: Callable[[], bool]) -> None:
    """Plans that others offer to the incumbent meanwhile are passed on to the engine."""
    for widening in WIDENINGS:
        if is_over() or _prove_within_cap(incumbent, Formulation(incumbent.net, widening), engine, is_over):
            return
        if widening == 1 and incumbent.plan is None and _has_no_plan_without_shares(incumbent, engine, is_over):
            incumbent.is_infeasible = True
            return
    raise EngineError(_CAP_TOO_LOW)


def _has_no_plan_without_shares(incumbent: Incumbent, engine: Engine, is_over: Callable[[], bool]) -> bool:
    """Some shares leave the flows with no bound but the cap. If there is no plan even without them, that is a proof."""
    net, limits = incumbent.net, incumbent.net.limits
    lifted, seconds = helped_by_unwanted_goods(net), incumbent.seconds_left
    if not lifted.any() or not seconds:
        return False
    least, most = np.where(lifted, 0.0, limits.min_share), np.where(lifted, np.inf, limits.max_share)
    without_shares = replace(net, limits=replace(limits, min_share=least, max_share=most))
    relaxed = Incumbent(without_costs(without_shares), Limits(seconds))
    _prove_within_cap(relaxed, Formulation(relaxed.net), engine, lambda: is_over() or relaxed.plan is not None)
    return relaxed.is_infeasible


def _prove_within_cap(
    incumbent: Incumbent, formulation: Formulation, engine: Engine, is_over: Callable[[], bool]
) -> bool:
    """Returns False if the cap on the variable bounds stands in the way of a proof."""
    beyond_cap = bound_beyond_cap(formulation, incumbent.seconds_left)
    strict = False
    while not is_over():
        engine_run = _EngineRun(incumbent, formulation.build(), formulation.is_exact, beyond_cap, is_over)
        ending = engine_run.solve(engine, strict)
        if is_over() and ending is not Ending.INFEASIBLE:
            break
        if ending is Ending.INTERRUPTED and not engine_run.needs_refining():
            break
        if beyond_cap < incumbent.objective:
            return False
        if ending is Ending.INFEASIBLE and incumbent.plan is None:
            incumbent.is_infeasible = True
            break
        if engine_run.plan is not None and formulation.refine(engine_run.plan):
            continue
        # The engine calls it solved and the audit does not: goods slip through its tolerance on integers.
        if strict:
            raise EngineError(_TANGENTS_FALL_SHORT if formulation.has_tangents else _TOO_FAR_APART)
        strict = True
    return True


class _EngineRun:
    """One run of the engine on one model."""

    def __init__(
        self, incumbent: Incumbent, model: Model, is_exact: bool, beyond_cap: float, is_over: Callable[[], bool]
    ) -> None:
        self._beyond_cap = beyond_cap
        self._incumbent, self._model, self._is_exact, self._is_over = incumbent, model, is_exact, is_over
        self.plan: Plan | None = None
        self._modelled = self._true = math.inf  # the cost of that plan in the model, and by the audit
        self._known = math.inf  # the cost of the best plan that the engine has

    def solve(self, engine: Engine, strict: bool) -> Ending:
        incumbent, matrix = self._incumbent, self._model.matrix
        if not len(matrix.cost):
            return self._solve_without_columns()
        if incumbent.plan is None and incumbent.start is not None:
            self._try_sites(incumbent.start)
        task = Task(
            start=self._start(),
            seconds=incumbent.seconds_left,
            gap=incumbent.limits.gap * (0.9 if self._is_exact else 0.5),
            seed=incumbent.limits.seed,
            on_solution=self._take,
            on_bound=lambda bound: incumbent.raise_bound(min(bound, self._beyond_cap)),
            on_note=incumbent.notes.add,
            should_stop=lambda: self._is_over() or self.needs_refining(),
            better_start=self._start,
            strict=strict,
        )
        return engine(matrix, task)

    def _try_sites(self, is_open: Flags) -> None:
        incumbent = self._incumbent
        seconds = min(_START_SECONDS, _START_SHARE * incumbent.seconds_left)
        if (solution := start_with_sites(self._model, is_open, seconds)) is not None:
            incumbent.offer(read_plan(incumbent.net, self._model.variables, solution))

    def _solve_without_columns(self) -> Ending:
        """Only customers, and nothing to decide. Engines refuse such a model."""
        if not self._offer(np.zeros(0)):
            return Ending.INFEASIBLE
        self._incumbent.raise_bound(self._true)
        return Ending.PROVEN

    def needs_refining(self) -> bool:
        """Whether finer chords would now close more of the gap than more search."""
        underestimate = self._true - self._modelled
        if self._is_exact or not underestimate > 0.5 * self._incumbent.limits.gap * abs(self._true) + 1e-6:
            return False
        return self._modelled - self._incumbent.bound < _REFINE_AT * underestimate

    def _start(self) -> Floats | None:
        """The best plan so far, unless the engine has it."""
        plan, objective = self._incumbent.plan, self._incumbent.objective
        if plan is None or objective >= self._known - 1e-9 * abs(objective):
            return None
        self._known = objective
        return start_from(self._model, plan, self._incumbent.seconds_left)

    def _take(self, solution: Floats) -> None:
        """Offer the engine's solution. If it holds only within tolerances, fix its integers and solve again."""
        matrix = self._model.matrix
        integers = np.flatnonzero(matrix.is_integer)
        passed = self._offer(solution)
        if passed and not (self._is_exact and self._true > self._modelled + 1e-9 * abs(self._modelled)):
            return
        for rounded in (np.round(solution[integers]), np.ceil(solution[integers] - 1e-12)):
            completed = complete(matrix, integers, rounded, max(self._incumbent.seconds_left, 0.5))
            if completed is not None and self._offer(completed):
                return

    def _offer(self, solution: Floats) -> bool:
        plan = read_plan(self._incumbent.net, self._model.variables, solution)
        true = self._incumbent.offer(plan)
        if true is not None:
            matrix = self._model.matrix
            self.plan, self._true = plan, true
            self._known = min(self._known, true)
            self._modelled = float(matrix.cost @ solution + matrix.offset)
        return true is not None
