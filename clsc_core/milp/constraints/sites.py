"""Constraint families on sites: what being open allows, demands and costs."""

import numpy as np

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.variables import Draft
from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.resolved import Cells, Pools


def add_throughput(draft: Draft, row: Ints) -> None:
    """Add each site's throughput to its row in `row`, which is by site and period."""
    operations = draft.net.operations
    draft.matrix.add(row[operations.site, operations.period], draft.x.operation)


def site_capacity(draft: Draft) -> None:
    """Throughput stays within capacity, and is 0 at a closed site."""
    row = draft.matrix.rows("site_capacity", draft.upper.throughput > 0, upper=0.0)
    add_throughput(draft, row)
    draft.matrix.add(row, draft.x.open, -draft.upper.throughput)


def min_throughput(draft: Draft) -> None:
    """An open site reaches its least throughput."""
    least = draft.net.sites.min_throughput
    row = draft.matrix.rows("min_throughput", least > 0, lower=0.0)
    add_throughput(draft, row)
    draft.matrix.add(row, draft.x.open, -least)


def operation_pools(draft: Draft) -> None:
    """Operations keep their capacities, and at an open site their minimums."""
    operations, pools = draft.net.operations, draft.net.operations.pools
    is_open = draft.x.open[operations.site, operations.period]
    _pool_capacity(draft, "operation_capacity", operations, pools, draft.x.operation, draft.upper.operation)
    row = draft.matrix.rows("operation_minimum", pools.minimum > 0, lower=0.0)
    draft.matrix.add(row[pools.pool], draft.x.operation[pools.member])
    draft.matrix.add(row, is_open[pools.first], -pools.minimum)


def operation_needs_open(draft: Draft) -> None:
    """One operation's own ceiling, where the site's capacity row does not imply it."""
    operations = draft.net.operations
    is_open = draft.x.open[operations.site, operations.period]
    tighter = draft.upper.operation < draft.upper.throughput[operations.site, operations.period]
    row = draft.matrix.rows("operation_needs_open", tighter & (draft.x.operation != ABSENT), upper=0.0)
    draft.matrix.add(row, draft.x.operation)
    draft.matrix.add(row, is_open, -draft.upper.operation)


def stock_limits(draft: Draft) -> None:
    """Stock keeps its capacities, and needs the site open now and in the next period."""
    stock, periods = draft.net.stock, draft.net.shape[2]
    _pool_capacity(draft, "stock_capacity", stock, stock.pools, draft.x.stock, draft.upper.stock)
    for name, period in (("stock_needs_open", stock.period), ("stock_needs_open_next", stock.period + 1)):
        row = draft.matrix.rows(name, (draft.x.stock != ABSENT) & (period < periods), upper=0.0)
        draft.matrix.add(row, draft.x.stock)
        draft.matrix.add(row, draft.x.open[stock.site, period % periods], -draft.upper.stock)
    row = draft.matrix.rows("initial_stock_needs_open", stock.initial > 0, lower=1.0)
    draft.matrix.add(row, draft.x.open[stock.site, 0])


def _pool_capacity(draft: Draft, name: str, cells: Cells, pools: Pools, columns: Ints, most: Floats) -> None:
    can_bind = pools.capacity < sum_by(pools.pool, most[pools.member], len(pools))
    row = draft.matrix.rows(name, can_bind, upper=0.0)
    draft.matrix.add(row[pools.pool], columns[pools.member])
    draft.matrix.add(row, draft.x.open[cells.site[pools.first], cells.period[pools.first]], -pools.capacity)


def opening_and_closing(draft: Draft) -> None:
    """opened - closed = open now - open before."""
    sites = draft.net.sites
    priced = (sites.opening_cost != 0) | (sites.closing_cost != 0)
    before = np.zeros(priced.shape)
    before[:, 0] = sites.open_before
    opened = draft.matrix.columns("opened", priced, 1.0 - before, sites.opening_cost)
    closed = draft.matrix.columns("closed", priced, 1.0, sites.closing_cost)
    row = draft.matrix.rows("opening_and_closing", priced, before, before)
    draft.matrix.add(row, draft.x.open)
    draft.matrix.add(row[:, 1:], draft.x.open[:, :-1], -1)
    draft.matrix.add(row, opened, -1)
    draft.matrix.add(row, closed)
    # Where closing earns more than opening costs, the model must not do both at once.
    pays = sites.opening_cost + sites.closing_cost < 0
    row = draft.matrix.rows("opened_is_open", pays, upper=0.0)
    draft.matrix.add(row, opened)
    draft.matrix.add(row, draft.x.open, -1)
    row = draft.matrix.rows("closed_is_not_open", pays, upper=1.0)
    draft.matrix.add(row, closed)
    draft.matrix.add(row, draft.x.open)


def role_counts(draft: Draft) -> None:
    """The number of a role's open sites stays within min_open and max_open."""
    sites = draft.net.sites
    row = draft.matrix.rows(
        "role_counts", (sites.min_open > 0) | np.isfinite(sites.max_open), sites.min_open, sites.max_open
    )
    draft.matrix.add(row[sites.role], draft.x.open)


def open_counts(draft: Draft) -> None:
    """A column for the number of a role's open sites. A bound gains far more by branching on it than on one site."""
    sites = draft.net.sites
    row = draft.matrix.rows("open_counts", np.ones(sites.min_open.shape, bool), 0.0, 0.0)
    most = np.bincount(sites.role, minlength=len(row))[:, None]
    draft.matrix.add(row[sites.role], draft.x.open)
    draft.matrix.add(row, draft.matrix.columns("open_count", row != ABSENT, most, integer=True), -1)
