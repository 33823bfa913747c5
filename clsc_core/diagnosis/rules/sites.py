"""Rules on open sites: those that must be closed, their minimums, and how many a role may have."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import ANY, Finding, Topic, finding
from clsc_core.diagnosis.rules.pool_limits import PoolLimits, limits_of
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount

_WHY_OPEN = ("is needed", "must be open")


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
        yield finding(net, Topic("closed"), problem, f"Let {names} open.", site, changes)


class Minimums(ElasticRule):
    shapes_bounds = True

    def exists(self) -> bool:
        return any(each.pools.minimum.any() for each in limits_of(self.net))

    def lifted(self, net: Resolved) -> Resolved:
        pools = replace(net.operations.pools, minimum=np.zeros(len(net.operations.pools)))
        sites = replace(net.sites, min_throughput=np.zeros(net.sites.capacity.shape))
        return replace(net, sites=sites, operations=replace(net.operations, pools=pools))

    def add_slack(self, draft: Draft) -> Slack:
        slack: Slack = []
        for limits in limits_of(self.net)[:2]:
            pools = limits.pools
            row = draft.matrix.rows("minimum", pools.minimum > 0, lower=0.0)
            missed = draft.matrix.columns("missed", pools.minimum > 0, pools.minimum)
            draft.add_pool_totals(row, pools, draft.x.operation)
            draft.matrix.add(row, missed)
            draft.matrix.add(row, draft.x.open[limits.site, limits.period], -pools.minimum)
            slack.append((missed, 1.0))
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        plan = witness.ledger.plan
        for limits in limits_of(self.net)[:2]:
            used = limits.totals(plan)
            missed = witness.exceeds(limits.pools.minimum, used) & plan.open[limits.site, limits.period]
            if missed.any():
                yield self._finding(limits, np.flatnonzero(missed), used)

    def _finding(self, limits: PoolLimits, missed: Ints, used: Floats) -> Finding:
        net, least = self.net, limits.pools.minimum
        column = "min_throughput" if limits.table == "sites" else "minimum"
        facts: dict[str, str] = {}
        lowered: dict[str, dict[int, float]] = {}
        scaled: list[Entry] = []
        fixed: list[Entry] = []
        for pool in missed:
            period, new = limits.period[pool], phrases.rounded_down(used[pool])
            what, why = (
                limits.column_named(column, pool),
                _WHY_OPEN[int(net.sites.must_open[limits.site[pool], period])],
            )
            facts.setdefault(
                what,
                f"{limits.named(pool)} {why}{phrases.in_periods(net, [period])} and has a minimum throughput of "
                f"{amount(least[pool])}{limits.of_product(pool)}, but only {amount(new)} can pass there",
            )
            lowered.setdefault(what, {})[period] = new
            # To set a minimum for all products would also set each product's own.
            if limits.table == "operations" and limits.product[pool] == ANY:
                scaled.append((limits.filters(pool), period, new / least[pool]))
            else:
                fixed.append((limits.filters(pool), period, new))
        changes = self.changes(limits.table, column, "scale", scaled) + self.changes(limits.table, column, "set", fixed)
        mend = phrases.some_of([f"{what} {phrases.by_period(net, 'to', amounts)}" for what, amounts in lowered.items()])
        problem = phrases.some_of(list(facts.values()))
        return finding(net, Topic("minimums"), f"{problem}.", f"Lower {mend}.", limits.site[missed], changes)


class RoleCounts(ElasticRule):
    shapes_bounds = True

    def exists(self) -> bool:
        return bool(self.net.sites.min_open.any() or np.isfinite(self.net.sites.max_open).any())

    def lifted(self, net: Resolved) -> Resolved:
        none = np.zeros(net.sites.min_open.shape)
        return replace(net, sites=replace(net.sites, min_open=none, max_open=none + np.inf))

    def add_slack(self, draft: Draft) -> Slack:
        sites = self.net.sites
        slack: Slack = []
        for sign, bound, binds in (
            (1, sites.min_open, sites.min_open > 0),
            (-1, sites.max_open, np.isfinite(sites.max_open)),
        ):
            row = draft.matrix.rows("role_counts", binds, lower=sign * bound)
            slack.append((draft.matrix.columns("off_count", binds, np.inf, integer=True), 1.0))
            draft.matrix.add(row[sites.role], draft.x.open, sign)
            draft.matrix.add(row, slack[-1][0])
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, sites, is_open = self.net, self.net.sites, witness.ledger.plan.open
        for role, name in enumerate(net.role_names):
            members = np.flatnonzero(sites.role == role)
            number = is_open[members].sum(axis=0)
            for column, excess, verb, verdict in (
                ("max_open", number - sites.max_open[role], "Raise", "needed to carry the volume and reach everyone"),
                ("min_open", sites.min_open[role] - number, "Lower", "all that the other rules allow to be open"),
            ):
                if len(periods := np.flatnonzero(excess > 0)):
                    worst, when = excess.argmax(), phrases.in_periods(net, periods)
                    limit = getattr(sites, column)[role, worst]
                    problem = (
                        f"For {phrases.role_sites(net, role)}, {column} is {limit:g}, but "
                        f"{number[worst]} {'is' if number[worst] == 1 else 'are'} {verdict}{when}."
                    )
                    reach = "" if len(set(number[periods])) == 1 else "as far as "
                    mend = f"{verb} {column} for {name} to {reach}{number[worst]}{when}."
                    changes = self.changes("roles", column, "set", [({"site": name}, at, number[at]) for at in periods])
                    yield finding(net, Topic("counts", role), problem, mend, members, changes)
