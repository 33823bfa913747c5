"""Modelled against paid freight, and a plan against Today."""

import pandas as pd

from clsc_core.charts import bars
from clsc_core.charts.style import axis_title
from clsc_core.network.network import arrays_of
from clsc_core.plan.books import BAND, MODE, ORIGIN, Books, books_of, books_sentence, left_out_sentence
from clsc_core.plan.business_case import business_case
from clsc_core.plan.cost_labels import item_totals
from clsc_core.plan.money import money_of
from clsc_core.plan.result import Result
from clsc_core.plan.today import THIS_PLAN, TODAY
from clsc_core.plan.today_sentences import (
    CHANGING_SITES,
    REROUTING,
    flows_sentence,
    one_off_sentence,
    saving_sentence,
)
from clsc_core.reports.section import Section, Shown, Style, period_table, sentence_table, style_of
from clsc_core.wording import capitalised

BOOKS, AGAINST_TODAY = "Against the books", "Against Today"
_MOST_BARS = 8


def has_books(result: Result) -> bool:
    return result.as_run and books_of(result.network) is not None


def books_section(result: Result) -> Section:
    books = books_of(result.network)
    assert books is not None
    title = axis_title("Freight", books.currency)
    figures = {
        f"By {by}": bars.paired_rows(_paid_and_modelled(books.by(by).head(_MOST_BARS)), title) for by in (ORIGIN, BAND)
    }
    tables = {f"Freight by {by}": _books_table(books, by) for by in (ORIGIN, MODE, BAND)}
    remarks = [left_out_sentence(books)]
    if (origins := len(books.by(ORIGIN))) > _MOST_BARS:
        remarks.append(f"The chart has the largest {_MOST_BARS} of {origins:,} origins.")
    if result.network.scenario:
        remarks.append("These are the rates of the base network, without the scenario's changes.")
    if arrays_of(result.network).is_discounted:
        remarks.append("Freight is as it is paid, and not discounted.")
    return Section(BOOKS, books_sentence(books), figures, tables, " ".join(filter(None, remarks)))


def _paid_and_modelled(part: pd.DataFrame) -> pd.DataFrame:
    return part[["paid", "modelled"]].rename(columns=capitalised)


def _books_table(books: Books, by: str) -> Shown:
    part, money = books.by(by), f" ({books.currency})" if books.currency else ""
    sums = {name: f"{capitalised(name)}{money}" for name in ("paid", "modelled", "difference")}
    shares = {"off_by": "Off by"} | ({"off_by_before_scaling": "Off by, before scaling"} if books.is_scaled else {})
    frame = part[[*sums, *shares]].round(dict.fromkeys(sums, 2) | dict.fromkeys(shares, 4)) + 0.0
    style = style_of(part["paid"])
    if style is Style.WHOLE:
        frame["difference"] = frame["difference"].round() + 0.0
    frame = frame.rename(columns=sums | shares).rename_axis(capitalised(by)).reset_index()
    styles = dict.fromkeys(sums.values(), style) | dict.fromkeys(shares.values(), Style.PERCENT)
    return Shown(frame, {capitalised(by): Style.TEXT} | styles)


def costs_against_today(result: Result) -> pd.DataFrame:
    """By item: Today's, the plan's, and the change. A run of an earlier release lacks Today's flows."""
    splits = len(result.today_sites) > 0
    columns = {THIS_PLAN: item_totals(result, splits_freight=splits), TODAY: item_totals(result, True, splits)}
    items = pd.concat(columns, axis=1, sort=False).fillna(0.0)[[TODAY, THIS_PLAN]]
    return items.assign(Change=items[THIS_PLAN] - items[TODAY]).rename(index={"revenue": "less revenue"})


def against_today_section(result: Result) -> Section:
    today, money = result.today, money_of(result.network)
    assert today is not None
    assert today.objective is not None
    items = costs_against_today(result)
    steps = {"Cost bridge": items["Change"][items["Change"].abs() > 1e-9 * abs(today.objective)]}
    if today.uses_history and today.from_rerouting is not None and today.from_sites is not None:
        parts = pd.Series({REROUTING: -today.from_rerouting, CHANGING_SITES: -today.from_sites})
        steps["By kind of change"] = parts
    start, title = (TODAY, money.sign * today.objective), axis_title(money.label, money.currency)
    figures = {
        name: bars.waterfall(start, money.sign * each, THIS_PLAN, title, money.earns)
        for name, each in steps.items()
        if each.any()
    }
    items.loc["total"] = items.sum()
    frame = (items.round(2) + 0.0).rename(index=capitalised).rename_axis("Item").reset_index()
    styles = {"Item": Style.TEXT} | dict.fromkeys(items, style_of(items.stack()))
    tables = {"Costs against Today": Shown(frame, styles, ends_in_total=True)}
    text = saving_sentence(result)
    if case := business_case(result):
        text += f" {case.sentence}"
        if len(case.by_period) > 1:
            figures["Saving by period, as paid"] = bars.period_bars(
                case.by_period, axis_title("Saving", money.currency)
            )
            tables["Saving by period"] = period_table(case.by_period.T, "As paid")
    if today.breaches:
        tables["Rules that Today breaks"] = sentence_table(pd.DataFrame({"What": map(str, today.breaches)}))
    remark = f"Today is the network as it is run now. {flows_sentence(today)} {one_off_sentence(result)}".rstrip()
    return Section(
        AGAINST_TODAY, text, figures, tables, remark, [(1, 1)] * (len(figures) > 1) + [(1,)] * (len(figures) % 2)
    )
