"""The changes by which a stress test loses a site."""

import numpy as np

from clsc_core.network.data.needs import with_dependents
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.levers import Row
from clsc_core.studies.framework.points import change


def loss_of(site: str, net: Resolved) -> list[Row]:
    """It handles and holds nothing, but is still paid for. So it is with each site that needs it, while it does."""
    place = net.site_names.index(site)
    lost = np.zeros(net.sites.needs.shape, bool)
    lost[place] = True
    lost, rows = with_dependents(net.sites.needs, lost), _switched_off(place, net)
    for other in np.flatnonzero(lost.any(axis=1)).tolist():
        if other == place:
            continue
        if lost[other].all():
            rows += _switched_off(other, net)
        else:
            periods = [net.period_names[period] for period in np.flatnonzero(lost[other])]
            rows += [row | {"period": period} for period in periods for row in _switched_off(other, net)]
    return rows


def _switched_off(place: int, net: Resolved) -> list[Row]:
    operations, stock = net.operations, net.stock
    rules = {
        ("sites", "capacity"): True,
        ("sites", "min_throughput"): net.sites.min_throughput[place].any(),
        ("operations", "minimum"): operations.pools.minimum[operations.site[operations.pools.first] == place].any(),
        ("stock", "capacity"): place in stock.site,
        ("stock", "initial"): stock.initial[stock.site == place].any(),
        ("stock", "minimum"): stock.pools.minimum[stock.site[stock.pools.first] == place].any(),
    }
    site = net.site_names[place]
    return [change(table, column, "set", 0, site=site) for (table, column), applies in rules.items() if applies]
