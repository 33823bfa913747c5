"""Constraints on the sizes or kinds in which a site can be had."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.sites import add_throughput
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.site_options import has_options, option_moves


def options(draft: Draft) -> None:
    """An open site runs exactly one option, keeps within its capacity, and pays for starting or changing it."""
    options_without_moves(draft)
    _pay_for_moves(draft)


def options_without_moves(draft: Draft) -> None:
    choices = draft.net.options
    _run_one(draft, np.minimum(choices.capacity[:, None], draft.upper.throughput[choices.site]))


def plain_options(draft: Draft) -> None:
    """With no big-M but the options' own capacities."""
    _run_one(draft, draft.net.options.capacity[:, None] * draft.net.options.is_allowed)
    _pay_for_moves(draft)


def _run_one(draft: Draft, most: Floats) -> None:
    """`most` is the throughput that each option allows in each period."""
    net, matrix, runs = draft.net, draft.matrix, draft.x.option
    choices = net.options
    at_sites = np.broadcast_to(has_options(net)[:, None], draft.x.open.shape)
    row = matrix.rows("one_option", at_sites, 0.0, 0.0)
    matrix.add(row[choices.site], runs)
    matrix.add(row, draft.x.open, -1)

    is_usable = choices.is_allowed & (most > 0)
    throughput = matrix.columns("option_throughput", is_usable, most, np.outer(choices.unit_cost, net.discount))
    row = matrix.rows("option_capacity", is_usable, upper=0.0)
    matrix.add(row, throughput)
    matrix.add(row, runs, -most)
    row = matrix.rows("throughput_by_option", at_sites, 0.0, 0.0)
    add_throughput(draft, row)
    matrix.add(row[choices.site], throughput, -1)


def _pay_for_moves(draft: Draft) -> None:
    """One unit of flow passes from each period's option, or from being closed, to that of the next period."""
    net, matrix, runs = draft.net, draft.matrix, draft.x.option
    choices, first_period = net.options, np.arange(net.shape[2]) == 0
    pays = np.bincount(choices.site, choices.opening_cost != 0, net.shape[0]) > 0
    is_priced = pays[choices.site, None] & np.ones(runs.shape, bool)
    before, after, cost = option_moves(choices)
    moves = matrix.columns("option_move", is_priced[after], 1.0, np.outer(cost, net.discount))
    starts = matrix.columns("option_start", is_priced, 1.0, np.outer(choices.opening_cost, net.discount))

    row = matrix.rows("option_reached", is_priced, 0.0, 0.0)
    matrix.add(row[after], moves)
    matrix.add(row, starts)
    matrix.add(row, runs, -1)
    row = matrix.rows("option_left", is_priced, upper=np.outer(choices.is_current, first_period).astype(float))
    matrix.add(row[before], moves)
    matrix.add(row[:, 1:], runs[:, :-1], -1)
    was_closed = 1.0 - np.outer(net.sites.open_before, first_period)
    row = matrix.rows("option_started", pays[:, None] & np.ones(was_closed.shape, bool), upper=was_closed)
    matrix.add(row[choices.site], starts)
    matrix.add(row[:, 1:], draft.x.open[:, :-1])
