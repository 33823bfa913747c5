"""The views of how plans differ. The first plan is the reference, which the others are measured against."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from clsc_core.charts.bars import waterfall
from clsc_core.charts.maps.figure import draw_map
from clsc_core.charts.network_graph import graph_figure
from clsc_core.charts.scenes import change_scene, has_coordinates, plan_scene
from clsc_core.charts.style import axis_title
from clsc_core.network.differences import input_differences
from clsc_core.network.network import arrays_of
from clsc_core.plan import comparison
from clsc_core.plan.comparison import CO2, DELIVERED, MONEY, OTHER_OPTION, Contender, is_share, outcome_words
from clsc_core.plan.distances import distances_of
from clsc_core.plan.headlines import GAP
from clsc_core.plan.measures import measure_of, unit_of
from clsc_core.plan.money import money_of
from clsc_core.plan.rule_outcomes import RuleOutcome, rule_outcomes
from clsc_core.plan.site_decisions import CLOSED, KEPT, NOT_OPENED, OPENED
from clsc_core.plan.tables import UNITS
from clsc_core.plan.ties import highest
from clsc_core.reports.picture_sections import before_and_after_section, with_figures_below
from clsc_core.reports.section import Section, Shown, Style, sentence_table, shown
from clsc_core.reports.service_section import in_the_same_bands, service_section
from clsc_core.wording import capitalised, count, gap_percent, listing, percent, rounded, signed, whole_amount

_RUNS_A_TABLE = 4
_CHANGE = "Change on the map"


def reference_of(contenders: Sequence[Contender]) -> Contender | None:
    return next((each for each in contenders if each.result.has_plan), None)


def lacking_reference(first: str, reference: str) -> str:
    return f"{first} comes first but has no plan, so {reference} is the reference in its place."


def headline_table(contenders: Sequence[Contender]) -> Shown:
    """In words: each run's figures, with their differences from the reference's beside them."""
    figures = comparison.side_by_side(contenders, has_all_bands=False)
    reference = reference_of(contenders)
    columns = {"Figure": [*figures.index, "Outcome", "Solver"]}
    for each in contenders:
        network, values = each.result.network, figures[each.label]
        units = dict.fromkeys(MONEY, network.currency) | {DELIVERED: unit_of(each.result), CO2: network.co2_unit}
        cells = [_figure(name, value, units.get(name, "")) for name, value in values.items()]
        if cells and not each.result.has_plan:
            cells[0] = "no plan"
        elif GAP in values and np.isnan(values[GAP]):
            cells[list(values.index).index(GAP)] = "unknown"
        title = f"Run: {each.label}" if each.label in ("Figure", "Difference") else each.label
        columns[title] = [*cells, outcome_words(each.result.status, each.result.as_run), each.result.solver]
        if reference and each is not reference and each.result.has_plan:
            title = "Difference" if len(contenders) == 2 else f"Difference: {each.label}"
            columns[title] = [*_changes(figures, reference, each), "", ""]
    return Shown(pd.DataFrame(columns), dict.fromkeys(columns, Style.TEXT))


def headline_tables(contenders: Sequence[Contender]) -> dict[str, Shown]:
    """As many as it takes to fit a page's width, each with the reference."""
    if len(contenders) <= _RUNS_A_TABLE:
        return {"Side by side": headline_table(contenders)}
    reference = reference_of(contenders) or contenders[0]
    step = _RUNS_A_TABLE - 1
    others = [each for each in contenders if each is not reference]
    parts = [others[start : start + step] for start in range(0, len(others), step)]
    return {
        f"Side by side, {number} of {len(parts)}": headline_table([reference, *part])
        for number, part in enumerate(parts, 1)
    }


def _figure(name: str, value: float, unit: str) -> str:
    if np.isnan(value):
        return ""
    if is_share(name):
        return gap_percent(value) if name == GAP else percent(value)
    return whole_amount(value, unit)


def _changes(figures: pd.DataFrame, reference: Contender, other: Contender) -> list[str]:
    changes = comparison.figure_changes(figures, reference, other)
    cells = [_change(name, change, figures.at[name, reference.label]) for name, change in changes.items()]
    if comparison.doubt(reference, other):
        cells[0] += ", not proven"
    return cells


def _change(name: str, change: float, first: float) -> str:
    if np.isnan(change):
        return ""
    if abs(change) <= 1e-9 * max(abs(first), 1):
        return "same"
    if is_share(name):
        return signed(100 * change, "points")
    share = f" ({percent(abs(change / first))})" if first and name != "Sites open" else ""
    return signed(change, number=rounded if name.endswith("(km)") else whole_amount) + share


def _inputs(before: Contender, after: Contender) -> Section:
    differences = input_differences(before.result.network, after.result.network)
    if differences.empty:
        return Section("Inputs", "Both runs solved the same input, so any difference comes from the solver.")
    frame = differences.set_axis(["Where", "What", f"In {before.label}", f"In {after.label}"], axis=1)
    text = f"The inputs differ in {listing(list(differences['table'].unique()), 13)}."
    return Section("Inputs", text, tables={"Inputs that differ": Shown(frame, dict.fromkeys(frame, Style.TEXT))})


def _costs(before: Contender, after: Contender) -> Section:
    network = after.result.network
    if reason := comparison.unlike_currencies(before, after):
        return Section("Costs", reason)
    table = comparison.cost_changes(before.result, after.result)
    money = money_of(network, before.result.network)
    start = before.result.objective or 0
    steps = table.set_index("item")["change"]
    steps = steps[steps.abs() > 1e-9 * max(abs(start), 1)]
    steps = money.sign * steps.sort_values(key=abs, ascending=False)
    tables = {"Costs": shown(table.assign(item=table["item"].map(capitalised)), network)}
    if steps.empty:
        return Section("Costs", f"Every cost is the same{money.basis}.", tables=tables)
    title = axis_title(capitalised(money.noun), money.currency)
    figure = waterfall((before.label, money.sign * start), steps, after.label, title, money.earns)
    largest = [f"{item}: {signed(steps[item], money.currency)}" for item in highest(steps.abs())]
    text = f"The largest effect on {money.noun} is that of {', and equally of '.join(largest)}."
    return Section("Costs", text, {"Cost bridge": figure}, tables)


def _service(before: Contender, after: Contender) -> Section:
    return service_section(in_the_same_bands(before, after))


def sites_sentence(before: Contender, after: Contender) -> str:
    by_change = comparison.site_changes(before.result, after.result).groupby("what", sort=False)["site"].agg(list)
    leads = {KEPT: "Also kept", OPENED: "Opened", CLOSED: "Closed", NOT_OPENED: "No longer opened"}
    leads |= {comparison.OTHER_PERIODS: "Open in other periods", OTHER_OPTION: "With another option"}
    sentences = [f"{lead}: {listing(by_change[what], 8)}." for what, lead in leads.items() if what in by_change]
    return " ".join(sentences) or "The same sites are open."


def _sites(before: Contender, after: Contender) -> Section:
    changes = comparison.site_changes(before.result, after.result)
    if comparison.unlike_units(before, after):
        changes = changes.drop(columns=["measure", "throughput_before", "throughput_after"])
    tables = {"Sites that change": shown(changes, after.result.network)} if len(changes) else {}
    return Section("Sites", sites_sentence(before, after), tables=tables)


def _customers(before: Contender, after: Contender) -> Section:
    moved = comparison.moved_customers(before.result, after.result)
    if moved.empty:
        return Section("Customers", "No customer moves to another site.")
    parts = [f"the {what} of {count(number, 'customer')}" for what, number in moved["what"].value_counts().items()]
    remark = "A customer counts as moved when another site takes the largest part of its deliveries, or of its returns."
    tables = {"Customers that move": shown(moved, after.result.network)}
    return Section("Customers", f"{capitalised(listing(parts))} move to another site.", tables=tables, remark=remark)


def _flows_sentence(changes: pd.DataFrame) -> str:
    more, less = (changes["change"] > 0).sum(), (changes["change"] < 0).sum()
    return f"Flows that grow: {more:,}. Flows that shrink: {less:,}." if len(changes) else "Every flow is the same."


def _graph(before: Contender, after: Contender) -> Section:
    if reason := comparison.unlike_units(before, after):
        return Section("Flows", reason)
    changes = comparison.flow_changes(before.result, after.result)
    figures = {"Change in flows": graph_figure(change_scene(before.result, after.result))}
    tables = {"Flows that change": shown(changes.drop(columns="cost"), after.result.network)} if len(changes) else {}
    unit = "" if measure_of(after.result) == UNITS else f", in {unit_of(after.result)}"
    return Section(
        "Flows", _flows_sentence(changes), figures, tables, f"Only changes are drawn, over all periods{unit}."
    )


def _map(before: Contender, after: Contender) -> Section:
    if reason := comparison.unlike_units(before, after):
        return Section("Map", reason)
    drawn = draw_map(change_scene(before.result, after.result))
    text = _flows_sentence(comparison.flow_changes(before.result, after.result))
    titles = [f"Run: {each.label}" if each.label == _CHANGE else each.label for each in (before, after)]
    section = before_and_after_section(
        dict(zip(titles, (plan_scene(before.result), plan_scene(after.result)), strict=True)), text
    )
    return with_figures_below(
        replace(section, title="Map"), {_CHANGE: drawn.figure}, "The last map has only what changes."
    )


def _rules_by_name(contender: Contender) -> dict[tuple, RuleOutcome]:
    """Rules that share a name are matched by their period, and then in their order."""
    rules, outcomes = arrays_of(contender.result.network).limits.rules, {}
    seen: Counter[tuple] = Counter()
    for name, cells, outcome in zip(rules.name, rules.cells, rule_outcomes(contender.result), strict=True):
        key = name, cells.get("period")
        seen[key] += 1
        outcomes[key, seen[key]] = outcome
    return outcomes


def _rules(before: Contender, after: Contender) -> Section:
    old, new = _rules_by_name(before), _rules_by_name(after)
    kinds: dict[str, list[str]] = {"Added": [], "Removed": [], "Changed": [], "Same rule, other outcome": []}
    rows = []
    for key, rule in (old | new).items():
        was, now = old.get(key), new.get(key)
        if was is None or now is None:
            kind = "Removed" if was else "Added"
        elif (was.sentence, was.limit) != (now.sentence, now.limit):
            kind = "Changed"
        else:
            kind = "Same rule, other outcome" if was.status != now.status else "Same rule"
        kinds.get(kind, []).append(f'"{rule.name}"')
        cells = [
            f"{each.sentence} Reached: {each.reached or 'nothing'}. {each.verdict}." if each else ""
            for each in (was, now)
        ]
        rows.append([rule.name, kind, *cells])
    sentences = [f"{kind}: {listing(names, 8)}." for kind, names in kinds.items() if names]
    table = sentence_table(pd.DataFrame(rows, columns=["Rule", "Change", f"In {before.label}", f"In {after.label}"]))
    text = " ".join(sentences) or "The rules are the same, and the same ones bind or are missed."
    return Section("Rules", text, tables={"Rules": table})


def comparison_views(before: Contender, after: Contender) -> dict[str, Callable[[Contender, Contender], Section]]:
    views: dict[str, Callable[[Contender, Contender], Section]] = {
        "Costs": _costs,
        **({"Service": _service} if distances_of(after.result.flows, after.result.network) else {}),
        "Inputs": _inputs,
        "Sites": _sites,
        "Customers": _customers,
        "Flows": _graph,
    }
    if any(len(arrays_of(each.result.network).limits.rules) for each in (before, after)):
        views["Rules"] = _rules
    if has_coordinates(after.result.network):
        views["Map"] = _map
    return views
