"""A cause, with what it is about, so that two ways of finding it name it once."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.cause import Cause

ANY = -1


@dataclass(frozen=True)
class Topic:
    rule: str
    role: int = ANY  # or a group of sites
    product: int = ANY  # the groups of products follow the products


@dataclass(frozen=True)
class Finding:
    topic: Topic
    cause: Cause
    size: float = 0.0  # where two ways of finding it may come to different amounts
    is_doubtful: bool = False  # Time ran out before it was proven that the rule must be broken at all.
    obstacles: tuple[str, ...] = ()  # what the rule is called where it stands against another: "3 warehouses"
    # The problem, given a list of its own obstacles or none. Only a finding that has this gets them named.
    problem_given: Callable[[str], str] | None = None


def finding(
    net: Resolved,
    topic: Topic,
    problem: str | Callable[[str], str],
    mend: str,
    sites: Iterable[int],
    changes: Iterable[dict[str, str]] = (),
    obstacles: Iterable[str] = (),
) -> Finding:
    names = tuple(dict.fromkeys(net.site_names[site] for site in sites))
    text, given = (problem, None) if isinstance(problem, str) else (problem(""), problem)
    return Finding(topic, Cause(text, mend, names, tuple(changes)), obstacles=tuple(obstacles), problem_given=given)


def says_the_same(one: Finding, other: Finding) -> bool:
    is_alike = one.topic == other.topic and math.isclose(one.size, other.size, rel_tol=1e-6)
    return is_alike and not set(one.cause.sites).isdisjoint(other.cause.sites)
