"""What a site's options allow and cost, for the solvers."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, join
from clsc_core.network.data.resolved import Resolved, SiteOptions


def has_options(net: Resolved) -> Flags:
    return np.bincount(net.options.site, minlength=net.shape[0]) > 0


def throughput_limits(net: Resolved) -> Floats:
    """By site and period: the site's own capacity, or that of its largest option if that is less."""
    options = net.options
    if not len(options):
        return net.sites.capacity
    largest = np.zeros(net.sites.capacity.shape)
    np.maximum.at(largest, options.site, options.capacity[:, None] * options.is_allowed)
    return np.where(has_options(net)[:, None], np.minimum(largest, net.sites.capacity), net.sites.capacity)


def option_moves(options: SiteOptions) -> tuple[Ints, Ints, Floats]:
    """Each option of a site that stays open, each that it can run next (the same too), and the cost of that move."""
    before, after = join(options.site, options.site)
    grows = options.capacity[after] > options.capacity[before]
    difference = (options.opening_cost[after] - options.opening_cost[before]).clip(0)
    return before, after, np.where(grows, difference, options.opening_cost[after]) * (before != after)
