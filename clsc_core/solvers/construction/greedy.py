"""The compiled walk that serves orders hop by hop, skips what is full, and splits an order when a site fills."""

from typing import NamedTuple

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.construction.hops import Hops

# How the next hop is chosen.
CHEAPEST, BY_COST, BY_TRAIL, BY_PATH = range(4)


class Ground(NamedTuple):
    """What does not change from walk to walk."""

    order_slot: Ints  # order
    order_site: Ints
    order_period: Ints
    order_units: Floats  # if all demand is served
    order_cause: Ints  # for returns, the order that they follow from; else -1
    order_rate: Floats
    order_penalty: Floats  # for each unit left unserved
    order_optional: Flags
    order_next: Ints  # the order to which it can be put off, or -1
    order_delay_cost: Floats
    arc_origin: Ints  # arc
    arc_pools: Ints
    arc_link: Ints  # its place in Guide.toll
    pool_charge: Floats
    work_pools: Ints  # operation
    role: Ints  # site
    opening_cost: Floats
    fixed_cost: Floats  # site, period
    usual_units: Floats  # over which a site's fixed cost is spread
    single_source: Flags
    must_close: Flags
    max_open: Floats  # role, period
    stage: Ints  # role: how far downstream it lies
    tolerance: float


class Guide(NamedTuple):
    """A method's say in the walk."""

    rule: int
    allowed: Flags  # site, period
    repairs: bool  # whether another site is taken for what can be neither left nor put off
    rank: Floats  # site, period: which other site to take when the allowed ones are full
    toll: Floats  # link: added to the cost of a unit, for CHEAPEST
    trail: Floats  # arc: pheromone, raised to its power
    beta: float
    path: Ints  # site, role: the site that a customer's goods pass, or -1
    draws: Floats  # uniform in [0, 1), used in turn


class State(NamedTuple):
    flow: Floats  # arc
    is_listed: Flags
    used_arcs: Ints
    work: Floats  # operation
    arc_room: Floats  # pool
    arc_load: Floats
    work_room: Floats
    site_room: Floats  # site, period
    allowed: Flags
    busy: Flags
    source: Ints
    ever_busy: Flags  # site
    busy_sites: Ints  # role, period
    spare: Floats  # node: recovered goods
    served: Floats  # order
    unserved: Floats
    delayed: Floats  # to its next order
    carried: Floats  # from an earlier one
    slot_cost: Floats  # slot: the least that a unit costs through the allowed sites
    onward: Floats  # task: likewise, of its needs
    chance: Floats  # for each hop of one slot
    pending_slot: Ints
    pending_site: Ints
    pending_units: Floats
    pending_weight: Floats  # units of the order for each unit here
    step_arc: Ints  # the steps taken for the order in hand, so that they can be taken back
    step_hop: Ints
    step_node: Ints
    step_units: Floats
    step_spare: Floats
    counters: Ints


_ARCS, _DRAWS, _STEPS = range(3)
_ATTEMPTS = 3


@compiled
def construct(hops: Hops, ground: Ground, guide: Guide, state: State, orders: Ints, parts: Floats) -> None:
    """Serve `parts[i]` of each order `orders[i]` in turn."""
    if guide.rule == CHEAPEST:
        _look_ahead(hops, ground, state)
    for turn in range(len(orders)):
        order = orders[turn]
        units, cause = ground.order_units[order], ground.order_cause[order]
        if cause >= 0 and state.served[cause] + state.unserved[cause] + state.delayed[cause] > 0:
            units += ground.order_rate[order] * (state.served[cause] - ground.order_units[cause])
        units = units * parts[turn] + state.carried[order]
        state.carried[order] = 0.0
        left = _serve(hops, ground, guide, state, order, units)
        state.served[order] += units - left
        is_dropped = ground.order_optional[order] and ground.order_penalty[order] <= ground.order_delay_cost[order]
        if ground.order_next[order] >= 0 and not is_dropped:
            state.delayed[order] += left
            state.carried[ground.order_next[order]] += left
        else:
            state.unserved[order] += left


@compiled
def _look_ahead(hops: Hops, ground: Ground, state: State) -> None:
    """What each task costs onward, now that only some sites are allowed."""
    for each in range(len(hops.rising)):
        slot, period, lowest = hops.rising[each], hops.rising_period[each], np.inf
        if not state.allowed[hops.rising_site[each], period]:
            continue
        for hop in range(hops.first[slot], hops.first[slot + 1]):
            if hops.full_cost[hop] >= lowest:
                break
            if state.allowed[hops.site[hop], period]:
                lowest = min(lowest, hops.own_cost[hop] + _onward(hops, state, hops.task[hop]))
        if lowest < np.inf:
            state.slot_cost[slot] = lowest
    for task in range(len(state.onward)):
        state.onward[task] = _onward(hops, state, task)


@compiled
def _onward(hops: Hops, state: State, task: int) -> float:
    cost = 0.0
    for need in range(hops.first_need[task], hops.first_need[task + 1]):
        if hops.need_slot[need] >= 0:
            cost += hops.need_units[need] * state.slot_cost[hops.need_slot[need]]
    return cost


@compiled
def _serve(hops: Hops, ground: Ground, guide: Guide, state: State, order: int, units: float) -> float:
    """Returns the units left unserved. A delivery that runs dry upstream is taken back and tried smaller."""
    asked, slot = units, ground.order_slot[order]
    for attempt in range(_ATTEMPTS):
        state.pending_slot[0], state.pending_site[0] = slot, ground.order_site[order]
        state.pending_units[0], state.pending_weight[0] = units, 1.0
        state.counters[_STEPS], pending, missed, worst = 0, 1, 0.0, 0.0
        while pending:
            is_upstream, weight = state.pending_slot[pending - 1] != slot, state.pending_weight[pending - 1]
            pending, short = _meet_need(hops, ground, guide, state, order, pending - 1)
            if is_upstream and slot < hops.fetching:
                worst = max(worst, short * weight)
            else:
                missed += short * weight
        if worst == 0 or attempt == _ATTEMPTS - 1:
            return min(asked - units + missed + worst, asked)
        _take_back(hops, ground, state, ground.order_period[order])
        units = max(units - missed - worst, 0.0)
    return asked


@compiled
def _meet_need(hops: Hops, ground: Ground, guide: Guide, state: State, order: int, pending: int) -> tuple[int, float]:
    """Meet the last pending need. Returns how many are pending then, and the units that found no way."""
    slot, site, period = state.pending_slot[pending], state.pending_site[pending], ground.order_period[order]
    units, weight = state.pending_units[pending], state.pending_weight[pending]
    fetches, may_leave = slot < hops.fetching, slot == ground.order_slot[order] and ground.order_optional[order]
    if fetches and not ground.single_source[site, period]:
        units = _take_spares(hops, ground, state, slot, units)
    while units > ground.tolerance:
        hop = _choose(hops, ground, guide, state, slot, site, order, units)
        if hop < 0 and guide.repairs and not may_leave and ground.order_next[order] < 0:
            hop = _allow_another(hops, ground, guide, state, slot, site, period)
        if hop < 0 or (may_leave and hops.full_cost[hop] > ground.order_penalty[order]):
            return pending, units
        far, task, node = hops.site[hop], hops.task[hop], hops.node[hop]
        moved = min(units, _room(hops, ground, state, hop, fetches, site, period))
        recovered = min(moved, state.spare[node]) if fetches else 0.0
        units -= moved
        _step(ground, state, hops.arc[hop], hop, node, moved, recovered)
        state.source[site if fetches else far, period] = far if fetches else site
        moved -= recovered
        _work(ground, state, _operation(state, task), far, period, moved)
        for need in range(hops.first_need[task], hops.first_need[task + 1]):
            if hops.need_slot[need] < 0:
                state.spare[-1 - hops.need_slot[need]] += moved * hops.need_units[need]
            elif pending < len(state.pending_slot):
                state.pending_slot[pending], state.pending_site[pending] = hops.need_slot[need], far
                state.pending_units[pending] = moved * hops.need_units[need]
                state.pending_weight[pending] = weight / hops.need_units[need] if fetches else weight
                pending += 1
    return pending, 0.0


@compiled
def _operation(state: State, task: int) -> int:
    return task if task < len(state.work) else task - len(state.work)


@compiled
def _take_spares(hops: Hops, ground: Ground, state: State, slot: int, units: float) -> float:
    """Recovered goods have to go somewhere, so they are used first. Returns what is still needed."""
    for each in range(hops.first_spare[slot], hops.first_spare[slot + 1]):
        node, arc = hops.spare_node[each], hops.spare_arc[each]
        if state.spare[node] > ground.tolerance:
            room = min(state.arc_room[ground.arc_pools[arc, 0]], state.arc_room[ground.arc_pools[arc, 1]])
            moved = min(units, state.spare[node], room)
            if moved > ground.tolerance:
                _step(ground, state, arc, -1, node, moved, moved)
                units -= moved
    return units


@compiled
def _step(ground: Ground, state: State, arc: int, hop: int, node: int, units: float, recovered: float) -> None:
    if not state.is_listed[arc]:
        state.used_arcs[state.counters[_ARCS]], state.is_listed[arc] = arc, True
        state.counters[_ARCS] += 1
    _carry(ground, state, arc, units)
    state.spare[node] -= recovered
    step = state.counters[_STEPS]
    if step < len(state.step_arc):
        state.step_arc[step], state.step_hop[step], state.step_node[step] = arc, hop, node
        state.step_units[step], state.step_spare[step] = units, recovered
        state.counters[_STEPS] += 1


@compiled
def _take_back(hops: Hops, ground: Ground, state: State, period: int) -> None:
    for step in range(state.counters[_STEPS]):
        hop, units, recovered = state.step_hop[step], state.step_units[step], state.step_spare[step]
        _carry(ground, state, state.step_arc[step], -units)
        state.spare[state.step_node[step]] += recovered
        if hop >= 0:
            _work(ground, state, hops.task[hop], hops.site[hop], period, recovered - units)


@compiled
def _carry(ground: Ground, state: State, arc: int, units: float) -> None:
    state.flow[arc] += units
    for kind in range(2):
        state.arc_room[ground.arc_pools[arc, kind]] -= units
        state.arc_load[ground.arc_pools[arc, kind]] += units


@compiled
def _work(ground: Ground, state: State, operation: int, site: int, period: int, units: float) -> None:
    state.work[operation] += units
    state.site_room[site, period] -= units
    for kind in range(2):
        state.work_room[ground.work_pools[operation, kind]] -= units
    if not state.busy[site, period]:
        state.busy[site, period] = state.ever_busy[site] = True
        state.busy_sites[ground.role[site], period] += 1


@compiled
def _room(hops: Hops, ground: Ground, state: State, hop: int, fetches: bool, site: int, period: int) -> float:
    far, arc, operation = hops.site[hop], hops.arc[hop], _operation(state, hops.task[hop])
    role, receiver = ground.role[far], site if fetches else far
    if not state.busy[far, period] and state.busy_sites[role, period] >= ground.max_open[role, period]:
        return 0.0
    source = state.source[receiver, period]
    if ground.single_source[receiver, period] and source >= 0 and source != ground.arc_origin[arc]:
        return 0.0
    room = state.site_room[far, period]
    for kind in range(2):
        room = min(room, state.work_room[ground.work_pools[operation, kind]])
    if fetches:
        room += state.spare[hops.node[hop]]
    for kind in range(2):
        room = min(room, state.arc_room[ground.arc_pools[arc, kind]])
    return room


@compiled
def _unpaid_charge(ground: Ground, state: State, arc: int) -> float:
    charge = 0.0
    for kind in range(2):
        if state.arc_load[ground.arc_pools[arc, kind]] < ground.tolerance:
            charge += ground.pool_charge[ground.arc_pools[arc, kind]]
    return charge


@compiled
def _unpaid_site(ground: Ground, state: State, site: int, period: int) -> float:
    if state.busy[site, period]:
        return 0.0
    return ground.fixed_cost[site, period] + (0.0 if state.ever_busy[site] else ground.opening_cost[site])


@compiled
def _choose(
    hops: Hops, ground: Ground, guide: Guide, state: State, slot: int, site: int, order: int, units: float
) -> int:
    period = ground.order_period[order]
    # What has one source cannot be split, so a site that takes it whole is sought first.
    least = units - ground.tolerance if slot < hops.fetching and ground.single_source[site, period] else 0.0
    while True:
        least, hop = max(least, ground.tolerance), -1
        if guide.rule in (BY_COST, BY_TRAIL):
            hop = _draw(hops, guide, state, slot, weigh(hops, ground, guide, state, slot, site, period, units, least))
        else:
            if guide.rule == BY_PATH:
                hop = _on_path(hops, ground, guide, state, slot, site, order, least)
            if hop < 0:
                hop = _cheapest(hops, ground, guide, state, slot, site, period, units, least)
        if hop >= 0 or least == ground.tolerance:
            return hop
        least = 0.0


@compiled
def weigh(
    hops: Hops,
    ground: Ground,
    guide: Guide,
    state: State,
    slot: int,
    site: int,
    period: int,
    units: float,
    least: float,
) -> float:
    """Fill `state.chance` with trail, and for BY_COST times (1 / (fixed cost + unit cost * units)) ** beta.

    Returns their sum.
    """
    first, end = hops.first[slot], hops.first[slot + 1]
    lowest, highest = np.inf, 0.0
    for hop in range(first, end):
        far, cost = hops.site[hop], np.inf
        if state.allowed[far, period] and _room(hops, ground, state, hop, slot < hops.fetching, site, period) >= least:
            cost = _unpaid_charge(ground, state, hops.arc[hop]) + _unpaid_site(ground, state, far, period)
            cost += hops.own_cost[hop] * units
            lowest, highest = min(lowest, cost), max(highest, cost)
        state.chance[hop - first] = cost
    # A cost of nothing, or an income, has no reciprocal: all are then raised until the least is just above 0.
    lift = 0.0 if lowest > 0 else 0.01 * (highest - lowest) - lowest + 1e-9 * (1 - lowest)
    total = 0.0
    for hop in range(first, end):
        cost, chance = state.chance[hop - first], 0.0
        if cost < np.inf:
            chance = guide.trail[hops.arc[hop]]
            if guide.rule == BY_COST and guide.beta != 0:
                chance *= ((lowest + lift) / (cost + lift)) ** guide.beta
            chance = max(chance, 1e-300)
        state.chance[hop - first] = chance
        total += chance
    return total


@compiled
def _draw(hops: Hops, guide: Guide, state: State, slot: int, total: float) -> int:
    left, chosen = total * guide.draws[state.counters[_DRAWS] % len(guide.draws)], -1
    state.counters[_DRAWS] += 1
    for hop in range(hops.first[slot], hops.first[slot + 1]):
        if state.chance[hop - hops.first[slot]] > 0:
            left, chosen = left - state.chance[hop - hops.first[slot]], hop
            if left < 0:
                break
    return chosen


@compiled
def _on_path(
    hops: Hops, ground: Ground, guide: Guide, state: State, slot: int, site: int, order: int, least: float
) -> int:
    """The hop to the nearest stage of the customer's path, if it has room."""
    fetches, customer, period = slot < hops.fetching, ground.order_site[order], ground.order_period[order]
    chosen, nearest = -1, -1
    for hop in range(hops.first[slot], hops.first[slot + 1]):
        role = ground.role[hops.site[hop]]
        stage = ground.stage[role] if fetches else 0
        if guide.path[customer, role] != hops.site[hop] or stage < nearest:
            continue
        if stage > nearest:
            chosen, nearest = -1, stage
        has_room = _room(hops, ground, state, hop, fetches, site, period) >= least
        if chosen < 0 and has_room and state.allowed[hops.site[hop], period]:
            chosen = hop
    return chosen


@compiled
def _cheapest(
    hops: Hops,
    ground: Ground,
    guide: Guide,
    state: State,
    slot: int,
    site: int,
    period: int,
    units: float,
    least: float,
) -> int:
    chosen, lowest = -1, np.inf
    for hop in range(hops.first[slot], hops.first[slot + 1]):
        if hops.full_cost[hop] >= lowest:
            break
        far, arc = hops.site[hop], hops.arc[hop]
        if not state.allowed[far, period]:
            continue
        room = _room(hops, ground, state, hop, slot < hops.fetching, site, period)
        if room >= least:
            cost = (
                hops.own_cost[hop]
                + state.onward[hops.task[hop]]
                + _unpaid_charge(ground, state, arc) / min(units, room)
            )
            cost += guide.toll[ground.arc_link[arc]]
            if guide.rule == BY_PATH:
                cost += max(_unpaid_site(ground, state, far, period), 0.0) / ground.usual_units[far, period]
            if cost < lowest:
                chosen, lowest = hop, cost
    return chosen


@compiled
def _allow_another(hops: Hops, ground: Ground, guide: Guide, state: State, slot: int, site: int, period: int) -> int:
    """Repair: every allowed site is full or out of reach, so the highest in rank of the others joins them."""
    chosen, highest = -1, -np.inf
    for hop in range(hops.first[slot], hops.first[slot + 1]):
        far = hops.site[hop]
        if state.allowed[far, period] or ground.must_close[far, period]:
            continue
        # A site that repair has brought in for another period is taken again before a new one.
        rank = guide.rank[far, period] + (1.0 if state.ever_busy[far] and ground.opening_cost[far] > 0 else 0.0)
        if rank > highest and _room(hops, ground, state, hop, slot < hops.fetching, site, period) >= ground.tolerance:
            chosen, highest = hop, rank
    if chosen >= 0:
        state.allowed[hops.site[chosen], period] = True
    return chosen
