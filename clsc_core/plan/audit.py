"""Check a plan against every rule of the format. A plan that breaks one is never a result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.costing import Costing, cost_plan
from clsc_core.plan.ledger import Ledger, pool_totals
from clsc_core.plan.plan import Plan

# A rule's name, and the sites at which it is broken.
_Checks = Iterator[tuple[str, Ints]]


@dataclass(frozen=True)
class Audit:
    ledger: Ledger
    costing: Costing
    broken: dict[str, list[str]]  # rule: where

    @property
    def passed(self) -> bool:
        return not self.broken


def audit(net: Resolved, plan: Plan) -> Audit:
    ledger = Ledger(net, plan)
    broken = {
        rule: [net.site_names[site] for site in np.unique(sites)]
        for checks in (_signs, _balances, _customers, _openings, _limits, _stock, _sourcing, _splits)
        for rule, sites in checks(ledger)
        if len(sites)
    }
    if ledger.emits_too_much():
        broken["co2 cap"] = ["the whole network"]
    return Audit(ledger, cost_plan(ledger), broken)


def _sites(where: Flags) -> Ints:
    return np.nonzero(where)[0]


def _last_period(amounts: Floats) -> Floats:
    return np.pad(amounts[..., :-1], ((0, 0), (0, 0), (1, 0)))


def _signs(ledger: Ledger) -> _Checks:
    net, plan = ledger.net, ledger.plan

    def invalid(amounts: Floats) -> Flags:
        return (amounts < 0) | ~np.isfinite(amounts)

    listed = (
        (net.arcs.origin, plan.flow),
        (net.operations.site, plan.operation),
        (net.stock.site, plan.stock),
        (net.returns.site, plan.uncollected),
    )
    wrong = [site[invalid(amounts)] for site, amounts in listed]
    yield "no negative amounts", np.concatenate([*wrong, _sites(invalid(plan.dropped) | invalid(plan.owed))])


def _balances(ledger: Ledger) -> _Checks:
    stock, plan = ledger.net.stock, ledger.plan
    is_facility = ~ledger.net.sites.is_customer[:, None, None]
    for rule, side, coming, going in (
        ("balance of arrivals", ~stock.after_operation, ledger.arrives, ledger.taken_in),
        ("balance of departures", stock.after_operation, ledger.given_out, ledger.leaves),
    ):
        kept = ledger.at_sites(stock.site, stock.product, stock.period, plan.stock * side)
        initial = ledger.at_sites(stock.site, stock.product, stock.period, stock.initial * side)
        yield rule, _sites(is_facility & ledger.differs(coming + initial + _last_period(kept), going + kept))


def _customers(ledger: Ledger) -> _Checks:
    demand, returns, plan = ledger.net.demand, ledger.net.returns, ledger.plan
    due = demand.quantity + _last_period(plan.owed)
    yield "demand", _sites(ledger.differs(ledger.delivered + plan.dropped + plan.owed, due))
    may_drop = np.where(np.isnan(demand.shortage_cost), 0.0, demand.quantity)
    yield "shortage", _sites(ledger.exceeds(plan.dropped, may_drop))
    may_owe = np.where(np.isnan(demand.backorder_cost), 0.0, np.inf)
    may_owe[..., -1] = 0.0
    yield "backorders", _sites(ledger.exceeds(plan.owed, may_owe))

    may_leave = np.where(np.isnan(returns.uncollected_cost), 0.0, ledger.returned)
    yield "uncollected returns", returns.site[ledger.exceeds(plan.uncollected, may_leave)]
    collected = ledger.at_sites(returns.site, returns.returned_as, returns.period, ledger.returned - plan.uncollected)
    yield "returns", _sites(ledger.net.sites.is_customer[:, None, None] & ledger.differs(ledger.leaves, collected))


def _openings(ledger: Ledger) -> _Checks:
    sites, is_open = ledger.net.sites, ledger.plan.open
    yield "status", _sites((sites.must_open & ~is_open) | ((sites.must_close | sites.is_customer[:, None]) & is_open))
    # No tolerance here: the least trickle through a closed site would dodge its fixed cost.
    busy = (ledger.throughput + ledger.arrives.sum(axis=1) + ledger.leaves.sum(axis=1)) != 0
    yield "closed site", _sites(busy & ~is_open & ~sites.is_customer[:, None])
    opened = np.zeros(sites.min_open.shape)
    np.add.at(opened, sites.role, is_open)
    yield "min_open", _sites((opened < sites.min_open)[sites.role])
    yield "max_open", _sites((opened > sites.max_open)[sites.role])


def _limits(ledger: Ledger) -> _Checks:
    net, plan = ledger.net, ledger.plan
    yield "site capacity", _sites(ledger.exceeds(ledger.throughput, net.sites.capacity))
    yield "min_throughput", _sites(plan.open & ledger.exceeds(net.sites.min_throughput, ledger.throughput))
    for rule, site, pools, amounts in (
        ("lane capacity", net.arcs.origin, net.arcs.pools, plan.flow),
        ("operation capacity", net.operations.site, net.operations.pools, plan.operation),
        ("stock capacity", net.stock.site, net.stock.pools, plan.stock),
    ):
        yield rule, site[pools.first[ledger.exceeds(pool_totals(pools, amounts), pools.capacity)]]
    pools = net.operations.pools
    site, period = net.operations.site[pools.first], net.operations.period[pools.first]
    too_few = ledger.exceeds(pools.minimum, pool_totals(pools, plan.operation))
    yield "operation minimum", site[plan.open[site, period] & too_few]


def _stock(ledger: Ledger) -> _Checks:
    stock, plan = ledger.net.stock, ledger.plan
    open_now = plan.open[stock.site, stock.period]
    open_next = plan.open[stock.site, np.minimum(stock.period + 1, plan.open.shape[1] - 1)]
    stranded = ((plan.stock > 0) & ~(open_now & open_next)) | ((stock.initial > 0) & ~open_now)
    yield "stock at a closed site", stock.site[stranded]


def _sourcing(ledger: Ledger) -> _Checks:
    arcs, used = ledger.net.arcs, ledger.used_arcs
    destination, period, _ = np.unique([arcs.destination[used], arcs.period[used], arcs.origin[used]], axis=1)
    origins = np.zeros(ledger.plan.open.shape)
    np.add.at(origins, (destination, period), 1)
    yield "single source", _sites(ledger.net.sites.single_source & (origins > 1))


def _splits(ledger: Ledger) -> _Checks:
    net, splits = ledger.net, ledger.net.splits
    sent = np.zeros(len(splits))
    arcs, used = net.arcs, ledger.used_arcs
    for to_site, to_role in np.unique([splits.to_site, splits.to_role], axis=1).T:
        end = arcs.destination[used]
        there = used[(end == to_site) | (net.sites.role[end] == to_role)]
        totals = ledger.at_sites(arcs.origin[there], arcs.product[there], arcs.period[there], ledger.plan.flow[there])
        these = (splits.to_site == to_site) & (splits.to_role == to_role)
        sent[these] = totals[splits.site[these], splits.product[these], splits.period[these]]
    leaving = ledger.leaves[splits.site, splits.product, splits.period]
    wrong = ledger.exceeds(splits.min_share * leaving, sent) | ledger.exceeds(sent, splits.max_share * leaving)
    yield "split", splits.site[wrong]
