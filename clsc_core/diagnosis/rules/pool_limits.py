"""One shape for the limits of sites, options, operations, lanes and stock, so that they bend alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import ANY
from clsc_core.diagnosis.rules.lanes import lane_filters, lane_named
from clsc_core.diagnosis.rules.options import largest_options
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.plan.ledger import pool_totals, pool_units
from clsc_core.plan.plan import Plan
from clsc_core.tables.format import OPERATION_NAMES


@dataclass(frozen=True, eq=False)
class PoolLimits:
    """A table's pools. The arrays are by pool. `product` is ANY where all share it, and may be a group."""

    net: Resolved
    table: str
    counts: str  # the field of a Plan, and of Variables, that its members are in
    pools: Pools
    site: Ints
    period: Ints
    product: Ints
    measure: Ints

    @cached_property
    def unit(self) -> Floats:
        """The most that one unit counts. Dividing by it makes amounts in different measures comparable."""
        most = pool_units(self.pools)
        return np.where(most > 0, most, 1.0)

    def totals(self, plan: Plan) -> Floats:
        return pool_totals(self.pools, getattr(plan, self.counts))

    def filters(self, pool: int) -> dict[str, str]:
        net, first = self.net, self.pools.first[pool]
        where = lane_filters(net, first) if self.table == "lanes" else {"site": net.site_names[self.site[pool]]}
        if self.table == "operations":
            where["operation"] = OPERATION_NAMES[net.operations.kind[first]]
        if self.table == "options":
            where["option"] = net.options.name[largest_options(net)[self.site[pool]]]
        product = self.product[pool]
        return where | {"product": "" if product == ANY else phrases.product_or_group(net, product)}

    def can_be_set(self, pool: int) -> bool:
        """Whether a change with its filters sets no other limit. An empty product or mode stands for each one."""
        if self.table == "lanes" and len(self.net.mode_names) > 1 and not self.filters(pool)["mode"]:
            return False
        return self.table in ("sites", "options") or self.product[pool] != ANY

    def named(self, pool: int) -> str:
        if self.table == "lanes":
            return f"the lane {lane_named(lane_filters(self.net, self.pools.first[pool]))}"
        return self.net.site_names[self.site[pool]]

    def of_product(self, pool: int) -> str:
        return "" if self.product[pool] == ANY else phrases.of_products(self.net, [self.product[pool]])

    def verb(self, pools: Ints) -> str:
        if self.counts != "operation":
            return "carry" if self.table == "lanes" else "stock"
        return phrases.verb_of(self.net.operations.kind[self.pools.member[np.isin(self.pools.pool, pools)]])

    def column_named(self, column: str, pool: int) -> str:
        where = self.filters(pool)
        kind = "stock" if self.table == "stock" else where.get("operation")
        what = f"{kind} {column}" if kind else column
        option = f"the option {where['option']} at " if self.table == "options" else ""
        for_product = f" for {where['product']}" if self.of_product(pool) else ""
        return f"the {what} of {option}{self.named(pool)}{for_product}"


def limits_of(net: Resolved) -> dict[str, PoolLimits]:
    """By table. The capacity under `options` is that of each site's largest."""
    sites, operations = net.sites, net.operations
    found = [_of_throughput(net, "sites", sites.capacity, sites.min_throughput)]
    if len(net.options):
        largest, none = np.append(net.options.capacity, np.inf)[largest_options(net)], np.zeros(sites.capacity.shape)
        found.append(_of_throughput(net, "options", largest[:, None] + none, none))
    for table, counts, things, places, holders, measures in (
        ("operations", "operation", operations, operations.site, operations.site, 0 * sites.measure),
        ("lanes", "flow", net.arcs, net.arcs.origin, net.arcs.mode, net.modes.measure),
        ("stock", "stock", net.stock, net.stock.site, net.stock.site, sites.measure),
    ):
        pools, first = things.pools, things.pools.first
        product = np.where(pools.product_group < 0, things.product[first], net.shape[1] + pools.product_group)
        product[pools.is_shared] = ANY
        by_pool = places[first], things.period[first], product, measures[holders[first]]
        found.append(PoolLimits(net, table, counts, pools, *by_pool))
    return {each.table: each for each in found}


def _of_throughput(net: Resolved, table: str, capacity: Floats, minimum: Floats) -> PoolLimits:
    operations, (site, period) = net.operations, np.indices(capacity.shape).reshape(2, -1)
    pools = Pools(
        member=np.arange(len(operations)),
        pool=operations.site * net.shape[2] + operations.period,
        coefficient=operations.counts,
        first=np.zeros(len(site), np.int64),
        is_shared=np.ones(len(site), bool),
        product_group=np.full(len(site), -1),
        capacity=capacity.ravel(),
        minimum=minimum.ravel(),
        charge=np.zeros(len(site)),
    )
    return PoolLimits(net, table, "operation", pools, site, period, np.full(len(site), ANY), net.sites.measure[site])
