"""The rules of the table `limits`, as studies lift them and speak of them."""

from collections.abc import Sequence

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import listing


def must_hold(net: Resolved) -> Flags:
    """For each limit."""
    return np.isnan(net.limits.penalty)


def rule_names(net: Resolved, limits: Flags) -> list[str]:
    """The names of the rules of these limits, once each."""
    return list(dict.fromkeys(net.limits.rules.name[rule] for rule in np.unique(net.limits.rule[limits])))


def the_rules(names: Sequence[str]) -> str:
    quoted = listing([f'"{name}"' for name in names])
    return f"the rule {quoted}" if len(names) == 1 else f"the rules {quoted}"
