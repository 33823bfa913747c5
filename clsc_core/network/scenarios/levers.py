"""The common what-if questions, as rows of the table `scenarios`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.changes import filled_cells, rows_of
from clsc_core.tables.problems import cell_text

Row = dict[str, str]


@dataclass(frozen=True)
class Lever:
    table: str
    column: str
    actions: tuple[str, ...]
    meaning: str
    filters: tuple[str, ...] = ()
    needs_site: bool = False
    value: str | None = None  # where the lever itself says what is set


_ANY, _SET = ("scale", "set", "add"), ("set",)
_WHERE = ("site", "product", "period")
_AT_SITE = ("site", "period")
LEVERS = {
    "Demand": Lever("demand", "quantity", _ANY, "What customers want.", _WHERE),
    "Return rate": Lever("returns", "rate", ("scale", "set"), "The part of deliveries that comes back.", _WHERE),
    "Freight": Lever(
        "lanes", "freight", ("scale",), "All that lanes cost.", ("site", "destination", "mode", "product", "period")
    ),
    "Fixed costs": Lever("sites", "fixed_cost", _ANY, "What sites cost whatever they handle.", _AT_SITE),
    "Capacity": Lever("sites", "capacity", _ANY, "The most that sites can handle in a period.", _AT_SITE),
    "CO2 price": Lever("settings", "co2_price", _SET, "Paid for each unit of CO2."),
    "CO2 cap": Lever("settings", "co2_cap", _SET, "The most CO2 over all periods."),
    "Force open": Lever("sites", "status", _SET, "The site must be open. Opening it is paid.", _AT_SITE, True, "open"),
    "Force closed": Lever(
        "sites", "status", _SET, "The site must be closed. Closing it is paid.", _AT_SITE, True, "closed"
    ),
    "Number of sites": Lever("roles", "max_open", _SET, "The most sites of a role that may be open.", _AT_SITE, True),
}


def lever_rows(
    lever: Lever, net: Resolved, action: str, value: float | str | None, where: Mapping[str, str]
) -> list[Row]:
    """Scaling also reaches the other columns in which the network states the same thing."""
    targets = [(lever.table, lever.column)]
    if action == "scale":
        stated = [target for target, values in _kindred(lever, net, where).items() if values.any()]
        targets = stated or targets
    text = cell_text(float(f"{value:.12g}") if isinstance(value, float) else value)
    cells = {"action": action, **({} if text is None else {"value": text}), **where}
    return [{"table": table, "column": column, **cells} for table, column in targets]


def _kindred(lever: Lever, net: Resolved, where: Mapping[str, str]) -> dict[tuple[str, str], Floats]:
    sites, pools = net.sites, net.operations.pools
    place = where.get("site")
    here = pd.Index(net.site_names) == place
    here |= [place in (None, net.role_names[role]) for role in sites.role]
    if lever is LEVERS["Capacity"]:
        at_operations = pools.capacity[here[net.operations.site[pools.first]]]
        limits = {("sites", "capacity"): sites.capacity[here], ("operations", "capacity"): at_operations}
        return {target: values[values < float("inf")] for target, values in limits.items()}
    if lever is LEVERS["Fixed costs"] and "period" not in where:
        return {("sites", "fixed_cost"): sites.fixed_cost[here], ("sites", "base_cost"): sites.base_cost[here]}
    if lever is LEVERS["Return rate"]:
        returning = here[net.returns.site]
        return {("returns", name): getattr(net.returns, name)[returning] for name in ("rate", "quantity")}
    return {}


def ends_with(scenarios: pd.DataFrame, name: str, rows: Sequence[Row]) -> bool:
    """Whether `rows` are the last changes of a scenario."""
    last = list(filled_cells(rows_of(scenarios, name)).values())[-len(rows) :]
    return [{**cells, "scenario": name} for cells in last] == [{**row, "scenario": name} for row in rows]


def keep_sites_rows(sites: pd.DataFrame) -> list[Row]:
    """Close every site, then open those that a result's table `sites` has open."""
    force = {"table": "sites", "column": "status", "action": "set"}
    rows = [force | {"value": "closed"}]
    for site, periods in sites.groupby("site", sort=False):
        opened = force | {"value": "open", "site": site}
        if periods["open"].all():
            rows.append(opened)
        else:
            rows += [opened | {"period": period} for period in periods["period"][periods["open"]]]
    return rows
