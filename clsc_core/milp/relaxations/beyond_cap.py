"""A bound on the plans that the cap on the variable bounds leaves out of the model.

It is a linear program with no big-M: the balances, shares and capacities, with every cost at its lowest, and one row
which says that some amount is above its capped bound.
"""

import math
from dataclasses import replace

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.constraints.rules import add_rules
from clsc_core.milp.engines.highs import relaxed_optimum
from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.milp.model import Formulation
from clsc_core.milp.variables import add_variables
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import full_load_freight, lowest_prices, present_values, vehicle_units


def bound_beyond_cap(formulation: Formulation, seconds: float) -> float:
    """No plan that the formulation leaves out costs less. It is inf if there is none, and -inf if nothing is known."""
    nodes, capped = formulation.nodes, formulation.upper
    if capped.uncapped is None:
        return np.inf
    net, builder = nodes.net, MatrixBuilder()
    uncapped = replace(capped, **vars(capped.uncapped))
    cheapest = replace(net, operations=replace(net.operations, unit_cost=lowest_prices(net)))
    x = add_variables(builder, cheapest, uncapped, full_load_freight(net))
    builder.offset += _least_part_load_costs(net)
    add_rules(Draft(net, nodes, uncapped, builder, x), Purpose.UNCAPPED)

    columns, limits = np.concatenate([x.flow, x.operation, x.stock]), capped.joined()
    is_cut = (limits > 0) & (limits < uncapped.joined())
    builder.add(builder.rows("above_the_cap", 1, lower=1.0), columns[is_cut], 1 / limits[is_cut])
    matrix = builder.finish()
    # A rule with a big-M that declares no other form for this purpose.
    if not np.isfinite(matrix.coefficients.data).all():
        return -np.inf
    bound = relaxed_optimum(matrix, seconds)
    return -np.inf if bound is None else bound


def _least_part_load_costs(net: Resolved) -> float:
    """On a lane that earns, a part load earns more: r ln(Q / r) is at most Q / e."""
    arcs, modes = net.arcs, net.modes
    earns = np.flatnonzero((arcs.unit_cost < 0) & (modes.load_slope > 0)[arcs.mode])
    most_earned = modes.load_slope[arcs.mode[earns]] * vehicle_units(net, earns) / math.e
    return float(present_values(net, arcs.unit_cost[earns], arcs.period[earns]) @ most_earned)
