"""The true cost of given quantities, compiled. The audit has the last word on any plan that is kept."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.cost_data import CostData


@dataclass(frozen=True, eq=False)
class Quantities:
    arcs: Ints  # those in use
    flow: Floats  # for each of them
    operation: Floats  # operation: its units
    busy: Flags  # site, period: goods pass or lie there
    other_cost: float  # stock, shortage, backorders and uncollected returns, less revenue


@dataclass(frozen=True, eq=False)
class Solution:
    quantities: Quantities
    cost: float
    open: Flags  # site, period
    throughput: Floats
    load: Floats  # for each pool of arcs
    steps: Floats  # site
    level: Ints  # operation: the discount level reached, or -1


def cost_solution(cost_data: CostData, quantities: Quantities, is_open: Flags) -> Solution:
    sites, periods = is_open.shape
    place = cost_data.operation_site * periods + cost_data.operation_period
    throughput = sum_by(place, quantities.operation, is_open.size).reshape(is_open.shape)
    # The kernels fill these three.
    load = np.zeros(len(cost_data.pool_charge))
    steps = np.zeros(sites)
    level = np.full(len(quantities.operation), -1)
    cost = _transport_cost(cost_data, quantities.arcs, quantities.flow, load)
    cost += _operation_cost(cost_data, quantities.operation, level)
    cost += _site_cost(cost_data, is_open, throughput, steps) + quantities.other_cost
    return Solution(quantities, cost, is_open, throughput, load, steps, level)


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
        for kind in range(2):
            pool = cost_data.arc_pools[arc, kind]
            if load[pool] == 0:
                cost += cost_data.pool_charge[pool]
            load[pool] += flow[each]
    return cost


@compiled
def _operation_cost(cost_data: CostData, units: Floats, level: Ints) -> float:
    for each in range(len(cost_data.level_operation)):
        operation, start = cost_data.level_operation[each], cost_data.level_from[each]
        saving = 0.0 if level[operation] < 0 else cost_data.level_saving[level[operation]]
        if start <= units[operation] + cost_data.tolerance + 1e-9 * start and cost_data.level_saving[each] > saving:
            level[operation] = each
    cost = 0.0
    for operation in range(len(units)):
        saving = 0.0 if level[operation] < 0 else cost_data.level_saving[level[operation]]
        cost += (cost_data.operation_cost[operation] - saving) * units[operation]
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
            steps[site] = np.ceil(max(peak - cost_data.tolerance - 1e-9 * peak, 0.0) / cost_data.size_step[site])
            if steps[site] > 0:
                cost += cost_data.step_cost[site] * steps[site] ** cost_data.exponent[site]
    return cost
