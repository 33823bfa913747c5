"""Array idioms that numpy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Concatenate the ranges `starts[i] : starts[i] + counts[i]`. Returns each element's i, and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All pairs of positions (i, j) with `left[i] == right[j]`."""
    order = np.argsort(right, kind="stable")
    ordered = right[order]
    starts = np.searchsorted(ordered, left)
    i, position = ranges(starts, np.searchsorted(ordered, left, side="right") - starts)
    return i, order[position]


def group(*keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct key tuples in sorted order. Returns each element's group, and each group's first."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        combined *= key.max(initial=0) + 1
        combined += key
    if (combined[1:] > combined[:-1]).all():
        return np.arange(len(combined)), np.arange(len(combined))
    # A stable sort is near linear on the long sorted runs that role rows expand to.
    order = np.argsort(combined, kind="stable")
    is_first = np.diff(combined[order], prepend=-1) != 0
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(is_first) - 1
    return number, order[is_first]


def sum_by(index: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(index, values, size).astype(float, copy=False)


def max_by(index: Ints, values: Floats, size: int, initial: float = 0.0) -> Floats:
    result = np.full(size, initial)
    np.maximum.at(result, index, values)
    return result


def min_by(index: Ints, values: Floats, size: int) -> Floats:
    return -max_by(index, -values, size, -np.inf)
