"""The interchange heuristic of Teitz and Bart: swap one site for one candidate while that gains."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints

_LEAST_GAIN = 1e-9


def totals_after_swaps(weight: Floats, own: Floats, floor: Floats, candidates: Floats) -> Floats:
    """By site and candidate, the weighted total if the one takes the other's place.

    `own` and `candidates` have each customer's cost at each, and `floor` its cost at the sites that stay.
    """
    every = np.column_stack([own, floor])
    nearest, (first, second) = every.argmin(axis=1), np.partition(every, 1, axis=1)[:, :2].T
    with_candidate = np.minimum(candidates, first[:, None])
    loss = np.minimum(candidates, second[:, None]) - with_candidate
    return weight @ with_candidate + ((nearest == np.arange(own.shape[1])[:, None]) * weight) @ loss


def total(weight: Floats, own: Floats, floor: Floats) -> float:
    return float(weight @ np.minimum(own.min(axis=1, initial=np.inf), floor))


def interchange(weight: Floats, floor: Floats, candidates: Floats, chosen: Ints) -> Ints:
    chosen = chosen.copy()
    while True:
        totals = totals_after_swaps(weight, candidates[:, chosen], floor, candidates)
        site, candidate = np.unravel_index(totals.argmin(), totals.shape)
        if totals[site, candidate] >= total(weight, candidates[:, chosen], floor) * (1 - _LEAST_GAIN) - 1e-15:
            return chosen
        chosen[site] = candidate


def greedy(weight: Floats, floor: Floats, candidates: Floats, count: int) -> Ints:
    chosen = []
    for _ in range(count):
        chosen.append(int((weight @ np.minimum(candidates, floor[:, None])).argmin()))
        floor = np.minimum(floor, candidates[:, chosen[-1]])
    return np.array(chosen)
