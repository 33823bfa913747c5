"""Demand that no way leads to, and returns that no way leads from, whatever the capacities.

A point is one side of a node: where goods arrive, or where they leave. A link (an arc, an operation or a stock) takes
goods from some points to others. Points are struck out until none is left that only struck links serve.
"""

from collections.abc import Iterator

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import Finding, Topic, finding
from clsc_core.diagnosis.findings.obligations import firm_demand, firm_returns, may_wait
from clsc_core.network.data.arrays import Ints
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.wording import amount

ALIVE = -1
_MOST_ROUNDS, _MOST_EXPLAINED = 60, 2000
Ends = tuple[Ints, Ints]  # links, and a point for each


class Reachability:
    """A blame counts through the points (no link serves it), the operations (closed) and the splits (no lane)."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes, net, leaving = nodes, nodes.net, nodes.count
        operations, stock = net.operations, net.stock
        near = np.flatnonzero(net.arcs.too_far_by == 0)
        arc = len(operations) + np.arange(len(near))
        kept = len(operations) + len(near) + np.arange(len(stock))
        side, carries = leaving * stock.after_operation, nodes.stock_next >= 0
        self._tails = _joined(
            (operations.inputs.operation, nodes.input),
            (arc, leaving + nodes.arc_origin[near]),
            (kept, side + nodes.stock),
        )
        self._heads = _joined(
            (operations.outputs.operation, leaving + nodes.output),
            (arc, nodes.arc_destination[near]),
            (kept[carries], (side + nodes.stock_next)[carries]),
        )
        self._blocked = np.full(len(operations) + len(near) + len(stock), ALIVE)
        closed = np.flatnonzero(net.sites.must_close[operations.site, operations.period])
        self._blocked[closed] = 2 * leaving + closed
        split_at = np.full(nodes.count, ALIVE)
        lacking = np.flatnonzero(nodes.lacks_lane)
        split_at[nodes.of(net.splits)[lacking]] = 2 * leaving + len(operations) + lacking
        self._blocked[arc] = split_at[nodes.arc_origin[near]]
        self._stocked = (side + nodes.stock)[stock.initial > 0]

    def blame_for_demand(self) -> Ints:
        """By site, product and period. Demand that may wait is lost only if each period until it is due fails."""
        net, sources = self.nodes.net, np.concatenate([self.nodes.count + self.nodes.returned, self._stocked])
        blame = self._strike(self._tails, self._heads, sources)[: self.nodes.count].reshape(net.shape)
        waits = may_wait(net)
        for period in reversed(range(net.shape[2] - 1)):
            blame[..., period][waits[..., period] & (blame[..., period + 1] == ALIVE)] = ALIVE
        return blame

    def blame_for_returns(self) -> Ints:
        net = self.nodes.net
        sinks = np.flatnonzero(np.logical_or.accumulate(net.demand.quantity > 0, axis=2))
        return self._strike(self._heads, self._tails, sinks)[self.nodes.count :].reshape(net.shape)

    def _strike(self, needs: Ends, serves: Ends, given: Ints) -> Ints:
        points = 2 * self.nodes.count
        blame = np.full(points, ALIVE)
        for _ in range(_MOST_ROUNDS):
            of_link = self._blocked.copy()
            struck = np.flatnonzero(blame[needs[1]] != ALIVE)
            np.maximum.at(of_link, needs[0][struck], blame[needs[1][struck]])
            inherited, is_dead = np.full(points, ALIVE), np.ones(points, bool)
            fails = of_link[serves[0]] != ALIVE
            np.maximum.at(inherited, serves[1][fails], of_link[serves[0][fails]])
            is_dead[serves[1][~fails]] = is_dead[given] = False
            if not (is_dead := is_dead & (blame == ALIVE)).any():
                break
            blame[is_dead] = np.where(inherited == ALIVE, np.arange(points), inherited)[is_dead]
        return blame


def _joined(*parts: Ends) -> Ends:
    links, points = zip(*parts, strict=True)
    return np.concatenate(links), np.concatenate(points)


def dead_ends(nodes: Nodes) -> Iterator[Finding]:
    """Lanes that max_distance cuts are named if the network still holds them."""
    net, paths = nodes.net, Reachability(nodes)
    sides = ((firm_demand(net), paths.blame_for_demand, True), (firm_returns(nodes), paths.blame_for_returns, False))
    for obliged, blame_of, is_demand in sides:
        if not obliged.any():
            continue
        blame = blame_of()
        stuck = (obliged > 0) & (blame != ALIVE)
        if stuck.any():
            yield from _findings(nodes, np.argwhere(stuck), obliged[stuck], blame[stuck], is_demand)


def _findings(nodes: Nodes, cells: Ints, amounts: np.ndarray, blame: Ints, is_demand: bool) -> Iterator[Finding]:
    net, arcs = nodes.net, nodes.net.arcs
    first_split = 2 * nodes.count + len(net.operations)
    far = np.flatnonzero(arcs.too_far_by > 0)
    end_of_far = nodes.arc_destination[far] if is_demand else nodes.count + nodes.arc_origin[far]
    kinds = {"shares": blame >= first_split, "closed": blame >= 2 * nodes.count, "reach": np.isin(blame, end_of_far)}
    rules = np.select(list(kinds.values()), list(kinds), "unserved" if is_demand else "uncollected")
    for rule in map(str, np.unique(rules)):
        chosen = rules == rule
        site, product, period = cells[chosen].T
        roots = np.unique(blame[chosen])
        if rule == "shares":
            blamed = net.splits.site[roots - first_split]
            reasons = list(
                dict.fromkeys(
                    phrases.share_without_lane(nodes, split) for split in roots[:_MOST_EXPLAINED] - first_split
                )
            )
        elif rule == "closed":
            blamed = net.operations.site[roots - 2 * nodes.count]
            reasons = [f"{phrases.sites_named(net, blamed)} must be closed, and there is no other way"]
        else:
            blamed = np.unravel_index(roots % nodes.count, net.shape)[0]
            alike: dict[tuple[str, str], list[int]] = {}
            for root, place in list(zip(roots, blamed, strict=True))[:_MOST_EXPLAINED]:
                alike.setdefault(_no_lane(net, root, far[end_of_far == root], is_demand), []).append(place)
            reasons = [f"{lead}{phrases.sites_named(net, places)}{tail}" for (lead, tail), places in alike.items()]
        customers, when = phrases.sites_named(net, site), phrases.in_periods(net, period)
        total = f"{amount(amounts[chosen].sum())}{phrases.of_products(net, product)}{when}"
        verb, fate = ("need", "cannot be delivered") if is_demand else ("return", _NOWHERE)
        opening = f"{customers} {phrases.agreeing(verb, site)} {total}, which {fate}"
        yield finding(net, Topic(rule), f"{opening}: {phrases.some_of(reasons)}.", _MENDS[rule], [*site, *blamed])


_NOWHERE = "must be collected and has nowhere to go"
_MENDS = {
    "shares": "Add that lane, or remove the share from splits.",
    "closed": "Change the status in sites, or add a lane to another site.",
    "reach": "Raise max_distance in lanes.",
    "unserved": "Add what is missing to lanes, or give this demand a shortage_cost.",
    "uncollected": "Add a lane to a site that takes it, such as a disposal site, or give returns an uncollected_cost.",
}


def _no_lane(net: Resolved, point: int, far: Ints, is_demand: bool) -> tuple[str, str]:
    """The words before and after the site's name."""
    is_leaving, _, product, period = map(int, np.unravel_index(point, (2, *net.shape)))
    goods, other_ends = phrases.goods(net, product), net.arcs.origin if is_demand else net.arcs.destination
    if is_leaving == is_demand:
        return f"no operation {'gives out' if is_demand else 'takes in'} {goods} at ", phrases.in_periods(net, [period])
    distance = f" ({phrases.too_far(net, far, other_ends)})" if len(far) else ""
    if is_demand:
        return f"no lane brings {goods} to ", distance
    operations, outputs = net.operations, net.operations.outputs
    is_recovered = (operations.kind[outputs.operation[outputs.product == product]] == Operation.RECOVER).any()
    if is_recovered and not net.is_returned[product] and not net.demand.listed[:, product].any():
        return f"recovery yields {goods}, a by-product with no outlet, since no lane takes it away from ", distance
    return f"no lane takes {goods} away from ", distance
