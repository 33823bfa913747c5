"""How much demand a plan serves, and the words for plans that do not serve the same."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from clsc_core.plan.measures import in_units
from clsc_core.plan.result import Result
from clsc_core.wording import amount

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
        return f"{lead}: each delivers {amount(plans[0].delivered, unit or 'units')}, but not to the same orders."
    return ""


def _differ(values: Sequence[float]) -> bool:
    return bool(values) and not math.isclose(min(values), max(values), rel_tol=_ROUNDING, abs_tol=1e-9)


def _delivery(plan: Service, unit: str) -> str:
    wanted = amount(plan.delivered + plan.missed, unit or "units")
    part = f"{amount(plan.delivered)} of " if _differ([plan.share, 1]) else ""
    return f'"{plan.label}" delivers {part}{wanted}'
