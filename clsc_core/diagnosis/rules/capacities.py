"""The capacities of sites, operations, lanes and stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.pool_limits import PoolLimits, limits_of
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Flags, Floats, Ints, group
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount, capitalised, listing


class Capacities(ElasticRule):
    def exists(self) -> bool:
        return any(np.isfinite(each.pools.capacity).any() for each in limits_of(self.net))

    def lifted(self, net: Resolved) -> Resolved:
        changed: dict[str, Any] = {"sites": replace(net.sites, capacity=np.full(net.sites.capacity.shape, np.inf))}
        for name in ("operations", "arcs", "stock"):
            things = getattr(net, name)
            changed[name] = replace(things, pools=replace(things.pools, capacity=np.full(len(things.pools), np.inf)))
        return replace(net, **changed)

    def add_slack(self, draft: Draft) -> Slack:
        slack: Slack = []
        for limits in limits_of(self.net):
            pools, is_limited = limits.pools, np.isfinite(limits.pools.capacity)
            row = draft.matrix.rows("capacity", is_limited, upper=pools.capacity)
            extra = draft.matrix.columns("extra", is_limited, np.inf)
            draft.add_pool_totals(row, pools, getattr(draft.x, limits.counts))
            draft.matrix.add(row, extra, -1)
            slack.append((extra, 1.0))
        return slack

    def findings(self, witness: Witness) -> Iterator[Finding]:
        for limits in limits_of(self.net):
            used, capacity = limits.totals(witness.ledger.plan), limits.pools.capacity
            is_over, is_full = witness.exceeds(used, capacity), ~witness.exceeds(np.minimum(capacity, 1e300), used)
            echelon, _ = group(self.net.sites.role[limits.site], limits.product + 1)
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
        possible, needed = capacity[full].sum(), used[full].sum()
        problem = (
            f"{capitalised(who) if limits.table == 'lanes' else who} can {limits.verb(full)} {amount(possible)}"
            f"{limits.of_product(over[0])}{phrases.in_periods(net, periods)} but must {limits.verb(full)} "
            f"{amount(needed)}: {phrases.short_by(needed, possible)}."
        )
        extra = list(map(phrases.rounded_up, lack))
        entries = list(zip(map(limits.filters, over), limits.period[over], extra, strict=True))
        raises: dict[str, dict[int, float]] = {}
        for pool, more in zip(over, extra, strict=True):
            raises.setdefault(limits.column_named("capacity", pool), {})[limits.period[pool]] = more
        mends = [f"{what} {phrases.by_period(net, 'by', amounts)}" for what, amounts in raises.items()]
        sites = [*limits.site[over], *limits.site[full]]
        if limits.table == "lanes":
            sites += list(net.arcs.destination[limits.pools.first[over]])
        topic = Topic("capacity" if limits.counts == "operation" else limits.table, role, limits.product[over[0]])
        changes = self.changes(limits.table, "capacity", "add", entries)
        return replace(
            finding(net, topic, problem, f"Raise {phrases.some_of(mends)}.", sites, changes), size=lack.sum()
        )
