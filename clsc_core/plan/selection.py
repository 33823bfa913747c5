"""A part of a result: one period, product, mode or direction."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache

import pandas as pd

from clsc_core.network.network import Network, arrays_at_corner, arrays_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import COLUMNS, TODAY_TABLES
from clsc_core.wording import listing


@dataclass(frozen=True)
class Selection:
    period: str | None = None
    product: str | None = None
    mode: str | None = None
    direction: str | None = None

    @property
    def _chosen(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def of(self, result: Result) -> Result:
        """Each table keeps the rows that match in the columns it has. The headline figures stay whole."""
        if not (chosen := self._chosen):
            return result
        if self.period is not None:
            result = replace(result, site_costs=_costs_in_periods(result))

        def filtered(frame: pd.DataFrame) -> pd.DataFrame:
            for name in chosen.keys() & set(frame):
                kept = [chosen[name]]
                if name == "period":
                    # A limit with no period, the cap on CO2, holds in each.
                    kept.append("")
                frame = frame[frame[name].isin(kept)]
            return frame

        return replace(result, **{name: filtered(getattr(result, name)) for name in (*COLUMNS, *TODAY_TABLES)})

    def ignored_by(self, table: str) -> str:
        """Such as "all products and modes", for the filters that this table cannot follow. Empty if it follows all."""
        names = [f"{name}s" for name in self._chosen if name not in COLUMNS[table]]
        return f"all {listing(names)}" if names else ""


def choices(result: Result, name: str) -> Sequence[str]:
    """The values of one filter. Together they cover the whole result, so also products that never move."""
    if name == "period":
        return arrays_of(result.network).period_names
    values: set[str] = set()
    for table in ("flows", "deliveries", "collections", "operations", "stock"):
        if name in COLUMNS[table]:
            values.update(getattr(result, table)[name].unique())
    return sorted(values, key=_natural_order)


def _natural_order(name: str) -> list[str | int]:
    """SKU 2 comes before SKU 10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]{1,18})", name))]


def _costs_in_periods(result: Result) -> pd.DataFrame:
    """A result holds the cost of uncertain demand as one row with no period."""
    costs = result.site_costs
    has_period = costs["period"] != ""
    if has_period.all():
        return costs
    parts = costs[~has_period].drop(columns="period")
    parts = parts.merge(_uncertainty_shares(result.network), how="cross")
    parts["amount"] *= parts.pop("share")
    return pd.concat([costs[has_period], parts], ignore_index=True)


@lru_cache(maxsize=1)
def _uncertainty_shares(network: Network) -> pd.DataFrame:
    """Each period's share of the demand that may come and is not planned for."""
    net = arrays_of(network)
    most = arrays_at_corner(network, 3).demand.quantity
    unplanned = (most - net.demand.quantity).sum(axis=(0, 1))
    shares = pd.DataFrame({"period": net.period_names, "share": unplanned / unplanned.sum()})
    return shares[unplanned > 0]
