"""The true cost of a plan: the total of each cost item, and the revenue, as present values."""

from dataclasses import dataclass

from clsc_core.plan.cost_items import COST_ITEMS
from clsc_core.plan.ledger import Ledger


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
    items = {}
    for item in COST_ITEMS:
        items[item.name] = sum(float(amounts.values.sum()) for amounts in item.present_values(ledger))
    revenue = float((ledger.net.demand.price * ledger.delivered * ledger.net.discount).sum())
    return Costing(items, revenue, ledger.co2)
