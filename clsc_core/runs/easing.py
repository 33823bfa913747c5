"""Work out what easing each tight rule would save, with the plan's sites held.

A saving is the difference between two audited plans that are found in the same way, one with the rule as it is and one
with it eased. So flows that the solver left short of their best do not count as a saving.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.highs import complete, solve_with_highs
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.restriction import has_both_ends_open, restricted
from clsc_core.plan.ledger import Ledger
from clsc_core.plan.plan import Plan
from clsc_core.plan.slack import CHOICES, SITES, Saving, eased, fingerprint, tight_rules
from clsc_core.solvers.common.incumbent import Incumbent, Limits
from clsc_core.solvers.exact import prove

# A saving is a small difference of two totals, so each must be known far better than a plan's usually is.
_GAP = 1e-7
_ROUNDING = 1e-9
_LEAST_SECONDS = 1e-3


def savings(net: Resolved, plan: Plan, seconds: float) -> Iterator[Saving]:
    """As many as there is time for. Linear programs come first, and then a search that frees all but the sites."""
    deadline = time.monotonic() + seconds
    rules = tight_rules(Ledger(net, plan)).tolist()
    if not rules:
        return

    def seconds_left() -> float:
        return max(deadline - time.monotonic(), _LEAST_SECONDS)

    held, start = _with_sites_held(net, plan)
    base = _HeldSolve(held, start, seconds_left)
    if not base.reroute():
        return
    unproven = {}
    for rule in rules:
        if time.monotonic() > deadline:
            return
        looser = _HeldSolve(eased(held, rule), start, seconds_left)
        if looser.reroute():
            what = SITES if base.is_proven and looser.is_proven else CHOICES
            yield Saving(rule, base.less(looser), what, fingerprint(plan, what))
            if what == CHOICES:
                unproven[rule] = looser
    if unproven and base.search():
        for rule, looser in unproven.items():
            looser.offer(base)
            if looser.search():
                yield Saving(rule, base.less(looser), SITES, fingerprint(plan, SITES))


def _with_sites_held(net: Resolved, plan: Plan) -> tuple[Resolved, Plan]:
    """Without the arcs of closed sites, which are most of a large network's."""
    is_closed = ~plan.open & ~net.sites.is_customer[:, None]
    kept = np.flatnonzero(has_both_ends_open(net, is_closed))
    held = restricted(net, kept, np.zeros(len(kept), bool), plan.open.copy(), is_closed)
    if len(net.options):
        held = replace(held, options=replace(net.options, is_allowed=plan.option.copy()))
    return held, replace(plan, flow=plan.flow[kept])


class _HeldSolve:
    """The best plan that is known for a network whose sites are held."""

    def __init__(self, net: Resolved, start: Plan, seconds_left: Callable[[], float]) -> None:
        self._start, self._seconds_left = start, seconds_left
        self._best = Incumbent(net, Limits(seconds_left(), _GAP))
        self._best.offer(start)

    @property
    def is_proven(self) -> bool:
        return self._best.progress.is_within(_GAP)

    def offer(self, other: "_HeldSolve") -> None:
        if other._best.plan is not None:
            self._best.offer(other._best.plan)

    def less(self, other: "_HeldSolve") -> float:
        saving = self._best.objective - other._best.objective
        return saving if saving > _ROUNDING * max(abs(self._best.objective), 1) else 0.0

    def reroute(self) -> bool:
        """Solve the linear program that holds every yes-or-no choice of the start. Returns whether that worked."""
        net, formulation = self._best.net, Formulation(self._best.net)
        formulation.refine(self._start)
        model = formulation.build()
        if not len(model.matrix.cost) or (start := start_from(model, self._start, self._seconds_left())) is None:
            return False
        integers = np.flatnonzero(model.matrix.is_integer)
        solution = complete(model.matrix, integers, start[integers].round(), self._seconds_left())
        # A linear program that ran out of time may have stopped short of its best.
        if solution is None or self._seconds_left() <= _LEAST_SECONDS:
            return False
        objective = self._best.offer(read_plan(net, model.variables, solution))
        has_choices = (model.matrix.is_integer & ~model.matrix.columns_of("open", "option")).any()
        if objective is not None and formulation.is_exact and not has_choices:
            self._best.raise_bound(self._best.objective)
        return objective is not None

    def search(self) -> bool:
        """Returns whether the best plan with these sites is proven."""
        with contextlib.suppress(EngineError):
            prove(self._best, solve_with_highs, self._best.is_over)
        return self.is_proven
