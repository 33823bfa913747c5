"""Rules on which lanes may be used: max_distance, single sourcing and single outlets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.rules.rule import ElasticRule, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.lanes import single_outlet
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Flags, Ints, group, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount


def lane_filters(net: Resolved, arc: int, by_role: bool = False) -> dict[str, str]:
    ends = net.arcs.origin[arc], net.arcs.destination[arc]
    origin, destination = (net.role_names[net.sites.role[end]] if by_role else net.site_names[end] for end in ends)
    return {"site": origin, "destination": destination, "mode": net.mode_names[net.arcs.mode[arc]]}


def lane_named(filters: dict[str, str]) -> str:
    origin, destination, mode = filters.values()
    by_mode = f" by {mode}" if mode else ""
    return f"from {origin} to {destination}{by_mode}"


class MaxDistance(ElasticRule):
    """The network holds the lanes that are too long, so this rule is lifted until it has a slack."""

    def exists(self) -> bool:
        return bool(self.net.arcs.too_far_by.any())

    def add_slack(self, draft: Draft) -> Slack:
        excess = self.net.arcs.too_far_by
        return [(draft.x.flow[excess > 0], 1 + excess[excess > 0])]

    def lanes_allowed(self, witness: Witness) -> Flags:
        """The arcs within reach, and those that the witness needs beyond it."""
        return (self.net.arcs.too_far_by == 0) | witness.exceeds(witness.ledger.plan.flow, 0.0)

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, arcs = self.net, self.net.arcs
        used = np.flatnonzero((arcs.too_far_by > 0) & witness.exceeds(witness.ledger.plan.flow, 0.0))
        if not len(used):
            return
        lane, first = group(arcs.origin[used], arcs.destination[used], arcs.mode[used])
        facts = [
            f"the way {lane_named(lane_filters(net, arc))} is {amount(phrases.rounded_up(arcs.distance[arc]))} km "
            f"long, and max_distance is {amount(arcs.distance[arc] - arcs.too_far_by[arc])}"
            for arc in used[first]
        ]
        # Many lanes are mended by one rule for their roles.
        by_role = len(first) > 2 * phrases.MOST_NAMED
        if by_role:
            lane, _ = group(net.sites.role[arcs.origin[used]], net.sites.role[arcs.destination[used]], arcs.mode[used])
        mends, changes = [], []
        for these in (used[lane == each] for each in np.unique(lane)):
            arc = these[arcs.too_far_by[these].argmax()]
            where = lane_filters(net, arc, by_role)
            limit, extra = arcs.distance[arc] - arcs.too_far_by[arc], phrases.rounded_up(arcs.too_far_by[arc])
            extra += 0.01 * (limit + extra < arcs.distance[arc])
            mends.append(f"to {amount(phrases.rounded_up(limit + extra))} km {lane_named(where)}")
            changes += self.changes(
                "lanes", "max_distance", "add", [(where, each, extra) for each in range(net.shape[2])]
            )
        problem = f"Some goods have no way but a lane that is too long: {phrases.some_of(facts)}."
        sites = np.append(arcs.destination[used], arcs.origin[used])
        if by_role and net.sites.is_customer[sites].any():
            sites = sites[net.sites.is_customer[sites]]
        mend = f"Raise max_distance {phrases.some_of(mends)}."
        yield finding(net, Topic("reach"), problem, mend, sites, changes, ["the lanes that max_distance allows"])


class SingleSource(ElasticRule):
    def exists(self) -> bool:
        return bool(self.net.sites.single_source.any())

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, sites=replace(net.sites, single_source=np.zeros_like(net.sites.single_source)))

    def _sources(self, arcs: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The arcs that end at a single-sourced site, each one's source, and each source's site and period."""
        every = self.net.arcs
        arcs = arcs[self.net.sites.single_source[every.destination[arcs], every.arrival[arcs]]]
        source, first = group(every.destination[arcs], every.arrival[arcs], every.origin[arcs])
        return arcs, source, every.destination[arcs[first]], every.arrival[arcs[first]]

    def add_slack(self, draft: Draft) -> Slack:
        sites = self.net.sites
        arc, source, site, period = self._sources(np.flatnonzero(draft.x.flow != ABSENT))
        chosen, freed = draft.matrix.binaries("source", len(site)), draft.matrix.binaries("freed", sites.single_source)
        row = draft.matrix.rows("one_source", sites.single_source, upper=1.0)
        draft.matrix.add(row[site, period], chosen)
        draft.matrix.add(row, freed)
        most = sum_by(source, draft.upper.flow[arc], len(site))
        most = np.where(
            sites.is_customer[site], np.minimum(most, draft.upper.delivered.sum(axis=1)[site, period]), most
        )
        row = draft.matrix.rows("single_source", len(site), upper=0.0)
        draft.matrix.add(row[source], draft.x.flow[arc])
        for column in (chosen, freed[site, period]):
            draft.matrix.add(row, column, -most)
        # Of two mends with equally many sites, the one that frees the larger orders names the likelier cause.
        order = self.net.demand.quantity.sum(axis=1)
        return [(freed, 1 - 0.01 * order / max(order.max(), 1e-9))]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, sources = self.net, np.zeros(self.net.sites.single_source.shape)
        np.add.at(sources, self._sources(np.flatnonzero(witness.exceeds(witness.ledger.plan.flow, 0.0)))[2:], 1)
        site, period = np.nonzero(sources > 1)
        if not len(site):
            return
        names, total = phrases.sites_named(net, site), witness.ledger.arrives.sum(axis=1)[site, period].sum()
        problem = (
            f"{names} must take {amount(total)}{phrases.in_periods(net, period)} from a single source, but no one site "
            "can send all of an order beside what else it has to."
        )
        entries = [({"site": net.site_names[each]}, when, "no") for each, when in zip(site, period, strict=True)]
        changes = self.changes("sites", "single_source", "set", entries)
        mend = f"Set single_source to no for {names}."
        yield finding(net, Topic("single source"), problem, mend, site, changes, [f"a single source for {names}"])


class SingleOutlet(ElasticRule):
    def exists(self) -> bool:
        return bool(self.net.sites.single_outlet.any())

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, sites=replace(net.sites, single_outlet=np.zeros_like(net.sites.single_outlet)))

    def add_slack(self, draft: Draft) -> Slack:
        single_outlet(replace(draft, net=self.net))
        freed = draft.matrix.binaries("freed", self.net.sites.single_outlet)
        outlets = self._outlets(np.flatnonzero(draft.x.flow != ABSENT))
        draft.matrix.add(draft.blocks["one_outlet"], freed, 1 - outlets.clip(1))
        return [(freed, 1.0)]

    def _outlets(self, arc: Ints) -> Ints:
        """By site and period, the number of these arcs' destinations, where there may be only one."""
        arcs, is_single = self.net.arcs, self.net.sites.single_outlet
        arc = arc[is_single[arcs.origin[arc], arcs.period[arc]]]
        arc = arc[group(arcs.origin[arc], arcs.period[arc], arcs.destination[arc])[1]]
        outlets = np.zeros(is_single.shape, np.int64)
        np.add.at(outlets, (arcs.origin[arc], arcs.period[arc]), 1)
        return outlets

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net = self.net
        site, period = np.nonzero(self._outlets(np.flatnonzero(witness.exceeds(witness.ledger.plan.flow, 0.0))) > 1)
        if not len(site):
            return
        names, when = phrases.sites_named(net, site), phrases.in_periods(net, period)
        each_one = "each " * (len(set(site)) > 1)
        problem = f"{names} must {each_one}send to a single destination{when}, but the goods have to go to several."
        entries = [({"site": net.site_names[each]}, at, "no") for each, at in zip(site, period, strict=True)]
        changes = self.changes("sites", "single_outlet", "set", entries)
        mend = f"Set single_outlet to no for {names}{when}."
        yield finding(net, Topic("single outlet"), problem, mend, site, changes, [f"a single outlet for {names}"])
