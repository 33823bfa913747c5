"""Turn a design into the costs and bounds of the linear program's columns."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.design import ANY_SOURCE, CLOSED, LIST_PRICE, OPEN, Design
from clsc_core.solvers.evaluation.program import ColumnMap


def apply_design(column_map: ColumnMap, design: Design, cost: Floats, lower: Floats, upper: Floats) -> None:
    """Overwrites `cost`, `lower` and `upper`."""
    site_slope = design.site_slope.ravel()
    _set_flows(column_map, site_slope, design.lane_slope, design.source, cost, upper)
    _set_sites(column_map, site_slope, cost, lower, upper)
    _set_levels_sizes_and_loads(
        column_map, design.level, design.steps, design.size_slope, design.planned_flow, cost, lower, upper
    )


@compiled
def _set_flows(
    column_map: ColumnMap, site_slope: Floats, lane_slope: Floats, source: Ints, cost: Floats, upper: Floats
) -> None:
    for column in range(len(cost)):
        unit_cost, most = column_map.cost[column], column_map.upper[column]
        for end in range(2):
            place = column_map.needs_open[column, end]
            if place < len(site_slope) and site_slope[place] == CLOSED:
                most = 0.0
        if most > 0:
            for kind in range(2):
                if column_map.lanes[column, kind] < len(lane_slope):
                    unit_cost += lane_slope[column_map.lanes[column, kind]]
            if column_map.receiver[column] < len(source):
                chosen = source[column_map.receiver[column]]
                if chosen != ANY_SOURCE and chosen != column_map.origin[column]:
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
