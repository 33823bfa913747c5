"""A bound on the plans that capped ceilings leave out of the model.

It is a linear program with no big-M: the balances, shares and capacities, with every cost at its lowest, and one row
which says that some amount is above its ceiling.
"""

import math
from dataclasses import replace

import numpy as np

from clsc_core.milp.constraints import goods, lanes, sites
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.milp.variables import Draft, add_variables
from clsc_core.network.data.arrays import min_by
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.presolve.variable_bounds import VariableBounds

_FAMILIES = (
    goods.arrivals,
    goods.departures,
    goods.demand,
    goods.uncollected_limit,
    goods.splits,
    goods.co2_cap,
    lanes.lane_capacity,
    sites.opening_and_closing,
    sites.role_counts,
)


def bound_beyond_cap(nodes: Nodes, most: VariableBounds, seconds: float) -> float:
    """inf if the cap cuts no plan off; -inf if time ran out."""
    if most.uncapped is None:
        return np.inf
    net, builder = nodes.net, MatrixBuilder()
    arcs, modes, operations, discounts = net.arcs, net.modes, net.operations, net.discounts
    lowest = np.minimum(operations.unit_cost, min_by(discounts.operation, discounts.unit_cost, len(operations)))
    cheapest = replace(net, operations=replace(operations, unit_cost=lowest))
    uncapped = replace(most, **vars(most.uncapped))
    x = add_variables(builder, cheapest, uncapped, arcs.unit_cost * modes.load_base[arcs.mode])
    # On a lane that earns, a part load earns more: r ln(Q / r) is at most Q / e.
    earns = (arcs.unit_cost < 0) & (modes.load_slope > 0)[arcs.mode]
    most_earned = (modes.load_slope * modes.vehicle_capacity)[arcs.mode[earns]] / math.e
    builder.offset += float(arcs.unit_cost[earns] @ most_earned)

    draft = Draft(net, nodes, uncapped, builder, x)
    for family in _FAMILIES:
        family(draft)
    sites.add_throughput(
        draft, builder.rows("site_capacity", np.isfinite(net.sites.capacity), upper=net.sites.capacity)
    )
    draft.limit_pools("operation_capacity", operations.pools, x.operation, uncapped.operation)
    draft.limit_pools("stock_capacity", net.stock.pools, x.stock, uncapped.stock)
    columns, ceilings = np.concatenate([x.flow, x.operation, x.stock]), most.joined()
    is_cut = (ceilings > 0) & (ceilings < uncapped.joined())
    builder.add(builder.rows("above_a_ceiling", 1, lower=1.0), columns[is_cut], 1 / ceilings[is_cut])
    bound = relaxed_optimum(builder.finish(), seconds)
    return -np.inf if bound is None else bound
