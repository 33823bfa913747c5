"""One point of a greenfield study: the places for one number of sites."""

import time
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.studies.framework.points import Point, Record
from clsc_core.studies.location.coverage import Target, covering_places, most_covering, nudged, rank_of, swapped
from clsc_core.studies.location.medians import MOST_COARSE, alternate, best_places
from clsc_core.studies.location.proofs import exact_cover, exact_median, median_bound
from clsc_core.studies.location.space import Customers, coordinates_of

LOCATED = "located"
# The most customers' places for which each is tried.
_MOST_FOR_A_BOUND, _MOST_FOR_A_MODEL, _MOST_FOR_A_MODEL_WITH_TARGET, _MOST_FOR_COVERING = 1000, 300, 120, 400
_MOST_SECONDS_FOR_A_MODEL = 15.0


@dataclass(frozen=True, eq=False)
class LocationSearch:
    customers: Customers
    count: int  # of new sites
    radius: float
    share: float | None
    circuity: float

    def run(self, point: Point, limits: Limits, threads: int) -> Record:
        started = time.monotonic()
        radius, figures, rng = self.radius / self.circuity, {}, np.random.default_rng(limits.seed)
        search = _Locator(self.customers.distinct(), self.count, radius, rng, started + limits.time_limit)
        sites, is_proven = search.nearest()
        if self.share is not None and not (target := Target(radius, self.share)).is_reached(
            self.customers.coverage(sites, radius)
        ):
            covering, is_most = search.covering(sites, target)
            most = self.customers.coverage(covering, radius)
            if target.is_reached(most):
                sites, is_proven = search.nearest_that_cover(covering, target)
            else:
                figures = {"most_coverage": most, "falls_short": is_most}
        figures |= {
            "mean_distance": self.circuity * self.customers.mean_km(sites),
            "coverage": self.customers.coverage(sites, radius),
            "is_proven": is_proven,
            "seconds": time.monotonic() - started,
        }
        return Record(point, LOCATED, figures={**figures, "places": coordinates_of(sites).tolist()})


@dataclass(frozen=True, eq=False)
class _Locator:
    customers: Customers
    count: int
    radius: float
    rng: np.random.Generator
    deadline: float

    def _is_late(self) -> bool:
        return time.monotonic() > self.deadline

    def _seconds(self) -> float:
        return min(self.deadline - time.monotonic(), _MOST_SECONDS_FOR_A_MODEL)

    def nearest(self) -> tuple[Floats, bool]:
        """With whether it is proven that no choice among the customers' own places is better."""
        customers = self.customers
        if not self.count:
            return customers.points[:0], True
        sites = best_places(customers, self.count, self.rng, self._is_late)
        mean = customers.mean_km(sites) * (1 - 1e-9)
        if len(customers) <= _MOST_FOR_A_BOUND and median_bound(customers, self.count, mean) >= mean:
            return sites, True
        if len(customers) > _MOST_FOR_A_MODEL:
            return sites, False
        own, is_proven = exact_median(customers, self.count, None, self._seconds())
        return (sites if own is None else min(sites, alternate(customers, own), key=customers.mean_km)), is_proven

    @cached_property
    def _stand_in(self) -> tuple[Customers, Floats]:
        coarse = self.customers.coarse(min(max(_MOST_FOR_COVERING, 2 * self.count), MOST_COARSE))
        return coarse, covering_places(coarse, self.radius)

    def covering(self, nearest: Floats, target: Target) -> tuple[Floats, bool]:
        """Places that reach the share, or else cover most. With whether it is proven that none cover more."""
        if not self.count:
            return nearest, True
        customers, (coarse, candidates) = self.customers, self._stand_in
        rank = partial(rank_of, customers, target=target)
        starts = nearest, most_covering(coarse, candidates, self.count, target, self.rng, self._is_late)
        sites = min((nudged(customers, each, target, self._is_late) for each in starts), key=rank)
        if coarse is not customers or target.is_reached(customers.coverage(sites, target.radius)):
            return sites, False
        most, is_proven = exact_cover(customers, candidates, self.count, target, self._seconds())
        return (sites if most is None else min(sites, most, key=rank)), is_proven

    def nearest_that_cover(self, sites: Floats, target: Target) -> tuple[Floats, bool]:
        customers, (coarse, candidates) = self.customers, self._stand_in
        starts, is_proven = [sites, swapped(coarse, sites, candidates, target)], False
        if len(customers) <= _MOST_FOR_A_MODEL_WITH_TARGET:
            own, is_proven = exact_median(customers, self.count, target, self._seconds())
            starts += [] if own is None else [own]
        finished = (nudged(customers, each, target, self._is_late) for each in starts)
        return min(finished, key=partial(rank_of, customers, target=target)), is_proven
