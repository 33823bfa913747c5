"""The views of a plan's money: its costs, its cash flow and cost to serve."""

import pandas as pd

from clsc_core.charts import bars
from clsc_core.charts.style import axis_title
from clsc_core.network.network import arrays_of
from clsc_core.plan.cash_flow import REVENUE
from clsc_core.plan.cost_items import COST_ITEMS
from clsc_core.plan.cost_labels import costs_by_label, item_label
from clsc_core.plan.cost_to_serve import ITEM_COLUMNS, PARTS
from clsc_core.plan.measures import one_of
from clsc_core.plan.money import money_of
from clsc_core.plan.result import Result
from clsc_core.plan.ties import highest, largest_sentence, lowest
from clsc_core.reports.section import Section, Shown, period_table, shown_for
from clsc_core.wording import amount, capitalised, listing, percent, rounded

UNASSIGNED = "Not assigned to a customer"
_MOST_BARS = 20
_PART_NAMES = ("Goods and stock", "Sites", "Freight", "CO2 price", "Returns", "Penalties")


def costs_section(result: Result) -> Section:
    network = result.network
    by_item, by_role = (costs_by_label(result, key).sort_values(ascending=False) for key in ("item", "role"))
    if by_item.empty:
        return Section("Costs", "Nothing here has a cost.")
    total = by_item.sum()
    money = money_of(network)
    title = axis_title(money.titled("Cost"), network.currency)
    text = f"Costs add up to {rounded(total, network.currency)}{money.basis}"
    if incomes := list(by_item.index[by_item < 0]):
        text += f", after a net income of {rounded(-by_item[incomes].sum())} from {listing(incomes)}"
    text += "." + largest_sentence(by_item, "cost" if incomes else "item", with_share=True)
    figures = {
        "Costs by item": bars.ranked_bars(by_item.rename(capitalised), title),
        "Costs by echelon": bars.ranked_bars(by_role.rename(capitalised), title),
    }
    grid = costs_by_label(result, "item", "role").unstack().loc[by_item.index, by_role.index]
    grid = grid.rename(columns=lambda role: f"at {role}").assign(total=by_item).rename(capitalised).reset_index()
    remark = (
        "Outbound freight goes to customers, and inbound freight to sites. Freight counts at the echelon that sends "
        "the goods; collecting returns, at the one that receives them."
    )
    if "site size" in by_item and arrays_of(network).shape[2] > 1:
        remark += " A site's size is paid for in the period in which it is first open."
        remark += " It is not discounted." if money.is_discounted else ""
    if "duty" in by_item or "goods in transit" in by_item:
        remark += " Duty and goods in transit count where their freight does."
    return Section("Costs", text, figures, {"Costs by item and echelon": shown_for(grid, result)}, remark)


def cash_flow_section(result: Result) -> Section:
    net, money = arrays_of(result.network), money_of(result.network)
    flow, periods = result.cash_flow, list(net.period_names)
    if flow.empty:
        return Section("Cash flow", "Nothing is paid or earned.")
    items = [name for name in (REVENUE, *(each.name for each in COST_ITEMS)) if (flow["item"] == name).any()]

    def by_item(column: str) -> pd.DataFrame:
        """Money that comes in is positive."""
        table = flow.pivot(index="item", columns="period", values=column).reindex(items, columns=periods)
        return 0.0 - table.fillna(0.0).groupby(item_label, sort=False).sum()

    paid, present = by_item("amount"), by_item("present_value")
    totals = pd.DataFrame({"As paid": paid.sum(), "Present value": present.sum()})
    plain, discounted = (_net_flow(total, money.currency) for total in totals.sum())
    text = f"Over all periods there is {plain} as paid."
    remark = "Money that comes in is positive, and money that goes out is negative."
    tables = {"Cash flow as paid": _with_totals(paid, money.currency)}
    if money.is_discounted:
        rate = percent(result.network.discount_rate)
        text = f"{text[:-1]}, and {discounted} in present value, at {rate} a year."
        remark += " The first period is not discounted" + (", nor is a site's size." if "site size" in items else ".")
        tables["Cash flow in present values"] = _with_totals(present, money.currency)
    figure = bars.period_bars(
        totals if money.is_discounted else totals[["As paid"]], axis_title("Net cash flow", money.currency)
    )
    return Section("Cash flow", text, {"Net cash flow": figure}, tables, remark)


def _net_flow(total: float, currency: str) -> str:
    return f"a net {'inflow' if total > 0 else 'outflow'} of {rounded(abs(total), currency)}"


def _with_totals(by_item: pd.DataFrame, currency: str) -> Shown:
    amounts = pd.concat([by_item.rename(capitalised), by_item.sum().to_frame("Net cash flow").T])
    return period_table(amounts, "Item", f"Total ({currency})" if currency else "Total")


def _unit_costs(per_unit: pd.Series, currency: str, one: str) -> str:
    if len(per_unit) == 1:
        return ""
    cheapest, dearest = lowest(per_unit), highest(per_unit)
    if len(dearest) == len(per_unit):
        return f" A {one} costs {amount(per_unit.max(), currency)} for every customer that is served."
    return (
        f" A {one} costs from {amount(per_unit.min())} ({listing(cheapest, 3)}) to "
        f"{amount(per_unit.max(), currency)} ({listing(dearest, 3)})."
    )


def customers_section(result: Result) -> Section:
    table, currency = result.cost_to_serve, result.network.currency
    money, one = money_of(result.network), one_of(result)
    is_rest = table["customer"] == ""
    assigned, rest = table["total"][~is_rest].sum(), table["total"][is_rest].sum()
    text = f"All {rounded(assigned, currency)}{money.basis} can be traced to customers."
    if is_rest.any():
        text = (
            f"{rounded(assigned, currency)} can be traced to customers, and {rounded(rest, currency)} cannot: "
            f"together the total cost of {rounded(assigned + rest, currency)}{money.basis}."
        )
    served = table[table["delivered"] > 0].sort_values("per_unit", ascending=False)
    figures = {}
    if len(served):
        text += _unit_costs(served.set_index("customer")["per_unit"], currency, one)
        top = served.head(_MOST_BARS).set_index("customer")
        parts = top[list(PARTS)].div(top["delivered"], axis=0).set_axis(_PART_NAMES, axis=1)
        title = "Cost to serve" if len(top) == len(served) else f"The {len(top)} dearest customers to serve"
        figures[title] = bars.stacked_rows(parts, axis_title(money.titled(f"Cost for each {one} delivered"), currency))
    elif len(result.collections) and table["total"][~is_rest].any():
        top = table[~is_rest].nlargest(_MOST_BARS, "total").set_index("customer")
        title = "Cost to serve" if len(top) == (~is_rest).sum() else f"The {len(top)} dearest customers to serve"
        parts = top[list(PARTS)].set_axis(_PART_NAMES, axis=1)
        figures[title] = bars.stacked_rows(parts, axis_title(money.titled("Cost"), currency))
    listed = pd.concat(
        [table[is_rest].assign(customer=UNASSIGNED), table[~is_rest].sort_values("total", ascending=False)]
    )
    remark = (
        "Costs follow the goods, shared by units where goods mix; a return's costs go to whoever returned it. "
        "Closing sites, idle sites, goods that reach no customer and the price of uncertainty belong to no customer."
    )
    items = {column: name for name, column in ITEM_COLUMNS.items() if table[column].any()}
    listed = listed.drop(columns=[column for column in ITEM_COLUMNS.values() if column not in items])
    listed = listed.rename(columns={column: f"of which {name}" for column, name in items.items()})
    if "missed_limits" in items:
        remark += " Nor do the penalties for missed rules."
    if items:
        remark += ' The columns "Of which" are parts of the total that the other columns already include.'
    if money.is_discounted and len(served):
        remark += " Costs are present values, and the quantities that they are divided by are not discounted."
    return Section("Cost to serve", text, figures, {"Cost to serve": shown_for(listed, result)}, remark)
