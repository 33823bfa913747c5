"""Draw a small change to the sites: drop one, add one, swap two of a role, trade two for one, or open one later."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.needs import with_dependents, with_needed
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.solution import Solution

# How many sites a move drops and adds, and the chance of that.
_EXCHANGES = {(1, 0): 0.27, (0, 1): 0.15, (1, 1): 0.42, (2, 1): 0.06, (1, 2): 0.06, (2, 2): 0.04}
_DROPS_AND_ADDS = list(_EXCHANGES)
_CUMULATIVE_CHANCE = np.cumsum(list(_EXCHANGES.values()))
# Mostly the role is that of an open site, or a large role that nothing passes would take most of the tries.
_CHANCE_OF_A_ROLE_IN_USE = 0.7
# An added site tends to take over the periods of the dropped ones, and to open in the periods of the move.
_CHANCE_TO_TAKE_OVER, _CHANCE_OF_THE_SAME_PERIODS = 0.7, 0.6
# Cumulative chances that a move holds for all periods, from one on, and up to one. The rest is for a single period.
_ALL_PERIODS, _FROM_A_PERIOD, _UP_TO_A_PERIOD = 0.5, 0.7, 0.9
_SHARE_OF_DELAYS, _ODDS_A_PERIOD_LATER, _ODDS_OF_NO_DELAY = 0.25, 0.6, 0.6
_CHANCE_THAT_A_ROLE_DROPS = 0.7
# Noise on the logarithm of a site's score has a standard deviation from the first of these to their product.
_LEAST_NOISE, _NOISE_RANGE = 0.3, 8
_NOISE_IN_A_JOINT_START = 0.15


@dataclass(frozen=True)
class SiteMove:
    dropped: Ints
    added: Ints
    others: Ints  # of the same role and not open throughout, the likelier first
    periods: Flags  # in which the dropped sites close
    added_periods: Flags  # in which the added ones open
    is_delay: bool = False


class SiteMoves:
    def __init__(self, space: DesignSpace, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        cost_data = space.cost_data
        self.sites = np.flatnonzero((space.is_free & ~space.is_costless).any(axis=1) | (cost_data.size_step > 0))
        fixed_cost = cost_data.fixed_cost.sum(axis=1) + cost_data.opening_cost.min(axis=1) + cost_data.step_cost
        self._fixed_cost = fixed_cost.clip(1e-9)
        self._units = space.most_units.sum(axis=1).clip(1e-9)
        self._fixed_per_unit = self._fixed_cost / self._units
        self._capped_groups = set(np.flatnonzero(np.isfinite(cost_data.max_open).any(axis=1)).tolist())
        # By site and period, the cost of being open from then on.
        self._cost_from = cost_data.opening_cost + cost_data.fixed_cost[:, ::-1].cumsum(axis=1)[:, ::-1]

    def draw(self, current: Solution) -> SiteMove:
        rng, role = self._rng, self._space.cost_data.role
        if current.open.shape[1] > 1 and rng.random() < _SHARE_OF_DELAYS and (delay := self._delay(current)):
            return delay
        in_use = self._in_use(current)
        pool = in_use if len(in_use) and rng.random() < _CHANCE_OF_A_ROLE_IN_USE else self.sites
        drawn = pool[rng.integers(len(pool))]
        peers = self.sites[role[self.sites] == role[drawn]]
        periods = self.draw_periods()
        is_open = current.open[peers][:, periods]
        used, unused = peers[is_open.any(axis=1)], peers[~is_open.all(axis=1)]
        drops, adds = _DROPS_AND_ADDS[np.searchsorted(_CUMULATIVE_CHANCE, rng.random() * _CUMULATIVE_CHANCE[-1])]
        dropped = self._noisy_order(used, self._use_for_cost(current, used))[:drops]
        if len(dropped):
            unused = unused[(unused != dropped[0]) & (unused != dropped[-1])]
            if adds and rng.random() < _CHANCE_TO_TAKE_OVER:
                periods = periods & current.open[dropped].any(axis=0)
        others = self._noisy_order(unused, self._fixed_per_unit[unused])
        added_periods = periods if rng.random() < _CHANCE_OF_THE_SAME_PERIODS else self._late_start(others[:1])
        return SiteMove(dropped, others[:adds], others[adds:], periods, added_periods)

    def _delay(self, current: Solution) -> SiteMove | None:
        """A site, or another of its role in its place, opens later. The more that saves, the likelier it is."""
        cost_data, sites, rng = self._space.cost_data, self.sites, self._rng
        in_use = current.open[sites].any(axis=1)
        start = current.open[sites].argmax(axis=1)
        role = cost_data.role[sites]
        period = np.arange(current.open.shape[1])
        cost = self._cost_from[sites]
        cheapest = np.full(cost_data.min_open.shape, np.inf)
        np.minimum.at(cheapest, role[~in_use], cost[~in_use])
        paid = np.take_along_axis(cost, start[:, None], 1)
        saving = (paid - np.minimum(cost, cheapest[role])).clip(0)
        is_new = in_use & ~cost_data.open_before[sites]
        is_later = is_new[:, None] & (period > start[:, None])
        odds = np.where(is_later, saving * _ODDS_A_PERIOD_LATER**period, 0.0)
        if not odds.any():
            return None
        old, first = np.unravel_index(_weighted_draw(rng, odds), odds.shape)
        peers = np.append(old, np.flatnonzero((role == role[old]) & ~in_use))
        new = peers[_weighted_draw(rng, paid[old] - cost[peers, first])]
        return SiteMove(sites[[old]], sites[[new]], sites[:0], period >= 0, period >= first, is_delay=True)

    def apply(self, move: SiteMove, is_open: Flags) -> Flags:
        """An added site brings those that it needs. Where that takes a role or group past its cap, others close."""
        cost_data, was_open = self._space.cost_data, is_open
        is_open = is_open.copy()
        is_open[move.dropped] &= ~move.periods | cost_data.must_open[move.dropped]
        is_open[move.added] |= move.added_periods & ~cost_data.must_close[move.added]
        added = move.added
        if self._space.has_needs:
            needed = with_needed(cost_data.needs, is_open & ~was_open)
            added = np.union1d(added, np.flatnonzero(needed.any(axis=1)))
            is_open |= needed
        for group in sorted(set(cost_data.groups[added].ravel().tolist()) & self._capped_groups):
            self._close_above_cap(is_open, group, added)
        return ~with_dependents(cost_data.needs, ~is_open) if self._space.has_needs else is_open

    def _close_above_cap(self, is_open: Flags, group: int, added: Ints) -> None:
        """In place and in random order, the added sites last."""
        cost_data = self._space.cost_data
        peers = self._rng.permutation(np.flatnonzero((cost_data.groups == group).any(axis=1)))
        excess = is_open[peers].sum(axis=0) - cost_data.max_open[group]
        is_added = (peers[:, None] == added).any(axis=1)
        for site in peers[np.argsort(is_added, kind="stable")]:
            closes = (excess > 0) & is_open[site] & ~cost_data.must_open[site]
            is_open[site] &= ~closes
            excess -= closes

    def least_used_first(self, current: Solution) -> Ints:
        """The open sites, by their throughput over their fixed cost."""
        in_use = self._in_use(current)
        return in_use[np.argsort(self._use_for_cost(current, in_use))]

    def drop_in_each_role(self, current: Solution) -> Flags:
        """Most roles each lose a little-used site. Together they may save more than the backorders cost."""
        cost_data = self._space.cost_data
        is_open = current.open.copy()
        in_use = self._in_use(current)
        for role in np.unique(cost_data.role[in_use]):
            peers = in_use[cost_data.role[in_use] == role]
            if len(peers) > 1 and self._rng.random() < _CHANCE_THAT_A_ROLE_DROPS:
                site = self._noisy_order(peers, self._use_for_cost(current, peers))[0]
                is_open[site] = cost_data.must_open[site]
        return is_open

    def start_together(self, current: Solution) -> Flags:
        """Each role keeps about its number of sites, and all open in one early period. One alone would gain nothing."""
        cost_data, rng = self._space.cost_data, self._rng
        is_open = current.open.copy()
        period = np.arange(is_open.shape[1])
        first = min(rng.geometric(_ODDS_OF_NO_DELAY) - 1, period[-1])
        in_use = self._in_use(current)
        already_paid = np.where(cost_data.open_before, cost_data.opening_cost[:, first], 0.0)
        cost = self._cost_from[:, first] - already_paid + cost_data.step_cost
        for role, count in zip(*np.unique(cost_data.role[in_use], return_counts=True), strict=True):
            peers = self.sites[cost_data.role[self.sites] == role]
            score = cost[peers].clip(1e-9) / self._units[peers] * rng.lognormal(0, _NOISE_IN_A_JOINT_START, len(peers))
            new_count = max(count - rng.integers(2), 1)
            chosen = peers[np.argsort(score)[:new_count]]
            is_open[peers] = cost_data.must_open[peers]
            is_open[chosen] |= (period >= first) & ~cost_data.must_close[chosen]
        return is_open

    def _in_use(self, current: Solution) -> Ints:
        return self.sites[current.open[self.sites].any(axis=1)]

    def _use_for_cost(self, current: Solution, sites: Ints) -> Floats:
        return current.throughput[sites].sum(axis=1) / self._fixed_cost[sites]

    def _noisy_order(self, sites: Ints, score: Floats) -> Ints:
        """Those with the lowest score tend to come first."""
        noise = self._rng.normal(0, _LEAST_NOISE * _NOISE_RANGE ** self._rng.random(), len(sites))
        return sites[np.argsort(np.log(score + 1e-300) + noise, kind="stable")]

    def _late_start(self, sites: Ints) -> Flags:
        """From a period that tends to be early, and cheap to open in."""
        cost = self._space.cost_data.opening_cost[sites].sum(axis=0)
        period = np.arange(len(cost))
        score = (np.abs(cost) + 1e-9) * (1 + period) * self._rng.exponential(size=len(cost))
        return period >= score.argmin()

    def draw_periods(self) -> Flags:
        """All of them, or those from, up to or at one period, which tends to be early."""
        rng = self._rng
        count = self._space.is_free.shape[1]
        period = np.arange(count)
        kind = rng.random()
        cut = min(rng.integers(count), rng.integers(count))
        if kind < _ALL_PERIODS:
            return period >= 0
        if kind < _FROM_A_PERIOD:
            return period >= cut
        if kind < _UP_TO_A_PERIOD:
            return period <= cut
        return period == cut


def _weighted_draw(rng: np.random.Generator, weights: Floats) -> int:
    """A flat index, drawn in proportion to the weights."""
    return int((weights / rng.exponential(size=weights.shape)).argmax())
