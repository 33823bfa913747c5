"""Make a site's costs linear around a plan, so that a subproblem is easier and its gains are real."""

from dataclasses import fields, replace

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved, SiteOptions
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.plan.plan import Plan


def with_inventory_tangents(net: Resolved, plan: Plan, is_held: Flags) -> Resolved:
    """Where these sites are busy, inventory costs what its tangent says, but for a constant.

    A tangent lies above the curve, so a plan that gains on the tangents gains at least as much in truth.
    """
    sites = net.sites
    if not sites.inventory_cost.any():
        return net
    throughput = throughputs(net, plan.operation)
    at = is_held[:, None] & (sites.inventory_cost > 0) & (throughput > 0)
    cost = sites.inventory_cost[at] * (throughput[at] / sites.inventory_base[at]) ** sites.inventory_exponent[at]
    unit_cost = sites.unit_cost.copy()
    unit_cost[at] += sites.inventory_exponent[at] * cost / throughput[at]
    inventory_cost = np.where(at, 0.0, sites.inventory_cost)
    return replace(net, sites=replace(sites, unit_cost=unit_cost, inventory_cost=inventory_cost))


def with_options_held(net: Resolved, plan: Plan) -> Resolved:
    """Without options: each site has the capacity and unit cost of the one that it runs in the plan.

    Sites with options must already be held open or closed as in the plan.
    """
    sites, options = net.sites, net.options
    if not len(options):
        return net
    run, period = np.nonzero(plan.option)
    at = options.site[run], period
    capacity, unit_cost = sites.capacity.copy(), sites.unit_cost.copy()
    capacity[at] = np.minimum(capacity[at], options.capacity[run])
    unit_cost[at] += options.unit_cost[run]
    none = SiteOptions(**{each.name: getattr(options, each.name)[:0] for each in fields(SiteOptions)})
    return replace(net, options=none, sites=replace(sites, capacity=capacity, unit_cost=unit_cost))
