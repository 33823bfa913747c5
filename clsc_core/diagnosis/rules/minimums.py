"""The minimums of sites, operations, stock and lanes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.pool_limits import PoolLimits, limits_of
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.lanes import lane_minimum
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Resolved

_COLUMNS = {"sites": "min_throughput", "operations": "minimum", "stock": "minimum", "lanes": "min_flow"}


def _with_minimums(things: Any, minimum: Floats | None = None) -> Any:
    least = np.zeros(len(things.pools)) if minimum is None else minimum
    return replace(things, pools=replace(things.pools, minimum=least))


class Minimums(ElasticRule):
    """Those that hold while a site is open."""

    shapes_bounds = True
    _tables: tuple[str, ...] = ("sites", "operations", "stock")

    def _limits(self) -> list[PoolLimits]:
        every = limits_of(self.net)
        return [every[table] for table in self._tables if every[table].pools.minimum.any()]

    def exists(self) -> bool:
        return bool(self._limits())

    def lifted(self, net: Resolved) -> Resolved:
        sites = replace(net.sites, min_throughput=np.zeros(net.sites.capacity.shape))
        return replace(net, sites=sites, operations=_with_minimums(net.operations), stock=_with_minimums(net.stock))

    def _open_until(self, limits: PoolLimits) -> Ints:
        """Stock has its minimum only where the site is open in the next period too."""
        return (limits.period + (limits.table == "stock")).clip(max=self.net.shape[2] - 1)

    def add_slack(self, draft: Draft) -> Slack:
        slack: Slack = []
        for limits in self._limits():
            least, until = limits.pools.minimum, self._open_until(limits)
            of_next = least * (until > limits.period)
            row = draft.matrix.rows("minimum", least > 0, lower=-of_next)
            missed = draft.matrix.columns("missed", least > 0, least)
            draft.add_pool_totals(row, limits.pools, getattr(draft.x, limits.counts))
            draft.matrix.add(row, missed)
            draft.matrix.add(row, draft.x.open[limits.site, limits.period], -least)
            draft.matrix.add(row, draft.x.open[limits.site, until], -of_next)
            slack.append((missed, 1 / limits.unit))
        return slack

    def _holds(self, limits: PoolLimits, witness: Witness, used: Floats) -> Flags:
        is_open = witness.ledger.plan.open
        return is_open[limits.site, limits.period] & is_open[limits.site, self._open_until(limits)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        for limits in self._limits():
            used = limits.totals(witness.ledger.plan)
            missed = witness.exceeds(limits.pools.minimum, used, limits.unit) & self._holds(limits, witness, used)
            if missed.any():
                yield self._finding(limits, np.flatnonzero(missed), used)

    def _finding(self, limits: PoolLimits, missed: Ints, used: Floats) -> Finding:
        net, least, column = self.net, limits.pools.minimum, _COLUMNS[limits.table]
        firsts: dict[str, int] = {}
        lowered: dict[str, dict[int, float]] = {}
        entries: dict[str, list[Entry]] = {"scale": [], "set": []}
        for pool in missed:
            period, new, what = limits.period[pool], phrases.rounded_down(used[pool]), limits.column_named(column, pool)
            firsts.setdefault(what, pool)
            lowered.setdefault(what, {})[period] = new
            # Scaling gives no minimum to what has none.
            action, value = ("set", new) if limits.can_be_set(pool) else ("scale", new / least[pool])
            entries[action].append((limits.filters(pool), period, value))
        changes = [row for action, each in entries.items() for row in self.changes(limits.table, column, action, each)]
        facts, mends = [], []
        for what, pool in firsts.items():
            worded = partial(phrases.measured, measure=limits.measure[pool])
            asked = worded(least[pool]) + limits.of_product(pool)
            facts.append(self._fact(limits, pool, asked, worded(lowered[what][limits.period[pool]])))
            mends.append(f"{what} {phrases.by_period(net, 'to', lowered[what], worded)}")
        problem, sites = f"{phrases.some_of(facts)}.", limits.site[missed]
        if limits.table == "lanes":
            problem = problem.replace("the lane", "The lane", 1)
            sites = np.append(sites, net.arcs.destination[limits.pools.first[missed]])
        mend = f"Lower {phrases.some_of(mends)}."
        return finding(net, Topic("minimums"), problem, mend, sites, changes, firsts)

    def _fact(self, limits: PoolLimits, pool: int, asked: str, reached: str) -> str:
        site, period = limits.site[pool], limits.period[pool]
        is_forced = limits.table != "lanes" and self.net.sites.must_open[site, period]
        lead = f"{limits.named(pool)} {'must be open' if is_forced else 'is needed'}"
        duty, fate = {
            "stock": (f"must keep {asked} in stock", "be kept there"),
            "lanes": (f"must then carry at least {asked}", "go on it"),
        }.get(limits.table, (f"has a minimum throughput of {asked}", "pass there"))
        return f"{lead}{phrases.in_periods(self.net, [period])} and {duty}, but only {reached} can {fate}"


class LaneMinimums(Minimums):
    _tables = ("lanes",)

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, arcs=_with_minimums(net.arcs))

    def add_slack(self, draft: Draft) -> Slack:
        (limits,) = self._limits()
        least = limits.pools.minimum
        lane_minimum(replace(draft, net=replace(draft.net, arcs=_with_minimums(draft.net.arcs, least))))
        missed = draft.matrix.columns("missed", least > 0, least)
        draft.matrix.add(draft.blocks["lane_minimum"], missed)
        return [(missed, 1 / limits.unit)]

    def _holds(self, limits: PoolLimits, witness: Witness, used: Floats) -> Flags:
        return used > 0
