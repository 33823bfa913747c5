"""The one list of cost items. Written from the format's rules, with nothing from the MILP.

The totals, the costs by site, cost to serve, the network without costs and the tornado's inputs all follow from it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from operator import attrgetter
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Discounts, Operation, Resolved
from clsc_core.plan.cost_amounts import (
    AtCustomers,
    AtSites,
    CostAmounts,
    OnArcs,
    OnLanePools,
    OnNetwork,
    OnOperations,
    OnReturns,
    OnStock,
)
from clsc_core.plan.ledger import Ledger, pool_totals


class CostCategory(StrEnum):
    """The parts of cost to serve. The values are its columns."""

    GOODS = "goods"
    SITES = "sites"
    TRANSPORT = "transport"
    CO2 = "co2_cost"
    RETURNS = "returns"
    PENALTIES = "penalties"


@dataclass(frozen=True)
class CostColumn:
    """An input that sets a cost or a price. `table` and `column` are as a scenario names them."""

    table: str
    column: str
    field: str  # where Resolved holds it, such as "arcs.pools.charge"
    tornado_input: str | None  # None if the tornado leaves it alone

    def values(self, net: Resolved) -> Floats | float:
        return attrgetter(self.field)(net)


@dataclass(frozen=True)
class CostItem:
    name: str  # as results show and store it
    amounts: Callable[[Ledger], Sequence[CostAmounts]]  # runs for every plan that a solver offers
    category: CostCategory | None  # None if it belongs to no customer
    columns: Sequence[CostColumn]
    is_discounted: bool = True

    def present_values(self, ledger: Ledger) -> list[CostAmounts]:
        """`amounts` are as they are paid."""
        return [each.discounted(ledger) if self.is_discounted else each for each in self.amounts(ledger)]


def transport_costs(ledger: Ledger) -> Floats:
    """For each of the used arcs, as it is paid."""
    return freight_costs(ledger.net, ledger.used_arcs, ledger.plan.flow[ledger.used_arcs])


def freight_costs(net: Resolved, used: Ints, units: Floats) -> Floats:
    counts, mode = net.arcs.counts[used], net.arcs.mode[used]
    flow = units * counts
    vehicle = net.modes.vehicle_capacity[mode]
    rest = np.mod(flow, vehicle)
    rest = np.where(rest < 1e-6 * vehicle, vehicle, rest)
    charged_units = net.modes.load_base[mode] * flow + net.modes.load_slope[mode] * rest * np.log(vehicle / rest)
    return net.arcs.unit_cost[used] / counts * charged_units


def operation_costs(ledger: Ledger, chosen: Ints) -> Floats:
    """For the `chosen` operations, in rising order, each at the cheapest price that its quantity qualifies for."""
    discounts, units = ledger.net.discounts, ledger.plan.operation
    price = ledger.net.operations.unit_cost[chosen]
    if len(discounts.operation):
        is_reached = ~ledger.exceeds(discounts.from_quantity, units[discounts.operation])
        applies = is_reached & np.isin(discounts.operation, chosen, kind="table")
        position = np.searchsorted(chosen, discounts.operation[applies])
        np.minimum.at(price, position, discounts.unit_cost[applies])
    return price * units[chosen]


def _site_fixed_costs(ledger: Ledger) -> list[CostAmounts]:
    net = ledger.net
    return [AtSites(net.sites.fixed_cost * ledger.plan.open + ledger.of_options(net.options.fixed_cost))]


def _site_opening(ledger: Ledger) -> list[CostAmounts]:
    opens = ledger.plan.open & ~_was_open(ledger)
    return [AtSites(ledger.net.sites.opening_cost * opens + _option_openings(ledger), is_one_off=True)]


def _option_openings(ledger: Ledger) -> Floats | float:
    """By site and period. A site that stays open and grows pays only the difference."""
    options = ledger.net.options
    if not len(options):
        return 0.0
    now, today = ledger.option_run(), np.full(ledger.net.shape[0], -1)
    today[options.site[options.is_current]] = np.flatnonzero(options.is_current)
    before = np.column_stack([today, now[:, :-1]])
    grows = (before >= 0) & (options.capacity[now] > options.capacity[before])
    difference = np.maximum(options.opening_cost[now] - options.opening_cost[before], 0.0)
    return np.where((now >= 0) & (now != before), np.where(grows, difference, options.opening_cost[now]), 0.0)


def _site_closing(ledger: Ledger) -> list[CostAmounts]:
    closes = _was_open(ledger) & ~ledger.plan.open
    return [AtSites(ledger.net.sites.closing_cost * closes, is_one_off=True)]


def _was_open(ledger: Ledger) -> Flags:
    return np.column_stack([ledger.net.sites.open_before, ledger.plan.open[:, :-1]])


def _site_size(ledger: Ledger) -> list[CostAmounts]:
    """A size is paid in the period in which the site is first open."""
    sites, size, is_open = ledger.net.sites, ledger.sizes(), ledger.plan.open
    built = np.flatnonzero((sites.base_cost > 0) & (size > 0))
    first_period = is_open[built].argmax(axis=1)
    relative_size = size[built] / sites.base_size[built]
    costs = np.zeros(is_open.shape)
    costs[built, first_period] = sites.base_cost[built] * relative_size ** sites.scale_exponent[built]
    return [AtSites(costs, is_one_off=True)]


def _site_throughput(ledger: Ledger) -> list[CostAmounts]:
    net = ledger.net
    return [AtSites((net.sites.unit_cost + ledger.of_options(net.options.unit_cost)) * ledger.throughput)]


def _site_inventory(ledger: Ledger) -> list[CostAmounts]:
    sites = ledger.net.sites
    if not sites.inventory_cost.any():
        return []
    relative_throughput = ledger.throughput.clip(0) / sites.inventory_base
    return [AtSites(sites.inventory_cost * relative_throughput**sites.inventory_exponent)]


def _operation_item(name: str, kind: Operation) -> CostItem:
    def amounts(ledger: Ledger) -> list[CostAmounts]:
        chosen = np.flatnonzero(ledger.net.operations.kind == kind.value)
        return [OnOperations(operation_costs(ledger, chosen), chosen)]

    columns = [
        CostColumn("operations", "unit_cost", "operations.unit_cost", "Unit costs at sites"),
        CostColumn("discounts", "unit_cost", "discounts.unit_cost", "Unit costs at sites"),
    ]
    return CostItem(name, amounts, CostCategory.GOODS, columns)


def _transport(ledger: Ledger) -> list[CostAmounts]:
    return [OnArcs(transport_costs(ledger))]


def _lane_fixed_costs(ledger: Ledger) -> list[CostAmounts]:
    pools = ledger.net.arcs.pools
    used = np.flatnonzero(pool_totals(pools, ledger.plan.flow) > 0)
    return [OnLanePools(pools.charge[used], used)]


def _duty(ledger: Ledger) -> list[CostAmounts]:
    return [OnArcs(ledger.net.arcs.duty[ledger.used_arcs] * ledger.plan.flow[ledger.used_arcs])]


def _goods_in_transit(ledger: Ledger) -> list[CostAmounts]:
    return [OnArcs(ledger.net.arcs.carrying_cost[ledger.used_arcs] * ledger.plan.flow[ledger.used_arcs])]


def collection_costs(ledger: Ledger) -> Floats:
    """For each of the returns, as it is paid. Where all is left, rounding must not show as a cost."""
    collected = ledger.returned - ledger.plan.uncollected
    return ledger.net.returns.collection_cost * np.where(np.abs(collected) > 1e-12 * ledger.returned, collected, 0.0)


def _collection(ledger: Ledger) -> list[CostAmounts]:
    return [OnReturns(collection_costs(ledger))]


def _missed_limits(ledger: Ledger) -> list[CostAmounts]:
    limits = ledger.net.limits
    if np.isnan(limits.penalty).all():
        return []
    missed = ledger.limit_amounts.missed
    # What is missed by rounding alone would show as a cost of a millionth.
    missed = np.where(missed > 1e-3 * ledger.limit_tolerances(), missed, 0.0)
    return [OnNetwork(_penalties(limits.penalty, missed.sum(axis=0)), limits.period)]


def _stock_holding(ledger: Ledger) -> list[CostAmounts]:
    return [OnStock(ledger.net.stock.holding_cost * ledger.plan.stock)]


def _shortage(ledger: Ledger) -> list[CostAmounts]:
    return [AtCustomers(_penalties(ledger.net.demand.shortage_cost, ledger.plan.dropped))]


def _backorders(ledger: Ledger) -> list[CostAmounts]:
    return [AtCustomers(_penalties(ledger.net.demand.backorder_cost, ledger.plan.owed))]


def _uncollected_returns(ledger: Ledger) -> list[CostAmounts]:
    return [OnReturns(_penalties(ledger.net.returns.uncollected_cost, ledger.plan.uncollected))]


def _penalties(unit_cost: Floats, units: Floats) -> Floats:
    """An empty cost charges nothing: it forbids, and the audit checks that."""
    costs = unit_cost * units
    costs[np.isnan(costs)] = 0.0
    return costs


def _demand_uncertainty(ledger: Ledger) -> list[CostAmounts]:
    return [OnNetwork(ledger.net.demand.shortfall_cost, np.arange(ledger.net.shape[2]))]


def _co2(ledger: Ledger) -> list[CostAmounts]:
    net, plan, price = ledger.net, ledger.plan, ledger.net.co2_price
    arcs, operations = ledger.used_arcs, np.flatnonzero(plan.operation != 0)
    return [
        OnArcs(price * net.arcs.co2[arcs] * plan.flow[arcs]),
        OnOperations(price * net.operations.co2[operations] * plan.operation[operations], operations),
    ]


# Results list the items in this order.
COST_ITEMS = [
    CostItem(
        "site fixed costs",
        _site_fixed_costs,
        CostCategory.SITES,
        [
            CostColumn("sites", "fixed_cost", "sites.fixed_cost", "Fixed costs"),
            CostColumn("options", "fixed_cost", "options.fixed_cost", "Fixed costs"),
        ],
    ),
    CostItem(
        "site opening",
        _site_opening,
        CostCategory.SITES,
        [
            CostColumn("sites", "opening_cost", "sites.opening_cost", "Opening and closing costs"),
            CostColumn("options", "opening_cost", "options.opening_cost", "Opening and closing costs"),
        ],
    ),
    CostItem(
        "site closing",
        _site_closing,
        None,
        [CostColumn("sites", "closing_cost", "sites.closing_cost", "Opening and closing costs")],
    ),
    CostItem(
        "site size",
        _site_size,
        CostCategory.SITES,
        [CostColumn("sites", "base_cost", "sites.base_cost", "Fixed costs")],
        is_discounted=False,
    ),
    CostItem(
        "site throughput",
        _site_throughput,
        CostCategory.SITES,
        [
            CostColumn("sites", "unit_cost", "sites.unit_cost", "Unit costs at sites"),
            CostColumn("options", "unit_cost", "options.unit_cost", "Unit costs at sites"),
        ],
    ),
    CostItem(
        "site inventory",
        _site_inventory,
        CostCategory.SITES,
        [CostColumn("sites", "inventory_cost", "sites.inventory_cost", "Holding costs")],
    ),
    _operation_item("supply", Operation.SUPPLY),
    _operation_item("production", Operation.MAKE),
    _operation_item("handling", Operation.HANDLE),
    _operation_item("recovery", Operation.RECOVER),
    _operation_item("disposal", Operation.DISPOSE),
    CostItem(
        "transport",
        _transport,
        CostCategory.TRANSPORT,
        [
            CostColumn("lanes", "freight", "arcs.unit_cost", "Freight"),
            CostColumn("modes", "load_slope", "modes.load_slope", None),
        ],
    ),
    CostItem(
        "lane fixed costs",
        _lane_fixed_costs,
        CostCategory.TRANSPORT,
        [CostColumn("lanes", "freight", "arcs.pools.charge", "Freight")],
    ),
    CostItem("duty", _duty, CostCategory.TRANSPORT, [CostColumn("lanes", "duty", "arcs.duty", "Duties")]),
    CostItem(
        "goods in transit",
        _goods_in_transit,
        CostCategory.TRANSPORT,
        [CostColumn("settings", "carrying_rate", "arcs.carrying_cost", "Holding costs")],
    ),
    CostItem(
        "collection",
        _collection,
        CostCategory.RETURNS,
        [CostColumn("returns", "collection_cost", "returns.collection_cost", "Collection costs")],
    ),
    CostItem(
        "stock holding",
        _stock_holding,
        CostCategory.GOODS,
        [CostColumn("stock", "holding_cost", "stock.holding_cost", "Holding costs")],
    ),
    CostItem(
        "shortage",
        _shortage,
        CostCategory.PENALTIES,
        [CostColumn("demand", "shortage_cost", "demand.shortage_cost", "Penalties")],
    ),
    CostItem(
        "backorders",
        _backorders,
        CostCategory.PENALTIES,
        [CostColumn("demand", "backorder_cost", "demand.backorder_cost", "Penalties")],
    ),
    CostItem(
        "uncollected returns",
        _uncollected_returns,
        CostCategory.PENALTIES,
        [CostColumn("returns", "uncollected_cost", "returns.uncollected_cost", "Penalties")],
    ),
    CostItem(
        "missed limits",
        _missed_limits,
        None,
        [CostColumn("limits", "penalty", "limits.penalty", "Penalties")],
    ),
    CostItem(
        "demand uncertainty",
        _demand_uncertainty,
        None,
        [CostColumn("settings", "shortfall_penalty", "demand.shortfall_cost", None)],
    ),
    CostItem(
        "CO2",
        _co2,
        CostCategory.CO2,
        [CostColumn("settings", "co2_price", "co2_price", "CO2 price")],
    ),
]
# Revenue is no cost item, but it is part of the objective.
_PRICE = CostColumn("demand", "price", "demand.price", "Prices")


def objective_columns() -> list[CostColumn]:
    """Each input that sets a cost or the revenue, once."""
    columns = [column for item in COST_ITEMS for column in item.columns]
    return list(dict.fromkeys([*columns, _PRICE]))


def without_costs(net: Resolved) -> Resolved:
    """The same rules, with every cost and price at 0, and nothing discounted.

    An empty cost that forbids something stays empty.
    """
    for column in objective_columns():
        net = _with_field(net, column.field, 0.0 * column.values(net))
    # Price levels that save nothing would only add integer variables to a model.
    none = np.zeros(0)
    return replace(net, discounts=Discounts(none.astype(np.int64), none, none), discount=np.ones(net.shape[2]))


def _with_field(owner: Any, field: str, values: Floats | float) -> Any:
    name, _, inner_field = field.partition(".")
    changed = _with_field(getattr(owner, name), inner_field, values) if inner_field else values
    return replace(owner, **{name: changed})
