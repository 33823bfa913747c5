"""All that a network charges, as present values, laid out for compiled code."""

from typing import NamedTuple

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, max_by, min_by
from clsc_core.network.data.magnitudes import finest_amount
from clsc_core.network.data.needs import with_dependents, with_needed
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.network.data.site_options import has_options
from clsc_core.network.data.unit_costs import (
    arc_unit_costs,
    discount_savings,
    full_load_freight,
    lane_charges,
    operation_unit_costs,
    present_values,
    vehicle_units,
)
from clsc_core.solvers.common.compiling import contiguous


class CostData(NamedTuple):
    arc_cost: Floats  # arc: for each unit in a full vehicle, with its CO2 and duty
    arc_curve: Floats  # the weight of r * ln(Q / r)
    arc_vehicle: Floats  # in units
    arc_counts: Floats  # what a unit adds to its pools
    arc_pools: Ints  # arc, as many as any arc has; the last pool stands for none
    pool_charge: Floats
    operation_cost: Floats  # operation: for each unit, at the list price
    operation_counts: Floats  # what a unit adds to its site's throughput
    operation_site: Ints
    operation_period: Ints
    level_operation: Ints  # discount level
    level_from: Floats
    level_saving: Floats
    role: Ints  # site
    groups: Ints  # site, several: its role, and then its groups with a count; the last group stands for none
    open_before: Flags
    size_step: Floats  # 0 where size costs nothing
    step_cost: Floats  # of a size of one step
    exponent: Floats
    site_tolerance: Floats  # in its measure
    fixed_cost: Floats  # site, period: with the least that any of its options adds
    opening_cost: Floats  # likewise
    closing_cost: Floats
    needs: Ints
    must_open: Flags
    must_close: Flags  # also each customer
    may_idle: Flags
    min_open: Floats  # group, period: the roles come first
    max_open: Floats
    tolerance: float


def pools_of(pools: Pools, members: int) -> Ints:
    return _padded(pools.member, pools.pool, members, len(pools))


def _padded(owner: Ints, value: Ints, owners: int, padding: int) -> Ints:
    """A row for each owner with its values, as wide as the longest."""
    order = np.argsort(owner, kind="stable")
    owner, value = owner[order], value[order]
    place = np.arange(len(owner)) - np.searchsorted(owner, owner)
    table = np.full((owners, place.max(initial=-1) + 1), padding)
    table[owner, place] = value
    return table


def least_of_options(net: Resolved, costs: Floats) -> Floats:
    """For each site, the least of its options' costs; 0 if it has none."""
    return np.where(has_options(net), min_by(net.options.site, costs, net.shape[0]), 0.0)


def cost_data_of(net: Resolved) -> CostData:
    arcs, sites, operations, options = net.arcs, net.sites, net.operations, net.options
    must_open = sites.must_open.copy()
    must_open[net.stock.site[net.stock.initial > 0], 0] = True
    is_sized = sites.base_cost > 0
    with np.errstate(all="ignore"):
        step_cost = sites.base_cost * (sites.size_step / sites.base_size) ** sites.scale_exponent
    orders = net.demand.quantity[net.demand.quantity > 0]
    tolerance = 1e-5 * (float(orders.min(initial=1.0)) if len(orders) else finest_amount(net))
    largest_unit = np.where(sites.measure > 0, max_by(operations.site, operations.counts, net.shape[0]), 1.0)
    return CostData(
        **contiguous(
            arc_cost=arc_unit_costs(net, full_load_freight(net)),
            arc_curve=present_values(net, arcs.unit_cost * net.modes.load_slope[arcs.mode], arcs.period),
            arc_vehicle=vehicle_units(net),
            arc_counts=arcs.counts,
            arc_pools=pools_of(arcs.pools, len(arcs)),
            pool_charge=np.append(lane_charges(net), 0.0),
            operation_cost=operation_unit_costs(net, operations.unit_cost),
            operation_counts=operations.counts,
            operation_site=operations.site,
            operation_period=operations.period,
            level_operation=net.discounts.operation,
            level_from=net.discounts.from_quantity,
            level_saving=discount_savings(net),
            role=sites.role,
            open_before=sites.open_before,
            size_step=np.where(is_sized, sites.size_step, 0.0),
            step_cost=np.where(is_sized, step_cost, 0.0),
            exponent=np.where(is_sized, sites.scale_exponent, 1.0),
            site_tolerance=tolerance * largest_unit,
            fixed_cost=(sites.fixed_cost + least_of_options(net, options.fixed_cost)[:, None]) * net.discount,
            opening_cost=(sites.opening_cost + least_of_options(net, options.opening_cost)[:, None]) * net.discount,
            closing_cost=sites.closing_cost * net.discount,
            needs=sites.needs,
            must_open=with_needed(sites.needs, must_open),
            must_close=with_dependents(sites.needs, sites.must_close | sites.is_customer[:, None]),
            may_idle=_may_idle(net),
            **_counted_groups(net),
            tolerance=tolerance,
        )
    )


def _may_idle(net: Resolved) -> Flags:
    """By site and period: whether being open calls for no goods."""
    operations, stock = net.operations, net.stock
    may_idle = ~(net.sites.min_throughput > 0)
    obliged = operations.pools.first[operations.pools.minimum > 0]
    may_idle[operations.site[obliged], operations.period[obliged]] = False
    obliged = stock.pools.first[stock.pools.minimum > 0]
    for period in (stock.period[obliged], np.minimum(stock.period[obliged] + 1, net.shape[2] - 1)):
        may_idle[stock.site[obliged], period] = False
    return may_idle


def _counted_groups(net: Resolved) -> dict[str, np.ndarray]:
    sites, groups, roles = net.sites, net.groups, len(net.role_names)
    counted = np.flatnonzero(((groups.min_open > 0) | np.isfinite(groups.max_open)).any(axis=1))
    group, member = np.nonzero(groups.sites[counted])
    no_group = np.zeros((1, net.shape[2]))
    return {
        "groups": np.column_stack([sites.role, _padded(member, roles + group, net.shape[0], roles + len(counted))]),
        "min_open": np.vstack([sites.min_open, groups.min_open[counted], no_group]),
        "max_open": np.vstack([sites.max_open, groups.max_open[counted], no_group + np.inf]),
    }
