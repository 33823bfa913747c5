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
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import capacities, site_capacities
from clsc_core.network.presolve.variable_bounds import most_delivered
from clsc_core.wording import amount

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

    def needs(self, counted: Flags) -> list[_Need]:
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
        found = []
        for need in needs:
            so_far = need.is_demand and (len(self.net.stock) or may_wait(self.net).any())
            use, possible = (need.by_period.cumsum(), capacity.cumsum()) if so_far else (need.by_period, capacity)
            last = int((use - possible).argmax())
            if use[last] > possible[last] * (1 + 1e-8) + 1e-6:
                found.append(_Shortfall(use[last], possible[last], range(0 if so_far else last, last + 1), need))
        return max(found, key=lambda each: each.size, default=None)


def short_echelons(nodes: Nodes) -> Iterator[Finding]:
    net, operations, pools = nodes.net, nodes.net.operations, nodes.net.operations.pools
    balance, by_site = _Balance(nodes), site_capacities(net)
    role_of = net.sites.role[operations.site]
    each_operation = capacities(net).operation
    has_own = np.zeros((len(net.role_names), net.shape[1]), bool)
    own = pools.first[~pools.is_shared & np.isfinite(pools.capacity)]
    has_own[role_of[own], operations.product[own]] = has_own.size * len(operations) < _MOST_WORK
    for role in np.unique(role_of):
        members, explained = np.flatnonzero(net.sites.role == role), 0.0
        for product in np.flatnonzero(has_own[role]):
            counted = (role_of == role) & (operations.product == product)
            capacity = sum_by(operations.period[counted], each_operation[counted], net.shape[2])
            if short := balance.worst(balance.needs(counted), capacity):
                explained += short.size
                yield _lack_of_capacity(net, Topic("capacity", role, int(product)), counted, members, short)
        most_open = net.sites.max_open[role]
        largest_first = -np.sort(-by_site[members], axis=0)
        if_capped = np.where(np.arange(len(members))[:, None] + 1 <= most_open, largest_first, 0.0).sum(axis=0)
        if np.isinf(if_capped).all():
            continue
        needs = balance.needs(role_of == role)
        short = balance.worst(needs, largest_first.sum(axis=0))
        if short and short.size > explained * (1 + 1e-9):
            yield _lack_of_capacity(net, Topic("capacity", role), role_of == role, members, short)
        capped = balance.worst(needs, if_capped)
        if capped and capped.size > (short.size if short else 0):
            yield _too_few_open(net, role, members, capped)


def _sentence(net: Resolved, topic: Topic, counted: Flags, short: _Shortfall) -> str:
    verb = phrases.verb_of(net.operations.kind[counted]) if short.need.is_demand else "take"
    what = "" if topic.product == ANY else phrases.of_products(net, [topic.product])
    is_component = topic.product != ANY and not net.demand.listed[:, topic.product].any()
    if not short.need.is_demand:
        need = "returns come to"
    elif is_component:
        need = "demand calls for"
    else:
        need = "customers need"
    first, last = (net.period_names[period] for period in (short.periods[0], short.periods[-1]))
    when = f" in periods {first} to {last}" if len(short.periods) > 1 else phrases.in_periods(net, short.periods)
    beyond = " beyond all that returns could cover" if short.need.is_after_returns else ""
    at_least = "at least " if short.need.is_after_returns else ""
    return (
        f"{phrases.role_sites(net, topic.role)} can {verb} {amount(short.possible)}{what}{when} but {need} "
        f"{amount(short.needed)}{beyond}: {at_least}{phrases.short_by(short.needed, short.possible)}"
    )


def _lack_of_capacity(net: Resolved, topic: Topic, counted: Flags, members: Ints, short: _Shortfall) -> Finding:
    closed = members[net.sites.must_close[members, short.periods[-1]]]
    is_shut = len(closed) == len(members)
    aside = f" {phrases.sites_named(net, closed)} must be closed." if len(closed) else ""
    way_out = "demand a shortage_cost" if short.need.is_demand else "returns an uncollected_cost"
    mend = "Let one of them open" if is_shut else f"Add at least {amount(phrases.rounded_up(short.size))} of capacity"
    problem = f"Together, {_sentence(net, topic, counted, short)}.{aside}"
    found = finding(net, Topic("closed") if is_shut else topic, problem, f"{mend}, or give {way_out}.", members)
    return found if is_shut else replace(found, size=short.size)


def _too_few_open(net: Resolved, role: int, members: Ints, short: _Shortfall) -> Finding:
    most, topic = net.sites.max_open[role, short.periods[-1]], Topic("counts", role)
    sentence = _sentence(net, topic, net.sites.role[net.operations.site] == role, short)
    return finding(net, topic, f"With max_open at {most:g}, {sentence}.", "Raise max_open in roles.", members)
