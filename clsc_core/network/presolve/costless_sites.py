"""Sites that cost nothing whether they are open or closed, so that a solver need not decide."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.minimums import has_minimums
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import has_options


def harmless_when_open(net: Resolved) -> Flags:
    """Sites whose being open costs nothing and obliges the plan to nothing."""
    sites = net.sites
    is_counted = np.isfinite(sites.max_open[sites.role]).any(axis=1)
    is_obliged = is_counted | has_minimums(net)
    is_obliged |= net.groups.sites[np.isfinite(net.groups.max_open).any(axis=1)].any(axis=0)
    is_obliged |= (sites.needs >= 0).any(axis=1)
    return _costs_nothing(net) & ~is_obliged


def harmless_when_closed(net: Resolved, operation: Floats, stock: Floats) -> Flags:
    """Candidates that cost nothing and do nothing in a plan with these amounts."""
    sites = net.sites
    is_counted = (sites.min_open[sites.role] > 0).any(axis=1)
    is_needed = is_counted | sites.open_before | sites.must_open.any(axis=1)
    is_needed |= net.groups.sites[(net.groups.min_open > 0).any(axis=1)].any(axis=0)
    is_needed[sites.needs[sites.needs >= 0]] = True
    is_needed[net.operations.site[operation > 0]] = True
    is_needed[net.stock.site[(stock > 0) | (net.stock.initial > 0)]] = True
    return _costs_nothing(net) & ~is_needed


def _costs_nothing(net: Resolved) -> Flags:
    sites = net.sites
    has_cost = (sites.fixed_cost != 0) | (sites.opening_cost != 0) | (sites.closing_cost != 0)
    return ~has_cost.any(axis=1) & ~has_options(net)
