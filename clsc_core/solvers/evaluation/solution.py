"""The true cost of given quantities, compiled. The audit has the last word on any plan that is kept."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.cost_data import CostData
from clsc_core.solvers.evaluation.inventory_curves import InventoryCurves
from clsc_core.solvers.evaluation.option_costs import OptionCosts
from clsc_core.solvers.evaluation.schedule import cheapest_options, cheapest_schedule


@dataclass(frozen=True, eq=False)
class Quantities:
    arcs: Ints  # those in use
    flow: Floats  # for each of them
    operation: Floats  # operation: its units
    busy: Flags  # site, period: goods pass or lie there
    other_cost: float  # stock, shortage, backorders, returns and missed limits, less revenue


@dataclass(frozen=True, eq=False)
class Solution:
    quantities: Quantities
    cost: float
    open: Flags  # site, period
    throughput: Floats  # in the site's measure
    option: Ints  # for each of OptionCosts.sites, by period
    load: Floats  # for each pool of arcs, in its measure
    steps: Floats  # site
    level: Ints  # operation: the discount level reached, or -1


def cheapest_solution(
    cost_data: CostData, options: OptionCosts, inventories: InventoryCurves, quantities: Quantities, wanted: Flags
) -> Solution:
    """These quantities with the schedule that costs least. `wanted` is as for `cheapest_schedule`."""
    is_open = cheapest_schedule(cost_data, quantities.busy, wanted)
    # The kernels fill these four.
    throughput = np.zeros(is_open.shape)
    load = np.zeros(len(cost_data.pool_charge))
    steps = np.zeros(len(is_open))
    level = np.full(len(quantities.operation), -1)
    cost = _transport_cost(cost_data, quantities.arcs, quantities.flow, load)
    cost += _operation_cost(cost_data, quantities.operation, level, throughput)
    option = np.zeros((0, is_open.shape[1]), np.int64)
    if len(options.sites):
        option, option_cost = cheapest_options(cost_data, options, is_open, quantities.busy, throughput)
        cost += option_cost
    if len(inventories):
        cost += inventories.cost(throughput)
    cost += _site_cost(cost_data, is_open, throughput, steps) + quantities.other_cost
    return Solution(quantities, cost, is_open, throughput, option, load, steps, level)


@compiled
def _transport_cost(cost_data: CostData, arcs: Ints, flow: Floats, load: Floats) -> float:
    cost = 0.0
    for each in range(len(arcs)):
        arc = arcs[each]
        cost += cost_data.arc_cost[arc] * flow[each]
        if cost_data.arc_curve[arc] != 0:
            vehicle = cost_data.arc_vehicle[arc]
            rest = flow[each] % vehicle
            if rest >= 1e-6 * vehicle:
                cost += cost_data.arc_curve[arc] * rest * np.log(vehicle / rest)
        for kind in range(cost_data.arc_pools.shape[1]):
            pool = cost_data.arc_pools[arc, kind]
            if load[pool] == 0:
                cost += cost_data.pool_charge[pool]
            load[pool] += flow[each] * cost_data.arc_counts[arc]
    return cost


@compiled
def _operation_cost(cost_data: CostData, units: Floats, level: Ints, throughput: Floats) -> float:
    for each in range(len(cost_data.level_operation)):
        operation, start = cost_data.level_operation[each], cost_data.level_from[each]
        saving = 0.0 if level[operation] < 0 else cost_data.level_saving[level[operation]]
        if start <= units[operation] + cost_data.tolerance + 1e-9 * start and cost_data.level_saving[each] > saving:
            level[operation] = each
    cost = 0.0
    for operation in range(len(units)):
        saving = 0.0 if level[operation] < 0 else cost_data.level_saving[level[operation]]
        cost += (cost_data.operation_cost[operation] - saving) * units[operation]
        site, period = cost_data.operation_site[operation], cost_data.operation_period[operation]
        throughput[site, period] += units[operation] * cost_data.operation_counts[operation]
    return cost


@compiled
def _site_cost(cost_data: CostData, is_open: Flags, throughput: Floats, steps: Floats) -> float:
    cost = 0.0
    for site in range(is_open.shape[0]):
        was_open, peak = cost_data.open_before[site], 0.0
        for period in range(is_open.shape[1]):
            if is_open[site, period]:
                cost += cost_data.fixed_cost[site, period] + (0.0 if was_open else cost_data.opening_cost[site, period])
            elif was_open:
                cost += cost_data.closing_cost[site, period]
            was_open, peak = is_open[site, period], max(peak, throughput[site, period])
        if cost_data.size_step[site] > 0:
            needed = max(peak - cost_data.site_tolerance[site] - 1e-9 * peak, 0.0)
            steps[site] = np.ceil(needed / cost_data.size_step[site])
            if steps[site] > 0:
                cost += cost_data.step_cost[site] * steps[site] ** cost_data.exponent[site]
    return cost
