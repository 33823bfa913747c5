"""One shape for the limits of sites, operations, lanes and stock, so that they bend alike."""

from dataclasses import dataclass

import numpy as np

from clsc_core.diagnosis.findings import phrases
from clsc_core.diagnosis.findings.finding import ANY
from clsc_core.diagnosis.rules.lanes import lane_filters, lane_named
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Pools, Resolved
from clsc_core.plan.ledger import pool_totals
from clsc_core.plan.plan import Plan
from clsc_core.tables.format import OPERATION_NAMES


@dataclass(frozen=True, eq=False)
class PoolLimits:
    """A table's pools. `site`, `period` and `product` are by pool, and `product` is ANY where all share it."""

    net: Resolved
    table: str
    counts: str  # the field of a Plan, and of Variables, that its members are in
    pools: Pools
    site: Ints
    period: Ints
    product: Ints

    def totals(self, plan: Plan) -> Floats:
        return pool_totals(self.pools, getattr(plan, self.counts))

    def filters(self, pool: int) -> dict[str, str]:
        net, first = self.net, self.pools.first[pool]
        where = lane_filters(net, first) if self.table == "lanes" else {"site": net.site_names[self.site[pool]]}
        if self.table == "operations":
            where["operation"] = OPERATION_NAMES[net.operations.kind[first]]
        return where | {"product": "" if self.product[pool] == ANY else net.product_names[self.product[pool]]}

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
        for_product = f" for {where['product']}" if self.of_product(pool) else ""
        return f"the {what} of {self.named(pool)}{for_product}"


def limits_of(net: Resolved) -> list[PoolLimits]:
    sites, operations = net.sites, net.operations
    site, period = np.indices(sites.capacity.shape).reshape(2, -1)
    at_sites = Pools(
        member=np.arange(len(operations)),
        pool=operations.site * net.shape[2] + operations.period,
        coefficient=np.ones(len(operations)),
        first=np.zeros(len(site), np.int64),
        is_shared=np.ones(len(site), bool),
        product_group=np.full(len(site), -1),
        capacity=sites.capacity.ravel(),
        minimum=sites.min_throughput.ravel(),
        charge=np.zeros(len(site)),
    )
    found = [PoolLimits(net, "sites", "operation", at_sites, site, period, np.full(len(site), ANY))]
    for table, counts, things, places in (
        ("operations", "operation", operations, operations.site),
        ("lanes", "flow", net.arcs, net.arcs.origin),
        ("stock", "stock", net.stock, net.stock.site),
    ):
        first = things.pools.first
        product = np.where(things.pools.is_shared, ANY, things.product[first])
        found.append(PoolLimits(net, table, counts, things.pools, places[first], things.period[first], product))
    return found
