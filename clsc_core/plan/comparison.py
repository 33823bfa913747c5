"""How one plan differs from another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from clsc_core.network.network import arrays_of
from clsc_core.plan.breakdowns import main_sources, roles_of
from clsc_core.plan.cost_labels import item_totals
from clsc_core.plan.distances import (
    DELIVERIES,
    MEAN_LABELS,
    RETURNS,
    WITHIN,
    bands_of,
    distances_of,
    within_label,
    worse_service,
)
from clsc_core.plan.headlines import GAP
from clsc_core.plan.money import PRESENT_VALUE, Money, money_of
from clsc_core.plan.options_run import options_by_site
from clsc_core.plan.result import Result
from clsc_core.plan.returns import DISPOSED, RECOVERED, RECYCLED, SOLD, TO_PLANT, TO_SUPPLIER, fate_of_returns
from clsc_core.plan.service import (
    FIRM,
    OPTIONAL,
    SERVED,
    less_delivered,
    orders_by_firmness,
    service_of,
    share_served,
    unlike_demand,
)
from clsc_core.plan.site_decisions import CLOSED, KEPT, NOT_OPENED, OPENED, idle_sites, is_there_today, standing
from clsc_core.wording import percent, signed

# Smaller differences are the solver's rounding.
_ROUNDING = 1e-7
DELIVERED = "Delivered"
_RETURNS = {
    "Returns recovered or recycled": [RECOVERED, RECYCLED],
    "Returns to plants or suppliers": [TO_PLANT, TO_SUPPLIER],
    "Returns sold on": [SOLD],
    "Returns disposed of": [DISPOSED],
}
_HIDDEN_AT_ZERO = list(_RETURNS)[1:]
_SHARES = (SERVED, FIRM, OPTIONAL, "Returns collected", *_RETURNS, GAP)
MONEY = tuple(name + basis for name in ("Profit", "Net cost", "Revenue", "Total cost") for basis in ("", PRESENT_VALUE))
CO2, OTHER_OPTION, OTHER_PERIODS = "CO2", "other option", "other periods"
OUTCOMES = {
    "optimal": "Best plan, proven",
    "feasible": "Best found so far",
    "infeasible": "No plan is possible",
    "no_plan": "No plan found",
}


def outcome_words(status: str, as_run: bool) -> str:
    """Today is no best plan, however well its open part is optimised."""
    if not as_run:
        return OUTCOMES[status]
    return "Costed as run" if status in ("optimal", "feasible") else "Not costed"


@dataclass(frozen=True)
class Contender:
    label: str
    result: Result


def key_figures(result: Result, money: Money, reference: Result) -> dict[str, float]:
    """nan where the plan has nothing to measure. The distance bands are those of the `reference`."""
    returned, left = result.collections[["returned", "uncollected"]].sum()
    fates, nothing = fate_of_returns(result), float("nan")
    served = {label: share_served(orders) for label, orders in orders_by_firmness(result).items()}
    distances = distances_of(result.flows, result.network, reference.network)

    def by_distance(goods: str) -> dict[str, float]:
        found, edges = distances.get(goods), bands_of(reference.network, goods).edges
        shares = {within_label(goods, km): found.within[km] if found else nothing for km in edges}
        return {f"{MEAN_LABELS[goods]} (km)": found.mean if found else nothing} | shares

    figures = {}
    if money.earns or money.is_net:
        figures[money.label] = money.sign * (result.objective or 0)
        figures[money.titled("Revenue")] = result.revenue or 0
    return figures | {
        money.titled("Total cost"): result.total_cost or 0,
        "Sites open": int(standing(result).any(axis=1).sum()),
        DELIVERED: result.deliveries["delivered"].sum(),
        **{label: served.get(label, nothing) for label in (SERVED, FIRM, OPTIONAL)},
        **by_distance(DELIVERIES),
        "Returns collected": 1 - left / returned if returned else nothing,
        **by_distance(RETURNS),
        **{name: fates[ends].sum() / returned if returned else nothing for name, ends in _RETURNS.items()},
        CO2: (result.co2 or 0) if len(result.emissions) else nothing,
        GAP: nothing if result.gap is None or result.as_run else result.gap,
    }


def is_share(figure: str) -> bool:
    return figure in _SHARES or WITHIN in figure


def side_by_side(contenders: Sequence[Contender], has_all_bands: bool = True) -> pd.DataFrame:
    """A row for each figure, and a column for each run. That of a run with no plan is empty."""
    planned = [each for each in contenders if each.result.has_plan]
    money = money_of(*(each.result.network for each in planned or contenders))
    table = pd.DataFrame(
        {each.label: key_figures(each.result, money, planned[0].result) for each in planned}, dtype=float
    )
    is_hidden = table.index.isin(_HIDDEN_AT_ZERO) & (table.abs() < _ROUNDING).all(axis=1)
    if planned and not has_all_bands:
        main = [within_label(goods, bands_of(planned[0].result.network, goods).main) for goods in MEAN_LABELS]
        is_hidden |= table.index.str.contains(WITHIN) & ~table.index.isin(main)
    table = table[~is_hidden].dropna(how="all")
    return table.reindex(columns=[each.label for each in contenders])


def figure_changes(figures: pd.DataFrame, before: Contender, after: Contender) -> pd.Series:
    """Between two columns of `side_by_side`; nan where the difference would mean nothing."""
    unlike = [GAP]
    if unlike_currencies(before, after):
        unlike += MONEY
    if unlike_units(before, after):
        unlike.append(DELIVERED)
    if len({each.result.network.co2_unit.casefold() for each in (before, after)} - {""}) > 1:
        unlike.append(CO2)
    return (figures[after.label] - figures[before.label]).mask(figures.index.isin(unlike))


def unlike_currencies(before: Contender, after: Contender) -> str:
    """Why their costs cannot be compared. Empty if they can."""
    return _unlike(before, after, "currency", "currencies", "costs")


def unlike_units(before: Contender, after: Contender) -> str:
    """Why their quantities cannot be compared. Empty if they can."""
    return _unlike(before, after, "unit", "units", "quantities")


def unlike_discounting(before: Contender, after: Contender) -> str:
    """Empty if money of the same period counts the same in both."""
    old, new = (each.result.network for each in (before, after))
    if all(map(math.isclose, arrays_of(old).discount, arrays_of(new).discount)):
        return ""
    if old.discount_rate == new.discount_rate:
        how = "over periods of different lengths"
    else:
        how = f"at different rates ({percent(new.discount_rate)} and {percent(old.discount_rate)})"
    return f"They are discounted {how}, so even the same payments would count differently."


def _unlike(before: Contender, after: Contender, setting: str, plural: str, measured: str) -> str:
    old, new = (getattr(each.result.network, setting) for each in (before, after))
    if old.casefold() == new.casefold():
        return ""
    return (
        f"{after.label} and {before.label} count in different {plural} ({new or 'none stated'} and "
        f"{old or 'none stated'}), so their {measured} cannot be compared."
    )


def difference(before: Result, after: Result) -> float:
    change = (after.objective or 0) - (before.objective or 0)
    return 0.0 if abs(change) <= 1e-9 * abs(before.objective or 0) else change


def is_proven(before: Result, after: Result) -> bool:
    """Whether the difference is larger than each run's gap, so that more time could not turn it round."""
    if None in (before.bound, after.bound, before.gap, after.gap):
        return False
    widest = max((each.gap or 0) * abs(each.objective or 0) for each in (before, after))
    return widest == 0 or abs(difference(before, after)) > widest


def verdict(before: Contender, after: Contender) -> str:
    """What one costs against the other, with what makes that less than like for like."""
    old, new = before.result, after.result
    money = money_of(new.network, old.network)
    if difference(old, new):
        outcome = f"{money.against(new.objective or 0, old.objective or 0)} than"
    else:
        outcome = f"{'earns' if money.earns else 'costs'} the same{money.basis} as"
    served = [service_of(each.label, each.result) for each in (before, after)]
    saves = difference(old, new) < 0
    worse = [worse_service(*(distances_of(each.flows, each.network, old.network) for each in (old, new)))]
    if saves and not unlike_units(before, after):
        worse.insert(0, less_delivered(served[0].delivered, served[1].delivered, new.network.unit))
    price = f", {'but' if saves else 'and'} {', and '.join(filter(None, worse))}" if any(worse) else ""
    finding = unlike_currencies(before, after) or f"{after.label} {outcome} {before.label}{price}."
    caveat = unlike_units(before, after) or unlike_demand(served, new.network.unit)
    return " ".join(filter(None, [finding, caveat, unlike_discounting(before, after)]))


def doubt(before: Contender, after: Contender) -> str | None:
    """Why the difference is not proven, if there is one and it is not."""
    old, new = before.result, after.result
    if is_proven(old, new) or unlike_currencies(before, after):
        return None
    if old.bound is None or new.bound is None:
        unbounded = [f"{each.label}, by {each.result.solver}" for each in (before, after) if each.result.bound is None]
        return (
            f"Not proven: the gap to the best possible is not known for {', nor for '.join(unbounded)}. "
            "Solve again with the solver auto, or with more time."
        )
    money = money_of(new.network, old.network)
    least = new.bound - (old.objective or 0)
    most = (new.objective or 0) - old.bound
    ends = sorted([money.sign * least, money.sign * most])
    return (
        f"Not proven: the difference is smaller than a run's gap. Between the best possible plans, the change in "
        f"{money.noun} lies between {signed(ends[0])} and {signed(ends[1], money.currency)}. "
        "Solve both again with more time, or a smaller gap."
    )


def cost_changes(before: Result, after: Result) -> pd.DataFrame:
    """By item. Revenue counts as a negative cost, so the changes add up to that of the objective."""
    table = pd.concat({"before": item_totals(before), "after": item_totals(after)}, axis=1, sort=False).fillna(0.0)
    table["change"] = table["after"] - table["before"]
    return table.rename_axis("item").reset_index()


def site_changes(before: Result, after: Result) -> pd.DataFrame:
    """The sites that only one plan has, as the later decides on them, and those with other periods or options."""

    def periods(result: Result) -> pd.Series:
        stands = standing(result)
        stands = stands[stands.any(axis=1)]
        return pd.Series([", ".join(stands.columns[row]) for row in stands.to_numpy(bool)], stands.index, "str")

    today = is_there_today(before).to_dict() | is_there_today(after).to_dict()

    def kind_of_change(site: str, open_before: str, open_after: str) -> str:
        if not open_before:
            return KEPT if today[site] else OPENED
        if open_before == open_after:
            return OTHER_OPTION
        if open_after:
            return OTHER_PERIODS
        return CLOSED if today[site] else NOT_OPENED

    old, new = periods(before), periods(after)
    table = pd.concat({"open_before": old, "open_after": new}, axis=1, sort=False).fillna("")
    for name, result in (("option_before", before), ("option_after", after)):
        table[name] = options_by_site(result).reindex(table.index, fill_value="")
    # An idle site that the solver left shut runs no option, which is no change of option.
    options = table[["option_before", "option_after"]]
    is_idle = table.index.isin(idle_sites(before) + idle_sites(after))
    has_other_option = (options["option_before"] != options["option_after"]) & ~(is_idle & (options == "").any(axis=1))
    table = table[(table["open_before"] != table["open_after"]) | has_other_option]
    what = [kind_of_change(*row) for row in table[["open_before", "open_after"]].itertuples()]
    was, now = (each.sites.groupby("site")["measure"].first() for each in (before, after))
    was, now = was.combine_first(now).reindex(table.index), now.combine_first(was).reindex(table.index)
    table["measure"] = now.where(was == now, was + ", then " + now)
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
    tables = [before.deliveries, after.deliveries, before.collections, after.collections]
    customers = pd.Index(pd.concat(tables)["customer"].unique(), name="customer")

    def main_destinations(result: Result) -> pd.Series:
        flows = result.flows.rename(columns={"origin": "destination", "destination": "origin"})
        return main_sources(replace(result, flows=flows))

    parts = []
    for what, main in (("deliveries", main_sources), ("returns", main_destinations)):
        old, new = (main(each).reindex(customers).fillna("none") for each in (before, after))
        table = pd.DataFrame({"what": what, "was_with": old, "now_with": new})
        parts.append(table[old != new].reset_index())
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
    size = table[["before", "after"]].max(axis=1).clip(lower=1)
    moved = table["change"].abs() > _ROUNDING * size
    return table[moved].sort_values("change", key=abs, ascending=False, ignore_index=True)
