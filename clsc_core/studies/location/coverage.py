"""Places that have a share of the demand within a distance: the maximal covering problem, with sites anywhere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.resolve.distances import EARTH_RADIUS_KM
from clsc_core.studies.location.interchange import greedy, interchange, total, totals_after_swaps
from clsc_core.studies.location.medians import alternate
from clsc_core.studies.location.space import AT_THE_LIMIT, Customers, compass, km_between, moved

SHORT_BY_ROUNDING = 1e-9
_STARTS, _ANGLES, _FINEST_STEP = 8, np.linspace(0, 2 * np.pi, 12, endpoint=False), 1e-4
_MOST_SWEEPS_A_STEP = 8


@dataclass(frozen=True)
class Target:
    radius: float
    share: float

    def is_reached(self, coverage: float) -> bool:
        return coverage >= self.share - SHORT_BY_ROUNDING

    def beyond(self, km: Floats) -> Floats:
        return (km > self.radius * AT_THE_LIMIT).astype(float)

    def rank(self, uncovered: Floats, mean_km: Floats) -> Floats:
        """Lower is better: first by what is lacking of the share, and then by distance."""
        lacking = (uncovered - (1 - self.share) - SHORT_BY_ROUNDING).clip(0)
        return np.where(lacking > 0, 1e9 * (1 + lacking), mean_km)


def covering_places(customers: Customers, radius: float) -> Floats:
    """Whatever a site anywhere covers, one of these covers too (Church, 1984), or one at a customer's own place.

    Where circles round the customers overlap most, the area is bounded by arcs. Along one circle, such an arc starts
    where another circle is entered and ends where one is left. At least two circles find the same area.
    """
    points, km = customers.points, km_between(customers.points, customers.points)
    reach, found = radius * (1 + 1e-10), [points[:0]]
    for point, own in zip(points, km, strict=True):
        near = (own > 0) & (own <= 2 * reach)
        east, north = compass(point) @ (points[near] - point).T
        half, whole = own[near] / 2, reach
        if len(point) == 3:
            half, whole = np.tan(half / EARTH_RADIUS_KM), np.tan(reach / EARTH_RADIUS_KM)
        width = np.arccos(np.clip(half / whole, -1, 1))
        angles = (np.arctan2(north, east) + np.array([-width, width])).ravel() % (2 * np.pi)
        order = np.argsort(angles, kind="stable")
        is_arc = (order < near.sum()) & (np.roll(order, -1) >= near.sum())
        start, end = angles[order][is_arc], np.roll(angles[order], -1)[is_arc]
        found.append(moved(point, start + (end - start) % (2 * np.pi) / 2, reach))
    places = np.vstack(found)
    covered = [
        np.packbits(km_between(part, points) <= radius * AT_THE_LIMIT, axis=1)
        for part in np.array_split(places, len(places) // 2000 + 1)
    ]
    _, first, times = np.unique(np.vstack(covered), axis=0, return_index=True, return_counts=True)
    return np.vstack([points, places[first[times > 1]]])


def most_covering(
    customers: Customers,
    candidates: Floats,
    count: int,
    target: Target,
    rng: np.random.Generator,
    is_late: Callable[[], bool],
) -> Floats:
    """The best of several starts. It stops at one that reaches the share."""
    beyond, floor = target.beyond(km_between(customers.points, candidates)), beyond_kept(customers, target)
    best, least = np.zeros(0, int), np.inf
    for start in range(_STARTS):
        chosen = rng.integers(len(candidates), size=count) if start else greedy(customers.weight, floor, beyond, count)
        chosen = interchange(customers.weight, floor, beyond, chosen)
        if (uncovered := total(customers.weight, beyond[:, chosen], floor)) < least:
            best, least = chosen, uncovered
        if target.is_reached(1 - least) or is_late():
            break
    return candidates[best]


def beyond_kept(customers: Customers, target: Target) -> Floats:
    return target.beyond(customers.km_to_kept()) if len(customers.kept) else np.ones(len(customers))


def rank_of(customers: Customers, sites: Floats, target: Target) -> float:
    km = customers.km_to(sites)
    return float(target.rank(customers.weight @ target.beyond(km), customers.weight @ km))


def swapped(customers: Customers, sites: Floats, candidates: Floats, target: Target) -> Floats:
    """The interchange, by the target's rank."""
    sites, km, floor = sites.copy(), km_between(customers.points, candidates), customers.km_to_kept()
    beyond, weight = target.beyond(km), customers.weight
    while True:
        own = km_between(customers.points, sites)
        uncovered = totals_after_swaps(weight, target.beyond(own), beyond_kept(customers, target), beyond)
        ranks = target.rank(uncovered, totals_after_swaps(weight, own, floor, km))
        site, candidate = np.unravel_index(ranks.argmin(), ranks.shape)
        if ranks[site, candidate] >= rank_of(customers, sites, target) * (1 - 1e-9):
            return sites
        sites[site] = candidates[candidate]


def nudged(customers: Customers, sites: Floats, target: Target, is_late: Callable[[], bool]) -> Floats:
    """A pattern search by the target's rank, in ever smaller steps. Never worse."""
    free = alternate(customers, sites)
    sites = min(sites, free, key=lambda each: rank_of(customers, each, target)).copy()
    step, sweeps, best = target.radius / 2, 0, rank_of(customers, sites, target)
    km = km_between(customers.points, np.vstack([sites, customers.kept]))
    while step > _FINEST_STEP * target.radius and not is_late():
        before = best
        for site in range(len(sites)):
            others = np.delete(km, site, axis=1).min(axis=1, initial=np.inf)
            # Only these customers can be the site's after one step.
            near = km[:, site] - step < others
            places = moved(sites[site], _ANGLES, step)
            tried = np.minimum(km_between(customers.points[near], places), others[near, None])
            weight, rest = customers.weight[near], customers.weight[~near]
            uncovered = weight @ target.beyond(tried) + rest @ target.beyond(others[~near])
            ranks = target.rank(uncovered, weight @ tried + rest @ others[~near])
            if ranks.min() < best * (1 - 1e-9):
                best, sites[site] = ranks.min(), places[ranks.argmin()]
                km[:, site] = km_between(customers.points, sites[site : site + 1]).ravel()
        sweeps += 1
        if best == before or sweeps == _MOST_SWEEPS_A_STEP:
            step, sweeps = step / 2, 0
    return sites
