"""What things cost in a solver's objective, as present values. The audit works its costs out by itself."""

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, min_by
from clsc_core.network.data.resolved import Resolved


def present_values(net: Resolved, costs: Floats, period: Ints) -> Floats:
    """Of costs that each fall in a period. For an array whose last axis is the period, multiply by `net.discount`."""
    return costs * net.discount[period] if net.is_discounted else costs


def full_load_freight(net: Resolved) -> Floats:
    """For each arc, the freight of a unit in a full vehicle, not discounted."""
    return net.arcs.unit_cost * net.modes.load_base[net.arcs.mode]


def vehicle_units(net: Resolved, arc: Ints | slice = slice(None)) -> Floats:
    """For each of these arcs, the units that fill a vehicle."""
    return net.modes.vehicle_capacity[net.arcs.mode[arc]] / net.arcs.counts[arc]


def lowest_prices(net: Resolved) -> Floats:
    """For each operation, its unit cost at its best discount, not discounted."""
    operations, discounts = net.operations, net.discounts
    return np.minimum(operations.unit_cost, min_by(discounts.operation, discounts.unit_cost, len(operations)))


def arc_unit_costs(net: Resolved, freight: Floats) -> Floats:
    """For each arc, all that a unit costs if its freight is `freight`."""
    arcs = net.arcs
    if net.products.value.any():
        freight = freight + arcs.duty + arcs.carrying_cost
    return present_values(net, freight + net.co2_price * arcs.co2, arcs.period)


def operation_unit_costs(net: Resolved, price: Floats) -> Floats:
    """For each operation, all that a unit costs if its own unit cost is `price`, but for its site's option."""
    operations = net.operations
    at_site = net.sites.unit_cost[operations.site, operations.period] * operations.counts
    return present_values(net, price + at_site + net.co2_price * operations.co2, operations.period)


def lane_charges(net: Resolved) -> Floats:
    """For each pool of arcs."""
    pools = net.arcs.pools
    return present_values(net, pools.charge, net.arcs.period[pools.first])


def holding_costs(net: Resolved) -> Floats:
    """For a unit of each stock."""
    return present_values(net, net.stock.holding_cost, net.stock.period)


def discount_savings(net: Resolved) -> Floats:
    """For each price level, what it saves on a unit."""
    operations, levels = net.operations, net.discounts
    saving = operations.unit_cost[levels.operation] - levels.unit_cost
    return present_values(net, saving, operations.period[levels.operation])


def throughputs(net: Resolved, units: Floats) -> Floats:
    """By site and period, in each site's measure, given the units of each operation."""
    operations, totals = net.operations, np.zeros(net.sites.capacity.shape)
    np.add.at(totals, (operations.site, operations.period), units * operations.counts)
    return totals


def inventory_costs(net: Resolved, site: Ints, period: Ints, throughput: Floats) -> Floats:
    sites, at = net.sites, (site, period)
    costs = sites.inventory_cost[at] * (throughput / sites.inventory_base[at]) ** sites.inventory_exponent[at]
    return present_values(net, costs, period)
