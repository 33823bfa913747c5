"""A cause, with what it is about, so that two ways of finding it name it once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.cause import Cause

ANY = -1


@dataclass(frozen=True)
class Topic:
    rule: str
    role: int = ANY
    product: int = ANY


@dataclass(frozen=True)
class Finding:
    topic: Topic
    cause: Cause
    size: float = 0.0  # of a lack of capacity
    is_doubtful: bool = False  # Time ran out before it was proven that the rule must be broken at all.


def finding(
    net: Resolved, topic: Topic, problem: str, mend: str, sites: Iterable[int], changes: Iterable[dict[str, str]] = ()
) -> Finding:
    names = tuple(dict.fromkeys(net.site_names[site] for site in sites))
    return Finding(topic, Cause(problem, mend, names, tuple(changes)))


def says_the_same(one: Finding, other: Finding) -> bool:
    is_alike = one.topic == other.topic and math.isclose(one.size, other.size, rel_tol=1e-6)
    return is_alike and not set(one.cause.sites).isdisjoint(other.cause.sites)
