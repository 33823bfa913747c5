"""All that a network charges, laid out for compiled code."""

from typing import NamedTuple

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.network.data.unit_costs import arc_unit_costs, full_load_freight, operation_unit_costs
from clsc_core.solvers.common.compiling import contiguous


class CostData(NamedTuple):
    arc_cost: Floats  # arc: for each unit in a full vehicle, with its CO2
    arc_curve: Floats  # the weight of r * ln(Q / r)
    arc_vehicle: Floats
    arc_pools: Ints  # arc, 2: its own limit and the shared one; the last pool stands for none
    pool_charge: Floats
    operation_cost: Floats  # operation: for each unit, at the list price
    operation_site: Ints
    operation_period: Ints
    level_operation: Ints  # discount level
    level_from: Floats
    level_saving: Floats
    role: Ints  # site
    open_before: Flags
    size_step: Floats  # 0 where size costs nothing
    step_cost: Floats  # of a size of one step
    exponent: Floats
    fixed_cost: Floats  # site, period
    opening_cost: Floats
    closing_cost: Floats
    must_open: Flags
    must_close: Flags  # also each customer
    may_idle: Flags
    min_open: Floats  # role, period
    max_open: Floats
    tolerance: float


def pools_of(pools: Pools, members: int) -> Ints:
    both = np.full((members, 2), len(pools))
    both[pools.member, pools.is_shared[pools.pool].astype(int)] = pools.pool
    return both


def cost_data_of(net: Resolved) -> CostData:
    arcs, modes, sites, operations, levels = net.arcs, net.modes, net.sites, net.operations, net.discounts
    must_open = sites.must_open.copy()
    must_open[net.stock.site[net.stock.initial > 0], 0] = True
    may_idle = ~(sites.min_throughput > 0)
    obliged = operations.pools.first[operations.pools.minimum > 0]
    may_idle[operations.site[obliged], operations.period[obliged]] = False
    is_sized = sites.base_cost > 0
    with np.errstate(all="ignore"):
        step_cost = sites.base_cost * (sites.size_step / sites.base_size) ** sites.scale_exponent
    return CostData(
        **contiguous(
            arc_cost=arc_unit_costs(net, full_load_freight(net)),
            arc_curve=arcs.unit_cost * modes.load_slope[arcs.mode],
            arc_vehicle=modes.vehicle_capacity[arcs.mode],
            arc_pools=pools_of(arcs.pools, len(arcs)),
            pool_charge=np.append(arcs.pools.charge, 0.0),
            operation_cost=operation_unit_costs(net, operations.unit_cost),
            operation_site=operations.site,
            operation_period=operations.period,
            level_operation=levels.operation,
            level_from=levels.from_quantity,
            level_saving=operations.unit_cost[levels.operation] - levels.unit_cost,
            role=sites.role,
            open_before=sites.open_before,
            size_step=np.where(is_sized, sites.size_step, 0.0),
            step_cost=np.where(is_sized, step_cost, 0.0),
            exponent=np.where(is_sized, sites.scale_exponent, 1.0),
            fixed_cost=sites.fixed_cost,
            opening_cost=sites.opening_cost,
            closing_cost=sites.closing_cost,
            must_open=must_open,
            must_close=sites.must_close | sites.is_customer[:, None],
            may_idle=may_idle,
            min_open=sites.min_open,
            max_open=sites.max_open,
            tolerance=1e-5 * float(net.demand.quantity[net.demand.quantity > 0].min(initial=1.0)),
        )
    )
