"""The decisions of a plan as columns, with their linear costs, and the way back to a Plan."""

from dataclasses import dataclass

import numpy as np

from clsc_core.milp.engines.matrix import MatrixBuilder
from clsc_core.milp.engines.scaling import product_units
from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by
from clsc_core.network.data.magnitudes import finest_amount
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.network.presolve.variable_bounds import VariableBounds
from clsc_core.plan.plan import Plan

# Amounts below this share of the network's finest are an engine's rounding, not goods.
_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Variables:
    """Column numbers, shaped like the Plan's arrays; ABSENT where the amount can only be 0."""

    open: Ints
    flow: Ints
    operation: Ints
    stock: Ints
    delivered: Ints
    dropped: Ints
    owed: Ints
    uncollected: Ints


@dataclass(frozen=True, eq=False)
class Draft:
    """What each constraint family is given."""

    net: Resolved
    nodes: Nodes
    upper: VariableBounds
    matrix: MatrixBuilder
    x: Variables

    def limit_pools(self, name: str, pools: Pools, columns: Ints, most: Floats) -> None:
        can_bind = pools.capacity < sum_by(pools.pool, most[pools.member], len(pools))
        self.matrix.add(self.matrix.rows(name, can_bind, upper=pools.capacity)[pools.pool], columns[pools.member])


def add_variables(matrix: MatrixBuilder, net: Resolved, most: VariableBounds, flow_cost: Floats) -> Variables:
    sites, operations, demand, returns = net.sites, net.operations, net.demand, net.returns
    operation_cost = operations.unit_cost + sites.unit_cost[operations.site, operations.period]
    operation_cost += net.co2_price * operations.co2
    may_leave = ~np.isnan(returns.uncollected_cost)
    may_owe = ~np.isnan(demand.backorder_cost)
    may_owe[..., -1] = False
    matrix.offset += demand.shortfall_cost

    units, by_cell = product_units(net), np.arange(net.shape[1])[:, None]

    def amounts(name: str, product: Ints, upper: Floats, cost: Floats, allowed: Flags | bool = True) -> Ints:
        return matrix.columns(name, (upper > 0) & allowed, upper, cost, unit=units[product])

    return Variables(
        open=matrix.columns(
            "open",
            np.broadcast_to(~sites.is_customer[:, None], sites.must_open.shape),
            upper=1.0 - sites.must_close,
            cost=sites.fixed_cost,
            lower=1.0 * (sites.must_open | free_to_open(net)[:, None] & ~sites.must_close),
            integer=True,
        ),
        flow=amounts("flow", net.arcs.product, most.flow, flow_cost + net.co2_price * net.arcs.co2),
        operation=amounts("operation", operations.product, most.operation, operation_cost),
        stock=amounts("stock", net.stock.product, most.stock, net.stock.holding_cost),
        delivered=amounts("delivered", by_cell, most.delivered, -demand.price),
        dropped=amounts("dropped", by_cell, demand.quantity, demand.shortage_cost, ~np.isnan(demand.shortage_cost)),
        owed=amounts("owed", by_cell, most.delivered, demand.backorder_cost, may_owe),
        uncollected=amounts("uncollected", returns.returned_as, most.returned, returns.uncollected_cost, may_leave),
    )


def _costs_nothing(net: Resolved) -> Flags:
    sites = net.sites
    return ~(np.stack([sites.fixed_cost, sites.opening_cost, sites.closing_cost]) != 0).any(axis=(0, 2))


def free_to_open(net: Resolved) -> Flags:
    """Sites whose being open costs nothing and demands nothing, so that there is nothing to decide."""
    sites, pools = net.sites, net.operations.pools
    obliged = (sites.min_throughput > 0).any(axis=1) | np.isfinite(sites.max_open).max(axis=1)[sites.role]
    obliged[net.operations.site[pools.first[pools.minimum > 0]]] = True
    return _costs_nothing(net) & ~obliged


def noise_of(net: Resolved) -> float:
    return _NOISE * finest_amount(net)


def read_plan(net: Resolved, x: Variables, solution: Floats) -> Plan:
    # ABSENT is -1, so it reads the 0 put at the end.
    values = np.append(np.where(solution > noise_of(net), solution, 0.0), 0.0)
    flow, operation, stock = values[x.flow], values[x.operation], values[x.stock]
    is_open = (values[x.open] > 0.5) & ~_open_for_nothing(net, operation, stock)
    return Plan(is_open, flow, operation, stock, values[x.dropped], values[x.owed], values[x.uncollected])


def _open_for_nothing(net: Resolved, operation: Floats, stock: Floats) -> Flags:
    """Candidates that do nothing and cost nothing. An engine may open them; a planner would not."""
    sites = net.sites
    needed = sites.open_before | sites.must_open.any(axis=1) | (sites.min_open > 0).max(axis=1)[sites.role]
    needed[net.operations.site[operation > 0]] = True
    needed[net.stock.site[(stock > 0) | (net.stock.initial > 0)]] = True
    return (_costs_nothing(net) & ~needed)[:, None]
