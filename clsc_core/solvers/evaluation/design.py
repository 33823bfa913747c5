"""The discrete choices that a network leaves open, and a design: one way of making them."""

import hashlib
from dataclasses import dataclass

import numpy as np

from clsc_core.milp.constraints.part_loads import PartLoads
from clsc_core.milp.shortcuts import usable_arcs, variable_bounds
from clsc_core.network.data.arrays import Flags, Floats, Ints, max_by, sum_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.pools import weighted_totals
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import has_options
from clsc_core.network.data.unit_costs import arc_unit_costs
from clsc_core.solvers.evaluation.cost_data import cost_data_of
from clsc_core.solvers.evaluation.inventory_curves import InventoryCurves
from clsc_core.solvers.evaluation.option_costs import NO_OPTION, option_costs_of
from clsc_core.solvers.evaluation.partners import ANY_PARTNER, Partners
from clsc_core.solvers.evaluation.solution import Quantities, Solution, cheapest_solution

# A slope is a linearised fixed cost, which the linear program pays for each unit in place of the fixed cost.
# These two make the choice. Any other slope relaxes it: the linear program uses as much as pays.
OPEN, CLOSED = 0.0, np.inf
LIST_PRICE = -1
# For a lane that has only a minimum, so that a slope from its charge still relaxes it.
_LEAST_CHARGE = 1e-100


@dataclass(eq=False)
class Design:
    site_slope: Floats  # site, period: as a multiple of the site's fixed cost over its capacity
    lane_slope: Floats  # for each of DesignSpace.lanes
    partner: Ints  # for each of DesignSpace.partners
    level: Ints  # for each of DesignSpace.supplies: its discount level
    steps: Floats  # for each of DesignSpace.sized: its size
    size_slope: Floats  # for each unit of size beyond those steps
    planned_flow: Floats  # for each of DesignSpace.curved: where its cost is linearised; 0 for its upper bound
    option: Ints  # for each of DesignSpace.options.sites, by period
    planned_throughput: Floats  # for each of DesignSpace.inventories, like `planned_flow`

    def copy(self) -> "Design":
        return Design(**{name: each.copy() for name, each in vars(self).items()})

    def key(self) -> bytes:
        return hashlib.sha1(b"".join(each.tobytes() for each in vars(self).values()), usedforsecurity=False).digest()


class DesignSpace:
    """Besides the sites that are free to open or close, there are seven lists of choices.

    `lanes` are the pools of arcs with a fixed charge or a minimum, `partners` the single sources and outlets,
    `supplies` the operations with quantity discounts, `sized` the sites whose size has a cost, `curved` the arcs whose
    cost depends on how full their vehicles are, `options` those of the sites, and `inventories` their cost curves.
    """

    def __init__(self, net: Resolved) -> None:
        self.net = net
        self.nodes = Nodes(net)
        self.cost_data = cost_data_of(net)
        self.upper = most = variable_bounds(self.nodes)
        pools, cost_data = net.arcs.pools, self.cost_data
        self.freight = PartLoads(net, most).linear_freight()
        self.arc_cost = arc_unit_costs(net, self.freight)
        self.usable = usable_arcs(self.nodes, most)
        possible = np.minimum(weighted_totals(pools, most.flow), pools.capacity)
        self.lanes = np.flatnonzero(((pools.charge > 0) | (pools.minimum > 0)) & (possible > 0))
        self.lane_charge = cost_data.pool_charge[self.lanes].clip(_LEAST_CHARGE)
        self.lane_upper, self.lane_minimum = possible[self.lanes], pools.minimum[self.lanes]
        # The most that a unit adds to each lane's load.
        self.lane_counts = max_by(pools.pool, pools.coefficient, len(pools))[self.lanes]
        self.with_minimum = np.flatnonzero(self.lane_minimum)  # places in `lanes`
        self.partners = Partners(net)
        self.options = option_costs_of(net)
        self.inventories = InventoryCurves(net, most.throughput)
        self.supplies = np.unique(cost_data.level_operation[most.operation[cost_data.level_operation] > 0])
        self.sized = np.flatnonzero(cost_data.size_step > 0)
        self.curved = np.flatnonzero(self.usable & (cost_data.arc_curve != 0))
        self.is_free = ~cost_data.must_open & ~cost_data.must_close
        self.is_costless = self._is_costless()
        self.has_needs = bool((cost_data.needs >= 0).any())
        # By site and period, about the most units that it can pass.
        self.most_units = most.throughput / self._mean_counts()[:, None]

    def _mean_counts(self) -> Floats:
        """For each site, what a unit usually adds to its throughput."""
        operations, sites = self.net.operations, self.net.shape[0]
        counted = sum_by(operations.site, operations.counts, sites)
        return np.where(counted > 0, counted / np.bincount(operations.site, minlength=sites).clip(1), 1.0)

    @property
    def fixed_per_unit(self) -> float:
        """Roughly what sites and lane charges add to the cost of a unit."""
        cost_data, most = self.cost_data, self.most_units
        per_period = (
            np.abs(cost_data.fixed_cost)
            + (np.abs(cost_data.opening_cost) + cost_data.step_cost[:, None]) / most.shape[1]
        )
        by_role = sum_by(cost_data.role, most.sum(axis=1), len(self.net.role_names))
        cost = sum_by(cost_data.role, np.where(most > 0, per_period, 0.0).sum(axis=1), len(by_role))
        lane_units = self.lane_upper / self.lane_counts
        return float((cost / by_role.clip(1e-9)).sum() + self.lane_charge.sum() / max(lane_units.sum(), 1e-9))

    def _is_costless(self) -> Flags:
        """Sites and periods in which being open costs nothing and demands nothing."""
        cost_data = self.cost_data
        costs = np.stack([cost_data.fixed_cost, cost_data.opening_cost, cost_data.closing_cost])
        return (
            self.is_free
            & cost_data.may_idle
            & (np.abs(costs).max(axis=(0, 2)) == 0)[:, None]
            & np.isinf(cost_data.max_open)[cost_data.groups].all(axis=1)
            & (cost_data.needs < 0)
            & ~has_options(self.net)[:, None]
        )

    def solution_of(self, quantities: Quantities, wanted: Flags) -> Solution:
        return cheapest_solution(self.cost_data, self.options, self.inventories, quantities, wanted)

    def is_complete(self, design: Design) -> bool:
        """Whether it relaxes no choice."""
        slopes = np.concatenate([design.site_slope.ravel(), design.lane_slope, design.size_slope])
        if not ((slopes == OPEN) | (slopes == CLOSED)).all() or (design.partner == ANY_PARTNER).any():
            return False
        return (
            not len(design.option) or (design.option[design.site_slope[self.options.sites] == OPEN] != NO_OPTION).all()
        )

    def design_of(self, solution: Solution) -> Design:
        """The complete design that this solution uses. Of several partners, the largest is kept."""
        quantities = solution.quantities
        planned_flow = np.zeros(len(self.curved))
        if len(planned_flow):
            is_curved = self.cost_data.arc_curve[quantities.arcs] != 0
            place = np.searchsorted(self.curved, quantities.arcs[is_curved])
            planned_flow[place] = quantities.flow[is_curved].astype(np.float32)
        return Design(
            site_slope=np.where(solution.open | self.is_costless, OPEN, CLOSED),
            lane_slope=np.where(solution.load[self.lanes] > 0, OPEN, CLOSED),
            partner=self.partners.largest(quantities)[0],
            level=solution.level[self.supplies],
            steps=solution.steps[self.sized],
            size_slope=np.full(len(self.sized), CLOSED),
            planned_flow=planned_flow,
            option=solution.option.copy(),
            planned_throughput=self.inventories.planned(solution.throughput) if self.inventories else np.zeros(0),
        )

    def short_lanes(self, solution: Solution) -> Ints:
        """The places in `lanes` of those that carry something, but less than their minimum."""
        each = self.with_minimum
        load, least = solution.load[self.lanes[each]], self.lane_minimum[each]
        return each[(load > 0) & (load < least * (1 - 1e-9) - self.cost_data.tolerance * self.lane_counts[each])]

    def plan_option(self, design: Design, each: int, option: int, periods: Flags | bool = True) -> None:
        """Let that one of `options.sites` run the option in those of these periods in which it may."""
        design.option[each, self.options.is_allowed[option] & periods] = option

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
