"""How much demand a plan serves, and the words for plans that do not serve the same."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.measures import in_units
from clsc_core.plan.result import Result
from clsc_core.wording import percent, rounded, whole_amount

SERVED, FIRM, OPTIONAL = "Demand served", "Demand served (firm)", "Demand served (optional)"
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Service:
    label: str
    delivered: float
    missed: float
    # A checksum of who gets what, which tells apart plans with equal totals. None where it is not known.
    mix: float | None = None

    @property
    def share(self) -> float:
        wanted = self.delivered + self.missed
        return self.delivered / wanted if wanted else 1.0


def service_of(label: str, result: Result) -> Service:
    deliveries = in_units(result).deliveries
    orders = deliveries.groupby(["customer", "product"])["delivered"].sum()
    mix = sum(units * zlib.crc32(repr(order).encode()) / 2**32 for order, units in orders.items())
    return Service(label, float(orders.sum()), float(deliveries["unmet"].sum()), float(mix))


def unlike_demand(plans: Sequence[Service], unit: str, subject: str = "The plans") -> str:
    """The sentence that every comparison of these plans must carry. Empty if they serve the same demand."""
    if len(plans) < 2:
        return ""
    lead = f"{subject} do not serve the same demand"
    if _differ([each.delivered for each in plans]):
        # Demand that is dropped says more than demand that was never there.
        drops = _differ([each.share for each in plans])

        def rank(plan: Service) -> tuple[float, float]:
            """Rounded, so that of plans that serve alike the first is named: it is the reference."""
            share = round(plan.share, 6) if drops else 0
            delivered = float(f"{plan.delivered:.8g}")
            return share, delivered

        least = min(plans, key=rank)
        others = [each for each in plans if _differ([each.delivered, least.delivered])]
        most = max(others or plans, key=rank)
        return f"{lead}: {_delivery(least, unit)}, and {_delivery(most, unit)}."
    if _differ([each.mix for each in plans if each.mix is not None]):
        return f"{lead}: each delivers {whole_amount(plans[0].delivered, unit or 'units')}, but not to the same orders."
    return ""


def _differ(values: Sequence[float]) -> bool:
    return bool(values) and not math.isclose(min(values), max(values), rel_tol=_ROUNDING, abs_tol=1e-9)


def _delivery(plan: Service, unit: str) -> str:
    wanted = whole_amount(plan.delivered + plan.missed, unit or "units")
    part = f"{whole_amount(plan.delivered)} of " if _differ([plan.share, 1]) else ""
    return f'"{plan.label}" delivers {part}{wanted}'


def orders_by_firmness(result: Result) -> dict[str, pd.DataFrame]:
    """The rows of `deliveries`, under the label of their share. Demand with a shortage cost is optional."""
    net, orders = arrays_of(result.network), result.deliveries
    names = {"customer": net.site_names, "product": net.product_names, "period": net.period_names}
    cells = tuple(pd.Index(each).get_indexer(orders[key]) for key, each in names.items())
    is_firm, is_wanted = np.isnan(net.demand.shortage_cost[cells]), orders["wanted"].to_numpy(float) > 0
    if (is_firm & is_wanted).any() and (~is_firm & is_wanted).any():
        return {FIRM: orders[is_firm], OPTIONAL: orders[~is_firm]}
    return {SERVED: orders} if is_wanted.any() else {}


def share_served(orders: pd.DataFrame) -> float:
    return float(1 - orders["unmet"].sum() / orders["wanted"].sum())


def less_delivered(before: float, after: float, unit: str) -> str:
    """A clause. Empty unless less is delivered."""
    if after > before or not _differ([before, after]):
        return ""
    return f"it delivers {rounded(before - after, unit or 'units')} ({percent(1 - after / before)}) less"
