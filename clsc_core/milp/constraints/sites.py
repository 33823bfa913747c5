"""Constraint families on sites: what being open allows, demands and costs."""

import numpy as np

from clsc_core.milp.constraints.variables import Draft
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.resolved import Cells, Pools


def add_throughput(d: Draft, row: Ints) -> None:
    """Add each site's throughput to its row in `row`, which is by site and period."""
    operations = d.net.operations
    d.matrix.add(row[operations.site, operations.period], d.x.operation)


def site_capacity(d: Draft) -> None:
    """Throughput stays within capacity, and is 0 at a closed site."""
    row = d.matrix.rows("site_capacity", d.most.throughput > 0, upper=0.0)
    add_throughput(d, row)
    d.matrix.add(row, d.x.open, -d.most.throughput)


def min_throughput(d: Draft) -> None:
    """An open site reaches its least throughput."""
    least = d.net.sites.min_throughput
    row = d.matrix.rows("min_throughput", least > 0, lower=0.0)
    add_throughput(d, row)
    d.matrix.add(row, d.x.open, -least)


def operation_pools(d: Draft) -> None:
    """Operations keep their capacities, and at an open site their minimums."""
    operations, pools = d.net.operations, d.net.operations.pools
    is_open = d.x.open[operations.site, operations.period]
    _pool_capacity(d, "operation_capacity", operations, pools, d.x.operation, d.most.operation)
    row = d.matrix.rows("operation_minimum", pools.minimum > 0, lower=0.0)
    d.matrix.add(row[pools.pool], d.x.operation[pools.member])
    d.matrix.add(row, is_open[pools.first], -pools.minimum)


def operation_needs_open(d: Draft) -> None:
    """One operation's own ceiling, where the site's capacity row does not imply it."""
    operations = d.net.operations
    is_open = d.x.open[operations.site, operations.period]
    tighter = d.most.operation < d.most.throughput[operations.site, operations.period]
    row = d.matrix.rows("operation_needs_open", tighter & (d.x.operation != ABSENT), upper=0.0)
    d.matrix.add(row, d.x.operation)
    d.matrix.add(row, is_open, -d.most.operation)


def stock_limits(d: Draft) -> None:
    """Stock keeps its capacities, and needs the site open now and in the next period."""
    stock, periods = d.net.stock, d.net.shape[2]
    _pool_capacity(d, "stock_capacity", stock, stock.pools, d.x.stock, d.most.stock)
    for name, period in (("stock_needs_open", stock.period), ("stock_needs_open_next", stock.period + 1)):
        row = d.matrix.rows(name, (d.x.stock != ABSENT) & (period < periods), upper=0.0)
        d.matrix.add(row, d.x.stock)
        d.matrix.add(row, d.x.open[stock.site, period % periods], -d.most.stock)
    row = d.matrix.rows("initial_stock_needs_open", stock.initial > 0, lower=1.0)
    d.matrix.add(row, d.x.open[stock.site, 0])


def _pool_capacity(d: Draft, name: str, cells: Cells, pools: Pools, columns: Ints, most: Floats) -> None:
    can_bind = pools.capacity < sum_by(pools.pool, most[pools.member], len(pools))
    row = d.matrix.rows(name, can_bind, upper=0.0)
    d.matrix.add(row[pools.pool], columns[pools.member])
    d.matrix.add(row, d.x.open[cells.site[pools.first], cells.period[pools.first]], -pools.capacity)


def opening_and_closing(d: Draft) -> None:
    """opened - closed = open now - open before."""
    sites = d.net.sites
    priced = (sites.opening_cost != 0) | (sites.closing_cost != 0)
    before = np.zeros(priced.shape)
    before[:, 0] = sites.open_before
    opened = d.matrix.columns("opened", priced, 1.0 - before, sites.opening_cost)
    closed = d.matrix.columns("closed", priced, 1.0, sites.closing_cost)
    row = d.matrix.rows("opening_and_closing", priced, before, before)
    d.matrix.add(row, d.x.open)
    d.matrix.add(row[:, 1:], d.x.open[:, :-1], -1)
    d.matrix.add(row, opened, -1)
    d.matrix.add(row, closed)
    # Where closing earns more than opening costs, the model must not do both at once.
    pays = sites.opening_cost + sites.closing_cost < 0
    row = d.matrix.rows("opened_is_open", pays, upper=0.0)
    d.matrix.add(row, opened)
    d.matrix.add(row, d.x.open, -1)
    row = d.matrix.rows("closed_is_not_open", pays, upper=1.0)
    d.matrix.add(row, closed)
    d.matrix.add(row, d.x.open)


def role_counts(d: Draft) -> None:
    """The number of a role's open sites stays within min_open and max_open."""
    sites = d.net.sites
    row = d.matrix.rows(
        "role_counts", (sites.min_open > 0) | np.isfinite(sites.max_open), sites.min_open, sites.max_open
    )
    d.matrix.add(row[sites.role], d.x.open)


def open_counts(d: Draft) -> None:
    """A column for the number of a role's open sites. A bound gains far more by branching on it than on one site."""
    sites = d.net.sites
    row = d.matrix.rows("open_counts", np.ones(sites.min_open.shape, bool), 0.0, 0.0)
    most = np.bincount(sites.role, minlength=len(row))[:, None]
    d.matrix.add(row[sites.role], d.x.open)
    d.matrix.add(row, d.matrix.columns("open_count", row != ABSENT, most, integer=True), -1)
