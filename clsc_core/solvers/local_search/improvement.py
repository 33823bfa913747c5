"""The local improvement step: change a choice or two, let the linear program settle the rest, keep what is better."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import ANY_SOURCE, LIST_PRICE, OPEN, SHUT, Design
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.repair import settle
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.site_moves import SiteMoves

_LEAST_PATIENCE, _PATIENCE_FOR_EACH_CHOICE = 40, 3
_MOST_SITES_OFFERED = 8
_LEEWAY = 0.03


class Improvement:
    """It goes on from iteration to iteration. When stuck it starts anew, in turn from the method and from the best."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._rng = evaluator, rng
        self._choices = choices = evaluator.choices
        self._sites = SiteMoves(choices, rng)
        self._now: Evaluation | None = None
        self._failures = self._restarts = 0
        self._record = np.inf  # since the last new start
        kinds = {
            self._move_sites: 4 * len(self._sites.sites),
            self._move_lane: len(choices.lanes),
            self._move_source: len(choices.receivers),
            self._move_level: len(choices.supplies) / 10,
            self._move_size: len(choices.sized),
            self._move_load: len(choices.curved) / 30,
        }
        counts = np.array(list(kinds.values()))
        self._kinds, self._odds = list(kinds), np.cumsum(np.sqrt(counts))
        self._patience = _LEAST_PATIENCE + _PATIENCE_FOR_EACH_CHOICE * (counts.sum() - 0.75 * counts[0])

    def consider(self, evaluation: Evaluation) -> None:
        if self._now is None or evaluation.value < self._now.value:
            self._now, self._record, self._failures = evaluation, evaluation.value, 0

    def run(self, tries: int, leader: Callable[[], Evaluation]) -> Evaluation | None:
        """Returns the best that it reached, if that is a plan."""
        found = self._now = self._now or leader()
        for _ in range(tries * bool(self._odds[-1])):
            if self._failures >= self._patience:
                self._restarts, self._failures, best = self._restarts + 1, 0, self._evaluator.best
                self._now = leader() if self._restarts % 2 or best is None else self._try(best.solution, 4)
                self._record = self._now.value
            tried = self._try(self._now.solution, 1 + (self._rng.random() < 0.25))
            self._failures += 1
            if tried.value < self._record - 1e-9 * abs(tried.value):
                self._record, self._failures = tried.value, 0
            # The longer it has found nothing, the further uphill it will go.
            leeway = _LEEWAY * self._failures / self._patience * abs(self._record) * self._rng.exponential()
            if tried.value < self._now.value + (0 if tried.slack else leeway):
                self._now = tried
            found = min(found, self._now, key=lambda each: each.value)
        return None if found.slack else found

    def _try(self, now: Solution, moves: int) -> Evaluation:
        design, rng = self._choices.design_of(now), self._rng
        self._loosen(design, now)
        for _ in range(moves):
            self._kinds[np.searchsorted(self._odds, rng.random() * self._odds[-1])](design, now)
        tolls = np.concatenate([design.site_toll.ravel(), design.lane_toll, design.size_toll])
        if ((tolls == OPEN) | (tolls == SHUT)).all() and (design.source != ANY_SOURCE).all():
            return self._evaluator.evaluate(design)
        return settle(self._evaluator, design, retolls=int(rng.random() < 0.4))

    def _some(self, count: int, *shares: float) -> Flags:
        return self._rng.random(count) < shares[self._rng.integers(len(shares))]

    def _loosen(self, design: Design, now: Solution) -> None:
        """Leave a random part of the lanes, sources and sizes to the linear program."""
        choices, rng = self._choices, self._rng
        if count := len(choices.lanes):
            load = now.load[choices.lanes]
            loose = np.where(load > 0, self._some(count, 0, 0, 0.2, 0.6), self._some(count, 0.3, 1, 1))
            units = np.where(load > 0, load, choices.lane_most * rng.uniform(rng.uniform(0.1, 1), 1, count))
            design.lane_toll[loose] = (choices.lane_charge / np.maximum(units, 1e-3 * choices.lane_most))[loose]
        if count := len(choices.receivers):
            design.source[self._some(count, 0.3, 1, 1) | (design.source < 0)] = ANY_SOURCE
        if count := len(choices.sized):
            loose = self._some(count, 0.3, 1, 1)
            design.size_toll[loose] = (choices.size_slope(design.steps + 1) * rng.uniform(0.3, 2, count))[loose]
            design.steps[loose & self._some(count, 0, 0, 0.5, 1)] = 0

    def _move_sites(self, design: Design, now: Solution) -> None:
        choices, rng, toll = self._choices, self._rng, design.site_toll
        move = self._sites.draw(now)
        is_open = self._sites.apply(move, now.open)
        toll[is_open != now.open] = np.where(is_open, OPEN, SHUT)[is_open != now.open]
        is_sized = (choices.sized[:, None] == move.added).any(axis=1)
        design.size_toll[is_sized] = choices.size_slope(design.steps + 2)[is_sized] * rng.random()
        offered = np.zeros(len(toll), bool)
        if rng.random() < 0.6:
            offered[move.others[: rng.integers(1, _MOST_SITES_OFFERED + 1)]] = True
        if rng.random() < (0.7 if move.is_delay else 0.3):
            offered |= self._any_sites()
        offered[move.dropped] = offered[move.added] = False
        # What a late site misses may have to be caught up, by more sites in any period.
        self._offer(design, offered[:, None] & (~now.open if move.is_delay else move.periods))

    def _any_sites(self) -> Flags:
        share = self._rng.uniform(0.3, 1.5) * min(2 * _MOST_SITES_OFFERED / max(len(self._sites.sites), 1), 1)
        return self._rng.random(len(self._choices.is_free)) < share

    def _offer(self, design: Design, where: Flags) -> None:
        """Leave these sites to the linear program, each at up to three times its cost for a unit of capacity."""
        loose, toll = where & self._choices.is_free & ~self._choices.is_costless, design.site_toll
        toll[loose] = np.broadcast_to(3 ** self._rng.random((len(toll), 1)), toll.shape)[loose]

    def _move_lane(self, design: Design, now: Solution) -> None:
        choices, rng = self._choices, self._rng
        used = np.flatnonzero(now.load[choices.lanes])
        if len(used) and rng.random() < 0.6:
            design.lane_toll[used[rng.integers(len(used))]] = SHUT
        else:
            lane = rng.integers(len(choices.lanes))
            design.lane_toll[lane] = OPEN
            self._open_ends(design, choices.net.arcs.pools.first[choices.lanes[lane]])

    def _move_source(self, design: Design, now: Solution) -> None:
        choices = self._choices
        receiver = self._rng.integers(len(choices.receivers))
        if len(arcs := np.flatnonzero(choices.usable & (choices.arc_receiver == receiver))):
            arc = arcs[self._rng.integers(len(arcs))]
            design.source[receiver] = choices.net.arcs.origin[arc]
            self._open_ends(design, arc)

    def _open_ends(self, design: Design, arc: int) -> None:
        arcs = self._choices.net.arcs
        for end in ((arcs.origin[arc], arcs.period[arc]), (arcs.destination[arc], arcs.period[arc])):
            if design.site_toll[end] == SHUT and self._choices.is_free[end]:
                design.site_toll[end] = 1.0

    def _move_level(self, design: Design, now: Solution) -> None:
        choices, rng, cost_data = self._choices, self._rng, self._choices.cost_data
        if rng.random() < 0.5:
            # Buying more may need somewhere to put the surplus.
            self._offer(design, self._any_sites()[:, None])
        may_work = (
            design.site_toll[cost_data.work_site[choices.supplies], cost_data.work_period[choices.supplies]] != SHUT
        )
        if len(supplies := np.flatnonzero(may_work)):
            supply = supplies[rng.integers(len(supplies))]
            level = LIST_PRICE if rng.random() < 0.4 else design.level[supply]
            while rng.random() < (0.9 if level == design.level[supply] else 0.4):
                level = choices.next_level(supply, level)
            design.level[supply] = level

    def _move_size(self, design: Design, now: Solution) -> None:
        each = self._rng.integers(len(self._choices.sized))
        steps = now.steps[self._choices.sized[each]]
        change = np.ceil(0.3 * self._rng.random() ** 2 * max(steps, 1))
        design.steps[each] = max(steps + (change if self._rng.random() < 0.4 else -change), 0)
        design.size_toll[each] = SHUT

    def _move_load(self, design: Design, now: Solution) -> None:
        """Price some lanes as if they carried their most, and one as if it carried next to nothing."""
        used = np.flatnonzero(design.planned)
        design.planned[self._some(len(design.planned), 0.1, 0.5, 1)] = 0
        if len(used):
            each = used[self._rng.integers(len(used))]
            design.planned[each] = 1e-6 * self._choices.cost_data.arc_vehicle[self._choices.curved[each]]
