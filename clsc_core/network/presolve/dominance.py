"""Dominated arcs: those that some optimal plan does without, since a parallel arc is at least as good."""

import numpy as np

from clsc_core.network.data.arrays import Flags, group
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.unit_costs import arc_unit_costs, full_load_freight


def dominated_arcs(nodes: Nodes) -> Flags:
    """Arcs beside which another mode with no limit and no charge is no dearer and emits no more."""
    net, arcs = nodes.net, nodes.net.arcs
    is_dominated = np.zeros(len(arcs), bool)
    if len(net.mode_names) <= 1:
        return is_dominated
    is_linear = arcs.unit_cost * net.modes.load_slope[arcs.mode] == 0
    is_linear[arcs.pools.member] = False
    arc = np.flatnonzero(is_linear)
    cost = arc_unit_costs(net, full_load_freight(net))[arc]
    # Without a cap, CO2 matters only through its price.
    co2 = arcs.co2[arc] if np.isfinite(net.co2_cap) else np.zeros(len(arc))
    ends, _ = group(nodes.arc_origin[arc], nodes.arc_destination[arc])
    order = np.lexsort((co2, cost, ends))
    arc, ends, co2 = arc[order], ends[order], co2[order]
    # Parallel arcs now stand side by side, the cheapest first.
    for back in range(1, len(net.mode_names)):
        is_parallel = ends[back:] == ends[:-back]
        is_dominated[arc[back:]] |= is_parallel & (co2[back:] >= co2[:-back])
    return is_dominated
