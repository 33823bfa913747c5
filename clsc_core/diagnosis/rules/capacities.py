"""The capacities of sites, their largest options, operations, lanes and stock."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.options import is_largest
from clsc_core.diagnosis.rules.pool_limits import PoolLimits, limits_of
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Flags, Floats, Ints, group
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import capitalised, listing

# An option's capacity is multiplied by whether it is allowed, so it cannot be infinite.
_NO_LIMIT = 1e100


class Capacities(ElasticRule):
    def exists(self) -> bool:
        return any(np.isfinite(each.pools.capacity).any() for each in limits_of(self.net).values())

    def lifted(self, net: Resolved) -> Resolved:
        changed: dict[str, Any] = {"sites": replace(net.sites, capacity=np.full(net.sites.capacity.shape, np.inf))}
        for name in ("operations", "arcs", "stock"):
            things = getattr(net, name)
            changed[name] = replace(things, pools=replace(things.pools, capacity=np.full(len(things.pools), np.inf)))
        changed["options"] = replace(
            net.options, capacity=np.where(is_largest(self.net), _NO_LIMIT, net.options.capacity)
        )
        return replace(net, **changed)

    def add_slack(self, draft: Draft) -> Slack:
        slack: Slack = []
        for limits in limits_of(self.net).values():
            pools, is_limited = limits.pools, np.isfinite(limits.pools.capacity)
            row = draft.matrix.rows("capacity", is_limited, upper=pools.capacity)
            # An option has one capacity for all periods.
            span = self.net.shape[2] if limits.table == "options" else 1
            extra = draft.matrix.columns("extra", is_limited[::span], np.inf)
            draft.add_pool_totals(row, pools, getattr(draft.x, limits.counts))
            draft.matrix.add(row, extra.repeat(span), -1)
            slack.append((extra, span / limits.unit[::span]))
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        for limits in limits_of(self.net).values():
            used, capacity = limits.totals(witness.ledger.plan), limits.pools.capacity
            is_over = witness.exceeds(used, capacity, limits.unit)
            is_full = ~witness.exceeds(np.minimum(capacity, 1e300), used, limits.unit)
            echelon, _ = group(self.net.sites.role[limits.site], limits.product + 1, limits.measure)
            for each in np.unique(echelon[is_over]):
                yield self._finding(
                    limits, used, np.flatnonzero(is_over & (echelon == each)), is_full & (echelon == each)
                )

    def _finding(self, limits: PoolLimits, used: Floats, over: Ints, is_full: Flags) -> Finding:
        net, capacity = self.net, limits.pools.capacity
        lack, role, periods = (used - capacity)[over], net.sites.role[limits.site[over[0]]], limits.period[over]
        full = np.flatnonzero(is_full & np.isin(limits.period, periods) & (used > 0))
        if limits.table == "lanes":
            # Of the full lanes, those that share an end with one that is too small.
            ends = [side[limits.pools.first] for side in (net.arcs.destination, net.arcs.origin)]
            full = max((full[np.isin(side[full], side[over])] for side in ends), key=len)
        open_sites = np.flatnonzero((net.sites.role == role) & ~net.sites.must_close[:, periods].all(axis=1))
        who = listing(list(dict.fromkeys(map(limits.named, full.tolist()))), phrases.MOST_NAMED)
        if limits.counts == "operation" and len(open_sites) > 1 and np.isin(open_sites, limits.site[full]).all():
            who = f"Together, {phrases.role_sites(net, role)}"
        possible, needed, measure = capacity[full].sum(), used[full].sum(), limits.measure[over[0]]
        problem = (
            f"{capitalised(who) if limits.table == 'lanes' else who} can {limits.verb(full)} "
            f"{phrases.measured(possible, measure)}{limits.of_product(over[0])}{phrases.in_periods(net, periods)} "
            f"but must {limits.verb(full)} {phrases.measured(needed, measure)}: "
            f"{phrases.short_by(needed, possible, measure)}."
        )
        raises, changes = self._raises(limits, over, lack)
        worded = partial(phrases.measured, measure=measure)
        mends = [f"{what} {phrases.by_period(net, 'by', amounts, worded)}" for what, amounts in raises.items()]
        sites = [*limits.site[over], *limits.site[full]]
        if limits.table == "lanes":
            sites += list(net.arcs.destination[limits.pools.first[over]])
        topic = Topic("capacity" if limits.counts == "operation" else limits.table, role, limits.product[over[0]])
        found = finding(net, topic, problem, f"Raise {phrases.some_of(mends)}.", sites, changes, raises)
        return replace(found, size=lack.sum())

    def _raises(
        self, limits: PoolLimits, over: Ints, lack: Floats
    ) -> tuple[dict[str, dict[int, float]], list[dict[str, str]]]:
        """What is raised, by how much in each period, and the changes that do it."""
        raises: dict[str, dict[int, float]] = {}
        entries: dict[str, list[Entry]] = {"add": [], "set": []}
        for pool, more in zip(over, map(phrases.rounded_up, lack), strict=True):
            periods = [limits.period[pool]]
            if limits.table == "options":
                more = phrases.rounded_up(lack[limits.site[over] == limits.site[pool]].max())
                periods = list(range(self.net.shape[2]))
            raises.setdefault(limits.column_named("capacity", pool), {}).update(dict.fromkeys(periods, more))
            # To add to a group's capacity would also add to those of its products.
            is_set = limits.pools.product_group[pool] >= 0 and limits.can_be_set(pool)
            action, value = ("set", limits.pools.capacity[pool] + more) if is_set else ("add", more)
            entries[action] += [(limits.filters(pool), period, value) for period in periods]
        return raises, [
            row for action, each in entries.items() for row in self.changes(limits.table, "capacity", action, each)
        ]
