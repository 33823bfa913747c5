"""The search for the best shared design: what it knows so far, and the extensive form solved whole."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from clsc_core.milp.engines.contract import Ending, EngineError, Task
from clsc_core.milp.engines.highs import complete, solve_with_highs
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.common.stopwatch import Stopwatch
from clsc_core.solvers.exact import WIDENINGS
from clsc_core.studies.futures.designs import SiteDesign
from clsc_core.studies.futures.extensive_form import Aim, ExtensiveForm, JointModel

_SHARE_FOR_A_START = 0.25


@dataclass(eq=False)
class Search:
    nets: Sequence[Resolved]
    aim: Aim
    own_bounds: Floats
    known: SiteDesign | None
    cutoff: float
    limits: Limits
    stopwatch: Stopwatch = field(default_factory=Stopwatch)
    bound: float = -np.inf  # inf once it is proven that no design serves every future
    found: dict[str, tuple[SiteDesign, float]] = field(default_factory=dict)

    def seconds_left(self) -> float:
        return max(self.limits.time_limit - self.stopwatch.seconds, 0.0)

    def propose(self, design: SiteDesign, value: float) -> None:
        self.found[design.key] = design, min(value, self.found.get(design.key, (design, np.inf))[1])

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def best(self) -> tuple[SiteDesign | None, float]:
        known = [(self.known, self.cutoff)] if self.known else []
        return min([*known, *self.found.values()], key=lambda each: each[1], default=(None, np.inf))

    def is_over(self) -> bool:
        value = self.best()[1]
        return not self.seconds_left() or (value < np.inf and value - self.bound <= self.limits.gap * abs(value))


def solve_exactly(search: Search) -> None:
    """As `exact` does: refine the curved costs where the plans lie, and widen the cap while it hinders the proof."""
    for widening in WIDENINGS:
        form = ExtensiveForm(search.nets, search.aim, widening)
        beyond_cap = form.bound_beyond_cap(search.own_bounds, search.seconds_left())
        while not search.is_over():
            model, before = form.build(), search.best()[1]
            # With curved costs, time is kept back for finer models.
            seconds = search.seconds_left() * (1 if form.is_exact else 0.6)
            ending, solution = _solve(search, form, model, search.best()[0], seconds, beyond_cap)
            if ending is Ending.INFEASIBLE and before == np.inf:
                search.raise_bound(beyond_cap)
            is_refined = solution is not None and form.refine(form.plans(model, solution))
            if not is_refined and (ending is not Ending.INTERRUPTED or form.is_exact or search.seconds_left() < 1):
                break
        if search.is_over() or beyond_cap >= search.best()[1]:
            return


def _solve(
    search: Search, form: ExtensiveForm, model: JointModel, start: SiteDesign | None, seconds: float, beyond_cap: float
) -> tuple[Ending, Floats | None]:
    """Its bounds count up to `beyond_cap`."""
    solutions: list[Floats | None] = [None]
    deadline = time.monotonic() + seconds

    def take(solution: Floats) -> None:
        solutions[0] = solution
        search.propose(*form.judge(form.plans(model, solution)))

    first = None
    if start and len(model.matrix.cost):
        x, flags = model.variables[0], start.flags(form.nets[0])
        columns = model.of(0, np.append(x.open, x.option))
        values = np.append(*flags).astype(float)[columns != ABSENT]
        columns = columns[columns != ABSENT]
        values = values.clip(model.matrix.lower[columns], model.matrix.upper[columns])
        first = complete(model.matrix, columns, values, _SHARE_FOR_A_START * seconds)
    task = Task(
        seconds=max(deadline - time.monotonic(), 0.01),
        gap=0.5 * search.limits.gap,
        seed=search.limits.seed,
        on_solution=take,
        on_bound=lambda bound: search.raise_bound(min(bound, beyond_cap)) if np.isfinite(bound) else None,
        on_note=lambda _: None,
        should_stop=lambda: not search.seconds_left(),
        start=first,
    )
    with contextlib.suppress(EngineError):
        return solve_with_highs(model.matrix, task), solutions[0]
    return Ending.PROVEN, solutions[0]
