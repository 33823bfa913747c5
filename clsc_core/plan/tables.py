"""A plan as tidy tables.

Every cost and revenue in them is a present value, so they agree with `costs`. Only `cash_flow` also has them as paid.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import is_reverse
from clsc_core.plan.audit import Audit
from clsc_core.plan.capacities import CO2_CAP, capacities
from clsc_core.plan.cash_flow import CASH_FLOW_COLUMNS, cash_flow, undiscounted_cash_flow
from clsc_core.plan.cost_items import collection_costs, operation_costs, transport_costs
from clsc_core.plan.cost_to_serve import ITEM_COLUMNS, PARTS, cost_to_serve
from clsc_core.plan.ledger import Ledger, pool_totals
from clsc_core.plan.limit_table import LIMIT_COLUMNS, limit_table
from clsc_core.plan.site_costs import site_costs
from clsc_core.plan.slack import SLACK_COLUMNS, Saving, slack_table
from clsc_core.tables.format import MEASURES, OPERATION_NAMES

FORWARD, REVERSE = "forward", "reverse"
UNITS = MEASURES[0]
_FIRST_COLUMNS = {
    "flows": ["origin", "destination", "mode", "product", "period", "quantity", "direction", "distance", "cost", "co2"],
    "sites": ["site", "role", "period", "open", "throughput", "capacity", "utilisation", "size"],
    "operations": ["site", "operation", "product", "period", "quantity", "cost", "co2"],
    "stock": ["site", "product", "period", "quantity", "cost"],
    "deliveries": ["customer", "product", "period", "wanted", "delivered", "unmet", "backordered", "revenue"],
    "collections": ["customer", "product", "period", "returned", "collected", "uncollected"],
    "costs": ["item", "amount"],
    "emissions": ["source", "period", "co2"],
    "site_costs": ["site", "role", "item", "period", "amount"],
    "cost_to_serve": ["customer", "delivered", *PARTS, "total", "per_unit", "revenue"],
    "capacities": ["limit", "site", "destination", "mode", "product", "period", "used", "capacity", "utilisation"],
    "limits": LIMIT_COLUMNS,
    "cash_flow": CASH_FLOW_COLUMNS,
    "slack": SLACK_COLUMNS,
}
# The columns that results of version 0.1.0 lack, with what they hold there. Goods then arrived as they left.
_LATER_COLUMNS: dict[str, dict] = {
    "flows": {"arrival": lambda flows: flows["period"], "duty": 0.0, "goods_in_transit": 0.0},
    "sites": {"option": "", "measure": UNITS},
    "cost_to_serve": dict.fromkeys(ITEM_COLUMNS.values(), 0.0),
    "collections": {"stream": "", "collection_cost": 0.0},
    "capacities": {"option": "", "measure": lambda limits: limits["limit"].map({CO2_CAP: ""}).fillna(UNITS)},
}
COLUMNS = {name: [*columns, *_LATER_COLUMNS.get(name, ())] for name, columns in _FIRST_COLUMNS.items()}

# A plan that is set against Today keeps these tables of Today too.
TODAY_TABLES = {f"today_{name}": name for name in ("flows", "sites", "cash_flow")}


def empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS[name])


def completed(stored: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A stored result's tables, with the tables and columns that its version of the program did not write."""
    tables = result_tables(None) | dict(stored)
    for name, later in _LATER_COLUMNS.items():
        if lacking := {column: cells for column, cells in later.items() if column not in tables[name]}:
            tables[name] = tables[name].assign(**lacking)
    if "cash_flow" not in stored and len(tables["sites"]):
        tables["cash_flow"] = undiscounted_cash_flow(tables["site_costs"], tables["deliveries"])
    return tables


def result_tables(report: Audit | None, savings: Sequence[Saving] = ()) -> dict[str, pd.DataFrame]:
    """With no plan, the tables have their columns and no rows."""
    if report is None:
        return {name: empty_table(name) for name in COLUMNS}
    ledger = report.ledger
    items = {item: amount for item, amount in report.costing.items.items() if amount}
    contents = {
        "flows": _flows(ledger),
        "sites": _sites(ledger),
        "operations": _operations(ledger),
        "stock": _stock(ledger),
        "deliveries": _deliveries(ledger),
        "collections": _collections(ledger),
        "costs": [list(items), list(items.values())],
        "site_costs": site_costs(ledger),
        "cost_to_serve": cost_to_serve(ledger, report.costing),
        "capacities": capacities(ledger),
        "limits": limit_table(ledger),
        "cash_flow": cash_flow(ledger),
        "slack": slack_table(ledger, savings),
    }
    tables = {name: pd.DataFrame(dict(zip(COLUMNS[name], columns, strict=True))) for name, columns in contents.items()}
    emissions = _emissions(tables["flows"], tables["operations"], ledger.net.period_names)
    return tables | {"emissions": emissions}


def today_tables(report: Audit) -> dict[str, pd.DataFrame]:
    contents = {"flows": _flows, "sites": _sites, "cash_flow": cash_flow}
    return {
        stored: pd.DataFrame(dict(zip(COLUMNS[name], contents[name](report.ledger), strict=True)))
        for stored, name in TODAY_TABLES.items()
    }


def _named(names: Sequence[str], positions: Ints) -> pd.Index:
    return pd.Index(names, dtype="str")[positions]


def _place(net: Resolved, site: Ints, product: Ints, period: Ints) -> list[pd.Index]:
    return [_named(net.site_names, site), _named(net.product_names, product), _named(net.period_names, period)]


def _flows(ledger: Ledger) -> list:
    net, arcs, used = ledger.net, ledger.net.arcs, ledger.used_arcs
    origin, product, period = _place(net, arcs.origin[used], arcs.product[used], arcs.period[used])
    destination = _named(net.site_names, arcs.destination[used])
    mode = _named(net.mode_names, arcs.mode[used])
    flow = ledger.plan.flow[used]
    direction = np.where(is_reverse(net, used), REVERSE, FORWARD)
    discount = net.discount[arcs.period[used]]
    cost, co2 = transport_costs(ledger) * discount, flow * arcs.co2[used]
    duty, in_transit = (per_unit[used] * flow * discount for per_unit in (arcs.duty, arcs.carrying_cost))
    later = [_named(net.period_names, arcs.arrival[used]), duty, in_transit]
    return [origin, destination, mode, product, period, flow, direction, arcs.distance[used], cost, co2, *later]


def _sites(ledger: Ledger) -> list:
    net = ledger.net
    is_facility = np.broadcast_to(~net.sites.is_customer[:, None], ledger.throughput.shape)
    site, period = np.nonzero(is_facility)
    throughput, capacity = ledger.throughput[site, period], ledger.capacity()[site, period]
    capacity = np.where(np.isfinite(capacity), capacity, np.nan)
    utilisation = _utilisation(ledger)[site, period]
    names = [
        _named(net.site_names, site),
        _named(net.role_names, net.sites.role[site]),
        _named(net.period_names, period),
    ]
    figures = [throughput, capacity, utilisation, ledger.sizes()[site]]
    option = _named([*net.options.name, ""], ledger.option_run()[site, period])
    return [*names, ledger.plan.open[site, period], *figures, option, _named(MEASURES, net.sites.measure[site])]


def _utilisation(ledger: Ledger) -> Floats:
    """By site and period, the used part of its fullest capacity: its own, its option's or an operation's; or nan."""

    def used_share(used: Floats, capacity: Floats) -> Floats:
        return used / np.where(np.isfinite(capacity) & (capacity > 0), capacity, np.nan)

    operations, pools = ledger.net.operations, ledger.net.operations.pools
    fullest = used_share(ledger.throughput, ledger.capacity())
    where = operations.site[pools.first], operations.period[pools.first]
    of_pools = used_share(pool_totals(pools, ledger.plan.operation), pools.capacity)
    np.fmax.at(fullest, where, of_pools)
    return fullest


def _operations(ledger: Ledger) -> list:
    operations, used = ledger.net.operations, np.flatnonzero(ledger.plan.operation)
    site, product, period = _place(ledger.net, operations.site[used], operations.product[used], operations.period[used])
    units = ledger.plan.operation[used]
    kind = _named(OPERATION_NAMES, operations.kind[used])
    cost = operation_costs(ledger, used) * ledger.net.discount[operations.period[used]]
    return [site, kind, product, period, units, cost, units * operations.co2[used]]


def _stock(ledger: Ledger) -> list:
    stock, used = ledger.net.stock, np.flatnonzero(ledger.plan.stock)
    units = ledger.plan.stock[used]
    place = _place(ledger.net, stock.site[used], stock.product[used], stock.period[used])
    return [*place, units, units * stock.holding_cost[used] * ledger.net.discount[stock.period[used]]]


def _deliveries(ledger: Ledger) -> list:
    demand, plan = ledger.net.demand, ledger.plan
    at = np.nonzero(demand.listed | (ledger.delivered > 0))
    delivered = ledger.delivered[at]
    revenue = delivered * demand.price[at] * ledger.net.discount[at[2]]
    amounts = [demand.quantity[at], delivered, plan.dropped[at], plan.owed[at], revenue]
    return [*_place(ledger.net, *at), *amounts]


def _collections(ledger: Ledger) -> list:
    returns, some = ledger.net.returns, ledger.returned > 0
    returned, left = ledger.returned[some], ledger.plan.uncollected[some]
    place = _place(ledger.net, returns.site[some], returns.returned_as[some], returns.period[some])
    cost = collection_costs(ledger)[some] * ledger.net.discount[returns.period[some]]
    stream = _named(ledger.net.stream_names, returns.stream[some])
    return [*place, returned, (returned - left).clip(0), left, stream, cost]


def _emissions(flows: pd.DataFrame, operations: pd.DataFrame, periods: Sequence[str]) -> pd.DataFrame:
    transport = flows.assign(source=flows["direction"].astype("str") + " transport")
    parts = pd.concat([transport, operations.assign(source=operations["operation"])])
    totals = parts[parts["co2"] != 0].groupby(["source", "period"], as_index=False)["co2"].sum()
    position = {name: index for index, name in enumerate(periods)}
    return totals.sort_values("period", key=lambda cells: cells.map(position), kind="stable", ignore_index=True)
