"""The last resorts: demand that is dropped, returns that are left, and initial stock that is written off."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.checks.dead_ends import listed_but_useless
from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import firm_demand
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats, Ints, group
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount

_NO_OUTLET = "no site disposes of it, and what it could be recovered into has no outlet or is more than customers want"


class Unserved(ElasticRule):
    def exists(self) -> bool:
        return bool(firm_demand(self.net).any())

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, demand=replace(net.demand, shortage_cost=np.zeros(net.shape)))

    def add_slack(self, draft: Draft) -> Slack:
        return [(draft.x.dropped[firm_demand(self.net) > 0], 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, wanted = self.net, firm_demand(self.net)
        dropped = witness.ledger.plan.dropped * (wanted > 0)
        site, product, period = cells = np.nonzero(witness.exceeds(dropped, 0.0))
        if not len(site):
            return
        entries: dict[bool, list[Entry]] = {True: [], False: []}
        for at in zip(*cells, strict=True):
            product_name = net.product_names[at[1]] if net.shape[1] > 1 else ""
            where = {"site": net.site_names[at[0]], "product": product_name}
            # With a shortage cost of 0, the part that can be served would be dropped too.
            is_whole = not witness.exceeds(wanted[at], dropped[at])
            entries[is_whole].append((where, at[2], 0 if is_whole else wanted[at] - dropped[at]))
        reasons, advice = listed_but_useless(net, cells, is_demand=True)
        problem = (
            f"{amount(dropped.sum())}{phrases.of_products(net, product)} of what {phrases.sites_named(net, site)} "
            f"{phrases.agreeing('need', site)}{phrases.in_periods(net, period)} cannot be delivered, whatever the "
            f"capacities: {phrases.some_of(reasons) or 'no lanes lead there from a site that can supply it'}."
        )
        mend = (
            f"{advice or 'Add the missing lane or supply.'} Until then, let these {amount(dropped.sum())} go unserved."
        )
        changes = self.changes("demand", "shortage_cost", "set", entries[True])
        changes += self.changes("demand", "quantity", "set", entries[False])
        found = finding(net, Topic("unserved"), problem, mend, site, changes)
        yield replace(found, size=dropped.sum()) if reasons else found


class Uncollected(ElasticRule):
    def exists(self) -> bool:
        return bool(np.isnan(self.net.returns.uncollected_cost).any())

    def lifted(self, net: Resolved) -> Resolved:
        return replace(net, returns=replace(net.returns, uncollected_cost=np.zeros(len(net.returns))))

    def add_slack(self, draft: Draft) -> Slack:
        return [(draft.x.uncollected[np.isnan(self.net.returns.uncollected_cost)], 1.0)]

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, returns = self.net, self.net.returns
        left = witness.ledger.plan.uncollected * np.isnan(returns.uncollected_cost)
        at = np.flatnonzero(witness.exceeds(left, 0.0))
        if not len(at):
            return
        site, period = returns.site[at], returns.period[at]
        streams = phrases.in_streams(net, returns.stream[at])
        reasons, advice = listed_but_useless(net, (site, returns.returned_as[at], period), is_demand=False)
        problem = (
            f"{amount(left.sum())}{phrases.of_products(net, returns.returned_as[at])} of what "
            f"{phrases.sites_named(net, site)} {phrases.agreeing('return', site)}{streams}"
            f"{phrases.in_periods(net, period)} must be collected and has nowhere to go, whatever the capacities: "
            f"{phrases.some_of(reasons) or _NO_OUTLET}."
        )
        advice = advice or "Add a lane to a site that takes it, such as a disposal site."
        mend = f"{advice} Until then, let it stay uncollected{streams}."
        # A change cannot name the stream with no name. It reaches the others too, so those are stated again after it.
        cell, _ = group(returns.site, returns.product, returns.period)
        is_unnamed, is_left = returns.stream == 0, np.isin(np.arange(len(returns)), at)
        restated = ~is_unnamed & (is_left | np.isin(cell, cell[is_left & is_unnamed]))
        cost = np.where(is_left, 0.0, returns.uncollected_cost)
        changes = self._changes(np.flatnonzero(is_left & is_unnamed), cost) + self._changes(
            np.flatnonzero(restated), cost
        )
        found = finding(net, Topic("uncollected"), problem, mend, site, changes)
        yield replace(found, size=left.sum()) if reasons else found

    def _changes(self, chosen: Ints, cost: Floats) -> list[dict[str, str]]:
        net, returns = self.net, self.net.returns
        has_several_products = len(set(returns.product)) > 1
        entries: list[Entry] = []
        for each in chosen:
            where = {
                "site": net.site_names[returns.site[each]],
                "product": net.product_names[returns.product[each]] if has_several_products else "",
                "stream": net.stream_names[returns.stream[each]],
            }
            entries.append((where, returns.period[each], None if np.isnan(cost[each]) else cost[each]))
        return self.changes("returns", "uncollected_cost", "set", entries)


class InitialStock(ElasticRule):
    def exists(self) -> bool:
        return bool(self.net.stock.initial.any())

    def add_slack(self, draft: Draft) -> Slack:
        stock = self.net.stock
        lost = draft.matrix.columns("written_off", stock.initial > 0, stock.initial)
        arrivals, departures = (draft.balances[side][draft.nodes.stock] for side in ("arrivals", "departures"))
        draft.matrix.add(np.where(stock.after_operation, departures, arrivals), lost, -1)
        return [(lost, 1.0)]

    def _used(self, witness: Witness) -> Floats:
        """For each stock of the first period, the initial amount that its balance calls for."""
        stock, ledger = self.net.stock, witness.ledger
        taken = np.stack([ledger.taken_in + ledger.delivered - ledger.arrives, ledger.leaves - ledger.given_out])
        return (taken[stock.after_operation.astype(int), stock.site, stock.product, 0] + ledger.plan.stock).clip(0)

    def findings(self, witness: Witness) -> Iterator[Finding]:
        net, stock, used = self.net, self.net.stock, self._used(witness)
        for each in np.flatnonzero(witness.exceeds(stock.initial, used)):
            where = {"site": net.site_names[stock.site[each]], "product": net.product_names[stock.product[each]]}
            problem = (
                f"{where['site']} starts with {amount(stock.initial[each])}"
                f"{phrases.of_products(net, [stock.product[each]])} in stock, of which "
                f"{amount(stock.initial[each] - used[each])} can neither leave nor be kept."
            )
            mend = f"Allow stock there in every period, or lower its initial stock to {amount(used[each])}."
            changes = self.changes("stock", "initial", "set", [(where, 0, used[each])])
            yield finding(net, Topic("initial stock"), problem, mend, [stock.site[each]], changes)
