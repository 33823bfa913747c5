"""Echelons whose sites together cannot pass what must go through them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clsc_core.diagnosis import phrases
from clsc_core.diagnosis.finding import ANY, Finding, Topic, finding
from clsc_core.diagnosis.obligations import due_demand, firm_returns
from clsc_core.network.arrays import Flags, Floats, Ints, min_by, sum_by
from clsc_core.network.nodes import Nodes
from clsc_core.network.reach import capacities, site_capacities
from clsc_core.network.resolved import Resolved, Terms
from clsc_core.wording import amount

_MOST_ROUNDS = 40
_UNREACHED = 1e9
# Each product with capacities of its own takes a pass over the operations.
_MOST_WORK = 3e7


class Echelons:
    """The network with each role as one site, and all periods as one. What holds here holds for the network."""

    def __init__(self, net: Resolved) -> None:
        self._net, arcs, role = net, net.arcs, net.sites.role
        self._shape = (len(net.role_names), net.shape[1])
        linked = np.zeros((len(net.role_names), *self._shape), bool)
        linked[role[arcs.origin], role[arcs.destination], arcs.product] = True
        self._linked = linked

    def _place(self, terms: Terms) -> Ints:
        return self._net.sites.role[self._net.operations.site[terms.operation]] * self._shape[1] + terms.product

    def use_per_unit(self, counted: Flags, is_demand: bool) -> tuple[Floats, Floats]:
        """By role and product: the least use of the counted operations for a unit to arrive, and for one to leave.

        For returns: to be rid of a unit that leaves, and of one that arrives. Each round's values are lower bounds.
        """
        net, size = self._net, self._shape[0] * self._shape[1]
        inputs, outputs = net.operations.inputs, net.operations.outputs
        needs, gives = (inputs, outputs) if is_demand else (outputs, inputs)
        needs_at, gives_at = self._place(needs), self._place(gives)
        yields = sum_by(gives.operation, gives.quantity, len(counted))[gives.operation]
        linked = self._linked if is_demand else self._linked.transpose(1, 0, 2)
        is_free, is_stocked = np.zeros((2, *self._shape), bool)
        if is_demand:
            is_free[net.sites.role[net.returns.site], net.returns.returned_as] = True
        else:
            np.logical_or.at(is_free, net.sites.role, net.demand.listed.any(axis=2))
        # Stock is an end for returns. For demand it is a source only as far as there is some at the start.
        is_stocked[net.sites.role[net.stock.site], net.stock.product] = not is_demand
        by_lane = by_work = np.zeros(self._shape)
        for _ in range(_MOST_ROUNDS):
            use = counted + sum_by(needs.operation, needs.quantity * by_lane.ravel()[needs_at], len(counted))
            by_work = min_by(gives_at, use[gives.operation] / yields, size).reshape(self._shape).clip(max=_UNREACHED)
            by_work[is_free | is_stocked] = 0
            earlier, by_lane = by_lane, np.where(linked, by_work[:, None], _UNREACHED).min(axis=0)
            by_lane[is_stocked] = 0
            if np.array_equal(by_lane, earlier):
                break
        return by_lane, by_work


@dataclass(frozen=True)
class _Shortfall:
    needed: float
    possible: float
    periods: range
    is_demand: bool

    @property
    def size(self) -> float:
        return self.needed - self.possible


class _Balance:
    def __init__(self, nodes: Nodes) -> None:
        self.net = net = nodes.net
        self._echelons = Echelons(net)
        self._obliged = {True: due_demand(net), False: firm_returns(nodes)}

    def needs(self, counted: Flags) -> dict[bool, Floats]:
        """For demand and for returns: the use that falls due in each period."""
        net, stock, needs = self.net, self.net.stock, {}
        for is_demand, obliged in self._obliged.items():
            by_lane, by_work = self._echelons.use_per_unit(counted, is_demand)
            # What cannot be served at all is another cause.
            per_unit = np.where(by_lane < _UNREACHED / 1e3, by_lane, 0.0)[net.sites.role]
            needs[is_demand] = (obliged * per_unit[..., None]).sum(axis=(0, 1))
            if is_demand:
                at = net.sites.role[stock.site], stock.product
                needs[True][0] -= stock.initial @ np.where(stock.after_operation, by_work[at], by_lane[at])
        return needs

    def worst(self, needs: dict[bool, Floats], capacity: Floats) -> _Shortfall | None:
        net, found = self.net, []
        spans_periods = len(net.stock) or not np.isnan(net.demand.backorder_cost).all()
        for is_demand, need in needs.items():
            so_far = is_demand and spans_periods
            need, possible = (need.cumsum(), capacity.cumsum()) if so_far else (need, capacity)
            last = int((need - possible).argmax())
            if need[last] > possible[last] * (1 + 1e-9) + 1e-6:
                found.append(_Shortfall(need[last], possible[last], range(0 if so_far else last, last + 1), is_demand))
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
        if (capped := balance.worst(needs, if_capped)) and capped.size > (short.size if short else 0):
            yield _too_few_open(net, role, members, capped)


def _sentence(net: Resolved, topic: Topic, counted: Flags, short: _Shortfall) -> str:
    verb = phrases.verb_of(net.operations.kind[counted]) if short.is_demand else "take"
    what = "" if topic.product == ANY else phrases.of_products(net, [topic.product])
    is_component = topic.product != ANY and not net.demand.listed[:, topic.product].any()
    need = "returns come to" if not short.is_demand else "demand calls for" if is_component else "customers need"
    first, last = (net.period_names[period] for period in (short.periods[0], short.periods[-1]))
    when = f" in periods {first} to {last}" if len(short.periods) > 1 else phrases.in_periods(net, short.periods)
    return (
        f"{phrases.role_sites(net, topic.role)} can {verb} {amount(short.possible)}{what}{when} but {need} "
        f"{amount(short.needed)}: {phrases.short_by(short.needed, short.possible)}"
    )


def _lack_of_capacity(net: Resolved, topic: Topic, counted: Flags, members: Ints, short: _Shortfall) -> Finding:
    closed = members[net.sites.must_close[members, short.periods[-1]]]
    is_shut = len(closed) == len(members)
    aside = f" {phrases.sites_named(net, closed)} must be closed." if len(closed) else ""
    way_out = "demand a shortage_cost" if short.is_demand else "returns an uncollected_cost"
    mend = "Let one of them open" if is_shut else f"Add at least {amount(phrases.rounded_up(short.size))} of capacity"
    problem = f"Together, {_sentence(net, topic, counted, short)}.{aside}"
    return finding(net, Topic("closed") if is_shut else topic, problem, f"{mend}, or give {way_out}.", members)


def _too_few_open(net: Resolved, role: int, members: Ints, short: _Shortfall) -> Finding:
    most, topic = net.sites.max_open[role, short.periods[-1]], Topic("counts", role)
    sentence = _sentence(net, topic, net.sites.role[net.operations.site] == role, short)
    return finding(net, topic, f"With max_open at {most:g}, {sentence}.", "Raise max_open in roles.", members)
