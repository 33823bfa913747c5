"""How one plan differs from another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from clsc_core.plan.breakdowns import RECOVERED, RECYCLED, fate_of_returns, main_sources, roles_of
from clsc_core.plan.result import Result
from clsc_core.wording import amount, percent, signed

# Smaller differences are the solver's rounding.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Contender:
    label: str
    result: Result


def key_figures(result: Result, with_revenue: bool) -> dict[str, float]:
    """nan where the plan has nothing to measure."""
    wanted, unmet = result.deliveries[["wanted", "unmet"]].sum()
    returned, left = result.collections[["returned", "uncollected"]].sum()
    money = {"Profit": -(result.objective or 0), "Revenue": result.revenue or 0} if with_revenue else {}
    nothing = float("nan")
    return money | {
        "Total cost": result.total_cost or 0,
        "Sites open": result.sites["site"][result.sites["open"]].nunique(),
        "Delivered": result.deliveries["delivered"].sum(),
        "Demand served": 1 - unmet / wanted if wanted else nothing,
        "Returns collected": 1 - left / returned if returned else nothing,
        "Returns recovered or recycled": fate_of_returns(result)[[RECOVERED, RECYCLED]].sum() / returned
        if returned
        else nothing,
        "CO2": (result.co2 or 0) if len(result.emissions) else nothing,
        "Gap to the best possible": nothing if result.gap is None else result.gap,
    }


SHARES = ("Demand served", "Returns collected", "Returns recovered or recycled", "Gap to the best possible")
MONEY = ("Profit", "Revenue", "Total cost")


def side_by_side(contenders: Sequence[Contender]) -> pd.DataFrame:
    """A row for each figure, and a column for each run."""
    with_revenue = any(each.result.revenue for each in contenders)
    table = pd.DataFrame({each.label: key_figures(each.result, with_revenue) for each in contenders}, dtype=float)
    return table.dropna(how="all")


def difference(before: Result, after: Result) -> float:
    change = (after.objective or 0) - (before.objective or 0)
    return 0.0 if abs(change) <= 1e-9 * abs(before.objective or 0) else change


def is_proven(before: Result, after: Result) -> bool:
    """Whether the difference is larger than each run's gap, so that more time could not turn it round."""
    if before.bound is None or after.bound is None:
        return False
    widest = max((each.gap or 0) * abs(each.objective or 0) for each in (before, after))
    return None not in (before.gap, after.gap) and (widest == 0 or abs(difference(before, after)) > widest)


def verdict(before: Contender, after: Contender) -> str:
    old, new = before.result, after.result
    currency, change = new.network.currency, difference(old, new)
    if old.network.currency != currency:
        return f"{after.label} and {before.label} count in different currencies, so their costs cannot be compared."
    earns = bool(old.revenue or new.revenue)
    share = f" ({percent(abs(change / old.objective))})" if old.objective else ""
    more = "more" if (change > 0) != earns else "less"
    size = f"{amount(abs(change), currency)}{share} {more} than" if change else "the same as"
    return f"{after.label} {'earns' if earns else 'costs'} {size} {before.label}."


def doubt(before: Contender, after: Contender) -> str | None:
    """Why the difference is not proven, if it is not."""
    old, new = before.result, after.result
    if is_proven(old, new):
        return None
    advice = "Solve both again with more time, or a smaller gap."
    if old.bound is None or new.bound is None:
        return f"Not proven: for one of the plans it is not known how far it is from the best possible. {advice}"
    sign, what = (-1, "profit") if old.revenue or new.revenue else (1, "cost")
    ends = sorted([sign * (new.bound - (old.objective or 0)), sign * ((new.objective or 0) - old.bound)])
    return (
        f"Not proven: the difference is smaller than a run's gap. Between the best possible plans, the change in "
        f"{what} lies between {signed(ends[0])} and {signed(ends[1], new.network.currency)}. {advice}"
    )


def cost_changes(before: Result, after: Result) -> pd.DataFrame:
    """By item. Revenue counts as a negative cost, so the changes add up to that of the objective."""

    def items(result: Result) -> pd.Series:
        costs = result.costs.set_index("item")["amount"].astype(float)
        return pd.concat([costs, pd.Series({"revenue": -result.revenue})]) if result.revenue else costs

    table = pd.concat({"before": items(before), "after": items(after)}, axis=1, sort=False).fillna(0.0)
    return table.assign(change=table["after"] - table["before"]).rename_axis("item").reset_index()


def site_changes(before: Result, after: Result) -> pd.DataFrame:
    """The sites that are opened, closed, or open in other periods."""

    def periods(result: Result) -> pd.Series:
        return result.sites[result.sites["open"]].groupby("site", sort=False)["period"].agg(", ".join)

    old, new = periods(before), periods(after)
    table = pd.concat({"open_before": old, "open_after": new}, axis=1, sort=False).fillna("")
    table = table[table["open_before"] != table["open_after"]]
    what = ["opened" if not was else "closed" if not now else "other periods" for was, now in table.to_numpy()]
    roles = roles_of(after).combine_first(roles_of(before)).reindex(table.index)
    for name, result in (("throughput_before", before), ("throughput_after", after)):
        table[name] = result.sites.groupby("site")["throughput"].sum().reindex(table.index, fill_value=0.0)
    if max(each.sites["period"].nunique() for each in (before, after)) <= 1:
        table = table.drop(columns=["open_before", "open_after"])
    table.insert(0, "what", pd.Series(what, table.index, "str"))
    table.insert(0, "role", roles)
    return table.sort_values("what", ascending=False, kind="stable").rename_axis("site").reset_index()


def moved_customers(before: Result, after: Result) -> pd.DataFrame:
    """The customers whose main source, or main destination of returns, is another site."""
    customers = pd.Index(pd.concat([before.deliveries, after.deliveries])["customer"].unique(), name="customer")

    def main_destinations(result: Result) -> pd.Series:
        flows = result.flows.rename(columns={"origin": "destination", "destination": "origin"})
        return main_sources(replace(result, flows=flows))

    parts = []
    for what, main in (("deliveries", main_sources), ("returns", main_destinations)):
        old, new = (main(each).reindex(customers).fillna("none") for each in (before, after))
        parts.append(pd.DataFrame({"what": what, "was_with": old, "now_with": new})[old != new].reset_index())
    return pd.concat(parts, ignore_index=True)


def flow_changes(before: Result, after: Result) -> pd.DataFrame:
    """By lane and product, over all periods; the largest change first."""
    keys = ["origin", "destination", "mode", "product"]
    old, new = (each.flows.groupby(keys)[["quantity", "cost"]].sum() for each in (before, after))
    old, new = old.align(new, fill_value=0.0)
    change = new - old
    table = pd.DataFrame(
        {"before": old["quantity"], "after": new["quantity"], "change": change["quantity"], "cost": change["cost"]}
    ).reset_index()
    moved = table["change"].abs() > _ROUNDING * table[["before", "after"]].max(axis=1).clip(lower=1)
    return table[moved].sort_values("change", key=abs, ascending=False, ignore_index=True)
