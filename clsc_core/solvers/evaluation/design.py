"""The discrete choices that a network leaves open, and a design: one way of making them."""

import hashlib
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.constraints.part_loads import PartLoads
from clsc_core.milp.shortcuts import usable_arcs, variable_bounds
from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import arc_unit_costs
from clsc_core.solvers.evaluation.cost_data import cost_data_of
from clsc_core.solvers.evaluation.solution import Solution

# A slope is a linearised fixed cost, which the linear program pays for each unit in place of the fixed cost.
# These two make the choice. Any other slope relaxes it: the linear program uses as much as pays.
OPEN, CLOSED = 0.0, np.inf
ANY_SOURCE, NO_SOURCE, LIST_PRICE = -1, -2, -1


@dataclass(eq=False)
class Design:
    """It is complete if every slope is OPEN or CLOSED, and no source is ANY_SOURCE."""

    site_slope: Floats  # site, period: as a multiple of the site's fixed cost over its capacity
    lane_slope: Floats  # for each of DesignSpace.lanes
    source: Ints  # for each of DesignSpace.receivers
    level: Ints  # for each of DesignSpace.supplies: its discount level
    steps: Floats  # for each of DesignSpace.sized: its size
    size_slope: Floats  # for each unit of size beyond those steps
    planned_flow: Floats  # for each of DesignSpace.curved: where its cost is linearised; 0 for its upper bound

    def copy(self) -> "Design":
        return Design(**{name: each.copy() for name, each in vars(self).items()})

    def key(self) -> bytes:
        return hashlib.sha1(b"".join(each.tobytes() for each in vars(self).values()), usedforsecurity=False).digest()


class DesignSpace:
    """Besides the sites that are free to open or close, there are five lists of choices.

    `lanes` are the pools of arcs with a fixed charge, `receivers` the single-sourced sites and periods, `supplies` the
    operations with quantity discounts, `sized` the sites whose size has a cost, and `curved` the arcs whose cost
    depends on how full their vehicles are.
    """

    def __init__(self, net: Resolved) -> None:
        self.net = net
        self.nodes = Nodes(net)
        self.cost_data = cost_data_of(net)
        self.upper = most = variable_bounds(self.nodes)
        arcs, pools, cost_data = net.arcs, net.arcs.pools, self.cost_data
        self.freight = PartLoads(net, most).linear_freight()
        self.arc_cost = arc_unit_costs(net, self.freight)
        self.usable = usable_arcs(self.nodes, most)
        possible = np.minimum(weighted_totals(pools, most.flow), pools.capacity)
        self.lanes = np.flatnonzero((pools.charge > 0) & (possible > 0))
        self.lane_charge, self.lane_upper = pools.charge[self.lanes], possible[self.lanes]
        self.receivers = np.flatnonzero(net.sites.single_source)
        # For each arc, its place in `receivers`; one past the last if its destination takes from anyone.
        place = np.full(cost_data.must_open.size, len(self.receivers))
        place[self.receivers] = np.arange(len(self.receivers))
        self.arc_receiver = place[arcs.destination * net.shape[2] + arcs.arrival]
        self.supplies = np.unique(cost_data.level_operation[most.operation[cost_data.level_operation] > 0])
        self.sized = np.flatnonzero(cost_data.size_step > 0)
        self.curved = np.flatnonzero(self.usable & (cost_data.arc_curve != 0))
        self.is_free = ~cost_data.must_open & ~cost_data.must_close
        self.is_costless = self._is_costless()

    @property
    def fixed_per_unit(self) -> float:
        """Roughly what sites and lane charges add to the cost of a unit."""
        cost_data, most = self.cost_data, self.upper.throughput
        per_period = (
            np.abs(cost_data.fixed_cost)
            + (np.abs(cost_data.opening_cost) + cost_data.step_cost[:, None]) / most.shape[1]
        )
        by_role = sum_by(cost_data.role, most.sum(axis=1), len(cost_data.min_open))
        cost = sum_by(cost_data.role, np.where(most > 0, per_period, 0.0).sum(axis=1), len(by_role))
        return float((cost / by_role.clip(1e-9)).sum() + self.lane_charge.sum() / max(self.lane_upper.sum(), 1e-9))

    def _is_costless(self) -> Flags:
        """Sites and periods in which being open costs nothing and demands nothing."""
        cost_data = self.cost_data
        costs = np.stack([cost_data.fixed_cost, cost_data.opening_cost, cost_data.closing_cost])
        return (
            self.is_free
            & cost_data.may_idle
            & (np.abs(costs).max(axis=(0, 2)) == 0)[:, None]
            & np.isinf(cost_data.max_open)[cost_data.role]
        )

    def design_of(self, solution: Solution) -> Design:
        """The complete design that this solution uses. Of several sources, the largest is kept."""
        quantities = solution.quantities
        planned_flow = np.zeros(len(self.curved))
        if len(planned_flow):
            is_curved = self.cost_data.arc_curve[quantities.arcs] != 0
            place = np.searchsorted(self.curved, quantities.arcs[is_curved])
            planned_flow[place] = quantities.flow[is_curved].astype(np.float32)
        return Design(
            site_slope=np.where(solution.open | self.is_costless, OPEN, CLOSED),
            lane_slope=np.where(solution.load[self.lanes] > 0, OPEN, CLOSED),
            source=self.sources(solution)[0],
            level=solution.level[self.supplies],
            steps=solution.steps[self.sized],
            size_slope=np.full(len(self.sized), CLOSED),
            planned_flow=planned_flow,
        )

    def sources(self, solution: Solution) -> tuple[Ints, Floats]:
        """For each receiver, its largest source, and the share that comes from others."""
        count, quantities = len(self.receivers), solution.quantities
        source, share_from_others = np.full(count, NO_SOURCE), np.zeros(count)
        if count:
            to_a_receiver = self.arc_receiver[quantities.arcs] < count
            arcs, flow = quantities.arcs[to_a_receiver], quantities.flow[to_a_receiver]
            sites = self.net.shape[0]
            pairs, pair = np.unique(self.arc_receiver[arcs] * sites + self.net.arcs.origin[arcs], return_inverse=True)
            units = sum_by(pair, flow, len(pairs))
            order = np.argsort(units, kind="stable")
            receiver, origin = np.divmod(pairs[order], sites)
            source[receiver] = origin
            others = np.where(origin != source[receiver], units[order], 0.0)
            share_from_others = sum_by(receiver, others, count) / sum_by(receiver, units[order], count).clip(1e-300)
        return source, share_from_others

    def next_level(self, supply: int, level: int) -> int:
        """The discount level above this one, or the same if there is none."""
        operation, cost_data = self.supplies[supply], self.cost_data
        above = int(np.searchsorted(cost_data.level_operation, operation)) if level == LIST_PRICE else level + 1
        exists = above < len(cost_data.level_operation) and cost_data.level_operation[above] == operation
        return above if exists else level

    def mean_lane_charge(self, load: Floats) -> Floats:
        """For each charged lane, its charge for each unit of that load. A tiny load counts as a small one."""
        return self.lane_charge / np.maximum(load, 1e-3 * self.lane_upper)

    def mean_size_cost(self, steps: Floats) -> Floats:
        """For each sized site, the mean cost of a unit of size at that many steps."""
        cost_data, steps = self.cost_data, steps.clip(1)
        return (
            cost_data.step_cost[self.sized]
            * steps ** (cost_data.exponent[self.sized] - 1)
            / cost_data.size_step[self.sized]
        )
