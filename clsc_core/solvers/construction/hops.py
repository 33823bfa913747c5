"""The ways in which goods can be fetched or sent on, as adjacency lists for the construction heuristic.

A *slot* is a need at one site, for one product, in one period: to fetch it, or to send one share of it on.
A *hop* meets that need by one arc and the operation at its far end, and so causes further needs.
A *task* is that operation in one direction: it needs its inputs fetched, or its outputs sent on.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.data.arrays import Flags, Floats, Ints, join, max_by, min_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Operation
from clsc_core.solvers.common.compiling import contiguous


class Hops(NamedTuple):
    """Slots and tasks that fetch are numbered first, like the nodes and operations. Those that send follow."""

    fetch_slots: int  # how many
    first: Ints  # slot: its hops, cheapest first, end where the next slot's begin
    arc: Ints  # hop
    task: Ints
    site: Ints  # at the far end
    period: Ints  # there, which a lead time makes another than the slot's
    node: Ints
    own_cost: Floats  # for each unit, of the arc and the operation
    full_cost: Floats  # with the cheapest way onward
    first_need: Ints  # task
    need_slot: Ints  # need: a slot, or -1 - node where new goods are left over at that node
    need_units: Floats
    slot_cost: Floats  # slot: the least that a unit costs if every site is open
    onward: Floats  # task: likewise, of its needs
    bottom_up: Ints  # the slots that tasks need, each after those that it needs itself
    bottom_up_site: Ints
    bottom_up_period: Ints
    first_recovery: Ints  # node: arcs from sites that have nothing to send but what they recover
    recovery_arc: Ints
    recovery_node: Ints


@dataclass(frozen=True)
class SendSlots:
    """The slots among which a node's returned goods are divided: one for each split, and one for the rest."""

    node: Ints
    slot: Ints
    share: Floats


def send_slots_of(nodes: Nodes) -> SendSlots:
    splits = nodes.net.splits
    rest = 1 - sum_by(nodes.of(splits), splits.min_share, nodes.count)
    node = np.append(nodes.of(splits), np.arange(nodes.count))
    share = np.append(splits.min_share, rest)
    kept = np.flatnonzero(share > 1e-9)
    return SendSlots(node[kept], nodes.count + kept, share[kept])


def find_hops(nodes: Nodes, arc_cost: Floats, operation_cost: Floats, usable: Flags) -> Hops:
    net = nodes.net
    slots = 2 * nodes.count + len(net.splits)
    tasks = 2 * len(net.operations)
    slot, arc, task = map(np.concatenate, zip(_fetch_hops(nodes, usable), _send_hops(nodes, usable), strict=True))
    needs = _needs(nodes, slot)
    kept = _lead_to_an_end(slot, task, needs, slots, tasks)
    slot, arc, task = slot[kept], arc[kept], task[kept]
    own_cost = arc_cost[arc] + np.tile(operation_cost, 2)[task]
    slot_cost, onward = _least_costs(slot, task, own_cost, needs, slots, tasks)
    full_cost = own_cost + onward[task]
    bottom_up = _bottom_up(slot, task, needs, slots, tasks)
    slot_node = np.concatenate([np.arange(nodes.count), nodes.of(net.splits), np.arange(nodes.count)])
    bottom_up_site, _, bottom_up_period = np.unravel_index(slot_node[bottom_up], net.shape)
    order = np.lexsort((full_cost, slot))
    slot, arc, task = slot[order], arc[order], task[order]
    fetches = slot < nodes.count

    has_maker = np.isin(nodes.arc_origin, nodes.arc_origin[arc[fetches]], kind="table")
    recovering_nodes = -1 - needs.slot[needs.slot < 0]
    recovery = np.flatnonzero(usable & ~has_maker & np.isin(nodes.arc_origin, recovering_nodes))
    recovery = recovery[np.lexsort((arc_cost[recovery], nodes.arc_destination[recovery]))]
    return Hops(
        **contiguous(
            fetch_slots=nodes.count,
            first=np.searchsorted(slot, np.arange(slots + 1)),
            arc=arc,
            task=task,
            site=np.where(fetches, net.arcs.origin[arc], net.arcs.destination[arc]),
            period=np.where(fetches, net.arcs.period[arc], net.arcs.arrival[arc]),
            node=np.where(fetches, nodes.arc_origin[arc], nodes.arc_destination[arc]),
            own_cost=own_cost[order],
            full_cost=full_cost[order],
            first_need=np.searchsorted(needs.task, np.arange(tasks + 1)),
            need_slot=needs.slot,
            need_units=needs.units,
            slot_cost=slot_cost,
            onward=onward,
            bottom_up=bottom_up,
            bottom_up_site=bottom_up_site,
            bottom_up_period=bottom_up_period,
            first_recovery=np.searchsorted(nodes.arc_destination[recovery], np.arange(nodes.count + 1)),
            recovery_arc=recovery,
            recovery_node=nodes.arc_origin[recovery],
        )
    )


class _Needs(NamedTuple):
    task: Ints
    slot: Ints
    units: Floats

    def to_meet(self) -> "_Needs":
        kept = self.slot >= 0
        return _Needs(self.task[kept], self.slot[kept], self.units[kept])


def _needs(nodes: Nodes, hop_slot: Ints) -> _Needs:
    """Of recovered new goods, only the shares that can only be disposed of are sent on. The rest is fetched."""
    operations, shares = nodes.net.operations, send_slots_of(nodes)
    inputs, outputs = operations.inputs, operations.outputs
    is_new = ~nodes.net.is_returned[outputs.product]
    output, share = join(nodes.output, shares.node)
    is_sent = ~is_new[output] | np.isin(shares.slot[share], hop_slot, kind="table")
    output, share = output[is_sent], share[is_sent]
    left = outputs.quantity * (1 - sum_by(output, shares.share[share], len(is_new))).clip(0)
    sending = len(operations) + outputs.operation
    task = np.concatenate([inputs.operation, sending[output], sending[is_new]])
    slot = np.concatenate([nodes.input, shares.slot[share], -1 - nodes.output[is_new]])
    units = np.concatenate([inputs.quantity, outputs.quantity[output] * shares.share[share], left[is_new]])
    order = np.argsort(task, kind="stable")
    return _Needs(task[order], slot[order], units[order])


def _fetch_hops(nodes: Nodes, usable: Flags) -> tuple[Ints, Ints, Ints]:
    """The slot, arc and task of each hop that fetches new goods."""
    net = nodes.net
    outputs = net.operations.outputs
    makes = np.flatnonzero(net.operations.kind[outputs.operation] != Operation.RECOVER)
    arcs = np.flatnonzero(usable & ~net.is_returned[net.arcs.product])
    arc, output = join(nodes.arc_origin[arcs], nodes.output[makes])
    return nodes.arc_destination[arcs[arc]], arcs[arc], outputs.operation[makes[output]]


def _send_hops(nodes: Nodes, usable: Flags) -> tuple[Ints, Ints, Ints]:
    """The slot, arc and task of each hop that sends on returns, or recovered goods that can only be disposed of."""
    net = nodes.net
    splits, inputs = net.splits, net.operations.inputs
    split, split_arc, goes_there = nodes.split_arcs
    takes_rest = np.ones(len(net.arcs), bool)
    takes_rest[split_arc[goes_there & (splits.max_share <= splits.min_share)[split]]] = False
    arcs = np.append(split_arc[goes_there], np.flatnonzero(takes_rest))
    slot = nodes.count + np.append(split[goes_there], len(splits) + nodes.arc_origin[takes_rest])
    operations, outputs = net.operations, net.operations.outputs
    recovered = nodes.output[operations.kind[outputs.operation] == Operation.RECOVER]
    disposing = nodes.input[operations.kind[inputs.operation] == Operation.DISPOSE]
    slot, arcs = slot[usable[arcs]], arcs[usable[arcs]]
    has_a_use = np.isin(slot, slot[~np.isin(nodes.arc_destination[arcs], disposing, kind="table")], kind="table")
    is_returned = net.is_returned[net.arcs.product[arcs]]
    kept = is_returned | (np.isin(nodes.arc_origin[arcs], recovered, kind="table") & ~has_a_use)
    takes = np.flatnonzero(operations.kind[inputs.operation] != Operation.MAKE)
    arc, taken = join(nodes.arc_destination[arcs[kept]], nodes.input[takes])
    operation = inputs.operation[takes[taken]]
    fits = is_returned[kept][arc] | (operations.kind[operation] == Operation.DISPOSE)
    return slot[kept][arc[fits]], arcs[kept][arc[fits]], len(operations) + operation[fits]


def _lead_to_an_end(slot: Ints, task: Ints, needs: _Needs, slots: int, tasks: int) -> Flags:
    """Hops from which a source or a sink can be reached. Within a cycle, only those that come nearer to one."""
    need_task, need_slot, _ = needs.to_meet()
    distance = np.full(slots, np.inf)
    while True:
        beyond = max_by(need_task, distance[need_slot], tasks)[task]
        earlier = distance
        distance = min_by(slot, beyond + 1, slots)
        if np.array_equal(distance, earlier):
            break
    start, end = np.append(slot, slots + need_task), np.append(slots + task, need_slot)
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), (slots + tasks, slots + tasks))
    component = connected_components(graph, connection="strong")[1]
    return np.isfinite(beyond) & ((component[slot] != component[slots + task]) | (beyond < distance[slot]))


def _bottom_up(slot: Ints, task: Ints, needs: _Needs, slots: int, tasks: int) -> Ints:
    """The slots that tasks need, in topological order."""
    need_task, need_slot, _ = needs.to_meet()
    height = np.zeros(slots)
    while True:
        earlier = height
        task_height = max_by(need_task, height[need_slot], tasks)
        height = max_by(slot, task_height[task] + 1, slots)
        if np.array_equal(height, earlier):
            needed = np.unique(need_slot)
            return needed[np.argsort(height[needed], kind="stable")]


def _least_costs(
    slot: Ints, task: Ints, own_cost: Floats, needs: _Needs, slots: int, tasks: int
) -> tuple[Floats, Floats]:
    """The least cost of a unit for each slot, and for each task's needs."""
    need_task, need_slot, units = needs.to_meet()
    onward = np.zeros(tasks)
    while True:
        cheapest = np.nan_to_num(min_by(slot, own_cost + onward[task], slots), posinf=0.0)
        earlier = onward
        onward = sum_by(need_task, units * cheapest[need_slot], tasks)
        if np.array_equal(onward, earlier):
            return cheapest, onward
