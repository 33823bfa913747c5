"""Turn a design into the costs and bounds of the linear program's columns."""

import numpy as np

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.needs import with_dependents, with_needed
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.design import CLOSED, LIST_PRICE, OPEN, Design, DesignSpace
from clsc_core.solvers.evaluation.option_costs import NO_OPTION, options_run
from clsc_core.solvers.evaluation.partners import ANY_PARTNER
from clsc_core.solvers.evaluation.program import ColumnMap, FlowProgram


def apply_design(
    space: DesignSpace, program: FlowProgram, design: Design, cost: Floats, lower: Floats, upper: Floats
) -> None:
    """Overwrites `cost`, `lower` and `upper`."""
    column_map, x = program.column_map, program.x
    site_slope = site_slopes(space, design).ravel()
    _set_flows(column_map, site_slope, design.lane_slope, design.partner, cost, upper)
    _set_sites(column_map, site_slope, cost, lower, upper)
    _set_levels_sizes_and_loads(
        column_map, design.level, design.steps, design.size_slope, design.planned_flow, cost, lower, upper
    )
    if len(each := space.with_minimum):
        least = np.where(design.lane_slope[each] == OPEN, space.lane_minimum[each], 0.0)
        lower[program.least_load] = upper[program.least_load] = least
    if len(design.option):
        is_decided = (design.option != NO_OPTION)[space.options.owner]
        upper[x.option[is_decided & ~options_run(space.options, design.option) & (x.option != ABSENT)]] = 0.0
    if len(design.planned_throughput):
        operations, exists = space.net.operations, x.operation != ABSENT
        slopes = space.inventories.slopes(design.planned_throughput)[operations.site, operations.period]
        cost[x.operation[exists]] += (slopes * operations.counts)[exists]


def site_slopes(space: DesignSpace, design: Design) -> Floats:
    """A site closes with the one that it needs. One that is still open then holds that one open."""
    if not space.has_needs:
        return design.site_slope
    needs = space.cost_data.needs
    slope = np.where(with_dependents(needs, design.site_slope == CLOSED), CLOSED, design.site_slope)
    return np.where(with_needed(needs, slope == OPEN), OPEN, slope)


@compiled
def _set_flows(
    column_map: ColumnMap, site_slope: Floats, lane_slope: Floats, partner: Ints, cost: Floats, upper: Floats
) -> None:
    for column in range(len(cost)):
        unit_cost, most = column_map.cost[column], column_map.upper[column]
        for end in range(2):
            place = column_map.needs_open[column, end]
            if place < len(site_slope) and site_slope[place] == CLOSED:
                most = 0.0
        if most > 0:
            for kind in range(column_map.lanes.shape[1]):
                if column_map.lanes[column, kind] < len(lane_slope):
                    unit_cost += lane_slope[column_map.lanes[column, kind]] * column_map.counts[column]
            for end in range(column_map.choice.shape[1]):
                if column_map.choice[column, end] < len(partner):
                    chosen = partner[column_map.choice[column, end]]
                    if chosen != ANY_PARTNER and chosen != column_map.partner[column, end]:
                        most = 0.0
            if unit_cost == CLOSED:
                unit_cost, most = column_map.cost[column], 0.0
        cost[column], upper[column] = unit_cost, most


@compiled
def _set_sites(column_map: ColumnMap, site_slope: Floats, cost: Floats, lower: Floats, upper: Floats) -> None:
    for each in range(len(site_slope)):
        column, slope = column_map.open[each], site_slope[each]
        if column >= 0:
            lower[column] = 1.0 if slope == OPEN else 0.0
            upper[column] = 0.0 if slope == CLOSED else 1.0
            cost[column] = 0.0 if slope == CLOSED else slope * column_map.open_cost[each]


@compiled
def _set_levels_sizes_and_loads(
    column_map: ColumnMap,
    level: Ints,
    steps: Floats,
    size_slope: Floats,
    planned_flow: Floats,
    cost: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    for each in range(len(level)):
        least = 0.0
        if level[each] != LIST_PRICE and upper[column_map.supply[each]] > 0:
            least = column_map.level_from[level[each]]
            cost[column_map.supply[each]] -= column_map.level_saving[level[each]]
        lower[column_map.threshold[each]] = upper[column_map.threshold[each]] = least
    for each in range(len(steps)):
        upper[column_map.size[each]] = steps[each] * column_map.size_step[each]
        if size_slope[each] == CLOSED:
            upper[column_map.extra[each]] = 0.0
        else:
            cost[column_map.extra[each]] = size_slope[each]
    for each in range(len(planned_flow)):
        if planned_flow[each] > 0:
            column = column_map.curved[each]
            rest = planned_flow[each] % column_map.vehicle[each]
            surcharge = column_map.curve[each] * rest * np.log(column_map.vehicle[each] / rest) if rest > 0 else 0.0
            cost[column] += column_map.full_load_cost[each] + surcharge / planned_flow[each] - column_map.cost[column]
