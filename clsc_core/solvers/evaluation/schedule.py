"""When each site is open: whenever it is busy, and while idle only where that is cheaper or required."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.cost_data import CostData


def cheapest_schedule(cost_data: CostData, busy: Flags, wanted: Flags) -> Flags:
    """By site and period. Where min_open calls for idle sites, those in `wanted` are taken first."""
    is_open = busy | cost_data.must_open
    count = np.zeros(cost_data.min_open.shape, np.int64)
    _fill_roles(cost_data, is_open, wanted, count)
    _retime(cost_data, is_open, busy, count, np.zeros((busy.shape[1], 2), np.bool_))
    return is_open


@compiled
def _fill_roles(cost_data: CostData, is_open: Flags, wanted: Flags, count: Ints) -> None:
    sites, periods = is_open.shape
    for period in range(periods):
        for site in range(sites):
            count[cost_data.role[site], period] += is_open[site, period]
        for choosiness in range(3):
            for site in range(sites):
                role = cost_data.role[site]
                if count[role, period] >= cost_data.min_open[role, period] or is_open[site, period]:
                    continue
                suits = (
                    wanted[site, period] or choosiness == 2 or (choosiness == 1 and cost_data.may_idle[site, period])
                )
                if suits and not cost_data.must_close[site, period]:
                    is_open[site, period] = True
                    count[role, period] += 1


@compiled
def _retime(cost_data: CostData, is_open: Flags, busy: Flags, count: Ints, came_open: Flags) -> None:
    """One site at a time, a shortest path through its periods that keeps its role's count within bounds."""
    sites, periods = is_open.shape
    for site in range(sites):
        role = cost_data.role[site]
        if_shut, if_open = (np.inf, 0.0) if cost_data.open_before[site] else (0.0, np.inf)
        for period in range(periods):
            now, others = is_open[site, period], count[role, period] - is_open[site, period]
            needed = (
                busy[site, period] or cost_data.must_open[site, period] or others < cost_data.min_open[role, period]
            )
            allowed = cost_data.may_idle[site, period] and not cost_data.must_close[site, period]
            closing, opening = (
                if_open + cost_data.closing_cost[site, period],
                if_shut + cost_data.opening_cost[site, period],
            )
            came_open[period, 0], came_open[period, 1] = closing < if_shut, if_open < opening
            if_shut, if_open = min(if_shut, closing), min(if_open, opening) + cost_data.fixed_cost[site, period]
            if now and needed:
                if_shut = np.inf
            if not now and not (allowed and others < cost_data.max_open[role, period]):
                if_open = np.inf
        state = if_open < if_shut
        for period in range(periods - 1, -1, -1):
            count[role, period] += int(state) - int(is_open[site, period])
            is_open[site, period] = state
            state = came_open[period, int(state)]


def count_open(cost_data: CostData, is_open: Flags) -> Floats:
    """By role and period."""
    count = np.zeros(cost_data.min_open.shape)
    np.add.at(count, cost_data.role, is_open)
    return count
