"""The true cost of given amounts, compiled. The audit has the last word on any plan that is kept."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.cost_data import Tariff


@dataclass(frozen=True, eq=False)
class Amounts:
    arcs: Ints  # those in use
    flow: Floats  # for each of them
    work: Floats  # operation
    busy: Flags  # site, period: goods pass or lie there
    other_cost: float  # stock, shortage, backorders and uncollected returns, less revenue


@dataclass(frozen=True, eq=False)
class Reckoning:
    amounts: Amounts
    cost: float
    open: Flags  # site, period
    throughput: Floats
    load: Floats  # for each pool of arcs
    steps: Floats  # site
    level: Ints  # operation: the discount level reached, or -1


def reckon(tariff: Tariff, amounts: Amounts, is_open: Flags) -> Reckoning:
    sites, periods = is_open.shape
    throughput = sum_by(tariff.work_site * periods + tariff.work_period, amounts.work, is_open.size)
    throughput = throughput.reshape(is_open.shape)
    load, steps, level = np.zeros(len(tariff.pool_charge)), np.zeros(sites), np.full(len(amounts.work), -1)
    cost = _transport(tariff, amounts.arcs, amounts.flow, load) + _work(tariff, amounts.work, level)
    cost += _sites(tariff, is_open, throughput, steps) + amounts.other_cost
    return Reckoning(amounts, cost, is_open, throughput, load, steps, level)


@compiled
def _transport(tariff: Tariff, arcs: Ints, flow: Floats, load: Floats) -> float:
    cost = 0.0
    for each in range(len(arcs)):
        arc = arcs[each]
        cost += tariff.arc_cost[arc] * flow[each]
        if tariff.arc_curve[arc] != 0:
            vehicle = tariff.arc_vehicle[arc]
            rest = flow[each] % vehicle
            if rest >= 1e-6 * vehicle:
                cost += tariff.arc_curve[arc] * rest * np.log(vehicle / rest)
        for kind in range(2):
            pool = tariff.arc_pools[arc, kind]
            if load[pool] == 0:
                cost += tariff.pool_charge[pool]
            load[pool] += flow[each]
    return cost


@compiled
def _work(tariff: Tariff, work: Floats, level: Ints) -> float:
    for each in range(len(tariff.level_work)):
        operation, start = tariff.level_work[each], tariff.level_from[each]
        saving = 0.0 if level[operation] < 0 else tariff.level_saving[level[operation]]
        if start <= work[operation] + tariff.tolerance + 1e-9 * start and tariff.level_saving[each] > saving:
            level[operation] = each
    cost = 0.0
    for operation in range(len(work)):
        saving = 0.0 if level[operation] < 0 else tariff.level_saving[level[operation]]
        cost += (tariff.work_cost[operation] - saving) * work[operation]
    return cost


@compiled
def _sites(tariff: Tariff, is_open: Flags, throughput: Floats, steps: Floats) -> float:
    cost = 0.0
    for site in range(is_open.shape[0]):
        was_open, peak = tariff.open_before[site], 0.0
        for period in range(is_open.shape[1]):
            if is_open[site, period]:
                cost += tariff.fixed_cost[site, period] + (0.0 if was_open else tariff.opening_cost[site, period])
            elif was_open:
                cost += tariff.closing_cost[site, period]
            was_open, peak = is_open[site, period], max(peak, throughput[site, period])
        if tariff.size_step[site] > 0:
            steps[site] = np.ceil(max(peak - tariff.tolerance - 1e-9 * peak, 0.0) / tariff.size_step[site])
            if steps[site] > 0:
                cost += tariff.step_cost[site] * steps[site] ** tariff.exponent[site]
    return cost
