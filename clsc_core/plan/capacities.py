"""Every limit that a plan uses, and how full it is."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Arcs, Operations, Resolved, Stock
from clsc_core.network.names.products import ONLY_PRODUCT
from clsc_core.plan.ledger import Ledger, pool_totals
from clsc_core.tables.format import MEASURES, OPERATION_NAMES

CO2_CAP = "CO2 cap"
_TEXT_COLUMNS = ("limit", "site", "destination", "mode", "product", "period")


def capacities(ledger: Ledger) -> list[pd.Series]:
    """Those columns of text, used, capacity, utilisation, option and measure. A lane's site is its origin."""
    co2_cap = pd.DataFrame({"limit": [CO2_CAP], "used": ledger.co2, "capacity": ledger.net.co2_cap})
    parts = [_of_sites(ledger), _of_operations(ledger), _of_stock(ledger), _of_lanes(ledger), co2_cap]
    table = pd.concat(parts, ignore_index=True)
    is_limited = np.isfinite(table["capacity"]) & (table["capacity"] > 0)
    table = table[is_limited].reset_index(drop=True)
    *texts, option, measure = (table[name].astype("str").fillna("") for name in (*_TEXT_COLUMNS, "option", "measure"))
    used, capacity = table["used"].astype(float), table["capacity"].astype(float)
    return [*texts, used, capacity, used / capacity, option, measure]


def _of_sites(ledger: Ledger) -> pd.DataFrame:
    net, capacity = ledger.net, ledger.capacity()
    site, period = np.nonzero(ledger.plan.open & np.isfinite(capacity))
    return pd.DataFrame(
        {
            "limit": "site",
            "site": _named(net.site_names, site),
            "period": _named(net.period_names, period),
            "used": ledger.throughput[site, period],
            "capacity": capacity[site, period],
            "option": _named((*net.options.name, ""), ledger.option_run()[site, period]),
            "measure": _named(MEASURES, net.sites.measure[site]),
        }
    )


def _of_operations(ledger: Ledger) -> pd.DataFrame:
    net, operations = ledger.net, ledger.net.operations
    table, first = _used_pools(net, operations, ledger.plan.operation)
    return table.assign(
        limit=_named(OPERATION_NAMES, operations.kind[first]),
        site=_named(net.site_names, operations.site[first]),
        measure=MEASURES[0],
    )


def _of_stock(ledger: Ledger) -> pd.DataFrame:
    net, stock = ledger.net, ledger.net.stock
    table, first = _used_pools(net, stock, ledger.plan.stock)
    site = stock.site[first]
    return table.assign(
        limit="stock", site=_named(net.site_names, site), measure=_named(MEASURES, net.sites.measure[site])
    )


def _of_lanes(ledger: Ledger) -> pd.DataFrame:
    net, arcs = ledger.net, ledger.net.arcs
    table, first = _used_pools(net, arcs, ledger.plan.flow)
    return table.assign(
        limit="lane",
        site=_named(net.site_names, arcs.origin[first]),
        destination=_named(net.site_names, arcs.destination[first]),
        mode=_named(net.mode_names, arcs.mode[first]),
        measure=_named(MEASURES, net.modes.measure[arcs.mode[first]]),
    )


def _used_pools(net: Resolved, members: Operations | Stock | Arcs, amounts: Floats) -> tuple[pd.DataFrame, Ints]:
    """Product or group, period, used and capacity of each used pool that has a capacity; and its first member."""
    pools = members.pools
    totals = pool_totals(pools, amounts)
    shown = np.isfinite(pools.capacity) & (totals > 0)
    first = pools.first[shown]
    has_one_member = np.bincount(pools.pool, minlength=len(pools))[shown] == 1
    products = _named(net.product_names, members.product[first])
    products[~has_one_member | (products == ONLY_PRODUCT)] = ""
    group = pools.product_group[shown]
    products[group >= 0] = _named(net.groups.product_names, group[group >= 0])
    periods = _named(net.period_names, members.period[first])
    columns = {"product": products, "period": periods, "used": totals[shown], "capacity": pools.capacity[shown]}
    return pd.DataFrame(columns), first


def _named(names: tuple[str, ...], positions: Ints) -> np.ndarray:
    return np.array(names, object)[positions]
