"""A large extensive form, by the first-order method that `auto` uses for many orders: a search, and a bound."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from clsc_core.milp.engines.blocks import shrunk
from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.relaxations.by_role import least_open_counts
from clsc_core.milp.relaxations.implicit import ImplicitRelaxation, relax_implicitly
from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.solvers.auto.many_orders.diving import Dive
from clsc_core.solvers.auto.many_orders.estimation import Estimate, Estimator
from clsc_core.solvers.auto.many_orders.repair import repaired
from clsc_core.solvers.auto.many_orders.rough_tree import RoughTree
from clsc_core.solvers.auto.many_orders.sampling import with_sampled_orders
from clsc_core.solvers.auto.many_orders.site_search import SiteSearch
from clsc_core.solvers.auto.selection import AdaptiveSelection
from clsc_core.solvers.auto.shared.size import order_count
from clsc_core.solvers.auto.shared.tuning import DEFAULT_TUNING
from clsc_core.solvers.common.compiling import watch_compiler
from clsc_core.solvers.common.stopping import StopSearch
from clsc_core.studies.futures.designs import SiteDesign, design_of
from clsc_core.studies.futures.extensive_form import ExtensiveForm
from clsc_core.studies.futures.search import Search

# The first sample has this many orders over all futures, and at least the second in each.
_ORDERS, _LEAST_ORDERS = 4000, 300
# A sample gets at most this share of the time that is left, and the rest is for checking it on all orders.
_SHARE_FOR_A_SAMPLE, _LEAST_SHARE_LEFT = 0.8, 0.08
_LEAST_FACTOR = 0.02
# A size is chosen from rough flows, so it gets this much to spare.
_SPARE = 1.003


class _JointEstimator(Estimator):
    def __init__(self, form: ExtensiveForm, is_over: Callable[[], bool]) -> None:
        self._form, self._parts = form, [relax_implicitly(each) for each in form.blocks]
        parts = self._parts
        # The method takes one price level for all rows, so an unlikely future counts as a small one.
        self._factors = form.aim.probabilities.clip(_LEAST_FACTOR)
        matrices = [
            shrunk(each.matrix, form.shared_columns(each.matrix, each.x), factor)
            for each, factor in zip(parts, self._factors, strict=True)
        ]
        self._model = model = form.join(matrices, [each.x for each in parts])
        links = np.full((2, len(model.matrix.cost)), ABSENT, np.int32)
        for future, part in enumerate(parts):
            links[:, model.columns[future]] = model.of(future, np.array([part.link, part.second_link]))
        option = np.max([model.of(future, each.x.option) for future, each in enumerate(parts)], axis=0)
        x = replace(parts[0].x, open=model.of(0, parts[0].x.open), option=option)
        super().__init__(
            form.blocks[0], ImplicitRelaxation(model.matrix, x, links[0], links[1], np.zeros(0, np.int64)), is_over
        )

    def least_open_counts(self, wanted: Flags, seconds: float) -> Ints:
        each = zip(self._form.blocks, self._parts, strict=True)
        return np.max([least_open_counts(block, part, wanted, seconds / len(self._parts)) for block, part in each], 0)

    def schedule_of(self, design: SiteDesign) -> Flags:
        is_open, runs = design.flags(self.net)
        return np.vstack([is_open[~self.net.sites.is_customer], runs])

    def design_of(self, found: Estimate) -> SiteDesign:
        values, peak = np.zeros(len(self.relaxation.matrix.cost) + 1), np.zeros(self.net.shape[0])
        values[found.start.columns] = found.start.values
        for future, (net, part) in enumerate(zip(self._form.nets, self._parts, strict=True)):
            operation = values[self._model.of(future, part.x.operation)] / self._factors[future]
            peak = np.maximum(peak, throughputs(net, operation).max(axis=1))
        held, step = self.facilities.applied(self.net, found.schedule), self.net.sites.size_step
        size = np.nan_to_num(np.ceil(_SPARE * peak / step) * step) * held.sites.must_open.any(axis=1)
        return design_of(held, held.sites.must_open, held.options.is_allowed, size)


def _pausing_for_the_compiler(search: Search) -> None:
    def pause() -> None:
        search.stopwatch = search.stopwatch.paused()

    def resume() -> None:
        search.stopwatch = search.stopwatch.resumed()

    watch_compiler(pause, resume, lambda: None, loading_too=False)


def search_roughly(search: Search) -> None:
    """On ever larger samples of the orders. What each finds is checked on all of them. It gives no bound."""
    _pausing_for_the_compiler(search)
    rng, orders = np.random.default_rng(search.limits.seed), max(_ORDERS // len(search.nets), _LEAST_ORDERS)
    with contextlib.suppress(StopSearch, EngineError):
        whole = _JointEstimator(ExtensiveForm(search.nets, search.aim), lambda: not search.seconds_left())
        best, last = whole.schedule_of(search.known) if search.known else None, None
        while search.seconds_left() > _LEAST_SHARE_LEFT * search.limits.time_limit:
            samples = [
                with_sampled_orders(net, orders, rng) if order_count(net) > orders else net for net in search.nets
            ]
            orders *= 2
            if (schedule := _best_schedule(search, samples, best, rng)) is None:
                continue
            found = _checked(whole, schedule, last, rng)
            if found is not None:
                search.propose(whole.design_of(found), found.cost)
                if last is None or found.cost < last.cost:
                    best, last = found.schedule, found
                elif all(sample is net for sample, net in zip(samples, search.nets, strict=True)):
                    return


def _best_schedule(
    search: Search, samples: Sequence[Resolved], start: Flags | None, rng: np.random.Generator
) -> Flags | None:
    kept_back = (1 - _SHARE_FOR_A_SAMPLE) * search.seconds_left()
    estimator = _JointEstimator(ExtensiveForm(samples, search.aim), lambda: search.seconds_left() <= kept_back)
    schedules: list[Flags | None] = [None]
    sites = SiteSearch(estimator, rng, lambda schedule, _: schedules.append(schedule))
    selection = AdaptiveSelection(DEFAULT_TUNING)
    with contextlib.suppress(StopSearch):
        has_started = sites.start(None if start is None else estimator.facilities.held(start), None)
        while has_started and search.seconds_left() > kept_back:
            sites.update()
            if sites.is_stalled:
                break
            operator, started = selection.select(sites.ready_operators()), time.monotonic()
            before = operator.measure()
            operator.step(DEFAULT_TUNING.first_step_seconds)
            gain = before - operator.measure() if math.isfinite(before) else 0.0
            selection.update(operator, gain, time.monotonic() - started)
    return schedules[-1]


def _checked(whole: Estimator, schedule: Flags, start: Estimate | None, rng: np.random.Generator) -> Estimate | None:
    """With a further site, if the sample has hidden a lack of room."""
    facilities = whole.facilities
    return (
        whole.estimate(facilities.held(schedule), start, is_final=True)
        or repaired(whole, facilities.box, schedule, np.ones(len(schedule), bool))
        or Dive(whole, rng).completing(facilities.box.with_at_least(schedule & ~facilities.is_option[:, None]), start)
    )


def bound_roughly(search: Search) -> None:
    """Branch and bound on all orders. Its Lagrangian bounds hold however rough the iterations are."""
    _pausing_for_the_compiler(search)
    form = ExtensiveForm(search.nets, search.aim)
    beyond_cap = form.bound_beyond_cap(search.own_bounds, search.seconds_left())
    with contextlib.suppress(StopSearch, EngineError):
        estimator = _JointEstimator(form, lambda: not search.seconds_left())
        tree = RoughTree(estimator)
        while not (search.is_over() or tree.is_done):
            tree.step(search.cutoff)
            # The method refutes rows in single precision, which is too little for a verdict that no design exists.
            if math.isfinite(bound := min(tree.bound, beyond_cap, search.cutoff)):
                search.raise_bound(bound)
