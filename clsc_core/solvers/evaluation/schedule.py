"""When each site is open, and with which option: whenever it is busy, and while idle where that is cheaper or required.

The kernels count the open sites of each group and period in `count`, and those that need each site in `dependents`.
"""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import compiled, subroutine
from clsc_core.solvers.evaluation.cost_data import CostData
from clsc_core.solvers.evaluation.option_costs import NO_OPTION, OptionCosts

# Of the audit's tolerance, by which a throughput may pass an option's capacity.
_SHARE_OF_TOLERANCE = 0.5


def cheapest_schedule(cost_data: CostData, busy: Flags, wanted: Flags) -> Flags:
    """By site and period. Where min_open calls for idle sites, those in `wanted` are taken first."""
    is_open, dependents = np.zeros(busy.shape, np.bool_), np.zeros(busy.shape, np.int64)
    count = np.zeros(cost_data.min_open.shape, np.int64)
    _open_to_minimum(cost_data, is_open, count, dependents, busy, wanted)
    _cheapest_periods(cost_data, is_open, count, dependents, busy, np.zeros((busy.shape[1], 2), np.bool_))
    return is_open


def cheapest_options(
    cost_data: CostData, options: OptionCosts, is_open: Flags, busy: Flags, throughput: Floats
) -> tuple[Ints, float]:
    """The option of each of `options.sites` by period, and their cost. Idle periods of `is_open` may change."""
    periods, states = is_open.shape[1], options.move_cost.shape[1] + 1
    option, dependents = np.full((len(options.sites), periods), NO_OPTION), np.zeros(busy.shape, np.int64)
    site, period = np.nonzero(is_open & (cost_data.needs >= 0))
    np.add.at(dependents, (cost_data.needs[site, period], period), 1)
    count = count_open(cost_data, is_open)
    scratch = np.zeros((periods + 1, states)), np.zeros((periods, states), np.int64)
    _cheapest_options(cost_data, options, is_open, count, dependents, busy, throughput, option, *scratch)
    return option, _cost_of_options(options, option, throughput)


def count_open(cost_data: CostData, is_open: Flags) -> Ints:
    """By group and period."""
    count = np.zeros(cost_data.min_open.shape, np.int64)
    site, period = np.nonzero(is_open)
    np.add.at(count, (cost_data.groups[site], period[:, None]), 1)
    return count


@subroutine
def _switch(cost_data: CostData, is_open: Flags, count: Ints, dependents: Ints, site: int, period: int) -> None:
    change = -1 if is_open[site, period] else 1
    is_open[site, period] = change > 0
    for each in range(cost_data.groups.shape[1]):
        count[cost_data.groups[site, each], period] += change
    if cost_data.needs[site, period] >= 0:
        dependents[cost_data.needs[site, period], period] += change


@subroutine
def _open_with_needed(
    cost_data: CostData, is_open: Flags, count: Ints, dependents: Ints, site: int, period: int
) -> None:
    while site >= 0 and not is_open[site, period]:
        _switch(cost_data, is_open, count, dependents, site, period)
        site = cost_data.needs[site, period]


@subroutine
def _counts_without(cost_data: CostData, is_open: Flags, count: Ints, site: int, period: int) -> tuple[bool, bool]:
    """Whether some group would have too few open sites without this one, and whether all have room for it."""
    is_lacking, has_room = False, True
    for each in range(cost_data.groups.shape[1]):
        group = cost_data.groups[site, each]
        others = count[group, period] - is_open[site, period]
        is_lacking |= others < cost_data.min_open[group, period]
        has_room &= others < cost_data.max_open[group, period]
    return is_lacking, has_room


@compiled
def _open_to_minimum(
    cost_data: CostData, is_open: Flags, count: Ints, dependents: Ints, busy: Flags, wanted: Flags
) -> None:
    sites, periods = is_open.shape
    for period in range(periods):
        for site in range(sites):
            if busy[site, period] or cost_data.must_open[site, period]:
                _open_with_needed(cost_data, is_open, count, dependents, site, period)
        is_short = False
        for group in range(len(count)):
            is_short |= count[group, period] < cost_data.min_open[group, period]
        # First the wanted sites, then those that may stand idle, then any.
        for leniency in range(3 if is_short else 0):
            for site in range(sites):
                suits = wanted[site, period] or leniency == 2 or (leniency == 1 and cost_data.may_idle[site, period])
                if suits and not cost_data.must_close[site, period]:
                    is_lacking, has_room = _counts_without(cost_data, is_open, count, site, period)
                    if is_lacking and has_room:
                        _open_with_needed(cost_data, is_open, count, dependents, site, period)


@subroutine
def _may_switch(
    cost_data: CostData, is_open: Flags, count: Ints, dependents: Ints, busy: Flags, site: int, period: int
) -> bool:
    """Whether an open site may close, or a closed one open, while all others stay as they are."""
    if busy[site, period] or cost_data.must_open[site, period]:
        return False
    if not is_open[site, period] and (cost_data.must_close[site, period] or not cost_data.may_idle[site, period]):
        return False
    is_lacking, has_room = _counts_without(cost_data, is_open, count, site, period)
    if is_open[site, period]:
        return not is_lacking and dependents[site, period] == 0
    needed = cost_data.needs[site, period]
    return has_room and (needed < 0 or is_open[needed, period])


@compiled
def _cheapest_periods(
    cost_data: CostData, is_open: Flags, count: Ints, dependents: Ints, busy: Flags, came_open: Flags
) -> None:
    """One site at a time, a shortest path through its periods."""
    sites, periods = is_open.shape
    for site in range(sites):
        if_closed, if_open = (np.inf, 0.0) if cost_data.open_before[site] else (0.0, np.inf)
        for period in range(periods):
            closing = if_open + cost_data.closing_cost[site, period]
            opening = if_closed + cost_data.opening_cost[site, period]
            # Whether the cheapest way to be closed (0) or open (1) in this period was open in the last.
            came_open[period, 0] = closing < if_closed
            came_open[period, 1] = if_open < opening
            if_closed = min(if_closed, closing)
            if_open = min(if_open, opening) + cost_data.fixed_cost[site, period]
            if not _may_switch(cost_data, is_open, count, dependents, busy, site, period):
                if_closed, if_open = (np.inf, if_open) if is_open[site, period] else (if_closed, np.inf)
        opens = if_open < if_closed
        for period in range(periods - 1, -1, -1):
            if opens != is_open[site, period]:
                _switch(cost_data, is_open, count, dependents, site, period)
            opens = came_open[period, int(opens)]


@compiled
def _cheapest_options(
    cost_data: CostData,
    options: OptionCosts,
    is_open: Flags,
    count: Ints,
    dependents: Ints,
    busy: Flags,
    throughput: Floats,
    option: Ints,
    cost: Floats,
    came_from: Ints,
) -> None:
    """The same path, with a state for each option and a last for being closed. `cost` starts a period early."""
    periods = is_open.shape[1]
    for each in range(len(options.sites)):
        site, first = options.sites[each], options.first[each]
        closed = options.first[each + 1] - first
        cost[0, :] = np.inf
        cost[0, closed if options.current[each] < 0 else options.current[each] - first] = 0.0
        for period in range(periods):
            may_switch = _may_switch(cost_data, is_open, count, dependents, busy, site, period)
            least = throughput[site, period] - _SHARE_OF_TOLERANCE * cost_data.site_tolerance[site]
            for state in range(closed + 1):
                lowest, came_from[period, state] = np.inf, closed
                for before in range(closed + 1):
                    reached = cost[period, before] + _step_cost(cost_data, options, each, period, before, state)
                    if reached < lowest:
                        lowest, came_from[period, state] = reached, before
                fits = may_switch or is_open[site, period] == (state < closed)
                if state < closed:
                    run = first + state
                    fits &= options.is_allowed[run, period] and options.capacity[run] >= least * (1 - 1e-10)
                    lowest += cost_data.fixed_cost[site, period] + _running_cost(options, run, period, throughput)
                cost[period + 1, state] = lowest if fits else np.inf
        state = closed
        for last in range(closed):
            if cost[periods, last] < cost[periods, state]:
                state = last
        if cost[periods, state] == np.inf:  # No option fits, which the audit will find.
            continue
        for period in range(periods - 1, -1, -1):
            if (state < closed) != is_open[site, period]:
                _switch(cost_data, is_open, count, dependents, site, period)
            option[each, period] = first + state if state < closed else NO_OPTION
            state = came_from[period, state]


@subroutine
def _step_cost(cost_data: CostData, options: OptionCosts, each: int, period: int, before: int, state: int) -> float:
    site, first = options.sites[each], options.first[each]
    closed = options.first[each + 1] - first
    if state == closed:
        return 0.0 if before == closed else cost_data.closing_cost[site, period]
    if before == closed:
        return cost_data.opening_cost[site, period] + options.start_cost[first + state] * options.discount[period]
    return options.move_cost[first + state, before] * options.discount[period]


@subroutine
def _running_cost(options: OptionCosts, run: int, period: int, throughput: Floats) -> float:
    units = throughput[options.sites[options.owner[run]], period]
    return (options.fixed_cost[run] + options.unit_cost[run] * units) * options.discount[period]


@compiled
def _cost_of_options(options: OptionCosts, option: Ints, throughput: Floats) -> float:
    cost = 0.0
    for each in range(len(options.sites)):
        before = options.current[each]
        for period in range(option.shape[1]):
            run = option[each, period]
            if run >= 0:
                move = options.start_cost[run] if before < 0 else options.move_cost[run, before - options.first[each]]
                cost += move * options.discount[period] + _running_cost(options, run, period, throughput)
            before = run
    return cost
