"""The views of one plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from clsc_core.charts import bars
from clsc_core.charts.convergence import convergence_figure
from clsc_core.charts.scenes import has_coordinates
from clsc_core.charts.style import BLUE, GREEN, MUTED, SKY, VERMILION, axis_title
from clsc_core.network.network import arrays_of
from clsc_core.plan import breakdowns, returns
from clsc_core.plan.capacities import CO2_CAP
from clsc_core.plan.distances import distances_of
from clsc_core.plan.headlines import gap_sentence
from clsc_core.plan.measures import measure_of, one_of, unit_of
from clsc_core.plan.options_run import option_changes_sentence
from clsc_core.plan.progress import Progress
from clsc_core.plan.result import Result
from clsc_core.plan.selection import Selection
from clsc_core.plan.site_decisions import decisions_by_period, decisions_sentence, standing
from clsc_core.plan.tables import UNITS
from clsc_core.plan.ties import highest, largest_sentence
from clsc_core.plan.today_sentences import has_saving
from clsc_core.reports.money_sections import cash_flow_section, costs_section, customers_section
from clsc_core.reports.picture_sections import has_loop, loop_section, map_section, overview_section
from clsc_core.reports.rule_section import rules_section
from clsc_core.reports.section import Section, Shown, period_table, shown_for
from clsc_core.reports.service_section import SERVICE, service_section, with_today
from clsc_core.reports.today_sections import (
    AGAINST_TODAY,
    BOOKS,
    against_today_section,
    books_section,
    has_books,
)
from clsc_core.wording import amount, capitalised, count, listing, percent, rounded

_MOST_BARS, _MOST_SITES_IN_TIMELINE = 20, 60
# Sites that never change fill the chart only up to this many rows, so that its periods stay in view.
_USUAL_SITES_IN_TIMELINE = 12
_FATE_COLOURS = {
    returns.RECOVERED: GREEN,
    returns.SOLD: GREEN,
    returns.RECYCLED: SKY,
    returns.TO_PLANT: BLUE,
    returns.TO_SUPPLIER: BLUE,
}
_TAKEN_BACK = "ends there, and the network does not say what is made of it"
_FATE_MEANINGS = {
    returns.RECOVERED: "reaches a customer again, repaired or as part of a product",
    returns.SOLD: "goes to a customer as it came back, or leaves the network for an income",
    returns.RECYCLED: "ends at a recycling site",
    returns.TO_PLANT: _TAKEN_BACK,
    returns.TO_SUPPLIER: _TAKEN_BACK,
    returns.LOST: "its recipe yields less than one unit for each that goes in",
}


def capacity_section(result: Result) -> Section:
    limits = result.capacities.sort_values("utilisation", key=lambda used: -used.round(6), kind="stable")
    if limits.empty:
        return Section("Capacity", "Nothing that this plan uses here has a capacity.")
    fullest = limits["utilisation"].groupby(breakdowns.limit_names(limits), sort=False).max()
    full = list(fullest.index[fullest >= breakdowns.FULL])
    has_periods = result.sites["period"].nunique() > 1
    if full:
        when = " in at least one period" if has_periods else ""
        text = f"{count(len(full), 'bottleneck')}, with no room left{when}: {listing(full, 8)}."
    else:
        names = highest(fullest)
        when = " at the peak" if has_periods else ""
        verb = "is" if len(names) == 1 else "are"
        text = f"Nothing is full. The fullest {verb} {listing(names)}, at {percent(fullest.max())}{when}."
    top = fullest.head(_MOST_BARS)
    colours = [VERMILION if share >= breakdowns.FULL else BLUE for share in top]
    figure = bars.ranked_bars(top, "Capacity used", lambda share: percent(min(share, 1)), colours)
    figure.update_xaxes(tickformat=".0%", range=[0, 1.1], dtick=0.25)
    remarks = []
    if has_periods:
        remarks.append("Each limit is shown in its fullest period.")
    if (limits["option"] != "").any():
        remarks.append("A site's capacity is that of the option in brackets, or its own if that is less.")
    if CO2_CAP in fullest and arrays_of(result.network).shape[2] > 1:
        remarks.append(f"The {CO2_CAP} is on all periods together.")
    if len(fullest) > len(top):
        remarks.append(f"The chart has the fullest {len(top)} of {len(fullest):,}.")
    limits = limits.assign(measure=limits["measure"].mask(limits["limit"] == CO2_CAP, result.network.co2_unit))
    tables = {"Capacities": shown_for(limits, result)}
    return Section("Capacity", text, {"Capacity used": figure}, tables, " ".join(remarks))


def timeline_section(result: Result) -> Section:
    net, unit = arrays_of(result.network), unit_of(result)
    periods = list(net.period_names)
    decisions, is_open = decisions_by_period(result), standing(result)
    is_open = is_open[is_open.any(axis=1)]
    ever = is_open.index
    varies = ~is_open.all(axis=1)
    changes = decisions_sentence(result, among=list(ever[varies]))
    text = f"Some sites are open in some periods only. {changes}" if changes else "The same sites are open throughout."
    text = f"{text} {option_changes_sentence(result)}".rstrip()
    options = result.sites.pivot(index="site", columns="period", values="option").reindex(ever, columns=periods)
    varies |= options.nunique(axis=1) > 1

    def by_period(**columns: tuple[pd.DataFrame, str]) -> pd.DataFrame:
        totals = {name: frame.groupby("period")[column].sum() for name, (frame, column) in columns.items()}
        return pd.DataFrame(totals, periods, dtype=float).fillna(0.0).rename(columns=capitalised)

    deliveries = result.deliveries
    served = by_period(wanted=(deliveries, "wanted"), delivered=(deliveries, "delivered"))
    carried = by_period(stock=(result.stock, "quantity"), backorders=(deliveries, "backordered"))
    rows = min(max(varies.sum(), _USUAL_SITES_IN_TIMELINE), _MOST_SITES_IN_TIMELINE)
    listed = decisions.loc[varies.sort_values(ascending=False, kind="stable").index[:rows]]
    figures = {"Openings": bars.openings_figure(listed, options=options)} if len(listed) else {}
    if net.demand.listed.any():
        figures["Demand and deliveries"] = bars.period_bars(served, axis_title("Quantity", unit))
    else:
        taken = by_period(returned=(result.collections, "returned"), collected=(result.collections, "collected"))
        figures["Returns and collections"] = bars.period_bars(taken, axis_title("Quantity", unit))
    if carried.any(axis=None):
        figures["Stock and backorders"] = bars.period_bars(carried, axis_title("At the period's end", unit))
    elif net.sites.inventory_cost.any() or net.has_lead_times:
        text += " No site carries stock into a later period, and no order waits."
    else:
        text += " No stock is kept, and no order waits."
    remark = f"The chart has {len(listed)} of {len(ever):,} sites." if len(ever) > len(listed) else ""
    if remark and varies.sum() <= len(listed):
        remark += " The others are open throughout."
    chosen = options[(options != "").any(axis=1)].mask(options == "", decisions)
    tables = {"Options by period": period_table(chosen, "Site")} if len(chosen) else {}
    return Section("Timeline", text, figures, tables, remark)


def co2_section(result: Result) -> Section:
    net, emissions = arrays_of(result.network), result.emissions
    by_source = emissions.groupby("source")["co2"].sum().sort_values(ascending=False)
    if by_source.empty:
        return Section("CO2", "Nothing is emitted here.")
    delivered = result.deliveries["delivered"].sum()
    unit = result.network.co2_unit
    each = f", or {amount(by_source.sum() / delivered, unit)} for each {one_of(result)} delivered" if delivered else ""
    text = f"Emissions are {rounded(by_source.sum(), unit)}{each}.{largest_sentence(by_source, 'source')}"
    if net.co2_cap < float("inf"):
        text += f" The cap over all periods is {amount(net.co2_cap, unit)}."
    if net.co2_price:
        text += f" {f'1 {unit}' if unit else 'A unit'} of CO2 costs {amount(net.co2_price, result.network.currency)}."
    title = axis_title("CO2", unit)
    figures = {"CO2 by source": bars.ranked_bars(by_source.rename(capitalised), title, colours=GREEN)}
    if emissions["period"].nunique() > 1:
        figures["CO2 by period"] = bars.period_bars(
            emissions.groupby("period", sort=False)["co2"].sum().to_frame("CO2"), title
        )
    return Section("CO2", text, figures, remark="" if unit else "CO2 is in the unit of the network's co2 columns.")


def returns_section(result: Result) -> Section:
    fates, unit = returns.fate_of_returns(result), unit_of(result)
    total = fates.sum()
    text = returns.returns_sentence(fates, unit)
    if not total:
        return Section("Returns", text)
    fates = fates[fates > 0]
    colours = [_FATE_COLOURS.get(name, MUTED) for name in fates.index]
    figure = bars.ranked_bars(
        fates, axis_title("Returns", unit), lambda units: f"{rounded(units)} ({percent(units / total)})", colours
    )
    meaning, by = _FATE_MEANINGS, "quantity"
    if measure_of(result) != UNITS:
        meaning = meaning | {returns.LOST: f"what its recipe yields comes to less, in {unit}, than what goes in"}
        by = f"what they count in {unit}"
    meanings = [f"{name}: {meaning[name]}." for name in fates.index if name in meaning]
    remark = f"Each return is followed to where it ends. One that is taken apart is shared among its parts by {by}."
    tables = _streams(result)
    return Section("Returns", text, {"What becomes of returns": figure}, tables, " ".join([remark, *meanings]))


def _streams(result: Result) -> dict[str, Shown]:
    collections = result.collections
    if (collections["stream"] == "").all() and not collections["collection_cost"].any():
        return {}
    figures = ["returned", "collected", "uncollected", "collection_cost"]
    totals = collections.groupby(["product", "stream"], as_index=False, sort=False)[figures].sum()
    return {"Returns by stream": shown_for(totals, result)}


def solver_section(result: Result) -> Section:
    text = f"Solved by {result.solver} in {result.seconds:.1f} seconds. {result.message}"
    if result.has_plan and not result.as_run:
        text += f" {gap_sentence(Progress(result.seconds, result.objective, result.bound), bool(result.revenue))}"
    figures = {"Convergence": convergence_figure(result)}
    if len(result.iterations) > 1:
        figures["Convergence by iteration"] = convergence_figure(result, by_iteration=True)
    return Section("How the solver closed in", text, figures, is_technical=True)


@dataclass(frozen=True)
class View:
    build: Callable[[Result], Section]
    filters: tuple[str, ...] = ()
    suits: Callable[[Result], bool] = lambda result: True
    # What it shows from tables that lack some of its filters' columns, by table.
    partly_filtered: Mapping[str, str] = field(default_factory=dict)

    def of(self, result: Result, selection: Selection) -> Section:
        section = self.build(selection.of(result))
        scopes = {what: selection.ignored_by(table) for table, what in self.partly_filtered.items()}
        remarks = [section.remark, *(f"{what} are for {scope}." for what, scope in scopes.items() if scope)]
        if selection.period is not None and "mode" in self.filters and arrays_of(result.network).has_lead_times:
            remarks.append("A flow counts in the period in which it leaves.")
        text = section.text if selection.period is None else f"Period {selection.period} only. {section.text}"
        return replace(section, text=text, remark=" ".join(filter(None, remarks)))


def _is_investment(result: Result) -> bool:
    net = arrays_of(result.network)
    return net.shape[2] > 1 and (net.is_discounted or len(net.options) > 0)


ALL_FILTERS = ("period", "product", "mode", "direction")
_PLACES = {"sites": "The sites' figures", "deliveries": "The customers' figures"}
VIEWS = {
    BOOKS: View(books_section, (), has_books),
    "Network": View(overview_section, ALL_FILTERS, partly_filtered=_PLACES),
    "Map": View(map_section, ALL_FILTERS, lambda result: has_coordinates(result.network), _PLACES),
    "Loop": View(loop_section, ALL_FILTERS, has_loop),
    AGAINST_TODAY: View(against_today_section, (), has_saving),
    SERVICE: View(
        lambda result: service_section(with_today(result)),
        ("period", "product", "mode"),
        lambda result: bool(distances_of(result.flows, result.network)),
    ),
    "Costs": View(costs_section, ("period",)),
    "Cash flow": View(cash_flow_section, (), _is_investment),
    "Rules": View(rules_section, (), lambda result: len(arrays_of(result.network).limits.rules) > 0),
    "Capacity": View(capacity_section, ("period",)),
    "Timeline": View(
        timeline_section, ("product",), lambda result: arrays_of(result.network).shape[2] > 1, {"sites": "The openings"}
    ),
    "CO2": View(co2_section, ("period",), lambda result: len(result.emissions) > 0),
    "Returns": View(returns_section, (), lambda result: len(result.collections) > 0),
    "Cost to serve": View(customers_section),
    "Solver": View(solver_section),
}
# The result's tables, under the names that a planner sees.
TABLE_TITLES = {
    "sites": "Site plan",
    "flows": "Flows",
    "costs": "Costs",
    "site_costs": "Costs by site",
    "operations": "Work done",
    "stock": "Stock kept",
    "deliveries": "Deliveries",
    "collections": "Collections",
    "emissions": "CO2",
}
