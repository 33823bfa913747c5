"""The places with the least mean distance: the multi-source Weber problem."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.resolve.distances import EARTH_RADIUS_KM
from clsc_core.studies.location.interchange import greedy, interchange, totals_after_swaps
from clsc_core.studies.location.space import Customers, km_between, km_of_pairs, on_surface

MOST_COARSE = 600
_STARTS, _FINALISTS = 24, 4
_ROUGH, _FINE, _MOST_STEPS = 1e-5, 1e-9, 400
_SAME_PLACE_KM = 1e-7


def best_places(customers: Customers, count: int, rng: np.random.Generator, is_late: Callable[[], bool]) -> Floats:
    """From many starts on a coarse stand-in, of which the best few are finished on all the customers."""
    coarse = customers.coarse(max(MOST_COARSE, 4 * count))
    km, floor = km_between(coarse.points, coarse.points), coarse.km_to_kept()
    found: dict[float, Floats] = {}
    for start in range(_STARTS):
        chosen = _spread_out(coarse, km, floor, count, rng) if start else greedy(coarse.weight, floor, km, count)
        # The interchange leads most starts to the same few places, so every other one goes without.
        chosen = chosen if start % 2 else interchange(coarse.weight, floor, km, chosen)
        sites = _with_jumps(coarse, km, floor, coarse.points[chosen])
        found[float(f"{coarse.mean_km(sites):.4g}")] = sites
        if is_late():
            break
    return min((alternate(customers, found[each]) for each in sorted(found)[:_FINALISTS]), key=customers.mean_km)


def _spread_out(customers: Customers, km: Floats, floor: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Each next site is drawn in proportion to weight times distance, as in k-means++."""
    chosen = []
    for _ in range(count):
        chance = customers.weight * floor + 1e-300
        chosen.append(rng.choice(len(chance), p=chance / chance.sum()))
        floor = np.minimum(floor, km[:, chosen[-1]])
    return np.array(chosen)


def _with_jumps(customers: Customers, km: Floats, floor: Floats, sites: Floats) -> Floats:
    """Alternate, and let one site jump to a customer's place for as long as that gains."""
    while True:
        sites = alternate(customers, sites, _ROUGH)
        totals = totals_after_swaps(customers.weight, km_between(customers.points, sites), floor, km)
        site, customer = np.unravel_index(totals.argmin(), totals.shape)
        if totals[site, customer] >= customers.mean_km(sites) * (1 - _ROUGH):
            return sites
        sites[site] = customers.points[customer]


def alternate(customers: Customers, sites: Floats, tolerance: float = _FINE) -> Floats:
    """Cooper's method: give each customer to its nearest site, and move each site toward their median. Never worse."""
    sites, mean = sites.copy(), np.inf
    for _ in range(_MOST_STEPS):
        every = np.vstack([sites, customers.kept])
        nearest = (
            km_between(customers.points, every).argmin(axis=1) if len(every) > 1 else np.zeros(len(customers), int)
        )
        km = km_of_pairs(customers.points, every[nearest])
        previous, mean = mean, float(customers.weight @ km)
        if previous - mean > tolerance * mean:
            sites = _where_better(customers, every, nearest, km, _weiszfeld(customers, every, nearest, km))[
                : len(sites)
            ]
            continue
        # A median is often at a customer, which the steps near ever more slowly.
        closest = customers.points[km_between(every, customers.points).argmin(axis=1)]
        snapped = _where_better(customers, every, nearest, km, closest)[: len(sites)]
        if (snapped == sites).all():
            break
        sites = snapped
    return sites


def _weiszfeld(customers: Customers, sites: Floats, nearest: Ints, km: Floats) -> Floats:
    """One step for each site, with Vardi and Zhang's rule for a site that is at a customer."""
    points, count, is_there = customers.points, len(sites), km < _SAME_PLACE_KM
    reach = km if points.shape[1] == 2 else np.sin(km / EARTH_RADIUS_KM)
    pull = np.where(is_there, 0.0, customers.weight / reach.clip(1e-300))
    pulls = np.bincount(nearest, pull, count)[:, None]
    toward = np.column_stack([np.bincount(nearest, pull * axis, count) for axis in points.T])
    force = toward - (pulls if points.shape[1] == 2 else (toward * sites).sum(axis=1, keepdims=True)) * sites
    held = np.bincount(nearest, customers.weight * is_there, count)[:, None]
    share = (1 - held / np.linalg.norm(force, axis=1, keepdims=True).clip(1e-300)).clip(0)
    # Half as long again as Weiszfeld's own step, which converges sooner and still descends.
    return on_surface(sites + 1.5 * share * force / pulls.clip(1e-300))


def _where_better(customers: Customers, sites: Floats, nearest: Ints, km: Floats, proposed: Floats) -> Floats:
    change = customers.weight * (km_of_pairs(customers.points, proposed[nearest]) - km)
    return np.where(np.bincount(nearest, change, len(sites))[:, None] < 0, proposed, sites)
