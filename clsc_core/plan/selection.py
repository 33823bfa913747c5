"""A part of a result: one period, product, mode or direction."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache

import pandas as pd

from clsc_core.network.network import Network, arrays_at_corner, arrays_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import COLUMNS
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

        def narrowed(frame: pd.DataFrame) -> pd.DataFrame:
            for name in chosen.keys() & set(frame):
                # A limit with no period, the cap on CO2, holds in each.
                frame = frame[frame[name].isin([chosen[name], ""] if name == "period" else [chosen[name]])]
            return frame

        return replace(result, **{name: narrowed(getattr(result, name)) for name in COLUMNS})

    def ignored_by(self, table: str) -> str:
        """Such as "all products and modes", for the filters that this table cannot follow. Empty if it follows all."""
        names = [f"{name}s" for name in self._chosen if name not in COLUMNS[table]]
        return f"all {listing(names)}" if names else ""


def choices(result: Result, name: str) -> Sequence[str]:
    """The values of one filter. Together they cover the whole result, so also products that never move."""
    if name == "period":
        return arrays_of(result.network).period_names
    tables = ("flows", "deliveries", "collections", "operations", "stock")
    return sorted({value for each in tables if name in COLUMNS[each] for value in getattr(result, each)[name].unique()})


def _costs_in_periods(result: Result) -> pd.DataFrame:
    """A result holds the cost of uncertain demand as one row with no period."""
    costs = result.site_costs
    is_timeless = costs["period"] == ""
    if not is_timeless.any():
        return costs
    parts = costs[is_timeless].drop(columns="period").merge(_uncertainty_shares(result.network), how="cross")
    parts["amount"] *= parts.pop("share")
    return pd.concat([costs[~is_timeless], parts], ignore_index=True)


@lru_cache(maxsize=1)
def _uncertainty_shares(network: Network) -> pd.DataFrame:
    """Each period's share of the demand that may come and is not planned for."""
    net = arrays_of(network)
    unplanned = (arrays_at_corner(network, 3).demand.quantity - net.demand.quantity).sum(axis=(0, 1))
    return pd.DataFrame({"period": net.period_names, "share": unplanned / unplanned.sum()})[unplanned > 0]
