"""The sites' options, laid out for compiled code. Their costs come on top of those in CostData."""

from typing import NamedTuple

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.site_options import option_moves
from clsc_core.solvers.common.compiling import contiguous
from clsc_core.solvers.evaluation.cost_data import least_of_options

# For a closed site. In a design, it leaves the choice to the linear program.
NO_OPTION = -1


class OptionCosts(NamedTuple):
    sites: Ints  # those that have options
    first: Ints  # for each of them: its options end where the next one's begin
    current: Ints  # the option that it runs before the first period
    owner: Ints  # option: its site's place in `sites`
    capacity: Floats
    fixed_cost: Floats  # not discounted, like those below
    unit_cost: Floats
    start_cost: Floats  # at a site that was closed
    move_cost: Floats  # option, the place among its site's options of the one before it
    is_allowed: Flags  # option, period
    discount: Floats  # period


def option_costs_of(net: Resolved) -> OptionCosts:
    options = net.options
    sites, first, owner = np.unique(options.site, return_index=True, return_inverse=True)
    current = np.full(len(sites), NO_OPTION)
    current[owner[options.is_current]] = np.flatnonzero(options.is_current)
    before, after, cost = option_moves(options)
    move_cost = np.zeros((len(options), np.bincount(owner).max(initial=0)))
    move_cost[after, before - first[owner[before]]] = cost
    return OptionCosts(
        **contiguous(
            sites=sites,
            first=np.append(first, len(options)),
            current=current,
            owner=owner,
            capacity=options.capacity,
            fixed_cost=options.fixed_cost - least_of_options(net, options.fixed_cost)[options.site],
            unit_cost=options.unit_cost,
            start_cost=options.opening_cost - least_of_options(net, options.opening_cost)[options.site],
            move_cost=move_cost,
            is_allowed=options.is_allowed,
            discount=net.discount,
        )
    )


def options_run(options: OptionCosts, option: Ints) -> Flags:
    """By option and period, given the option of each of `options.sites` in each period."""
    return option[options.owner] == np.arange(len(options.owner))[:, None]


def largest_run(options: OptionCosts, option: Ints) -> Ints:
    """For each of `options.sites`, the largest of the options that it runs in some period."""
    capacity = np.append(options.capacity, -np.inf)[option]
    return option[np.arange(len(option)), capacity.argmax(axis=1)]
