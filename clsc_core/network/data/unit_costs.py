"""What a unit of flow or of an operation costs in a solver's objective. The audit works its costs out by itself."""

import numpy as np

from clsc_core.network.data.arrays import Floats, min_by
from clsc_core.network.data.resolved import Resolved


def full_load_freight(net: Resolved) -> Floats:
    """For each arc, the freight of a unit in a full vehicle."""
    return net.arcs.unit_cost * net.modes.load_base[net.arcs.mode]


def lowest_prices(net: Resolved) -> Floats:
    """For each operation, its unit cost at its best discount."""
    operations, discounts = net.operations, net.discounts
    return np.minimum(operations.unit_cost, min_by(discounts.operation, discounts.unit_cost, len(operations)))


def arc_unit_costs(net: Resolved, freight: Floats) -> Floats:
    """For each arc, all that a unit costs if its freight is `freight`."""
    return _with_co2(net, freight, net.arcs.co2)


def operation_unit_costs(net: Resolved, price: Floats) -> Floats:
    """For each operation, all that a unit costs if its own unit cost is `price`."""
    operations = net.operations
    at_site = net.sites.unit_cost[operations.site, operations.period]
    return _with_co2(net, price + at_site, operations.co2)


def _with_co2(net: Resolved, cost: Floats, co2: Floats) -> Floats:
    return cost + net.co2_price * co2
