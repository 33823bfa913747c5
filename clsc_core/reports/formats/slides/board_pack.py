"""Which slides a report has, and what each says."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from clsc_core.charts.maps.frame import Size
from clsc_core.charts.maps.layout import lay_out_maps
from clsc_core.charts.scenes import Scene, has_coordinates, plan_scene
from clsc_core.charts.style import BLUE, SKY, SLATE, VERMILION, shortened
from clsc_core.plan import comparison
from clsc_core.plan.business_case import business_case
from clsc_core.plan.cost_labels import item_totals
from clsc_core.plan.distances import DELIVERIES, RETURNS
from clsc_core.plan.headlines import counts_co2, plan_sentence, saving_headline
from clsc_core.plan.money import Money, money_of
from clsc_core.plan.options_run import options_sentence
from clsc_core.plan.result import Result
from clsc_core.plan.rule_outcomes import rule_outcomes, rules_sentence
from clsc_core.plan.site_decisions import decisions_tally
from clsc_core.plan.today import THIS_PLAN, TODAY
from clsc_core.plan.today_sentences import has_saving, saving_finding, saving_sentence
from clsc_core.reports.decision_table import decision_table
from clsc_core.reports.formats.slides.charts import add_bars, add_bridge, at_most
from clsc_core.reports.formats.slides.deck import (
    AMBER,
    BOTTOM,
    GREY,
    Deck,
    Paragraph,
    Rectangle,
    add_cards,
    add_table,
    add_text,
    below,
)
from clsc_core.reports.formats.slides.maps import add_map, signs_of
from clsc_core.reports.picture_sections import before_and_after, has_todays_map
from clsc_core.reports.report import Report, Solved
from clsc_core.reports.section import Section, Shown, sentence_table
from clsc_core.reports.service_section import Plans, in_the_same_bands, service_table, shares_by_band, with_today
from clsc_core.reports.today_sections import costs_against_today
from clsc_core.wording import capitalised, percent, rounded, told_apart

_MOST_CARDS, _MOST_COMPARED, _MOST_COST_BARS, _MOST_COLUMNS = 5, 3, 10, 7
_STUDIES_A_SLIDE, _MOST_SLIDES_OF_RULES = 3, 8
_CONTINUED = " (continued)"
_GAP, _POINTS_A_PIXEL = 20, 0.82
_NO_STUDY = (
    "No study of risk has been run on this network, so all figures rest on one view of the future. A study of several "
    "futures, a stress test or a tornado would show how far they can be trusted."
)


def report_slides(report: Report) -> bytes:
    deck = Deck(report.title, report.program)
    _opening(deck, report)
    planned = [run for run in report.runs if run.result.has_plan]
    if len(report.runs) > 1:
        for title, table in report.overview.items():
            _table_slide(deck, title, "", table)
        for other in planned[1 : 1 + _MOST_COMPARED]:
            _comparison(deck, planned[0], other)
    elif planned:
        _plan(deck, planned[0].result, report.studies)
    for section in report.sections if report.studied else ():
        for title, table in list(section.tables.items())[:2]:
            _table_slide(deck, title, section.remark, _first_columns(table))
    _assumptions(deck, report)
    return deck.content()


def _table_slide(deck: Deck, title: str, lead: str, table: Shown, most_slides: int = 2) -> None:
    """A long table goes on over further slides."""
    for left in reversed(range(most_slides)):
        slide, box = deck.slide(title, [Paragraph(lead)], 56)
        table = replace(table, frame=table.frame[add_table(slide, table, box, is_last=not left) :])
        if table.frame.empty:
            return
        title, lead = f"{title.removesuffix(_CONTINUED)}{_CONTINUED}", ""


def _first_columns(table: Shown) -> Shown:
    names = list(table.styles)[:_MOST_COLUMNS]
    return Shown(table.frame[names], {name: table.styles[name] for name in names})


def _opening(deck: Deck, report: Report) -> None:
    slide, box = deck.slide(f"Recommendation: {report.title}" if report.recommendation else report.title)
    cards = [each for each in report.headlines if each.label not in ("One-off costs", "Sites open", "Demand served")]
    top = add_text(slide, [Paragraph(report.recommendation, True, BLUE)], box._replace(top=box.top + 8, height=130), 24)
    first, *others = report.summary if len(report.runs) != 1 else report.summary[:3]
    room = below(top + 14)._replace(height=110 if cards else 240)
    top = add_text(slide, [Paragraph(first, not report.recommendation)], room, 18)
    if cards:
        add_cards(slide, cards[:_MOST_CARDS], below(top + 14)._replace(height=84))
        top += 100
    lines = [*(Paragraph(each, colour=AMBER) for each in report.cautions), *map(Paragraph, others)]
    add_text(slide, lines, below(top + 14), 15)


def _plan(deck: Deck, result: Result, studies: Sequence[Section]) -> None:
    network, money = result.network, money_of(result.network)
    _saving(deck, result)
    if has_todays_map(result):
        _maps(deck, "Before and after", before_and_after(result))
    elif has_coordinates(network):
        _maps(deck, "The network", {"": plan_scene(result)})
    if not result.as_run and len((decisions := decision_table(result)).frame):
        key = " A cell names the option that the site runs." * bool(options_sentence(result))
        _table_slide(deck, "What opens and closes when", f"Of all sites: {decisions_tally(result)}.{key}", decisions)
    if has_saving(result) and (steps := costs_against_today(result)["Change"]).round(6).any() and result.today:
        _bridge(
            deck, "Cost bridge", saving_finding(result), (TODAY, result.today.objective or 0), steps, THIS_PLAN, money
        )
    elif len(costs := item_totals(result).drop("revenue", errors="ignore").sort_values(ascending=False)):
        slide, box = deck.slide("Where the money goes", [Paragraph(plan_sentence(result, with_proof=False))])
        add_bars(
            slide,
            at_most(costs, _MOST_COST_BARS).rename(capitalised).to_frame("Cost"),
            [BLUE],
            box,
            _titled(money.titled("Cost"), money),
            lie=True,
        )
    co2 = _co2_sentence(result)
    _service(deck, "Service and CO2" if co2 else "Service", with_today(result), co2)
    if outcomes := rule_outcomes(result):
        rows = [(each.name, each.sentence, each.limit, each.reached, each.verdict) for each in outcomes]
        table = pd.DataFrame(rows, columns=["Target", "What it asks", "Limit", "Reached", "Outcome"])
        _table_slide(
            deck, "Legal and other targets", rules_sentence(outcomes), sentence_table(table), _MOST_SLIDES_OF_RULES
        )
    _risk(deck, [each for each in studies if not each.is_technical])


def _titled(text: str, money: Money) -> str:
    return f"{text} ({money.currency})" if money.currency else text


def _saving(deck: Deck, result: Result) -> None:
    saving, case, money = saving_headline(result), business_case(result), money_of(result.network)
    if saving is None or result.today is None:
        return
    slide, box = deck.slide("Against Today", [Paragraph(saving_sentence(result))])
    chart = box._replace(width=box.width - 230)
    if case and len(case.by_period) > 1:
        add_bars(slide, case.by_period, [BLUE, VERMILION, SLATE], chart, _titled("Against Today, as paid", money))
    else:
        totals = money.sign * pd.Series({TODAY: result.today.objective, THIS_PLAN: result.objective}, dtype=float)
        add_bars(slide, totals.to_frame(money.label), [BLUE], chart, _titled(money.label, money))
    column = box._replace(left=chart.left + chart.width + _GAP, width=230 - _GAP)
    add_cards(slide, [saving, *(case.headlines() if case else [])], column, is_column=True)


def _maps(deck: Deck, title: str, scenes: Mapping[str, Scene]) -> None:
    slide, box = deck.slide(title)
    top, shown = box.top + 18 * (len(scenes) > 1), list(scenes.values())
    width, height = (box.width - _GAP * (len(scenes) - 1)) / len(scenes), BOTTOM - 32 - top
    layouts = lay_out_maps(shown, Size(round(width / _POINTS_A_PIXEL), round(height / _POINTS_A_PIXEL)))
    signs = signs_of(list(dict.fromkeys(role for each in layouts for role in each.sites["role"])))
    for place, (label, layout) in enumerate(zip(scenes, layouts, strict=True)):
        left = box.left + place * (width + _GAP)
        add_text(slide, [Paragraph(shortened(label, 60), True)], Rectangle(left, box.top - 4, width, 24))
        add_map(slide, layout, Rectangle(left, top, width, height), signs)
    key = ",  ".join(f"{sign} {role}" for role, sign in signs.items())
    lines = " Blue lines are flows between sites, and dashed ones carry returns." * any(each.routes for each in layouts)
    words = f"{key}.  A customer has the colour of its main site, and is sized by volume.{lines} {layouts[-1].caption}"
    credit = " Outlines: Natural Earth." * shown[-1].on_globe
    add_text(slide, [Paragraph(words + credit, colour=GREY)], below(top + height + 4), 10)


def _bridge(
    deck: Deck, title: str, lead: str, start: tuple[str, float], steps: pd.Series, end: str, money: Money
) -> None:
    slide, box = deck.slide(title, [Paragraph(lead)])
    steps = money.sign * steps[steps.abs() > 1e-9 * max(abs(start[1]), 1)]
    add_bridge(slide, (start[0], money.sign * start[1]), steps, end, box, _titled(money.label, money), money.earns)


def _co2_sentence(result: Result) -> str:
    if not counts_co2(result.network):
        return ""
    co2, unit = result.co2 or 0, result.network.co2_unit
    before = result.today.co2 if result.today and not result.as_run else None
    if not before or abs(co2 / before - 1) < 1e-6:
        return f"CO2 comes to {rounded(co2, unit)}{', as it does Today' if before else ''}."
    old, new = told_apart(before, co2, unit)
    return (
        f"CO2 {'falls' if co2 < before else 'rises'} by {percent(abs(co2 / before - 1))}, from Today's {old} to {new}."
    )


def _service(deck: Deck, title: str, plans: Plans, more: str = "") -> None:
    label, own = list(plans.items())[-1]
    if not own:
        if more:
            deck.slide("CO2", [Paragraph(more)])
        return
    whose = [f"{label}:"] if len(plans) > 1 else []
    lead = [Paragraph(" ".join([*whose, *(each.sentence for each in own.values())])), Paragraph(more)]
    slide, box = deck.slide(title, lead)
    chart = box._replace(width=0.54 * box.width)
    goods = DELIVERIES if DELIVERIES in own else RETURNS
    shares = shares_by_band(plans, goods)
    add_bars(slide, shares, [SLATE, SKY][-shares.shape[1] :], chart, f"Share of {goods} by distance", are_shares=True)
    add_table(
        slide,
        service_table(plans),
        box._replace(left=chart.left + chart.width + _GAP, width=box.width - chart.width - _GAP),
    )


def _risk(deck: Deck, studies: Sequence[Section]) -> None:
    """A study whose first table sums it up has a slide of its own."""
    title = "What the studies found about risk"
    if not studies:
        deck.slide(title, [Paragraph(_NO_STUDY)])
    brief = [each for each in studies if not each.sums_up or not each.tables]
    for study in (each for each in studies if each.sums_up and each.tables):
        slide, box = deck.slide(title, _told(study), 190)
        add_table(slide, _first_columns(next(iter(study.tables.values()))), box)
    for first in range(0, len(brief), _STUDIES_A_SLIDE):
        lines = [line for study in brief[first : first + _STUDIES_A_SLIDE] for line in _told(study)]
        deck.slide(
            "What the other studies found" if len(brief) < len(studies) else "What the studies found",
            lines,
            BOTTOM - 70,
        )


def _told(study: Section) -> list[Paragraph]:
    return [Paragraph(study.title.partition(": ")[2], True, BLUE), Paragraph(study.text)]


def _comparison(deck: Deck, before: Solved, after: Solved) -> None:
    old, new, names = before.result, after.result, f"{after.label} against {before.label}"
    if has_coordinates(old.network) and has_coordinates(new.network):
        _maps(deck, names, {before.label: plan_scene(old), after.label: plan_scene(new)})
    steps = comparison.cost_changes(old, new).set_index("item")["change"]
    if steps.round(6).any() and not comparison.unlike_currencies(before, after):
        lead, money = comparison.verdict(before, after), money_of(new.network, old.network)
        _bridge(deck, f"Cost bridge: {names}", lead, (before.label, old.objective or 0), steps, after.label, money)
    _service(deck, f"Service: {names}", in_the_same_bands(before, after))


def _assumptions(deck: Deck, report: Report) -> None:
    sources = report.sources
    stated = [source.assumptions(for_analysts=False) for source in sources]
    lines = [line for line in stated[0] if all(line in own for own in stated)]
    for source, own in zip(sources, stated, strict=True):
        if further := [line for line in own if line not in lines]:
            lines.append(f"{source.label}. {' '.join(further)}")
    lines += report.notes
    if any(source.network.notices for source in sources):
        lines.append("The input has notices, which the report's appendix lists.")
    deck.slide("Assumptions", [Paragraph(line, has_bullet=True) for line in lines], BOTTOM - 70)
