"""The decisions of a plan as columns, with their linear costs, and the way back to a Plan."""

import numpy as np

from clsc_core.milp.constraints.draft import Variables
from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.milp.engines.scaling import product_units
from clsc_core.milp.shortcuts import free_to_close, free_to_open
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.magnitudes import finest_amount
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import arc_unit_costs, holding_costs, operation_unit_costs, present_values
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

# Amounts below this share of the network's finest are an engine's rounding, not goods.
_NOISE = 1e-7


def add_variables(matrix: MatrixBuilder, net: Resolved, most: VariableBounds, freight: Floats) -> Variables:
    """`freight` is for a unit on each arc."""
    sites, operations, demand, returns = net.sites, net.operations, net.demand, net.returns
    operation_cost = operation_unit_costs(net, operations.unit_cost)
    held_open = sites.must_open | (free_to_open(net)[:, None] & ~sites.must_close)
    may_leave = ~np.isnan(returns.uncollected_cost)
    may_owe = ~np.isnan(demand.backorder_cost)
    may_owe[..., -1] = False
    matrix.offset += float(demand.shortfall_cost @ net.discount)
    uncollected_cost = present_values(net, returns.uncollected_cost, returns.period)

    units, by_cell = product_units(net), np.arange(net.shape[1])[:, None]

    def amounts(name: str, product: Ints, upper: Floats, cost: Floats, allowed: Flags | bool = True) -> Ints:
        return matrix.columns(name, (upper > 0) & allowed, upper, cost, unit=units[product])

    def at_customers(name: str, upper: Floats, cost: Floats, allowed: Flags | bool = True) -> Ints:
        return amounts(name, by_cell, upper, cost * net.discount if net.is_discounted else cost, allowed)

    return Variables(
        open=matrix.columns(
            "open",
            np.broadcast_to(~sites.is_customer[:, None], sites.must_open.shape),
            upper=1.0 - sites.must_close,
            cost=sites.fixed_cost * net.discount,
            lower=held_open.astype(float),
            integer=True,
        ),
        flow=amounts("flow", net.arcs.product, most.flow, arc_unit_costs(net, freight)),
        operation=amounts("operation", operations.product, most.operation, operation_cost),
        stock=amounts("stock", net.stock.product, most.stock, holding_costs(net)),
        delivered=at_customers("delivered", most.delivered, -demand.price),
        dropped=at_customers("dropped", demand.quantity, demand.shortage_cost, ~np.isnan(demand.shortage_cost)),
        owed=at_customers("owed", most.delivered, demand.backorder_cost, may_owe),
        uncollected=amounts("uncollected", returns.returned_as, most.returned, uncollected_cost, may_leave),
        option=matrix.binaries("option", net.options.is_allowed, np.outer(net.options.fixed_cost, net.discount)),
    )


def noise_of(net: Resolved) -> float:
    return _NOISE * finest_amount(net)


def read_plan(net: Resolved, x: Variables, solution: Floats) -> Plan:
    # ABSENT is -1, so it reads the 0 put at the end.
    values = np.append(np.where(solution > noise_of(net), solution, 0.0), 0.0)
    flow, operation, stock = values[x.flow], values[x.operation], values[x.stock]
    is_open = (values[x.open] > 0.5) & ~free_to_close(net, operation, stock)[:, None]
    dropped, owed, uncollected = values[x.dropped], values[x.owed], values[x.uncollected]
    return Plan(is_open, flow, operation, stock, dropped, owed, uncollected, values[x.option] > 0.5)
