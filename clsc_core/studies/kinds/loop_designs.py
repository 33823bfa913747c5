"""The changes that turn a network into each design of the study "Value of closing the loop"."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Ints, sum_by
from clsc_core.network.data.resolved import Operation, Pools, Resolved
from clsc_core.network.presolve.reachability import is_reverse, sends_new_goods
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.returns import DISPOSED, RECYCLED, fate_if_disposed
from clsc_core.studies.framework.points import OpenSites, change, options_run
from clsc_core.studies.kinds import loop_rules
from clsc_core.tables.format import OPERATION_NAMES

# An option must have a capacity, so this factor stands in for having none.
_AMPLE = 1e4


def without_returns(net: Resolved) -> list[Row]:
    stated = [name for name in ("rate", "quantity") if getattr(net.returns, name).any()]
    rows = [change("returns", name, "scale", 0) for name in stated]
    return rows + _without_minimums_for_returns(net) + loop_rules.without_rules_for_returns(net)


def without_mixed_minimums(net: Resolved) -> list[Row]:
    """Lift the minimums that new and returned goods meet together, which new goods alone may not reach."""
    operations, arcs = net.operations, net.arcs
    gets_returns = np.zeros(net.shape[:2], bool)
    back = is_reverse(net, np.arange(len(arcs)))
    gets_returns[arcs.destination[back], arcs.product[back]] = True
    busy = _is_forward(net) & gets_returns.any(axis=1) & net.sites.min_throughput.any(axis=1)
    rows = [change("sites", "min_throughput", "set", 0, site=site) for site in _names(net, busy)]
    has_returns = _pools_with(net, gets_returns[operations.site, operations.product])
    mixed = has_returns & _pools_with(net, _takes_new(net))
    return rows + _without_minimums(net, mixed) + loop_rules.without_mixed_rules(net)


def forward_kept(net: Resolved, opened: OpenSites) -> list[Row]:
    """A site that collects returns as well may still be opened for them. One that they reach may change its option."""
    from_customer = net.sites.is_customer[net.arcs.origin]
    collects = np.isin(np.arange(len(net.site_names)), net.arcs.destination[from_customer])
    hybrids = set(_names(net, collects))
    reached = {net.site_names[site] for site in np.unique(net.arcs.destination[net.is_returned[net.arcs.product]])}
    rows = []
    for site in _names(net, _is_forward(net)):
        periods = opened.get(site, ())
        if site not in reached:
            options = options_run(periods).items()
            rows += [change("sites", "option", "set", option, site=site, period=period) for period, option in options]
        if len(periods) == len(net.period_names):
            rows.append(change("sites", "status", "set", "open", site=site))
            continue
        if site not in hybrids:
            rows.append(change("sites", "status", "set", "closed", site=site))
        rows += [change("sites", "status", "set", "open", site=site, period=period) for period in periods]
    return rows


def all_disposed_of(net: Resolved) -> list[Row]:
    """Returns can end only where they count as disposed of, and no share or limit keeps them from it."""
    operations, splits, stock = net.operations, net.splits, net.stock
    rows = []
    if (operations.kind == Operation.RECOVER).any():
        rows.append(change("operations", "capacity", "set", 0, operation="recover"))
    for product in _products(net, splits.product[net.is_returned[splits.product]]):
        rows += [change("splits", name, "set", None, product=product) for name in ("share", "min_share", "max_share")]
    for product in _products(net, stock.product[net.is_returned[stock.product]]):
        rows.append(change("stock", "capacity", "set", 0, product=product, period=net.period_names[-1]))

    dumps = waste_operations(net)
    for site in np.unique(operations.site[dumps]):
        rows.append(change("operations", "capacity", "set", None, site=net.site_names[site], operation="dispose"))
        if (operations.kind[operations.site == site] == Operation.DISPOSE).all():
            rows.append(change("sites", "capacity", "set", None, site=net.site_names[site]))
            if site in net.options.site:
                rows.append(change("options", "capacity", "scale", _AMPLE, site=net.site_names[site]))
    # With no other way out, returns may still be recycled. The study's sentence then says so.
    allowed = dumps if dumps.any() else fate_if_disposed(net) == RECYCLED
    barred = _ends_returns(net) & ~allowed
    for site, place in np.unique([operations.site[barred], operations.product[barred]], axis=1).T:
        where = {"site": net.site_names[site], "operation": "dispose", "product": net.product_names[place]}
        rows.append(change("operations", "capacity", "set", 0, **where))
    ends = np.bincount(operations.site[allowed], minlength=net.shape[0]) > 0
    return rows + _without_minimums_for_returns(net) + loop_rules.without_rules_against_disposal(net, ends)


def waste_operations(net: Resolved) -> Flags:
    """The operations that dispose of returns as they come back."""
    return _ends_returns(net) & (fate_if_disposed(net) == DISPOSED)


def _ends_returns(net: Resolved) -> Flags:
    return (net.operations.kind == Operation.DISPOSE) & net.is_returned[net.operations.product]


def _names(net: Resolved, sites: Flags) -> list[str]:
    return [net.site_names[site] for site in np.flatnonzero(sites)]


def _products(net: Resolved, products: Ints) -> list[str]:
    return [net.product_names[product] for product in np.unique(products)]


def _is_forward(net: Resolved) -> Flags:
    return sends_new_goods(net).max(axis=1)


def _receives_new(net: Resolved) -> Flags:
    """By site and product."""
    arcs, receives = net.arcs, np.zeros(net.shape[:2], bool)
    carries = sends_new_goods(net)[arcs.origin, arcs.product]
    receives[arcs.destination[carries], arcs.product[carries]] = True
    return receives


def _takes_new(net: Resolved) -> Flags:
    """For each operation, whether it can run with nothing returned."""
    operations = net.operations
    is_source = np.isin(operations.kind, [Operation.SUPPLY, Operation.MAKE])
    return is_source | _receives_new(net)[operations.site, operations.product]


def _pools_with(net: Resolved, chosen: Flags) -> Flags:
    """For each limit on operations, whether one of the chosen counts toward it."""
    pools = net.operations.pools
    return sum_by(pools.pool, chosen[pools.member].astype(float), len(pools)) > 0


def _without_minimums(net: Resolved, chosen: Flags) -> list[Row]:
    operations, pools = net.operations, net.operations.pools
    rows = {}
    for pool in np.flatnonzero(chosen & (pools.minimum > 0)).tolist():
        first = pools.first[pool]
        where = {"site": net.site_names[operations.site[first]], "operation": OPERATION_NAMES[operations.kind[first]]}
        where |= _product_cell(net, pools, pool, operations.product)
        rows[tuple(where.values())] = change("operations", "minimum", "set", 0, **where)
    return list(rows.values())


def _product_cell(net: Resolved, pools: Pools, pool: int, products: Ints) -> dict[str, str]:
    if pools.product_group[pool] >= 0:
        return {"product": net.groups.product_names[pools.product_group[pool]]}
    return {} if pools.is_shared[pool] else {"product": net.product_names[products[pools.first[pool]]]}


def _without_stock_of_returns(net: Resolved) -> list[Row]:
    """Lift the minimum stocks that no new goods can fill."""
    stock, pools = net.stock, net.stock.pools
    if not pools.minimum.any():
        return []
    is_new = (sends_new_goods(net) | _receives_new(net))[stock.site, stock.product]
    has_new = np.bincount(pools.pool, is_new[pools.member], len(pools)) > 0
    rows = {}
    for pool in np.flatnonzero(~has_new & (pools.minimum > 0)).tolist():
        where = {"site": net.site_names[stock.site[pools.first[pool]]]} | _product_cell(net, pools, pool, stock.product)
        rows[tuple(where.values())] = change("stock", "minimum", "set", 0, **where)
    return list(rows.values())


def _without_minimums_for_returns(net: Resolved) -> list[Row]:
    """No rule may ask for work that only returns can give, at a plant or anywhere else."""
    sites = net.sites
    only_returns = ~_is_forward(net) & ~sites.is_customer
    busy = _names(net, only_returns & sites.min_throughput.any(axis=1))
    rows = [change("sites", "min_throughput", "set", 0, site=site) for site in busy]
    for role in np.setdiff1d(np.flatnonzero(sites.min_open.any(axis=1)), sites.role[~only_returns]):
        rows.append(change("roles", "min_open", "set", 0, site=net.role_names[role]))
    for name, members, least in zip(net.groups.site_names, net.groups.sites, net.groups.min_open, strict=True):
        if least.any() and not (members & ~only_returns & ~sites.is_customer).any():
            rows.append(change("roles", "min_open", "set", 0, site=name))
    rows += _without_stock_of_returns(net)
    runs_on_new_goods = _takes_new(net) & ~only_returns[net.operations.site]
    return rows + _without_minimums(net, ~_pools_with(net, runs_on_new_goods))
