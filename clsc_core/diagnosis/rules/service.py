"""The last resorts: demand that is dropped, returns that are left, and initial stock that is written off."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import firm_demand
from clsc_core.diagnosis.rules.rule import ElasticRule, Entry, Slack, Witness
from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import amount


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
        problem = (
            f"{amount(dropped.sum())}{phrases.of_products(net, product)} of what {phrases.sites_named(net, site)} "
            f"{phrases.agreeing('need', site)}{phrases.in_periods(net, period)} cannot be delivered, whatever the "
            "capacities: no lanes lead there from a site that can supply it."
        )
        mend = f"Add the missing lane or supply. Until then, let these {amount(dropped.sum())} go unserved."
        changes = self.changes("demand", "shortage_cost", "set", entries[True])
        changes += self.changes("demand", "quantity", "set", entries[False])
        yield finding(net, Topic("unserved"), problem, mend, site, changes)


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
        problem = (
            f"{amount(left.sum())}{phrases.of_products(net, returns.returned_as[at])} of what "
            f"{phrases.sites_named(net, site)} {phrases.agreeing('return', site)}{phrases.in_periods(net, period)} "
            "must be collected and has nowhere to go, whatever the capacities: no site disposes of it, and what it "
            "could be recovered into has no outlet or is more than customers want."
        )
        mend = "Add a lane to a site that takes it, such as a disposal site. Until then, let it stay uncollected."
        has_several_products = len(set(returns.product)) > 1
        names = [net.product_names[each] if has_several_products else "" for each in returns.product[at]]
        wheres = [{"site": net.site_names[each], "product": name} for each, name in zip(site, names, strict=True)]
        changes = self.changes("returns", "uncollected_cost", "set", zip(wheres, period, [0] * len(at), strict=True))
        yield finding(net, Topic("uncollected"), problem, mend, site, changes)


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
