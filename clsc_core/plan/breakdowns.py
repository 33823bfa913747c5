"""Totals of a result's tables, as a planner asks for them."""

import numpy as np
import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.capacities import CO2_CAP
from clsc_core.plan.options_run import options_by_site
from clsc_core.plan.result import Result

WHOLE_NETWORK = "whole network"
FULL = 1 - 1e-6


def roles_of(result: Result) -> pd.Series:
    net = arrays_of(result.network)
    return pd.Series(np.array(net.role_names)[net.sites.role], list(net.site_names), "str")


def open_sites(result: Result) -> pd.DataFrame:
    """For each site that is ever open: its role, in how many periods, its options, and its totals in its measure.

    `utilisation` is the throughput over the capacity. `peak_utilisation` is that of its fullest limit, its own or an
    operation's, in its fullest period; it is left out if it adds nothing.
    """
    rows = result.sites[result.sites["open"]].groupby("site", sort=False)
    throughput = rows["throughput"].sum()
    capacity = rows["capacity"].sum(skipna=False)
    table = pd.DataFrame(
        {
            "role": rows["role"].first(),
            "periods_open": rows.size(),
            "option": options_by_site(result).reindex(throughput.index, fill_value=""),
            "measure": rows["measure"].first(),
            "throughput": throughput,
            "capacity": capacity,
            "utilisation": throughput / capacity.where(capacity > 0),
        }
    )
    peak = rows["utilisation"].max()
    if np.allclose(peak, table["utilisation"], equal_nan=True):
        return table
    return table.assign(peak_utilisation=peak)


def limit_names(capacities: pd.DataFrame) -> pd.Series:
    """Each limit in words, without its period."""

    def name(limit: str, site: str, destination: str, mode: str, product: str, option: str) -> str:
        if option:
            return f"{site} ({option})"
        if limit in ("site", CO2_CAP):
            return site or limit
        if limit == "lane":
            lane = f"{site} → {destination}"
            if mode:
                lane += f" by {mode}"
            if product:
                lane += f", {product}"
            return lane
        return f"{site}: {limit} {product}".rstrip()

    cells = capacities[["limit", "site", "destination", "mode", "product", "option"]].itertuples(index=False)
    return pd.Series([name(*row) for row in cells], capacities.index, "str")


def main_sources(result: Result) -> pd.Series:
    """For each place that receives anything, the origin of most of it."""
    received = result.flows.groupby(["destination", "origin"], as_index=False)["quantity"].sum()
    return received.sort_values("quantity", kind="stable").groupby("destination")["origin"].last()


def site_traffic(result: Result, site: str, period: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What enters a site and what leaves it, the largest first. Goods enter in the period in which they arrive."""
    flows = result.flows

    def side(here: str, other: str, when: str) -> pd.DataFrame:
        rows = flows[flows[here] == site]
        if period is not None:
            rows = rows[rows[when] == period]
        totals = rows.groupby([other, "product", "mode"], as_index=False)[["quantity", "cost"]].sum()
        return totals.sort_values("quantity", ascending=False, ignore_index=True)

    return side("destination", "origin", "arrival"), side("origin", "destination", "period")
