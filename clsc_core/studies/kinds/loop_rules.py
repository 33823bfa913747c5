"""Which rules of the table `limits` a design without returns, or without recovery, is not asked to keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.data.flow_limits import arcs_among, arcs_between_ends, base_arcs, matching_arcs, sites_at
from clsc_core.network.data.resolved import End, Resolved, ShareBase
from clsc_core.network.presolve.reachability import is_reverse
from clsc_core.network.scenarios.levers import Row
from clsc_core.studies.framework.points import change


@dataclass(frozen=True)
class _Bound:
    """A rule's min, max, min_share or max_share, where it has one."""

    net: Resolved
    rule: int
    column: str
    arcs: Ints  # that count toward the amount
    is_back: Flags  # for each of the network's arcs

    @property
    def lifted(self) -> Row:
        return change("limits", self.column, "set", None, rule=self.net.limits.rules.name[self.rule])

    @property
    def rests_on_returns(self) -> bool:
        """Whether only returns can give the least amount, or make up the rest of a greatest share."""
        if self.column != "max_share":
            return self.column != "max" and self._has_only_returns()
        base = base_arcs(self.net, self.rule)
        forward = base[~self.is_back[base]]
        if not 0 < len(forward) < len(base) or not np.isin(forward, self.arcs).all():
            return False
        # Under `each`, several sources of new goods can share the whole among them.
        rules = self.net.limits.rules
        far_end = End.ORIGIN if rules.share_of[self.rule] == ShareBase.ARRIVALS else End.DESTINATION
        return rules.each[self.rule] != far_end or len(np.unique(sites_at(self.net.arcs, forward, far_end))) == 1

    def _has_only_returns(self) -> bool:
        """For the rule as a whole, or for one of the sites at which it holds."""
        site, is_back = (
            sites_at(self.net.arcs, self.arcs, self.net.limits.rules.each[self.rule]),
            self.is_back[self.arcs],
        )
        return len(np.setdiff1d(site[is_back], site[~is_back])) > 0

    @property
    def is_helped_by_returns(self) -> bool:
        counted = base_arcs(self.net, self.rule) if self.column == "max_share" else self.arcs
        return self.column != "max" and bool(self.is_back[counted].any())

    @property
    def is_on_collection(self) -> bool:
        """Whether it counts what customers send, wherever that goes."""
        arcs, rules = self.net.arcs, self.net.limits.rules
        counted = arcs_between_ends(arcs, rules, self.rule)
        senders = np.bincount(arcs.origin[counted], minlength=self.net.shape[0]) > 0
        sent = arcs_among(arcs, senders, None, rules.products[self.rule])
        return bool(self.net.sites.is_customer[senders].all()) and len(sent) == len(counted)

    def caps_returns_to(self, sites: Flags) -> bool:
        goes_there = sites[self.net.arcs.destination[self.arcs]] & self.is_back[self.arcs]
        return self.column.startswith("max") and bool(goes_there.any())


def _bounds(net: Resolved) -> Iterator[_Bound]:
    limits = net.limits
    if not len(limits):
        return
    is_back = is_reverse(net, np.arange(len(net.arcs)))
    is_set = {
        "min": limits.min > 0,
        "max": np.isfinite(limits.max),
        "min_share": limits.min_share > 0,
        "max_share": limits.max_share < 1,
    }
    for rule in np.unique(limits.rule).tolist():
        arcs = matching_arcs(net.arcs, limits.rules, rule)
        for column, flags in is_set.items():
            if flags[limits.rule == rule].any():
                yield _Bound(net, rule, column, arcs, is_back)


def without_rules_for_returns(net: Resolved) -> list[Row]:
    """Such as collection targets and recycled content."""
    return [each.lifted for each in _bounds(net) if each.rests_on_returns]


def without_mixed_rules(net: Resolved) -> list[Row]:
    """Those that new and returned goods keep together."""
    return [each.lifted for each in _bounds(net) if each.is_helped_by_returns and not each.rests_on_returns]


def without_rules_against_disposal(net: Resolved, dumps: Flags) -> list[Row]:
    """Such as recycled content and landfill caps. A collection target can still be kept. `dumps` is by site."""
    return [
        each.lifted
        for each in _bounds(net)
        if (each.rests_on_returns and not each.is_on_collection) or each.caps_returns_to(dumps)
    ]


def lifted_rules(changes: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(row["rule"] for row in changes if row["table"] == "limits"))
