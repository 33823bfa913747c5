"""What it costs to miss an order that must be served."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of
from clsc_core.studies.framework.points import Record, Records
from clsc_core.wording import amount, listing

MEANING = (
    "What you lose on a unit that must be served and cannot be. By default its price, or else its product's value."
)


@dataclass(frozen=True)
class MissedCost:
    each: float
    by_worth: bool = False  # `each` is only for returns, and for demand with no price or value

    def of_demand(self, net: Resolved) -> Floats:
        """By site, product and period. An order with a price is charged nothing more: its revenue is lost."""
        if not self.by_worth:
            return np.broadcast_to(self.each, net.shape)
        value = net.products.value[:, None]
        return np.where(net.demand.price > 0, 0.0, np.where(value > 0, value, self.each))


def firm_orders(net: Resolved) -> Flags:
    return np.isnan(net.demand.shortage_cost) & (net.demand.quantity > 0)


def has_mixed_orders(net: Resolved) -> bool:
    """Whether some demand must be served, and some may be dropped."""
    return bool(0 < np.count_nonzero(firm_orders(net)) < np.count_nonzero(net.demand.quantity))


def products_without_worth(net: Resolved) -> list[str]:
    """Those with firm orders for which the network does not say what missing one costs."""
    lacks = (firm_orders(net) & (net.demand.price <= 0)).any(axis=(0, 2)) & (net.products.value <= 0)
    return [net.product_names[product] for product in np.flatnonzero(lacks)]


def missed_cost_of(given: float | None, plans: Sequence[Record], done: Records) -> MissedCost:
    """A study that an earlier release began goes on as it began, with one cost for all units."""
    if given is not None:
        return MissedCost(given)
    begun = next((each.point.trials for each in done.values() if each.point.trials), None)
    return MissedCost(_twice_the_mean(plans), begun is None or begun.by_worth)


def _twice_the_mean(records: Sequence[Record]) -> float:
    """Of a unit in the first plan that delivers any, to three digits. Where nothing is wanted, one that comes back."""
    for record in records:
        figures = record.figures
        units = figures.get("delivered")
        if units == 0 and not figures["demand_missed"]:
            units = sum(figures.get("returns", {}).values())
        if units:
            unit_cost = abs(figures["total_cost"] / units)
            return float(f"{2 * unit_cost:.3g}")
    return 0.0


def missed_cost_remark(cost: MissedCost, network: Network) -> str:
    net, flat = arrays_of(network), amount(cost.each, network.currency)
    is_firm = firm_orders(net)
    is_priced = (is_firm & (net.demand.price > 0)).any()
    is_valued = ((is_firm & (net.demand.price <= 0)).any(axis=(0, 2)) & (net.products.value > 0)).any()
    if not cost.by_worth or not (is_priced or is_valued):
        return f"A unit that must be served and cannot be counts {flat}{', beside its lost revenue' * bool(is_priced)}."
    ways = ["its lost revenue"] * bool(is_priced) + ["its product's value"] * bool(is_valued)
    ways += [flat] * bool(products_without_worth(net))
    remark = f"A unit that must be served and cannot be counts {', or else '.join(ways)}."
    if np.isnan(net.returns.uncollected_cost).any():
        remark += f" A return that cannot be collected counts {flat}."
    return remark


def guess_warnings(cost: MissedCost, network: Network, is_any_missed: bool) -> list[str]:
    """Where the answer rests on a cost that nobody stated."""
    lacking = products_without_worth(arrays_of(network))
    if not (cost.by_worth and lacking and is_any_missed):
        return []
    return [
        f"What does a missed order cost? There is no price or value for {listing(lacking, 3)}, so a missed unit counts "
        f"{amount(cost.each, network.currency)}, twice the mean cost of a unit. That is probably far too little, and "
        "it decides how designs and lost sites rank. Give the cost of a missed unit (--missed-cost), or fill value in "
        "the table products."
    ]
