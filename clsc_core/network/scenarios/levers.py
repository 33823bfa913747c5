"""The common what-if questions, as rows of the table `scenarios`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.changes import filled_cells, rows_of
from clsc_core.network.scenarios.places import sites_meant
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
    applies_to: Callable[[Resolved], bool] = lambda net: True
    unit: str | None = None  # where it is not the column's usual one


_ANY, _SET = ("scale", "set", "add"), ("set",)
_WHERE = ("site", "product", "period")
_AT_SITE = ("site", "period")
_OF_RETURNS = ("site", "product", "stream", "period")
_ON_LANES = ("site", "destination", "mode", "product", "period")
LEVERS = {
    "Demand": Lever(
        "demand", "quantity", _ANY, "What customers want.", _WHERE, applies_to=lambda net: bool(net.demand.listed.any())
    ),
    "Return rate": Lever("returns", "rate", ("scale", "set"), "The part of deliveries that comes back.", _OF_RETURNS),
    "Freight": Lever("lanes", "freight", ("scale",), "All that lanes cost.", _ON_LANES),
    "Fixed costs": Lever("sites", "fixed_cost", _ANY, "What sites cost whatever they handle.", _AT_SITE),
    "Capacity": Lever("sites", "capacity", _ANY, "The most that sites can handle in a period.", _AT_SITE),
    "CO2 price": Lever("settings", "co2_price", _SET, "Paid for each unit of CO2."),
    "CO2 cap": Lever("settings", "co2_cap", _SET, "The most CO2 over all periods."),
    "Force open": Lever("sites", "status", _SET, "The site must be open. Opening it is paid.", _AT_SITE, True, "open"),
    "Force closed": Lever(
        "sites", "status", _SET, "The site must be closed. Closing it is paid.", _AT_SITE, True, "closed"
    ),
    "Number of sites": Lever("roles", "max_open", _SET, "The most sites of a role that may be open.", _AT_SITE, True),
    "Force an option": Lever(
        "sites",
        "option",
        _SET,
        "Whenever the site is open, it must run this option. Changing to it is paid.",
        _AT_SITE,
        needs_site=True,
        applies_to=lambda net: len(net.options) > 0,
    ),
    "Collection costs": Lever(
        "returns",
        "collection_cost",
        _ANY,
        "Paid for each unit that is collected, such as a buy-back price.",
        _OF_RETURNS,
        applies_to=lambda net: bool(net.returns.collection_cost.any()),
    ),
    "Duties": Lever(
        "lanes",
        "duty",
        ("set", "scale", "add"),
        "Paid on lanes, as a part of the goods' value.",
        ("site", "destination", "product", "period"),
        applies_to=lambda net: bool(net.products.value.any()),
    ),
    "Discount rate": Lever(
        "settings",
        "discount_rate",
        _SET,
        "The yearly rate at which the money of later periods is discounted.",
        applies_to=lambda net: net.is_discounted,
    ),
}
# The columns of `limits` that each of these levers can change. The rule that is chosen decides which.
RULE_LEVERS = {"A rule's share": ("min_share", "max_share"), "A rule's amount": ("min", "max")}


def stated_limits(net: Resolved, columns: Sequence[str]) -> list[tuple[str, str]]:
    """Each rule's name with each of these columns that it fills."""
    stated = ((each["name"], column) for each in net.limits.rules.cells for column in columns if column in each)
    return [(str(name), column) for name, column in dict.fromkeys(stated)]


def lever_rows(
    lever: Lever, net: Resolved, action: str, value: float | str | None, where: Mapping[str, str]
) -> list[Row]:
    """Scaling also reaches the other columns in which the network states the same thing."""
    targets = [(lever.table, lever.column)]
    kindred = [target for target, values in _kindred(lever, net, where).items() if values.any()]
    if action == "scale":
        targets = kindred or targets
    elif action == "add" and ("options", "capacity") in kindred:
        targets = [target for target in kindred if target[0] != "operations"]
    text = cell_text(float(f"{value:.12g}") if isinstance(value, float) else value)
    cells = {"action": action, **({} if text is None else {"value": text}), **where}
    return [{"table": table, "column": column, **cells} for table, column in targets]


def _kindred(lever: Lever, net: Resolved, where: Mapping[str, str]) -> dict[tuple[str, str], Floats]:
    sites, pools, options = net.sites, net.operations.pools, net.options
    here = sites_meant(net, where.get("site"))
    # An option has the same figures in every period.
    their_options = here[options.site] & ("period" not in where)
    if lever is LEVERS["Capacity"]:
        limits = {
            ("sites", "capacity"): sites.capacity[here],
            ("operations", "capacity"): pools.capacity[here[net.operations.site[pools.first]]],
            ("options", "capacity"): options.capacity[their_options],
        }
        return {target: values[np.isfinite(values)] for target, values in limits.items()}
    if lever is LEVERS["Fixed costs"] and "period" not in where:
        return {
            ("sites", "fixed_cost"): sites.fixed_cost[here],
            ("sites", "base_cost"): sites.base_cost[here],
            ("options", "fixed_cost"): options.fixed_cost[their_options],
        }
    if lever is LEVERS["Return rate"]:
        returning = here[net.returns.site]
        return {("returns", name): getattr(net.returns, name)[returning] for name in ("rate", "quantity")}
    return {}


def ends_with(scenarios: pd.DataFrame, name: str, rows: Sequence[Row]) -> bool:
    """Whether `rows` are the last changes of a scenario."""
    last = list(filled_cells(rows_of(scenarios, name)).values())[-len(rows) :]
    return [{**cells, "scenario": name} for cells in last] == [{**row, "scenario": name} for row in rows]


def keep_sites_rows(sites: pd.DataFrame) -> list[Row]:
    """Close every site, then open those that a result's table `sites` has open, each with its option."""
    force = {"table": "sites", "column": "status", "action": "set"}
    rows = [force | {"value": "closed"}]
    for site, periods in sites.groupby("site", sort=False):
        opened, running = force | {"value": "open", "site": site}, periods[periods["open"]]
        if periods["open"].all():
            rows.append(opened)
        else:
            rows += [opened | {"period": period} for period in running["period"]]
        options = {period: option for period, option in running[["period", "option"]].to_numpy() if option}
        forced = opened | {"column": "option"}
        if len(set(options.values())) == 1:
            rows.append(forced | {"value": next(iter(options.values()))})
        else:
            rows += [forced | {"value": option, "period": period} for period, option in options.items()]
    return rows
