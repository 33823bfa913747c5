"""Look for better plans in several ways, and give the most time to those that lately gained the most."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.bounds.branch_and_bound import Bounding
from clsc_core.solvers.auto.neighbourhoods.builder import Neighbourhood, Neighbourhoods, has_many_customers
from clsc_core.solvers.auto.neighbourhoods.subproblem import resolve
from clsc_core.solvers.auto.shared.state import SharedState
from clsc_core.solvers.auto.split_sourcing import SplitSourcing
from clsc_core.solvers.auto.worker_pool import WorkerPool
from clsc_core.solvers.common.incumbent import LARGEST_SEED, Incumbent

_FIRST_SECONDS, _MOST_SECONDS = 0.5, 10.0
_FIRST_SIZE, _LEAST_SIZE, _GROWTH, _SHRINKING = 8.0, 2.0, 1.25, 0.75
# The best way gets this many times the time of one that gains nothing.
_FAVOUR, _MEMORY = 8.0, 0.6
# A higher bound counts for this share of a plan that is as much cheaper.
_BOUND_WORTH = 0.1


@dataclass(eq=False)
class _Way:
    name: str
    step: Callable[[float], None]
    is_ready: Callable[[], bool]
    measure: Callable[[], float] | None = None  # What it lowers, if not the plan's cost.
    gain: float = 0.0
    seconds: float = 1e-9
    turn: float = 0.0

    @property
    def rate(self) -> float:
        return self.gain / self.seconds


class Improving:
    """With a `twin`, sites are mostly chosen on that, and its plans are then given single sources."""

    def __init__(
        self,
        incumbent: Incumbent,
        workers: WorkerPool,
        shared: SharedState,
        number: int,
        split_sourcing: SplitSourcing | None = None,
    ) -> None:
        self._incumbent, self._workers, self._shared, self._split_sourcing = incumbent, workers, shared, split_sourcing
        self._rng = np.random.default_rng([incumbent.limits.seed, number])
        self._neighbourhoods = Neighbourhoods(incumbent.net, shared, self._rng)
        self._ways: list[_Way] = []

    def add_bounding(self) -> None:
        """Beside the whole MILP, the relaxation gives hints, and often the first good bound."""
        bounding = Bounding(self._incumbent, self._shared, self._workers.is_over)
        bounding.run(0.0)
        self._ways.append(
            _Way("bound", bounding.run, lambda: not bounding.is_done, lambda: -_BOUND_WORTH * bounding.bound)
        )

    def _add_sketching(self, incumbent: Incumbent) -> None:
        self._incumbent.before_kernels()
        from clsc_core.solvers.auto.operators.site_descent import Sketching  # numba is slow to import.

        sketching = Sketching(incumbent, self._shared, self._rng, self._workers.is_over)
        sketching.begin()
        steps = {"sketch": sketching.descend, "lp": sketching.reprice}
        if incumbent.plan is not None and not self._neighbourhoods.is_choice.any():
            del steps["sketch"]
        self._ways[:0] = [_Way(name, step, lambda: True, lambda: incumbent.objective) for name, step in steps.items()]
        if incumbent is self._incumbent and (incumbent.net.arcs.pools.charge > 0).any():
            from clsc_core.solvers.auto.operators.route_annealing import reroute

            step = partial(reroute, self._incumbent, self._neighbourhoods, self._rng, self._workers.is_over)
            self._ways.insert(0, _Way("routes", step, lambda: self._incumbent.plan is not None))

    def run(self, sketch_from: float) -> None:
        """Sketches join in once the search has run that many seconds."""
        incumbent, workers, seconds, now = self._incumbent, self._workers, _FIRST_SECONDS, 0.0
        self._add_regions(incumbent, self._neighbourhoods)
        if split_sourcing := self._split_sourcing:
            self._ways = [way for way in self._ways if way.name in ("customers", "area")]
            self._add_regions(split_sourcing, Neighbourhoods(split_sourcing.net, self._shared, self._rng))
        while not workers.is_over():
            if incumbent.seconds >= sketch_from:
                sketch_from = np.inf
                self._add_sketching(split_sourcing or incumbent)
            if split_sourcing and not split_sourcing.exchange(self._neighbourhoods, workers.is_over):
                split_sourcing = None
                self._add_sketching(incumbent)
            if not (ready := [way for way in self._ways if way.is_ready()]):
                workers.rest(0.05)
                continue
            way = min(ready, key=lambda each: each.turn)
            measure = way.measure or (lambda: incumbent.objective)
            now, before, started = max(now, way.turn), measure(), time.monotonic()
            way.step(seconds)
            spent = time.monotonic() - started
            gain = float(np.nan_to_num(before - measure(), posinf=0.0))
            way.gain, way.seconds = _MEMORY * way.gain + gain, _MEMORY * way.seconds + spent
            best = max(each.rate for each in self._ways) or 1.0
            way.turn = now + spent / (1 + _FAVOUR * way.rate / best)
            # Where little is gained in a short look, the looks get longer.
            if gain <= 1e-5 * abs(incumbent.objective):
                seconds = min(seconds + 0.1 * spent, _MOST_SECONDS)

    def _add_regions(self, incumbent: Incumbent, neighbourhoods: Neighbourhoods) -> None:
        def has_plan() -> bool:
            return incumbent.plan is not None

        if incumbent is self._incumbent:
            self._add_region(incumbent, neighbourhoods.customers, has_plan)
        self._add_region(incumbent, neighbourhoods.doubts, lambda: self._shared.hint is not None)
        if neighbourhoods.is_choice.any():
            self._add_region(incumbent, neighbourhoods.area, has_plan)
            self._add_region(incumbent, neighbourhoods.echelons, has_plan)
        if neighbourhoods.is_upstream.any() and has_many_customers(incumbent.net):
            self._add_region(incumbent, neighbourhoods.upstream, has_plan)

    def _add_region(
        self, incumbent: Incumbent, choose: Callable[[Plan, float], Neighbourhood], is_ready: Callable[[], bool]
    ) -> None:
        size = _FIRST_SIZE

        def step(seconds: float) -> None:
            nonlocal size
            plan: Plan = incumbent.plan  # type: ignore[assignment]
            seed = int(self._rng.integers(LARGEST_SEED))
            neighbourhood = choose(plan, size)
            is_done = resolve(incumbent, neighbourhood, plan, seconds, seed, self._workers.is_over)
            size = float(
                np.clip(size * (_GROWTH if is_done else _SHRINKING), _LEAST_SIZE, self._incumbent.net.shape[0])
            )

        self._ways.append(_Way(choose.__name__, step, is_ready, lambda: incumbent.objective))
