"""The mean future: each number at its mean over the futures. What is no number is as in the likeliest."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Arcs, Resolved

_ARC_KEYS = ("origin", "destination", "mode", "product", "period")


def mean_future(nets: Sequence[Resolved], probabilities: Floats) -> Resolved:
    order = np.argsort(-probabilities, kind="stable")
    order = order[probabilities[order] > 0]
    nets, weights = [nets[each] for each in order], probabilities[order]
    mean = _mean(nets, weights)
    # A site that any future forces open or closed is so in all, since the design is shared.
    forced = {name: np.any([getattr(net.sites, name) for net in nets], axis=0) for name in ("must_open", "must_close")}
    allowed = np.all([net.options.is_allowed for net in nets], axis=0)
    return replace(mean, sites=replace(mean.sites, **forced), options=replace(mean.options, is_allowed=allowed))


def _mean(parts: Sequence[Any], weights: Floats) -> Any:
    first = parts[0]
    if isinstance(first, int | float):
        return float(_mean_numbers([np.array(each, float) for each in parts], weights))
    if isinstance(first, np.ndarray) and first.dtype.kind == "f":
        return _mean_numbers(parts, weights)
    if not is_dataclass(first) or isinstance(first, type):
        return first
    if isinstance(first, Arcs) and not all(_lists_the_same(first, each) for each in parts):
        return _mean_over_shared_arcs(parts, weights)
    alike = [place for place, each in enumerate(parts) if _lists_the_same(first, each)]
    own = weights[alike] / weights[alike].sum()
    return replace(
        first, **{each.name: _mean([getattr(parts[n], each.name) for n in alike], own) for each in fields(first)}
    )


def _lists_the_same(one: Any, other: Any) -> bool:
    """Whether their rows are about the same things, so that their numbers can be set against each other."""
    keys = ("site", "origin", "destination", "mode", "product", "period", "operation", "member", "pool", "rule", "kind")
    for name, values in vars(one).items():
        if isinstance(values, np.ndarray) and (
            values.shape != getattr(other, name).shape or (name in keys and (values != getattr(other, name)).any())
        ):
            return False
    return True


def _mean_numbers(arrays: Sequence[Floats], weights: Floats) -> Floats:
    """A limit that some future lacks, or a cost that some leave empty, has no mean."""
    if all(np.array_equal(each, arrays[0], equal_nan=True) for each in arrays):
        return arrays[0]
    with np.errstate(invalid="ignore"):
        mean = np.tensordot(weights, np.array(arrays), 1)
    return np.where(np.isfinite(mean) & (np.array(arrays) != arrays[0]).any(axis=0), mean, arrays[0])


def _mean_over_shared_arcs(parts: Sequence[Arcs], weights: Floats) -> Arcs:
    """The likeliest future's arcs, each at its mean cost over the futures that have it."""
    shape = [1 + max(getattr(each, key).max(initial=0) for each in parts) for key in _ARC_KEYS]
    codes = [np.ravel_multi_index([getattr(each, key) for key in _ARC_KEYS], shape) for each in parts]
    totals, weight = (
        {name: np.zeros(len(parts[0])) for name in ("unit_cost", "duty", "carrying_cost", "co2")},
        np.zeros(len(parts[0])),
    )
    for part, code, own in zip(parts, codes, weights, strict=True):
        _, here, there = np.intersect1d(codes[0], code, return_indices=True)
        weight[here] += own
        for name, total in totals.items():
            total[here] += own * getattr(part, name)[there]
    means: Any = {name: total / weight for name, total in totals.items()}
    return replace(parts[0], **means)
