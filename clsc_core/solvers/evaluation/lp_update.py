"""Turn a design into the costs and bounds of the linear program's columns."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.solvers.common.compiling import compiled
from clsc_core.solvers.evaluation.design import ANY_SOURCE, LIST_PRICE, OPEN, SHUT, Design
from clsc_core.solvers.evaluation.program import Wiring


def switch(wiring: Wiring, design: Design, cost: Floats, lower: Floats, upper: Floats) -> None:
    """Fills the last three."""
    site_toll = design.site_toll.ravel()
    _gate(wiring, site_toll, design.lane_toll, design.source, cost, upper)
    _set_sites(wiring, site_toll, cost, lower, upper)
    _set_curves(wiring, design.level, design.steps, design.size_toll, design.planned, cost, lower, upper)


@compiled
def _gate(wiring: Wiring, site_toll: Floats, lane_toll: Floats, source: Ints, cost: Floats, upper: Floats) -> None:
    for column in range(len(cost)):
        price, most = wiring.cost[column], wiring.upper[column]
        for end in range(2):
            if wiring.gates[column, end] < len(site_toll) and site_toll[wiring.gates[column, end]] == SHUT:
                most = 0.0
        if most > 0:
            for kind in range(2):
                if wiring.lanes[column, kind] < len(lane_toll):
                    price += lane_toll[wiring.lanes[column, kind]]
            if wiring.receiver[column] < len(source):
                chosen = source[wiring.receiver[column]]
                if chosen != ANY_SOURCE and chosen != wiring.origin[column]:
                    most = 0.0
            if price == SHUT:
                price, most = wiring.cost[column], 0.0
        cost[column], upper[column] = price, most


@compiled
def _set_sites(wiring: Wiring, site_toll: Floats, cost: Floats, lower: Floats, upper: Floats) -> None:
    for each in range(len(site_toll)):
        column, toll = wiring.open[each], site_toll[each]
        if column >= 0:
            lower[column], upper[column] = toll == OPEN, toll != SHUT
            cost[column] = 0.0 if toll == SHUT else toll * wiring.open_cost[each]


@compiled
def _set_curves(
    wiring: Wiring,
    level: Ints,
    steps: Floats,
    size_toll: Floats,
    planned: Floats,
    cost: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    for each in range(len(level)):
        least = 0.0
        if level[each] != LIST_PRICE and upper[wiring.supply[each]] > 0:
            least = wiring.level_from[level[each]]
            cost[wiring.supply[each]] -= wiring.level_saving[level[each]]
        lower[wiring.threshold[each]] = upper[wiring.threshold[each]] = least
    for each in range(len(steps)):
        upper[wiring.size[each]] = steps[each] * wiring.size_step[each]
        if size_toll[each] == SHUT:
            upper[wiring.extra[each]] = 0.0
        else:
            cost[wiring.extra[each]] = size_toll[each]
    for each in range(len(planned)):
        if planned[each] > 0:
            column, rest = wiring.curved[each], planned[each] % wiring.vehicle[each]
            surcharge = wiring.curve[each] * rest * np.log(wiring.vehicle[each] / rest) if rest > 0 else 0.0
            cost[column] += wiring.full_load_cost[each] + surcharge / planned[each] - wiring.cost[column]
