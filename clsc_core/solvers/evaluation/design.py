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

# A toll is what the linear program pays for using something. Any other toll than these leaves the choice to it.
OPEN, SHUT = 0.0, np.inf
ANY_SOURCE, NO_SOURCE, LIST_PRICE = -1, -2, -1


@dataclass(eq=False)
class Design:
    site_toll: Floats  # site, period: a multiple of the site's cost, spread over its capacity
    lane_toll: Floats  # for each of Choices.lanes, a unit
    source: Ints  # for each of Choices.receivers
    level: Ints  # for each of Choices.supplies
    steps: Floats  # for each of Choices.sized
    size_toll: Floats  # a unit beyond those steps
    planned: Floats  # for each of Choices.curved: the flow at whose mean cost it is priced; 0 for the most it can carry

    def copy(self) -> "Design":
        return Design(**{name: each.copy() for name, each in vars(self).items()})

    def key(self) -> bytes:
        return hashlib.sha1(b"".join(each.tobytes() for each in vars(self).values()), usedforsecurity=False).digest()


class DesignSpace:
    def __init__(self, net: Resolved) -> None:
        self.net, self.nodes, self.cost_data = net, Nodes(net), cost_data_of(net)
        self.upper = most = variable_bounds(self.nodes)
        arcs, pools, cost_data = net.arcs, net.arcs.pools, self.cost_data
        self.freight = PartLoads(net, most).linear_freight()
        self.arc_cost = arc_unit_costs(net, self.freight)
        self.usable = usable_arcs(self.nodes, most)
        possible = np.minimum(weighted_totals(pools, most.flow), pools.capacity)
        self.lanes = np.flatnonzero((pools.charge > 0) & (possible > 0))
        self.lane_charge, self.lane_most = pools.charge[self.lanes], possible[self.lanes]
        self.receivers = np.flatnonzero(net.sites.single_source)
        # For each arc, its place in `receivers`; one past the last if its destination takes from anyone.
        place = np.full(cost_data.must_open.size, len(self.receivers))
        place[self.receivers] = np.arange(len(self.receivers))
        self.arc_receiver = place[arcs.destination * net.shape[2] + arcs.arrival]
        self.supplies = np.unique(cost_data.level_work[most.operation[cost_data.level_work] > 0])
        self.sized = np.flatnonzero(cost_data.size_step > 0)
        self.curved = np.flatnonzero(self.usable & (cost_data.arc_curve != 0))
        self.is_free = ~cost_data.must_open & ~cost_data.must_close
        self.is_costless = self._is_costless()

    @property
    def fixed_per_unit(self) -> float:
        """Roughly what sites and lane charges add to the cost of a unit."""
        cost_data, most = self.cost_data, self.upper.throughput
        yearly = (
            np.abs(cost_data.fixed_cost)
            + (np.abs(cost_data.opening_cost) + cost_data.step_cost[:, None]) / most.shape[1]
        )
        by_role = sum_by(cost_data.role, most.sum(axis=1), len(cost_data.min_open))
        cost = sum_by(cost_data.role, (yearly * (most > 0)).sum(axis=1), len(by_role))
        return float((cost / by_role.clip(1e-9)).sum() + self.lane_charge.sum() / max(self.lane_most.sum(), 1e-9))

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
        """The choices that these amounts make. Of several sources, the largest is kept."""
        amounts = solution.amounts
        planned = np.zeros(len(self.curved))
        if len(planned):
            is_curved = self.cost_data.arc_curve[amounts.arcs] != 0
            planned[np.searchsorted(self.curved, amounts.arcs[is_curved])] = amounts.flow[is_curved].astype(np.float32)
        return Design(
            site_toll=np.where(solution.open | self.is_costless, OPEN, SHUT),
            lane_toll=np.where(solution.load[self.lanes] > 0, OPEN, SHUT),
            source=self.sources(solution)[0],
            level=solution.level[self.supplies],
            steps=solution.steps[self.sized],
            size_toll=np.full(len(self.sized), SHUT),
            planned=planned,
        )

    def sources(self, solution: Solution) -> tuple[Ints, Floats]:
        """For each receiver, its largest source, and the share that comes from others."""
        count, amounts = len(self.receivers), solution.amounts
        source, stray = np.full(count, NO_SOURCE), np.zeros(count)
        if count:
            counts = self.arc_receiver[amounts.arcs] < count
            arcs, flow, sites = amounts.arcs[counts], amounts.flow[counts], self.net.shape[0]
            pairs, pair = np.unique(self.arc_receiver[arcs] * sites + self.net.arcs.origin[arcs], return_inverse=True)
            units = sum_by(pair, flow, len(pairs))
            order = np.argsort(units, kind="stable")
            receiver, origin = np.divmod(pairs[order], sites)
            source[receiver] = origin
            others = np.where(origin != source[receiver], units[order], 0.0)
            stray = sum_by(receiver, others, count) / sum_by(receiver, units[order], count).clip(1e-300)
        return source, stray

    def next_level(self, supply: int, level: int) -> int:
        """The discount level above this one, or the same if there is none."""
        work, cost_data = self.supplies[supply], self.cost_data
        above = int(np.searchsorted(cost_data.level_work, work)) if level == LIST_PRICE else level + 1
        return above if above < len(cost_data.level_work) and cost_data.level_work[above] == work else level

    def mean_lane_charge(self, load: Floats) -> Floats:
        """For each charged lane, its charge for each unit of that load. A tiny load counts as a small one."""
        return self.lane_charge / np.maximum(load, 1e-3 * self.lane_most)

    def size_slope(self, steps: Floats) -> Floats:
        """For each sized site, the mean cost of a unit of size at that many steps."""
        cost_data, steps = self.cost_data, steps.clip(1)
        return (
            cost_data.step_cost[self.sized]
            * steps ** (cost_data.exponent[self.sized] - 1)
            / cost_data.size_step[self.sized]
        )
