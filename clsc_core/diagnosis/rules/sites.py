"""Rules on open sites: those that must be closed, those that need another, and how many may be open."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.sites import needs
from clsc_core.network.data.arrays import Flags, group
from clsc_core.network.data.resolved import Groups, Resolved, Sites

# The name of a role or group, the topic, the problem, and what its sites are called.
_CountWords = tuple[str, Topic, str | Callable[[str], str], str]


def _given(obstacles: str) -> str:
    return obstacles and f", given {obstacles}"


class Closed(ElasticRule):
    def exists(self) -> bool:
        return bool(self.net.sites.must_close.any())

    def lifted(self, net: Resolved) -> Resolved:
        # With a cost, such a site is not opened for no reason.
        sites = self.net.sites
        return replace(
            net,
            sites=replace(
                net.sites, must_close=np.zeros_like(sites.must_close), fixed_cost=sites.must_close.astype(float)
            ),
        )

    def add_slack(self, draft: Draft) -> Slack:
        return [(draft.x.open[self.net.sites.must_close], 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, sites = self.net, self.net.sites
        needed = sites.must_close & witness.ledger.plan.open
        site, period = np.nonzero(needed)
        if not len(site):
            return
        names = phrases.sites_named(net, site)
        problem = f"{names} must be closed{phrases.in_periods(net, period)}, but some goods have no other way."
        # With no period, a status also says how the site stands before the first.
        statuses = np.where(sites.open_before & needed.all(axis=1), "existing", "candidate")
        entries = [
            ({"site": net.site_names[each]}, at, str(statuses[each])) for each, at in zip(site, period, strict=True)
        ]
        changes = self.changes("sites", "status", "set", entries)
        yield finding(net, Topic("closed"), problem, f"Let {names} open.", site, changes, [f"{names} closed"])


class Needs(ElasticRule):
    shapes_bounds = True
    subject = "needs"

    def exists(self) -> bool:
        return bool((self.net.sites.needs >= 0).any())

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, sites=replace(net.sites, needs=np.full(net.sites.needs.shape, -1)))

    def add_slack(self, draft: Draft) -> Slack:
        needs(replace(draft, net=self.net))
        alone = draft.matrix.columns("alone", self.net.sites.needs >= 0, 1.0)
        draft.matrix.add(draft.blocks["needs"], alone, -1)
        return [(alone, 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, sites, is_open = self.net, self.net.sites, witness.ledger.plan.open
        site, period = np.nonzero(is_open & (sites.needs >= 0) & ~np.take_along_axis(is_open, sites.needs, axis=0))
        if not len(site):
            return
        needed = sites.needs[site, period]
        pair, first = group(site, needed)

        def fact(at: int, given: str) -> str:
            periods = period[pair == pair[at]]
            why = "must be open" if sites.must_open[site[at], periods].all() else "is needed"
            fate = (
                "must be closed"
                if sites.must_close[needed[at], periods].all()
                else f"cannot be open too{_given(given)}"
            )
            return (
                f"{net.site_names[site[at]]} {why}{phrases.in_periods(net, periods)} and may be open only together "
                f"with {net.site_names[needed[at]]}, which {fate}"
            )

        names = phrases.sites_named(net, site)
        entries = [({"site": net.site_names[each]}, when, None) for each, when in zip(site, period, strict=True)]
        yield finding(
            net,
            Topic(self.subject),
            lambda given: f"{phrases.some_of([fact(at, given) for at in first])}.",
            f"Empty the column needs for {names}{phrases.in_periods(net, period)}.",
            [*site, *needed],
            self.changes("sites", "needs", "set", entries),
            [f"{names} needing {phrases.sites_named(net, needed)}"],
        )


class RoleCounts(ElasticRule):
    shapes_bounds = True

    def exists(self) -> bool:
        return bool(self._bounds.min_open.any() or np.isfinite(self._bounds.max_open).any())

    @property
    def _bounds(self) -> Sites | Groups:
        return self.net.sites

    def _members(self) -> Flags:
        """By role and site."""
        return self.net.sites.role == np.arange(len(self.net.role_names))[:, None]

    def lifted(self, net: Resolved) -> Resolved:
        none = np.zeros(net.sites.min_open.shape)
        return replace(net, sites=replace(net.sites, min_open=none, max_open=none + np.inf))

    def add_slack(self, draft: Draft) -> Slack:
        least, most, (counted, site) = self._bounds.min_open, self._bounds.max_open, np.nonzero(self._members())
        slack: Slack = []
        for sign, bound, binds in ((1, least, least > 0), (-1, most, np.isfinite(most))):
            row = draft.matrix.rows("role_counts", binds, lower=sign * bound)
            slack.append((draft.matrix.columns("off_count", binds, np.inf, integer=True), 1.0))
            draft.matrix.add(row[counted], draft.x.open[site], sign)
            draft.matrix.add(row, slack[-1][0])
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        for each, is_member in enumerate(self._members()):
            members = np.flatnonzero(is_member & ~self.net.sites.is_customer)
            number = witness.ledger.plan.open[members].sum(axis=0)
            for column, sign, verb in (("max_open", 1, "Raise"), ("min_open", -1, "Lower")):
                limits = getattr(self._bounds, column)[each]
                excess = sign * (number - limits)
                if len(periods := np.flatnonzero(excess > 0)):
                    worst, when = excess.argmax(), phrases.in_periods(self.net, periods)
                    name, topic, problem, them = self._words(each, column, limits[worst], number[worst], when)
                    reach = "" if len(set(number[periods])) == 1 else "as far as "
                    mend = f"{verb} {column} for {name} to {reach}{number[worst]}{when}."
                    changes = self.changes("roles", column, "set", [({"site": name}, at, number[at]) for at in periods])
                    obstacle = f"{'at least ' * (sign < 0)}{limits[worst]:g} {them}"
                    yield finding(self.net, topic, problem, mend, members, changes, [obstacle])

    def _words(self, each: int, column: str, limit: float, number: int, when: str) -> _CountWords:
        net, is_most = self.net, column == "max_open"
        verdict = (
            "needed to carry the volume and reach everyone" if is_most else "all that the other rules allow to be open"
        )
        problem = (
            f"For {phrases.role_sites(net, each)}, {column} is {limit:g}, but "
            f"{number} {'is' if number == 1 else 'are'} {verdict}{when}."
        )
        return net.role_names[each], Topic("counts", each), problem, phrases.role_sites(net, each, limit)


class GroupCounts(RoleCounts):
    subject = "group counts"

    @property
    def _bounds(self) -> Sites | Groups:
        return self.net.groups

    def _members(self) -> Flags:
        return self.net.groups.sites

    def lifted(self, net: Resolved) -> Resolved:
        none = np.zeros(net.groups.min_open.shape)
        return replace(net, groups=replace(net.groups, min_open=none, max_open=none + np.inf))

    def _words(self, each: int, column: str, limit: float, number: int, when: str) -> _CountWords:
        name = self.net.groups.site_names[each]
        verdict = f"{number} of them must be open" if column == "max_open" else f"only {number} of them can be open"
        problem = f"For the sites of {name}, {column} is {limit:g}, but {verdict}{when}"
        them = f"{'site' if limit == 1 else 'sites'} of {name}"
        return name, Topic(self.subject, each), lambda given: f"{problem}{_given(given)}.", them
