"""The true cost of a plan, item by item. Every reported figure comes from here."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, sum_by
from clsc_core.network.data.resolved import Operation
from clsc_core.plan.ledger import Ledger, pool_totals

OPERATION_ITEMS = {
    Operation.SUPPLY: "supply",
    Operation.MAKE: "production",
    Operation.HANDLE: "handling",
    Operation.RECOVER: "recovery",
    Operation.DISPOSE: "disposal",
}


@dataclass(frozen=True)
class Costing:
    items: dict[str, float]
    revenue: float
    co2: float

    @property
    def total_cost(self) -> float:
        return sum(self.items.values())

    @property
    def objective(self) -> float:
        return self.total_cost - self.revenue


def cost_plan(ledger: Ledger) -> Costing:
    net, plan = ledger.net, ledger.plan
    demand = net.demand
    by_operation = operation_costs(ledger)
    items = {
        **{item: amounts.sum() for item, amounts in site_items(ledger).items()},
        **{item: by_operation[net.operations.kind == kind].sum() for kind, item in OPERATION_ITEMS.items()},
        "transport": transport_costs(ledger).sum(),
        "lane fixed costs": net.arcs.pools.charge[pool_totals(net.arcs.pools, plan.flow) > 0].sum(),
        "stock holding": net.stock.holding_cost @ plan.stock,
        "shortage": np.nansum(demand.shortage_cost * plan.dropped),
        "backorders": np.nansum(demand.backorder_cost * plan.owed),
        "uncollected returns": np.nansum(net.returns.uncollected_cost * plan.uncollected),
        "demand uncertainty": demand.shortfall_cost,
        "CO2": net.co2_price * ledger.co2,
    }
    revenue = float((demand.price * ledger.delivered).sum())
    return Costing({item: float(amount) for item, amount in items.items()}, revenue, ledger.co2)


def site_items(ledger: Ledger) -> dict[str, Floats]:
    """By site and period. A size is paid in the period in which the site is first open."""
    sites, is_open = ledger.net.sites, ledger.plan.open
    was_open = np.column_stack([sites.open_before, is_open[:, :-1]])
    is_first = np.arange(is_open.shape[1]) == is_open.argmax(axis=1)[:, None]
    return {
        "site fixed costs": sites.fixed_cost * is_open,
        "site opening": sites.opening_cost * (is_open & ~was_open),
        "site closing": sites.closing_cost * (was_open & ~is_open),
        "site size": _size_costs(ledger)[:, None] * is_first,
        "site throughput": sites.unit_cost * ledger.throughput,
    }


def lane_charges(ledger: Ledger) -> Floats:
    """For each of the used arcs, its part of the fixed charges that it runs up, by quantity."""
    pools, flow = ledger.net.arcs.pools, ledger.plan.flow
    totals = pool_totals(pools, flow)
    rate = pools.charge / np.where(totals > 0, totals, np.inf)
    return (sum_by(pools.member, rate[pools.pool], len(flow)) * flow)[ledger.used_arcs]


def transport_costs(ledger: Ledger) -> Floats:
    """For each of the used arcs."""
    net, used = ledger.net, ledger.used_arcs
    flow, mode = ledger.plan.flow[used], net.arcs.mode[used]
    vehicle = net.modes.vehicle_capacity[mode]
    rest = np.mod(flow, vehicle)
    rest = np.where(rest < 1e-6 * vehicle, vehicle, rest)
    charged_units = net.modes.load_base[mode] * flow + net.modes.load_slope[mode] * rest * np.log(vehicle / rest)
    return net.arcs.unit_cost[used] * charged_units


def operation_costs(ledger: Ledger) -> Floats:
    """For each operation, at the cheapest price that its quantity qualifies for."""
    discounts, units = ledger.net.discounts, ledger.plan.operation
    price = np.array(ledger.net.operations.unit_cost)
    qualifies = ~ledger.exceeds(discounts.from_quantity, units[discounts.operation])
    np.minimum.at(price, discounts.operation[qualifies], discounts.unit_cost[qualifies])
    return price * units


def _size_costs(ledger: Ledger) -> Floats:
    sites, size = ledger.net.sites, ledger.sizes()
    built = (sites.base_cost > 0) & (size > 0)
    costs = np.zeros(len(size))
    costs[built] = sites.base_cost[built] * (size[built] / sites.base_size[built]) ** sites.scale_exponent[built]
    return costs
