"""When each site is open: whenever it is busy, and while idle only where that is cheaper or required."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.cost_data import CostData


def cheapest_schedule(cost_data: CostData, busy: Flags, wanted: Flags) -> Flags:
    """By site and period. Where min_open calls for idle sites, those in `wanted` are taken first."""
    is_open = busy | cost_data.must_open
    count = np.zeros(cost_data.min_open.shape, np.int64)
    _open_to_minimum(cost_data, is_open, wanted, count)
    _cheapest_periods(cost_data, is_open, busy, count, np.zeros((busy.shape[1], 2), np.bool_))
    return is_open


@compiled
def _open_to_minimum(cost_data: CostData, is_open: Flags, wanted: Flags, count: Ints) -> None:
    sites, periods = is_open.shape
    for period in range(periods):
        for site in range(sites):
            count[cost_data.role[site], period] += is_open[site, period]
        # First the wanted sites, then those that may stand idle, then any.
        for leniency in range(3):
            for site in range(sites):
                role = cost_data.role[site]
                if count[role, period] >= cost_data.min_open[role, period] or is_open[site, period]:
                    continue
                suits = wanted[site, period] or leniency == 2 or (leniency == 1 and cost_data.may_idle[site, period])
                if suits and not cost_data.must_close[site, period]:
                    is_open[site, period] = True
                    count[role, period] += 1


@compiled
def _cheapest_periods(cost_data: CostData, is_open: Flags, busy: Flags, count: Ints, came_open: Flags) -> None:
    """One site at a time, a shortest path through its periods that keeps its role's count within bounds."""
    sites, periods = is_open.shape
    for site in range(sites):
        role = cost_data.role[site]
        if_closed, if_open = (np.inf, 0.0) if cost_data.open_before[site] else (0.0, np.inf)
        for period in range(periods):
            is_open_now = is_open[site, period]
            others = count[role, period] - is_open_now
            needed = (
                busy[site, period] or cost_data.must_open[site, period] or others < cost_data.min_open[role, period]
            )
            allowed = cost_data.may_idle[site, period] and not cost_data.must_close[site, period]
            closing = if_open + cost_data.closing_cost[site, period]
            opening = if_closed + cost_data.opening_cost[site, period]
            # Whether the cheapest way to be closed (0) or open (1) in this period was open in the last.
            came_open[period, 0] = closing < if_closed
            came_open[period, 1] = if_open < opening
            if_closed = min(if_closed, closing)
            if_open = min(if_open, opening) + cost_data.fixed_cost[site, period]
            if is_open_now and needed:
                if_closed = np.inf
            if not is_open_now and not (allowed and others < cost_data.max_open[role, period]):
                if_open = np.inf
        opens = if_open < if_closed
        for period in range(periods - 1, -1, -1):
            count[role, period] += int(opens) - int(is_open[site, period])
            is_open[site, period] = opens
            opens = came_open[period, int(opens)]


def count_open(cost_data: CostData, is_open: Flags) -> Floats:
    """By role and period."""
    count = np.zeros(cost_data.min_open.shape)
    np.add.at(count, cost_data.role, is_open)
    return count
