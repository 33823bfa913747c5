"""Every limit that a plan uses, and how full it is."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Pools
from clsc_core.network.names.vocabulary import ONLY_PRODUCT
from clsc_core.plan.ledger import Ledger, pool_totals
from clsc_core.tables.format import OPERATION_NAMES

CO2_CAP = "CO2 cap"
_TEXT_COLUMNS = ("limit", "site", "destination", "mode", "product", "period")


def capacities(ledger: Ledger) -> list[pd.Series]:
    """Those columns of text, then used, capacity and utilisation. A lane's site is its origin."""
    net, plan = ledger.net, ledger.plan
    arcs, operations, stock = net.arcs, net.operations, net.stock
    site, period = np.nonzero(plan.open & np.isfinite(net.sites.capacity))

    def named(names: tuple[str, ...], positions: Ints) -> np.ndarray:
        return np.array(names, object)[positions]

    def pooled(pools: Pools, amounts: Floats, product: Ints, **keys: tuple[tuple[str, ...], Ints]) -> pd.DataFrame:
        totals = pool_totals(pools, amounts)
        shown = np.isfinite(pools.capacity) & (totals > 0)
        first, is_single = pools.first[shown], np.bincount(pools.pool, minlength=len(pools))[shown] == 1
        places = {key: named(names, positions[first]) for key, (names, positions) in keys.items()}
        products = named(net.product_names, product[first])
        products[~is_single | (products == ONLY_PRODUCT)] = ""
        return pd.DataFrame({**places, "product": products, "used": totals[shown], "capacity": pools.capacity[shown]})

    sites, periods = net.site_names, net.period_names
    whole = {"used": ledger.throughput[site, period], "capacity": net.sites.capacity[site, period]}
    parts = [
        pd.DataFrame({"limit": "site", "site": named(sites, site), "period": named(periods, period), **whole}),
        pooled(
            operations.pools,
            plan.operation,
            operations.product,
            limit=(OPERATION_NAMES, operations.kind),
            site=(sites, operations.site),
            period=(periods, operations.period),
        ),
        pooled(stock.pools, plan.stock, stock.product, site=(sites, stock.site), period=(periods, stock.period)).assign(
            limit="stock"
        ),
        pooled(
            arcs.pools,
            plan.flow,
            arcs.product,
            site=(sites, arcs.origin),
            destination=(sites, arcs.destination),
            mode=(net.mode_names, arcs.mode),
            period=(periods, arcs.period),
        ).assign(limit="lane"),
        pd.DataFrame({"limit": [CO2_CAP], "used": ledger.co2, "capacity": net.co2_cap}),
    ]
    table = pd.concat(parts, ignore_index=True)
    table = table[np.isfinite(table["capacity"]) & (table["capacity"] > 0)].reset_index(drop=True)
    used, capacity = table["used"].astype(float), table["capacity"].astype(float)
    return [*(table[name].astype("str").fillna("") for name in _TEXT_COLUMNS), used, capacity, used / capacity]
