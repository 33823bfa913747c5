"""Simulated annealing over the pivots of a network simplex, with lane charges counted in full.

A move adds one edge to a spanning tree, and pushes goods round the cycle until some limit is met.
"""

from typing import NamedTuple

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.solvers.common.compiling import compiled

_TINY = 1e-9


class Graph(NamedTuple):
    """Node 0 is the outside. The last edges can carry nothing: one from it to each node, for a first tree."""

    tail: Ints  # edge
    head: Ints
    cost: Floats
    lower: Floats
    upper: Floats
    first_pool: Ints  # edge: its charges end where the next edge's begin
    pool: Ints
    charge: Floats  # pool
    first_term: Ints  # edge: likewise, its terms in limits on several edges
    limit: Ints  # term
    weight: Floats


class State(NamedTuple):
    flow: Floats  # edge
    best_flow: Floats
    users: Ints  # pool: its edges that carry something
    room_below: Floats  # limit
    room_above: Floats
    parent: Ints  # node
    parent_edge: Ints
    # The rest is room to work in.
    mark: Ints  # node
    cycle: Ints
    sign: Floats
    below: Ints  # for each tree edge of the cycle, the node that hangs on it
    change: Floats  # limit


@compiled
def _find_cycle(g: Graph, s: State, edge: int, sign: float, stamp: int) -> tuple[int, int]:
    """Returns its length, and where the side of the node that the goods leave begins."""
    source, target = (g.tail[edge], g.head[edge]) if sign > 0 else (g.head[edge], g.tail[edge])
    top = source
    while top != 0:
        s.mark[top], top = stamp, s.parent[top]
    s.cycle[0], s.sign[0] = edge, sign
    length, top = 1, target
    while top != 0 and s.mark[top] != stamp:
        step = s.parent_edge[top]
        s.cycle[length], s.sign[length], s.below[length] = step, 1.0 if g.tail[step] == top else -1.0, top
        length, top = length + 1, s.parent[top]
    turn, node = length, source
    while node != top:
        step = s.parent_edge[node]
        s.cycle[length], s.sign[length], s.below[length] = step, 1.0 if g.head[step] == node else -1.0, node
        length, node = length + 1, s.parent[node]
    return length, turn


@compiled
def _first_blocked(g: Graph, s: State, length: int) -> tuple[float, int]:
    """How much fits, and the place of the edge that stops it. An edge that empties goes before one that fills."""
    amount, place, rank = np.inf, 0, 0
    for each in range(length):
        edge, falls = s.cycle[each], s.sign[each] < 0
        room = s.flow[edge] - g.lower[edge] if falls else g.upper[edge] - s.flow[edge]
        own_rank = 2 if g.upper[edge] == 0 else int(falls)
        if room < amount - _TINY or (room < amount + _TINY and own_rank > rank):
            amount, place, rank = max(min(room, amount), 0.0), each, own_rank
    return amount, place


@compiled
def _within_limits(g: Graph, s: State, length: int, amount: float) -> float:
    for each in range(length):
        for term in range(g.first_term[s.cycle[each]], g.first_term[s.cycle[each] + 1]):
            s.change[g.limit[term]] += s.sign[each] * g.weight[term]
    for each in range(length):
        for term in range(g.first_term[s.cycle[each]], g.first_term[s.cycle[each] + 1]):
            limit = g.limit[term]
            change = s.change[limit]
            if abs(change) > _TINY:
                room = s.room_above[limit] if change > 0 else s.room_below[limit]
                amount = min(amount, max(room, 0.0) / abs(change))
            s.change[limit] = 0.0
    return amount


@compiled
def _price(g: Graph, s: State, length: int, amount: float) -> float:
    rise = 0.0
    for each in range(length):
        edge, step = s.cycle[each], s.sign[each] * amount
        rise += g.cost[edge] * step
        turns = int(s.flow[edge] + step > _TINY) - int(s.flow[edge] > _TINY)
        if turns:
            for entry in range(g.first_pool[edge], g.first_pool[edge + 1]):
                if s.users[g.pool[entry]] == (turns < 0):
                    rise += turns * g.charge[g.pool[entry]]
    return rise


@compiled
def _push(g: Graph, s: State, length: int, amount: float) -> None:
    for each in range(length):
        edge, step = s.cycle[each], s.sign[each] * amount
        turns = int(s.flow[edge] + step > _TINY) - int(s.flow[edge] > _TINY)
        s.flow[edge] += step
        for entry in range(g.first_pool[edge], g.first_pool[edge + 1]):
            s.users[g.pool[entry]] += turns
        for term in range(g.first_term[edge], g.first_term[edge + 1]):
            s.room_below[g.limit[term]] += step * g.weight[term]
            s.room_above[g.limit[term]] -= step * g.weight[term]


@compiled
def _exchange(g: Graph, s: State, place: int, turn: int) -> None:
    """The new edge takes the place of the one that blocked, and the path between them hangs the other way up."""
    edge = s.cycle[0]
    first = turn if place >= turn else 1
    parent = g.tail[edge] + g.head[edge] - s.below[first]
    for each in range(first, place + 1):
        s.parent[s.below[each]], s.parent_edge[s.below[each]] = parent, edge
        parent, edge = s.below[each], s.cycle[each]


@compiled
def anneal(
    g: Graph, s: State, edges: Ints, draws: Floats, heat: float, cost: float, best: float
) -> tuple[float, float]:
    """Try each of these edges, with a draw from the exponential distribution. Returns the cost, and the best so far."""
    s.mark[:] = -1
    for move in range(len(edges)):
        edge = edges[move]
        if s.parent_edge[g.tail[edge]] == edge or s.parent_edge[g.head[edge]] == edge:
            continue
        may_fall, may_rise = s.flow[edge] > g.lower[edge] + _TINY, s.flow[edge] < g.upper[edge] - _TINY
        length, turn = _find_cycle(g, s, edge, -1.0 if may_fall and (move % 2 or not may_rise) else 1.0, move)
        amount, place = _first_blocked(g, s, length)
        if amount > _TINY:
            allowed = _within_limits(g, s, length, amount) if len(g.limit) else amount
            if allowed < amount - _TINY:
                amount, place = allowed, 0
            rise = _price(g, s, length, amount)
            if amount <= _TINY or rise > heat * draws[move]:
                continue
            if rise > 0 and cost < best:
                best = cost
                for each in range(len(s.flow)):
                    s.best_flow[each] = s.flow[each]
            _push(g, s, length, amount)
            cost += rise
        if place:
            _exchange(g, s, place, turn)
    return cost, best
