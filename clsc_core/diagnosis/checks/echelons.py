"""Echelons whose sites together cannot pass what must go through them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.diagnosis.checks.role_graph import RoleGraph
from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import ANY, Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import due_demand, firm_returns, may_wait
from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import capacities, lightest_units, site_capacities
from clsc_core.network.presolve.variable_bounds import most_delivered

# Each product with capacities of its own takes a pass over the operations.
_MOST_WORK = 3e7


@dataclass(frozen=True)
class _Need:
    by_period: Floats
    is_demand: bool
    is_after_returns: bool = False


@dataclass(frozen=True)
class _Shortfall:
    needed: float
    possible: float
    periods: range
    need: _Need

    @property
    def size(self) -> float:
        return self.needed - self.possible


class _Balance:
    def __init__(self, nodes: Nodes) -> None:
        self.net = net = nodes.net
        self._graph = RoleGraph(net)
        self._due = due_demand(net)
        self._firm_returns = firm_returns(nodes)
        returned = net.returns.quantity + net.returns.rate * np.append(most_delivered(net), 0.0)[nodes.sold]
        self._most_returns = sum_by(nodes.returned, returned, nodes.count).reshape(net.shape)

    def needs(self, counted: Floats) -> list[_Need]:
        """The least use of the counted operations that falls due in each period."""
        net, stock = self.net, self.net.stock

        def worth(amounts: Floats, prices: Floats) -> Floats:
            return (amounts * prices[net.sites.role][..., None]).sum(axis=(0, 1))

        needs = [_Need(worth(self._firm_returns, self._graph.for_returns(counted).on_lanes), False)]
        if prices := self._graph.for_demand(counted):
            saved, at = worth(self._most_returns, prices.at_work), (net.sites.role[stock.site], stock.product)
            use = worth(self._due, prices.on_lanes) - saved
            use[0] -= stock.initial @ np.where(stock.after_operation, prices.at_work[at], prices.on_lanes[at])
            needs.insert(0, _Need(use, True, bool(saved.any())))
        return needs

    def worst(self, needs: list[_Need], capacity: Floats) -> _Shortfall | None:
        net, found = self.net, []
        for need in needs:
            # Goods for demand can pass before they are due, and returns can pass after they arise.
            so_far = need.is_demand and bool(len(net.stock) or may_wait(net).any() or net.has_lead_times)
            from_then = not need.is_demand and net.has_lead_times
            use, possible = need.by_period, capacity
            if so_far:
                use, possible = use.cumsum(), possible.cumsum()
            elif from_then:
                use, possible = use[::-1].cumsum()[::-1], possible[::-1].cumsum()[::-1]
            at = int((use - possible).argmax())
            if use[at] > possible[at] * (1 + 1e-8) + 1e-6:
                periods = range(0 if so_far else at, len(use) if from_then else at + 1)
                found.append(_Shortfall(use[at], possible[at], periods, need))
        return max(found, key=lambda each: each.size, default=None)


@dataclass(frozen=True, eq=False)
class _Echelon:
    """Some operations of one role, and what a unit of each counts."""

    topic: Topic
    counted: Floats
    measure: int = 0
    # Capacities in other measures are turned into units of the lightest product, so the lack may be greater.
    is_generous: bool = False


def short_echelons(nodes: Nodes) -> Iterator[Finding]:
    net, balance = nodes.net, _Balance(nodes)
    role_of, each_operation = net.sites.role[net.operations.site], capacities(net).operation
    in_own_measure = site_capacities(net)
    in_units = site_capacities(_counted_in_units(net)) if net.sites.measure.any() else in_own_measure
    has_own = _has_own_capacity(net)
    for role in np.unique(role_of):
        members, explained = np.flatnonzero(net.sites.role == role), 0.0
        for product in np.flatnonzero(has_own[role]).tolist():
            counted, capacity = _of_product(net, role_of == role, product, each_operation)
            echelon = _Echelon(Topic("capacity", role, product), counted.astype(float))
            if short := balance.worst(balance.needs(echelon.counted), capacity):
                explained += short.size
                yield _lack_of_capacity(net, echelon, members, short)
        measures, topic = np.unique(net.sites.measure[members]), Topic("capacity", role)
        found = []
        if len(measures) == 1 and measures[0]:
            echelon = _Echelon(topic, (role_of == role) * net.operations.counts, int(measures[0]))
            found = list(_of_whole_role(balance, echelon, in_own_measure, np.inf if explained else 0.0))
        echelon = _Echelon(topic, (role_of == role).astype(float), is_generous=bool(measures.any()))
        yield from found or _of_whole_role(balance, echelon, in_units, explained)


def _counted_in_units(net: Resolved) -> Resolved:
    """With capacities that are no smaller than the network's, but in units."""
    operations, options = net.operations, net.options
    lightest = lightest_units(net)
    return replace(
        net,
        sites=replace(net.sites, capacity=net.sites.capacity / lightest[:, None]),
        options=replace(options, capacity=options.capacity / lightest[options.site]),
        operations=replace(operations, counts=np.ones(len(operations))),
    )


def _has_own_capacity(net: Resolved) -> Flags:
    """By role, and by product and then group of products."""
    operations, pools = net.operations, net.operations.pools
    has_own = np.zeros((len(net.role_names), net.shape[1] + len(net.groups.product_names)), bool)
    own = np.flatnonzero(~pools.is_shared & np.isfinite(pools.capacity))
    first, product_group = pools.first[own], pools.product_group[own]
    product = np.where(product_group < 0, operations.product[first], net.shape[1] + product_group)
    has_own[net.sites.role[operations.site[first]], product] = has_own.size * len(operations) < _MOST_WORK
    return has_own


def _of_product(net: Resolved, at_role: Flags, product: int, each_operation: Floats) -> tuple[Flags, Floats]:
    """A role's operations on one product or group, and their capacity in each period."""
    operations, pools, product_group = net.operations, net.operations.pools, product - net.shape[1]
    if product_group < 0:
        counted = at_role & (operations.product == product)
        return counted, sum_by(operations.period[counted], each_operation[counted], net.shape[2])
    counted = at_role & net.groups.products[product_group, operations.product]
    pooled = np.flatnonzero((pools.product_group == product_group) & at_role[pools.first])
    alone = counted.copy()
    alone[pools.member[np.isin(pools.pool, pooled)]] = False
    most = np.minimum(pools.capacity, weighted_totals(pools, each_operation))[pooled]
    periods = np.append(operations.period[alone], operations.period[pools.first[pooled]])
    return counted, sum_by(periods, np.append(each_operation[alone], most), net.shape[2])


def _of_whole_role(balance: _Balance, echelon: _Echelon, by_site: Floats, explained: float) -> Iterator[Finding]:
    """`explained` is the lack that single products account for."""
    net, role = balance.net, echelon.topic.role
    members = np.flatnonzero(net.sites.role == role)
    largest_first = -np.sort(-by_site[members], axis=0)
    may_open = np.arange(len(members))[:, None] + 1 <= net.sites.max_open[role]
    if_capped = np.where(may_open, largest_first, 0.0).sum(axis=0)
    if np.isinf(if_capped).all():
        return
    needs = balance.needs(echelon.counted)
    short = balance.worst(needs, largest_first.sum(axis=0))
    if short and short.size > explained * (1 + 1e-9):
        yield _lack_of_capacity(net, echelon, members, short)
    capped = balance.worst(needs, if_capped)
    if capped and capped.size > (short.size if short else 0):
        most = net.sites.max_open[role, capped.periods[-1]]
        problem = f"With max_open at {most:g}, {_sentence(net, echelon, capped)}."
        yield finding(net, Topic("counts", role), problem, "Raise max_open in roles.", members)


def _sentence(net: Resolved, echelon: _Echelon, short: _Shortfall) -> str:
    topic, measure = echelon.topic, echelon.measure
    verb = phrases.verb_of(net.operations.kind[echelon.counted > 0]) if short.need.is_demand else "take"
    what, is_component = "", False
    if topic.product != ANY:
        what = phrases.of_products(net, [topic.product])
        is_component = not net.demand.listed[:, np.unique(net.operations.product[echelon.counted > 0])].any()
    if not short.need.is_demand:
        need = "returns come to"
    elif is_component:
        need = "demand calls for"
    else:
        need = "customers need"
    first, last = (net.period_names[period] for period in (short.periods[0], short.periods[-1]))
    when = f" in periods {first} to {last}" if len(short.periods) > 1 else phrases.in_periods(net, short.periods)
    beyond = " beyond all that returns could cover" if short.need.is_after_returns else ""
    at_least = "at least " if short.need.is_after_returns or echelon.is_generous else ""
    possible, needed = (phrases.measured(each, measure) for each in (short.possible, short.needed))
    if echelon.is_generous:
        possible = f"at most {possible} units"
    return (
        f"{phrases.role_sites(net, topic.role)} can {verb} {possible}{what}{when} but {need} {needed}{beyond}: "
        f"{at_least}{phrases.short_by(short.needed, short.possible, measure)}"
    )


def _lack_of_capacity(net: Resolved, echelon: _Echelon, members: Ints, short: _Shortfall) -> Finding:
    closed = members[net.sites.must_close[members, short.periods[-1]]]
    is_shut = len(closed) == len(members)
    aside = f" {phrases.sites_named(net, closed)} must be closed." if len(closed) else ""
    way_out = "demand a shortage_cost" if short.need.is_demand else "returns an uncollected_cost"
    lack = phrases.measured(phrases.rounded_up(short.size), echelon.measure) + " units" * echelon.is_generous
    mend = "Let one of them open" if is_shut else f"Add at least {lack} of capacity"
    problem = f"Together, {_sentence(net, echelon, short)}.{aside}"
    found = finding(net, Topic("closed") if is_shut else echelon.topic, problem, f"{mend}, or give {way_out}.", members)
    return found if is_shut else replace(found, size=short.size)
