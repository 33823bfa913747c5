"""The views of one plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from clsc_core.charts import bars
from clsc_core.charts.convergence import convergence_figure
from clsc_core.charts.maps import draw_map
from clsc_core.charts.network_graph import graph_figure
from clsc_core.charts.sankey import sankey_figure
from clsc_core.charts.scenes import MOST_CUSTOMERS, has_coordinates, plan_scene
from clsc_core.charts.style import BLUE, GREEN, MUTED, SKY, VERMILION, axis_title
from clsc_core.network.network import arrays_of
from clsc_core.plan import breakdowns, returns
from clsc_core.plan.capacities import CO2_CAP
from clsc_core.plan.cost_to_serve import PARTS
from clsc_core.plan.result import Result
from clsc_core.plan.selection import Selection
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.plan.ties import highest, lowest
from clsc_core.reports.section import Section, shown
from clsc_core.wording import amount, capitalised, count, listing, percent

UNASSIGNED = "Not assigned to a customer"
_MOST_BARS, _MOST_SITES_IN_TIMELINE = 20, 60
_PART_NAMES = ("Goods and stock", "Sites", "Transport", "CO2 price", "Returns", "Penalties")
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


def _volumes(result: Result) -> str:
    flows, unit = result.flows, result.network.unit or "units"
    roles = breakdowns.roles_of(result)
    out = flows["quantity"][(flows["direction"] == FORWARD) & (flows["destination"].map(roles) == "customer")].sum()
    back = flows["quantity"][(flows["direction"] == REVERSE) & (flows["origin"].map(roles) == "customer")].sum()
    parts = []
    if out:
        parts.append(f"{amount(out, unit)} reach customers")
    if back:
        parts.append(f"{amount(back, unit)} come back from customers")
    return f"{listing(parts)}." if parts else "Nothing moves to or from customers here."


def _largest(amounts: pd.Series, noun: str, with_share: bool = False) -> str:
    """A sentence to append, with all that tie. An income or a credit is no candidate, and makes shares meaningless."""
    if amounts.max() <= 0:
        return ""
    names = highest(amounts)
    is_tie = len(names) > 1
    lead = f" The largest {noun}s are {listing(names)}" if is_tie else f" The largest {noun} is {names[0]}"
    if with_share and amounts.min() >= 0:
        share = f"{percent(amounts.max() / amounts.sum())} of the total"
        return f"{lead}, each {share}." if is_tie else f"{lead}, {share}."
    return f"{lead}, equally." if is_tie else f"{lead}."


def graph_section(result: Result) -> Section:
    scene = plan_scene(result)
    customers = int(scene.places["is_customer"].sum())
    grouped = f" The {customers:,} customers are grouped by their main source." if customers > MOST_CUSTOMERS else ""
    remark = f"Point at a site or an arrow for its figures.{grouped}"
    return Section("The network", _volumes(result), {"Network": graph_figure(scene)}, remark=remark)


def map_section(result: Result) -> Section:
    drawn = draw_map(plan_scene(result))
    return Section("The map", _volumes(result), {"Map": drawn.figure}, remark=drawn.caption)


def loop_section(result: Result) -> Section:
    remark = "Units between echelons: blue goes out, orange comes back. Moves within an echelon are left out."
    figures = {"Loop": sankey_figure(result)} if len(result.flows) else {}
    return Section("The loop", _volumes(result), figures, remark=remark)


def costs_section(result: Result) -> Section:
    network = result.network
    by_item, by_role = (breakdowns.costs_by(result, key).sort_values(ascending=False) for key in ("item", "role"))
    if by_item.empty:
        return Section("Costs", "Nothing here has a cost.")
    total = by_item.sum()
    title = axis_title("Cost", network.currency)
    text = f"Costs add up to {amount(total, network.currency)}"
    if incomes := list(by_item.index[by_item < 0]):
        text += f", after a net income of {amount(-by_item[incomes].sum())} from {listing(incomes)}"
    text += "." + _largest(by_item, "cost" if incomes else "item", with_share=True)
    figures = {
        "Costs by item": bars.ranked_bars(by_item.rename(capitalised), title),
        "Costs by echelon": bars.ranked_bars(by_role.rename(capitalised), title),
    }
    grid = breakdowns.costs_by(result, "item", "role").unstack().loc[by_item.index, by_role.index]
    grid = grid.rename(columns=lambda role: f"at {role}").assign(total=by_item).rename(capitalised).reset_index()
    remark = "Transport counts at the echelon that sends the goods; collecting returns, at the one that receives them."
    if "site size" in by_item and arrays_of(network).shape[2] > 1:
        remark += " A site's size is paid for in the period in which it is first open."
    return Section("Costs", text, figures, {"Costs by item and echelon": shown(grid, network)}, remark)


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
    if CO2_CAP in fullest and arrays_of(result.network).shape[2] > 1:
        remarks.append(f"The {CO2_CAP} is on all periods together.")
    if len(fullest) > len(top):
        remarks.append(f"The chart has the fullest {len(top)} of {len(fullest):,}.")
    tables = {"Capacities": shown(limits, result.network)}
    return Section("Capacity", text, {"Capacity used": figure}, tables, " ".join(remarks))


def timeline_section(result: Result) -> Section:
    net, unit = arrays_of(result.network), result.network.unit
    periods = list(net.period_names)
    ever = breakdowns.open_sites(result).index
    is_open = result.sites.pivot(index="site", columns="period", values="open").reindex(ever, columns=periods)
    varies = ~is_open.all(axis=1)
    changing = list(is_open.index[varies])
    text = f"Open in some periods only: {listing(changing, 8)}." if changing else "The same sites are open throughout."

    def by_period(**columns: tuple[pd.DataFrame, str]) -> pd.DataFrame:
        totals = {name: frame.groupby("period")[column].sum() for name, (frame, column) in columns.items()}
        return pd.DataFrame(totals, periods, dtype=float).fillna(0.0).rename(columns=capitalised)

    deliveries = result.deliveries
    served = by_period(wanted=(deliveries, "wanted"), delivered=(deliveries, "delivered"))
    carried = by_period(stock=(result.stock, "quantity"), backorders=(deliveries, "backordered"))
    listed = is_open.loc[varies.sort_values(ascending=False, kind="stable").index[:_MOST_SITES_IN_TIMELINE]]
    figures = {"Openings": bars.openings_figure(listed.astype(bool))} if len(listed) else {}
    figures["Demand and deliveries"] = bars.period_bars(served, axis_title("Quantity", unit))
    if carried.any(axis=None):
        figures["Stock and backorders"] = bars.period_bars(carried, axis_title("At the period's end", unit))
    else:
        text += " No stock is kept, and no order waits."
    remark = f"The chart has {len(listed)} of {len(ever):,} sites." if len(ever) > len(listed) else ""
    return Section("Timeline", text, figures, remark=remark)


def co2_section(result: Result) -> Section:
    net, emissions = arrays_of(result.network), result.emissions
    by_source = emissions.groupby("source")["co2"].sum().sort_values(ascending=False)
    if by_source.empty:
        return Section("CO2", "Nothing is emitted here.")
    delivered = result.deliveries["delivered"].sum()
    each = f", or {amount(by_source.sum() / delivered)} for each unit delivered" if delivered else ""
    text = f"Emissions are {amount(by_source.sum())}{each}.{_largest(by_source, 'source')}"
    if net.co2_cap < float("inf"):
        text += f" The cap over all periods is {amount(net.co2_cap)}."
    if net.co2_price:
        text += f" A unit of CO2 costs {amount(net.co2_price, result.network.currency)}."
    figures = {"CO2 by source": bars.ranked_bars(by_source.rename(capitalised), "CO2", colours=GREEN)}
    if emissions["period"].nunique() > 1:
        figures["CO2 by period"] = bars.period_bars(
            emissions.groupby("period", sort=False)["co2"].sum().to_frame("CO2"), "CO2"
        )
    return Section("CO2", text, figures, remark="CO2 is in the unit of the network's co2 columns.")


def returns_section(result: Result) -> Section:
    fates, unit = returns.fate_of_returns(result), result.network.unit
    total = fates.sum()
    text = returns.returns_sentence(fates, unit)
    if not total:
        return Section("Returns", text)
    fates = fates[fates > 0]
    colours = [_FATE_COLOURS.get(name, MUTED) for name in fates.index]
    figure = bars.ranked_bars(
        fates, axis_title("Returns", unit), lambda units: f"{amount(units)} ({percent(units / total)})", colours
    )
    meanings = [f"{name}: {_FATE_MEANINGS[name]}." for name in fates.index if name in _FATE_MEANINGS]
    remark = "Each return is followed to where it ends. One that is taken apart is shared among its parts by quantity."
    return Section("Returns", text, {"What becomes of returns": figure}, remark=" ".join([remark, *meanings]))


def _unit_costs(per_unit: pd.Series, currency: str) -> str:
    if len(per_unit) == 1:
        return ""
    cheapest, dearest = lowest(per_unit), highest(per_unit)
    if len(dearest) == len(per_unit):
        return f" A unit costs {amount(per_unit.max(), currency)} for every customer that is served."
    return (
        f" A unit costs from {amount(per_unit.min())} ({listing(cheapest, 3)}) to "
        f"{amount(per_unit.max(), currency)} ({listing(dearest, 3)})."
    )


def customers_section(result: Result) -> Section:
    table, currency = result.cost_to_serve, result.network.currency
    is_rest = table["customer"] == ""
    assigned, rest = table["total"][~is_rest].sum(), table["total"][is_rest].sum()
    text = f"All {amount(assigned, currency)} can be traced to customers."
    if is_rest.any():
        text = (
            f"{amount(assigned, currency)} can be traced to customers, and {amount(rest, currency)} cannot: "
            f"together the total cost of {amount(assigned + rest, currency)}."
        )
    served = table[table["delivered"] > 0].sort_values("per_unit", ascending=False)
    figures = {}
    if len(served):
        text += _unit_costs(served.set_index("customer")["per_unit"], currency)
        top = served.head(_MOST_BARS).set_index("customer")
        parts = top[list(PARTS)].div(top["delivered"], axis=0).set_axis(_PART_NAMES, axis=1)
        title = "Cost to serve" if len(top) == len(served) else f"The {len(top)} dearest customers to serve"
        figures[title] = bars.stacked_rows(parts, axis_title("Cost for each unit delivered", currency))
    listed = pd.concat(
        [table[is_rest].assign(customer=UNASSIGNED), table[~is_rest].sort_values("total", ascending=False)]
    )
    remark = (
        "Costs follow the goods, shared by units where goods mix; a return's costs go to whoever returned it. "
        "Closing sites, idle sites, goods that reach no customer and the price of uncertainty belong to no customer."
    )
    return Section("Cost to serve", text, figures, {"Cost to serve": shown(listed, result.network)}, remark)


def solver_section(result: Result) -> Section:
    text = f"Solved by {result.solver} in {result.seconds:.1f} seconds. {result.message}"
    figures = {"Convergence": convergence_figure(result)}
    if len(result.iterations) > 1:
        figures["Convergence by iteration"] = convergence_figure(result, by_iteration=True)
    return Section("How the solver closed in", text, figures)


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
        text = section.text if selection.period is None else f"Period {selection.period} only. {section.text}"
        return replace(section, text=text, remark=" ".join(filter(None, remarks)))


ALL_FILTERS = ("period", "product", "mode", "direction")
_PLACES = {"sites": "The sites' figures", "deliveries": "The customers' figures"}
VIEWS = {
    "Network": View(graph_section, ALL_FILTERS, partly_filtered=_PLACES),
    "Map": View(map_section, ALL_FILTERS, lambda result: has_coordinates(result.network), _PLACES),
    "Loop": View(loop_section, ALL_FILTERS),
    "Costs": View(costs_section, ("period",)),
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
