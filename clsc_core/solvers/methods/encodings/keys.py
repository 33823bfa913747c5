"""The robust paper's encoding, which ga, sa, pso, abc and ica share: keys in [0, 1], of which the highest open.

A design is one vector: a key for each period and site, a bar for each role, a key for each lane that is a choice
of its own, and one for each stretch.
"""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.parameters import Common

_STRETCH_ABOVE, _TOLLED_BELOW = 0.8, 0.3


@dataclass(frozen=True)
class KeyParameters(Common):
    inertia: float = number(
        1.0, "How much a site that costs money to open or close stays as it was. The paper has none.", 0, 1
    )


class Keys:
    def __init__(self, fitness: Fitness, parameters: KeyParameters) -> None:
        self._fitness, self._rng = fitness, fitness.rng
        choices, decoder, cost_data = fitness.choices, fitness.decoder, fitness.choices.cost_data
        self.sites = np.flatnonzero((choices.is_free & ~choices.is_costless).any(axis=1))
        self._role = cost_data.role[self.sites]
        self._periods = choices.is_free.shape[1]
        sizes = [self._periods * len(self.sites), len(cost_data.min_open), len(decoder.link_arc), fitness.stretches]
        self._ends, self.size = np.cumsum(sizes)[:-1], sum(sizes)
        change = (cost_data.opening_cost + cost_data.closing_cost).clip(0).mean(axis=1)[self.sites]
        keep = cost_data.fixed_cost.clip(0).mean(axis=1)[self.sites]
        self._hold = parameters.inertia * change / (change + keep + 1e-300)
        arcs = decoder.link_arc
        charge = cost_data.pool_charge[cost_data.arc_pools[arcs]].sum(axis=1) / choices.upper.flow[arcs]
        self._usual_toll = 2 * float((np.abs(choices.arc_cost[arcs]) + charge).mean()) if len(arcs) else 0.0

    def random(self, count: int) -> Floats:
        return self._rng.random((count, self.size))

    def pick(self) -> int:
        """One key's place. Half the time it is a bar or of the first period, which inertia carries into the others."""
        sites, bars = len(self.sites), self._ends[1] - self._ends[0]
        if self._rng.random() < 0.5:
            return int(self._rng.integers(self.size))
        place = int(self._rng.integers(sites + bars))
        return place if place < sites else place - sites + self._ends[0]

    def decode(self, keys: Floats) -> tuple[Flags, Floats]:
        """By site and period: whether it is open, and its rank."""
        choices, cost_data = self._fitness.choices, self._fitness.choices.cost_data
        by_site, bar = keys[: self._ends[0]], keys[self._ends[0] : self._ends[1]]
        is_open, rank = cost_data.must_open | choices.is_costless, np.zeros(cost_data.must_open.shape)
        rank[self.sites] = by_site.reshape(self._periods, -1).T
        roles = (cost_data.role, bar, cost_data.min_open, cost_data.max_open, np.zeros(len(bar), np.int64))
        _open_highest(self.sites, self._hold, choices.is_free, *roles, rank, is_open)
        return is_open, rank

    def value(self, keys: Floats) -> float:
        decoder = self._fitness.decoder
        allowed, rank = self.decode(keys)
        links, stretch = keys[self._ends[1] : self._ends[2]], keys[self._ends[2] :]
        toll = np.append(self._usual_toll * (1 - links / _TOLLED_BELOW).clip(0), 0.0)
        sketch = decoder.decode(decoder.guide(allowed=allowed, rank=rank, toll=toll))
        return self._fitness.evaluate(sketch, stretch > _STRETCH_ABOVE).value

    def values(self, population: Floats) -> Floats:
        return np.array([self.value(keys) for keys in population])

    def encode(self, solution: Solution) -> Floats:
        """Keys that open the same sites and favour the same lanes, as far as keys can."""
        decoder, keys = self._fitness.decoder, self.random(1)[0]
        by_site, bar, links, stretch = np.split(keys, self._ends)
        is_open = solution.open[self.sites]
        changes = np.diff(is_open, prepend=is_open[:, :1]).T.ravel()
        by_site[:] = 0.5 + np.where(is_open.T.ravel(), 0.5, -0.5) * np.where(changes, 1.0, 0.2 + 0.7 * by_site)
        is_used = np.isin(np.arange(len(links)), decoder.arc_link[solution.amounts.arcs])
        links[:] = np.where(is_used, 0.5 + links / 2, links * _TOLLED_BELOW / 2)
        bar[:] = 0.5
        stretch *= _STRETCH_ABOVE
        return keys

    def improve(self, population: Floats, values: Floats) -> None:
        """End the iteration. What improvement found takes the worst member's place, if it is new and better."""
        if (found := self._fitness.end_iteration()) is not None and found.value < values.min():
            keys, worst = self.encode(found.solution), values.argmax()
            if (value := self.value(keys)) < values[worst]:
                population[worst], values[worst] = keys, value


@compiled
def _open_highest(
    sites: Ints,
    hold: Floats,
    is_free: Flags,
    role: Ints,
    bar: Floats,
    min_open: Floats,
    max_open: Floats,
    count: Ints,
    rank: Floats,
    is_open: Flags,
) -> None:
    """In each period a role opens its highest keys: those above its bar, within min_open and max_open."""
    for period in range(is_open.shape[1]):
        count[:] = 0
        for site in range(len(role)):
            count[role[site]] += is_open[site, period]
        for each in range(len(sites)):
            site = sites[each]
            if period > 0:
                # Inertia draws a key to the last period's, so that it takes a long run of keys to change the site.
                rank[site, period] += hold[each] * (rank[site, period - 1] - rank[site, period])
        for kind in range(len(bar)):
            while count[kind] < max_open[kind, period]:
                best = -1
                for site in sites:
                    is_left = role[site] == kind and is_free[site, period] and not is_open[site, period]
                    if is_left and (best < 0 or rank[site, period] > rank[best, period]):
                        best = site
                if best < 0 or (rank[best, period] <= bar[kind] and count[kind] >= min_open[kind, period]):
                    break
                is_open[best, period] = True
                count[kind] += 1
