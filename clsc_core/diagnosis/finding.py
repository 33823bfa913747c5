"""A cause, with what it is about, so that two ways of finding it name it once."""

from collections.abc import Iterable
from dataclasses import dataclass

from clsc_core.network.resolved import Resolved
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


def finding(
    net: Resolved, topic: Topic, problem: str, mend: str, sites: Iterable[int], changes: Iterable[dict[str, str]] = ()
) -> Finding:
    names = tuple(dict.fromkeys(net.site_names[site] for site in sites))
    return Finding(topic, Cause(problem, mend, names, tuple(changes)))
