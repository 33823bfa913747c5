"""Carry one result's sites over to another network, as a place to start searching."""

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.result import Result


def open_sites_of(result: Result | None, net: Resolved) -> Flags | None:
    return open_flags(result.sites, net) if result and result.has_plan else None


def open_flags(sites: pd.DataFrame, net: Resolved) -> Flags | None:
    """A result's table `sites` by site and period of `net`, matched by name."""
    opened = sites[sites["open"]]
    site = pd.Index(net.site_names).get_indexer(opened["site"])
    period = pd.Index(net.period_names).get_indexer(opened["period"])
    is_known = (site >= 0) & (period >= 0)
    is_open = np.zeros(net.sites.must_open.shape, bool)
    is_open[site[is_known], period[is_known]] = True
    return is_open if is_open.any() else None
