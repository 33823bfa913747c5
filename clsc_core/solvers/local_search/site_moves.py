"""Draw a small change to the sites: drop one, add one, swap two of a role, trade two for one, or open one later."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.solution import Solution

# How many sites are dropped and added, and how often.
_KINDS, _ODDS = ((1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2)), np.cumsum([0.27, 0.15, 0.42, 0.06, 0.06, 0.04])
_SHARE_OF_DELAYS, _ODDS_A_PERIOD_LATER, _ODDS_OF_NO_DELAY = 0.25, 0.6, 0.6


@dataclass(frozen=True)
class SiteMove:
    dropped: Ints
    added: Ints
    others: Ints  # of the same role and not open throughout, the likelier first
    periods: Flags
    added_periods: Flags
    is_delay: bool = False


class SiteMoves:
    def __init__(self, choices: DesignSpace, rng: np.random.Generator) -> None:
        self._choices, self._rng = choices, rng
        cost_data = choices.cost_data
        self.sites = np.flatnonzero((choices.is_free & ~choices.is_costless).any(axis=1) | (cost_data.size_step > 0))
        lumps = cost_data.fixed_cost.sum(axis=1) + cost_data.opening_cost.min(axis=1) + cost_data.step_cost
        self._lump = lumps.clip(1e-9)
        self._units = choices.upper.throughput.sum(axis=1).clip(1e-9)
        self._slope = self._lump / self._units
        # By site and period, the cost of being open from then on.
        self._cost_from = cost_data.opening_cost + cost_data.fixed_cost[:, ::-1].cumsum(axis=1)[:, ::-1]

    def draw(self, now: Solution) -> SiteMove:
        rng, role = self._rng, self._choices.cost_data.role
        if now.open.shape[1] > 1 and rng.random() < _SHARE_OF_DELAYS and (delay := self._delay(now)):
            return delay
        # Mostly by the open sites, or a large role that nothing passes would take most of the tries.
        in_use = self._in_use(now)
        pool = in_use if len(in_use) and rng.random() < 0.7 else self.sites
        peers = self.sites[role[self.sites] == role[pool[rng.integers(len(pool))]]]
        periods = self._periods()
        is_open = now.open[peers][:, periods]
        used, unused = peers[is_open.any(axis=1)], peers[~is_open.all(axis=1)]
        drops, adds = _KINDS[np.searchsorted(_ODDS, rng.random() * _ODDS[-1])]
        dropped = self._ranked(used, self._use_for_cost(now, used))[:drops]
        if len(dropped):
            unused = unused[(unused != dropped[0]) & (unused != dropped[-1])]
            if adds and rng.random() < 0.7:
                periods = periods & now.open[dropped].any(axis=0)
        others = self._ranked(unused, self._slope[unused])
        return SiteMove(
            dropped,
            others[:adds],
            others[adds:],
            periods,
            periods if rng.random() < 0.6 else self._late_start(others[:1]),
        )

    def _delay(self, now: Solution) -> SiteMove | None:
        """A site, or another of its role in its place, opens later. The more that saves, the likelier it is."""
        cost_data, sites, rng = self._choices.cost_data, self.sites, self._rng
        in_use, start = now.open[sites].any(axis=1), now.open[sites].argmax(axis=1)
        role, period = cost_data.role[sites], np.arange(now.open.shape[1])
        cost = self._cost_from[sites]
        cheapest = np.full(cost_data.min_open.shape, np.inf)
        np.minimum.at(cheapest, role[~in_use], cost[~in_use])
        paid = np.take_along_axis(cost, start[:, None], 1)
        weight = (
            (in_use & ~cost_data.open_before[sites])[:, None] * (period > start[:, None]) * _ODDS_A_PERIOD_LATER**period
        )
        odds = (paid - np.minimum(cost, cheapest[role])).clip(0) * weight
        if not odds.any():
            return None
        old, first = np.unravel_index((odds / rng.exponential(size=odds.shape)).argmax(), odds.shape)
        peers = np.append(old, np.flatnonzero((role == role[old]) & ~in_use))
        new = peers[((paid[old] - cost[peers, first]) / rng.exponential(size=len(peers))).argmax()]
        return SiteMove(sites[[old]], sites[[new]], sites[:0], period >= 0, period >= first, is_delay=True)

    def apply(self, move: SiteMove, is_open: Flags) -> Flags:
        """Where the move takes a role past its cap, some of its other sites close."""
        cost_data, is_open = self._choices.cost_data, is_open.copy()
        is_open[move.dropped] &= ~move.periods | cost_data.must_open[move.dropped]
        is_open[move.added] |= move.added_periods & ~cost_data.must_close[move.added]
        if len(move.added) and np.isfinite(cap := cost_data.max_open[role := cost_data.role[move.added[0]]]).any():
            peers = self._rng.permutation(np.flatnonzero(cost_data.role == role))
            excess = is_open[peers].sum(axis=0) - cap
            for site in peers[np.argsort((peers[:, None] == move.added).any(axis=1), kind="stable")]:
                closes = (excess > 0) & is_open[site] & ~cost_data.must_open[site]
                is_open[site] &= ~closes
                excess -= closes
        return is_open

    def least_used_first(self, now: Solution) -> Ints:
        """The open sites, by what passes them for their cost."""
        in_use = self._in_use(now)
        return in_use[np.argsort(self._use_for_cost(now, in_use))]

    def thin_out(self, now: Solution) -> Flags:
        """Several roles each lose a little-used site. Backorders that one such loss would not repay, all may."""
        cost_data, is_open = self._choices.cost_data, now.open.copy()
        in_use = self._in_use(now)
        for role in np.unique(cost_data.role[in_use]):
            peers = in_use[cost_data.role[in_use] == role]
            if len(peers) > 1 and self._rng.random() < 0.7:
                site = self._ranked(peers, self._use_for_cost(now, peers))[0]
                is_open[site] = cost_data.must_open[site]
        return is_open

    def start_together(self, now: Solution) -> Flags:
        """Each role has about as many sites as now, all from one early period. One site alone gains nothing by it."""
        cost_data, rng, is_open = self._choices.cost_data, self._rng, now.open.copy()
        period = np.arange(is_open.shape[1])
        first = min(rng.geometric(_ODDS_OF_NO_DELAY) - 1, period[-1])
        in_use = self._in_use(now)
        cost = (
            self._cost_from[:, first] - cost_data.opening_cost[:, first] * cost_data.open_before + cost_data.step_cost
        )
        for role, count in zip(*np.unique(cost_data.role[in_use], return_counts=True), strict=True):
            peers = self.sites[cost_data.role[self.sites] == role]
            demerit = cost[peers].clip(1e-9) / self._units[peers] * rng.lognormal(0, 0.15, len(peers))
            chosen = peers[np.argsort(demerit)[: max(count - rng.integers(2), 1)]]
            is_open[peers] = cost_data.must_open[peers]
            is_open[chosen] |= (period >= first) & ~cost_data.must_close[chosen]
        return is_open

    def _in_use(self, now: Solution) -> Ints:
        return self.sites[now.open[self.sites].any(axis=1)]

    def _use_for_cost(self, now: Solution, sites: Ints) -> Floats:
        return now.throughput[sites].sum(axis=1) / self._lump[sites]

    def _ranked(self, sites: Ints, demerit: Floats) -> Ints:
        """Those with the least demerit tend to come first."""
        noise = self._rng.normal(0, 0.3 * 8 ** self._rng.random(), len(sites))
        return sites[np.argsort(np.log(demerit + 1e-300) + noise, kind="stable")]

    def _late_start(self, sites: Ints) -> Flags:
        """From a period that tends to be early, and cheap to open in."""
        cost = self._choices.cost_data.opening_cost[sites].sum(axis=0)
        period = np.arange(len(cost))
        return period >= ((np.abs(cost) + 1e-9) * (1 + period) * self._rng.exponential(size=len(cost))).argmin()

    def _periods(self) -> Flags:
        """All of them, or those before, from or at one."""
        count = self._choices.is_free.shape[1]
        period, kind, cut = np.arange(count), self._rng.random(), self._rng.integers(count)
        cut = min(cut, self._rng.integers(count))
        if kind < 0.5:
            return period >= 0
        return period >= cut if kind < 0.7 else period <= cut if kind < 0.9 else period == cut
