"""The value of closing the loop: the joint design against two simpler ways to deal with returns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.charts.bars import ranked_bars
from clsc_core.network.arrays import Flags
from clsc_core.network.levers import Row
from clsc_core.network.reach import sends_new_goods
from clsc_core.network.resolved import Operation, Resolved
from clsc_core.studies.kind import Findings, Kind, Setup, doubts, same, table_of
from clsc_core.studies.points import OpenSites, Point, Record, Records, change
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount

_JOINT, _FORWARD, _AFTER, _DISPOSE = "joint", "forward", "forward-first", "dispose"
_LABELS = {
    _JOINT: "Designed together",
    _FORWARD: "The forward network alone",
    _AFTER: "Forward first, returns after",
    _DISPOSE: "All returns disposed of",
}


def _names(net: Resolved, sites: Flags) -> list[str]:
    return [net.site_names[site] for site in np.flatnonzero(sites)]


def _is_forward(net: Resolved) -> Flags:
    return sends_new_goods(net).max(axis=1)


def _unobliged(net: Resolved) -> list[Row]:
    """With nothing to recover, no rule may ask for work at the sites that only serve returns."""
    sites, operations, pools = net.sites, net.operations, net.operations.pools
    is_reverse = ~_is_forward(net) & ~sites.is_customer
    busy = _names(net, is_reverse & (sites.min_throughput > 0).any(axis=1))
    rows = [change("sites", "min_throughput", "set", 0, site=site) for site in busy]
    for role in np.setdiff1d(np.flatnonzero(sites.min_open.any(axis=1)), sites.role[~is_reverse]):
        rows.append(change("roles", "min_open", "set", 0, site=net.role_names[role]))
    obliged = pools.first[pools.minimum > 0]
    for site in np.unique(operations.site[obliged][is_reverse[operations.site[obliged]]]):
        rows.append(change("operations", "minimum", "set", 0, site=net.site_names[site]))
    if (operations.kind[obliged] == Operation.RECOVER).any():
        rows.append(change("operations", "minimum", "set", 0, operation="recover"))
    return rows


def _without_returns(net: Resolved) -> list[Row]:
    stated = [name for name in ("rate", "quantity") if getattr(net.returns, name).any()]
    return [*(change("returns", name, "scale", 0) for name in stated), *_unobliged(net)]


def _forward_kept(net: Resolved, opened: OpenSites) -> list[Row]:
    """A site that collects returns as well may still be opened for them."""
    collects = np.isin(np.arange(len(net.site_names)), net.arcs.destination[net.sites.is_customer[net.arcs.origin]])
    hybrids, rows = set(_names(net, collects)), []
    for site in _names(net, _is_forward(net)):
        periods = opened.get(site, ())
        if len(periods) == len(net.period_names):
            rows.append(change("sites", "status", "set", "open", site=site))
        else:
            rows += [change("sites", "status", "set", "closed", site=site)] * (site not in hybrids)
            rows += [change("sites", "status", "set", "open", site=site, period=period) for period in periods]
    return rows


def _all_disposed_of(net: Resolved) -> list[Row]:
    """Nothing is recovered or recycled, no share applies to returned goods, and disposal sites have no limit."""
    operations, splits = net.operations, net.splits
    rows = [change("operations", "capacity", "set", 0, operation="recover")] * bool(
        (operations.kind == Operation.RECOVER).any()
    )
    for product in np.unique(splits.product[net.is_returned[splits.product]]):
        where = {"product": net.product_names[product]}
        rows += [change("splits", column, "set", None, **where) for column in ("share", "min_share", "max_share")]
    disposing = {net.role_names[role] for role in net.sites.role[operations.site[operations.kind == Operation.DISPOSE]]}
    if "disposal" in disposing:
        rows += [change(table, "capacity", "set", None, site="disposal") for table in ("sites", "operations")]
        if "recycling" in disposing:
            rows.append(change("operations", "capacity", "set", 0, site="recycling", operation="dispose"))
    return [*rows, *_unobliged(net)]


@dataclass(frozen=True)
class Loop(Kind):
    TITLE = "Value of closing the loop"
    QUESTION = "What is gained by designing deliveries and returns together, and by recovering returns at all?"

    def check(self, setup: Setup) -> None:
        if not (setup.net.returns.rate.any() or setup.net.returns.quantity.any()):
            raise InputError("Nothing comes back in this network, so it has no loop to close. Add the table returns.")

    def size(self, setup: Setup, done: Records) -> int:
        return len(_LABELS)

    def due(self, setup: Setup, done: Records) -> Iterator[Point]:
        def point(key: str, changes: list[Row], start: OpenSites | None = None) -> Point:
            return Point(key, _LABELS[key], changes, {"design": _LABELS[key]}, start)

        yield point(_FORWARD, _without_returns(setup.net))
        yield point(_DISPOSE, _all_disposed_of(setup.net))
        if _FORWARD in done and done[_FORWARD].has_plan:
            yield point(_AFTER, _forward_kept(setup.net, done[_FORWARD].sites))
        # It starts from the design that it must beat.
        if _AFTER in done or (_FORWARD in done and not done[_FORWARD].has_plan):
            yield point(_JOINT, [], done.get(_AFTER, done[_FORWARD]).sites)

    def findings(self, setup: Setup, done: Records) -> Findings:
        records = [done[key] for key in (_JOINT, _AFTER, _DISPOSE) if key in done]
        table, joint, money = table_of(records, ["design"]), done.get(_JOINT), setup.money
        warnings = doubts([*records, *(each for key, each in done.items() if key == _FORWARD)])
        if joint is None or not joint.has_plan:
            return Findings("There is no plan for the joint design.", table, warnings=warnings)
        table.insert(4, "extra_cost", table["objective"] - joint.objective)
        planned = table.dropna(subset="objective")
        extra = pd.Series(planned["extra_cost"].to_numpy(), planned["design"])
        title = money.title_of("Extra cost", "Profit lost")
        parts = [f"Designed together, the {money.noun} is {money.of(joint.objective)}."]
        ways = {_AFTER: "Designing the forward network first", _DISPOSE: "Disposing of all returns"}
        parts += [f"{way} {_verdict(setup, joint, done[key])}." for key, way in ways.items() if key in done]
        remark = (
            "Forward first: the sites for new goods are chosen as if nothing came back, and are then kept. "
            "Disposed of: nothing is recovered or recycled, and disposal sites have no limit."
        )
        figures = {"Against the joint design": ranked_bars(extra, title, amount)}
        return Findings(" ".join(parts), table, figures, {}, remark, warnings)


def _verdict(setup: Setup, joint: Record, other: Record) -> str:
    if not other.has_plan:
        return "allows no plan" if other.status == "infeasible" else "gave no plan"
    if same(other.objective, joint.objective):
        return "comes to the same"
    is_worse, size = other.objective > joint.objective, setup.money.difference(other.objective, joint.objective)
    verdict = f"earns {size} {'less' if is_worse else 'more'}" if setup.money.earns else ""
    verdict = verdict or f"costs {size} {'more' if is_worse else 'less'}"
    return verdict + ", which is not proven" * (abs(other.objective - joint.objective) <= max(joint.doubt, other.doubt))
