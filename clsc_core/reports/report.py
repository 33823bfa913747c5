"""What a report says, whichever file it becomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.charts.scenes import has_coordinates
from clsc_core.network.network import (
    Network,
    arrays_of,
    change_sentences,
    change_summaries,
    circuity_of,
    full_name,
    unused_sentence,
)
from clsc_core.network.overview import size_sentence
from clsc_core.plan import breakdowns, comparison
from clsc_core.plan.books import books_of, books_sentence
from clsc_core.plan.business_case import business_case
from clsc_core.plan.comparison import Contender
from clsc_core.plan.distances import distances_of
from clsc_core.plan.headlines import GAP, Headline, headlines, plan_sentence, saving_headline
from clsc_core.plan.measures import measure_of
from clsc_core.plan.options_run import options_sentence, resized_since_today, span_in_words
from clsc_core.plan.result import Result
from clsc_core.plan.rule_outcomes import rule_sentence
from clsc_core.plan.site_decisions import decision_texts, decisions_sentence, has_sites_today
from clsc_core.plan.tables import UNITS
from clsc_core.plan.today import TODAY
from clsc_core.plan.today_sentences import (
    breaches_title,
    saving_cautions,
    saving_finding,
    saving_parts,
    saving_sentence,
)
from clsc_core.reports import comparison_sections
from clsc_core.reports.commands import command_line
from clsc_core.reports.decision_table import decision_table
from clsc_core.reports.picture_sections import before_and_after, before_and_after_section, graph_section, has_todays_map
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.section import STUDY, Section, Shown, shown_for
from clsc_core.reports.service_section import SERVICE
from clsc_core.reports.today_sections import AGAINST_TODAY, BOOKS
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.solvers.common.parameters import as_text
from clsc_core.tables.problems import cell_text
from clsc_core.wording import amount, capitalised, count, listing, percent, rounded

_DECISIONS, _OPEN_SITES = "Site decisions", "Open sites"
_FOR_THE_BOARD = (BOOKS, "Map", _DECISIONS, AGAINST_TODAY, SERVICE, "CO2", "Rules")


@dataclass(frozen=True)
class Solved(Contender):
    """A result with the options that it was solved with."""

    limits: Limits
    options: Mapping[str, Any]
    number: int | None = None  # that of a saved run

    def command(self, inputs: str) -> str:
        words = solver_arguments(self.result.solver, self.limits, self.options)
        if self.result.as_run:
            words.append("--as-run")
        if (measure := measure_of(self.result)) != UNITS:
            words += ["--measure", measure]
        return command_line(["clsc", "solve", inputs, *words, "--out", "plan", "--report"])


def solver_arguments(solver: str, limits: Limits, options: Mapping[str, Any]) -> list[str]:
    flags = {"solver": solver, "time-limit": limits.time_limit, "gap": limits.gap, "seed": limits.seed}
    words = []
    for name, value in flags.items():
        words += [f"--{name}", str(cell_text(value))]
    for name, value in options.items():
        words += ["--set", f"{name}={as_text(value)}"]
    return words


@dataclass(frozen=True)
class SourceNetwork:
    """A network that a report rests on, and the command that makes the report again from its `file`."""

    label: str
    network: Network
    notes: Sequence[str]
    file: str
    command: str

    def notices(self) -> list[str]:
        return [*map(str, self.network.notices), *self.notes] or ["None."]

    def assumptions(self, for_analysts: bool = True) -> list[str]:
        network = self.network
        tables, net = network.tables, arrays_of(network)
        settings = tables.pop("settings", pd.DataFrame()).reindex(columns=["setting", "value"]).dropna()
        stated = [f"{name} = {value}" for name, value in settings.to_numpy() if name not in ("name", "scenario")]
        rows = [f"{name} ({count(len(frame), 'row')})" for name, frame in tables.items() if name != "scenarios"]
        wanted = net.demand.quantity > 0
        may_drop = (~np.isnan(net.demand.shortage_cost[wanted])).any()
        may_leave = (~np.isnan(net.returns.uncollected_cost)).any()
        lines = [f"The network has {size_sentence(net)}."]
        if for_analysts:
            lines += [
                f"Tables: {', '.join(rows)}.",
                *[f"Settings of the base network: {', '.join(stated)}."] * bool(stated),
            ]
        else:
            lines += _volumes_and_rates(network)
        changes = change_sentences(network)
        if changes and not for_analysts:
            changes = [listing(change_summaries(network), 4)]
        lines += [f"Changed by the scenario: {sentence}." for sentence in changes]
        if net.demand.listed.any():
            lines.append("Demand with a shortage cost may go unserved." if may_drop else "All demand must be served.")
        if len(net.returns):
            if may_leave:
                lines.append("Returns with a cost for leaving them may stay uncollected.")
            else:
                lines.append("All returns must be collected.")
        rules = net.limits.rules.name if for_analysts else ()
        lines += [f'Rule "{name}": {rule_sentence(network, rule)}' for rule, name in enumerate(rules)]
        if net.has_lead_times:
            lines.append("Nothing is on the way before the first period, or after the last.")
        money = "money is not discounted over time"
        if net.is_discounted:
            money = f"costs and revenue are present values, at {percent(network.discount_rate)} a year"
            money += ", but for the cost of a site's size" if net.sites.base_cost.any() else ""
        lines.append(f"Quantities need not be whole numbers, and {money}.")
        return lines


def _volumes_and_rates(network: Network) -> list[str]:
    net, unit, lines = arrays_of(network), network.unit or "units", []
    periods, demand = net.period_names, net.demand.quantity.sum(axis=(0, 1))
    if demand.any():
        ends = f" in {span_in_words([periods[0]])}, and {rounded(demand[-1])} in {span_in_words([periods[-1]])}"
        lines.append(f"Demand is {rounded(demand[0], unit)}{ends * (len(periods) > 1)}.")
    if books := books_of(network):
        lines.append(books_sentence(books))
    if has_coordinates(network):
        circuity = circuity_of(network)
        times = f" times {circuity:g}" if circuity != 1 else ""
        lines.append(f"Where no distance is given, it is the straight line{times}.")
    if net.co2_price:
        lines.append(f"CO2 costs {amount(net.co2_price, network.currency)} for each {network.co2_unit or 'unit'}.")
    return lines


@dataclass(frozen=True)
class Report:
    title: str
    summary: list[str]  # the first is the finding
    warnings: list[str]
    headlines: list[Headline]
    overview: dict[str, Shown]
    sections: list[Section]
    runs: Sequence[Solved]
    studied: Sequence[SourceNetwork] = ()
    views: Mapping[str, Section] = field(default_factory=dict)  # the sections of one plan, by their tab's name

    @property
    def recommendation(self) -> str:
        return self.runs[0].result.recommendation if len(self.runs) == 1 else ""

    @property
    def studies(self) -> list[Section]:
        return [each for each in self.sections if each.title.startswith(f"{STUDY} ")]

    @property
    def cautions(self) -> list[str]:
        """All that must be read with the finding."""
        costed = [(run.label, run.result.network) for run in self.runs if run.result.has_plan]
        costed += [(each.label, each.network) for each in self.studied]
        return [*unused_lines(costed), *self.warnings]

    @property
    def notes(self) -> list[str]:
        several = self.runs if len(self.runs) > 1 else ()
        savings = [
            " ".join([f"{run.label}. {sentence}", *saving_cautions(run.result)])
            for run in several
            if (sentence := saving_sentence(run.result))
        ]
        return [*note_lines(self.runs), *savings]

    @property
    def program(self) -> str:
        return f"CLSC Designer {version('clsc-designer')} with HiGHS {version('highspy')}"

    @property
    def sources(self) -> list[SourceNetwork]:
        solved = []
        for number, run in numbered(self.runs).items():
            file = inputs_name(number - 1, len(self.runs))
            solved.append(SourceNetwork(run.label, run.result.network, run.result.notes, file, run.command(file)))
        return [*solved, *self.studied]


def numbered(runs: Sequence[Solved]) -> dict[int, Solved]:
    """By the number that names a run's files and sheets: its own if it is a saved run, or else its place."""
    return {run.number or place: run for place, run in enumerate(runs, 1)}


def unused_lines(networks: Sequence[tuple[str, Network]]) -> list[str]:
    """What was left out of the costs of these networks."""
    return _said_once([(label, [unused_sentence(network)]) for label, network in networks])


def note_lines(runs: Sequence[Contender]) -> list[str]:
    return _said_once([(run.label, run.result.notes) for run in runs])


def _said_once(sentences: Sequence[tuple[str, Sequence[str]]]) -> list[str]:
    """Takes each label's sentences. One that does not hold for all is led by the labels that it holds for."""
    labels: dict[str, list[str]] = {}
    for label, own in sentences:
        for sentence in filter(None, own):
            labels.setdefault(sentence, []).append(label)
    return [
        sentence if len(whose) == len(sentences) else f"{listing(whose, len(whose))}. {sentence}"
        for sentence, whose in labels.items()
    ]


def inputs_name(place: int, networks: int) -> str:
    return "inputs.zip" if networks == 1 else f"inputs-{place + 1}.zip"


def _opening_lines(result: Result) -> list[str]:
    if has_sites_today(result):
        lines = [decisions_sentence(result)]
        if resized := resized_since_today(result):
            lines.append(f"With another option than today: {listing(resized, 8)}.")
    else:
        by_role = breakdowns.open_sites(result).reset_index().groupby("role", sort=False)["site"].agg(list)
        lines = [f"{capitalised(role)}: {listing(sites, 8)}." for role, sites in by_role.items()]
    return [*lines, *filter(None, [options_sentence(result)])]


def plan_report(run: Solved, studies: Sequence[Section] = (), gaps: str = "") -> Report:
    """`gaps` says what the imported files left open."""
    result = run.result
    title, changes = full_name(result.network), change_summaries(result.network)
    if result.as_run:
        title = f"{title}: {TODAY}"
    if not result.has_plan:
        finding = "No plan is possible." if result.status == "infeasible" else "No plan was found."
        finding = "Today cannot be costed." if result.as_run else finding
        return Report(title, [finding], list(map(str, result.causes)) or [result.message], [], {}, [*studies], [run])
    sections = _plan_sections(result)
    summary = [*filter(None, [saving_finding(result), saving_parts(result)]), plan_sentence(result, with_proof=False)]
    if changes:
        summary.append(f"The scenario: {listing(changes)}.")
    summary += [sections[BOOKS].text] if BOOKS in sections else []
    summary += [] if result.as_run else _opening_lines(result)
    summary += [each.sentence for each in distances_of(result.flows, result.network).values()]
    summary += [sections[name].text for name in ("Costs", "Rules", "Capacity", "Returns") if name in sections]
    sites = breakdowns.open_sites(result).reset_index()
    if arrays_of(result.network).shape[2] == 1:
        sites = sites.drop(columns="periods_open")
    if has_sites_today(result) and not result.as_run:
        sites.insert(2, "decision", sites["site"].map(decision_texts(result)))
    if len(sites):
        sections["Network"] = replace(sections["Network"], tables={_OPEN_SITES: shown_for(sites, result)})
    warnings = [*filter(None, [gaps]), *([] if result.status == "optimal" else [result.message])]
    if AGAINST_TODAY in sections:
        warnings += saving_cautions(result)
    else:
        summary += saving_cautions(result)
    if result.as_run and result.today and result.today.breaches:
        warnings.append(f"{breaches_title(result.today)}. {' '.join(map(str, result.today.breaches))}")
    case, saving = business_case(result), saving_headline(result)
    cards = [*filter(None, [saving]), *(case.headlines() if case else [])]
    cards += [each for each in headlines(result) if each.label != GAP]
    # In the order of the slides.
    first = [sections[name] for name in _FOR_THE_BOARD if name in sections]
    others = [section for name, section in sections.items() if name not in _FOR_THE_BOARD]
    return Report(title, summary, warnings, cards, {}, [*first, *studies, *others], [run], views=sections)


def _plan_sections(result: Result) -> dict[str, Section]:
    """On paper the graph and the maps each have the whole width."""
    builders = {name: view.build for name, view in VIEWS.items() if view.suits(result)} | {"Network": graph_section}
    if has_todays_map(result):
        builders["Map"] = lambda result: before_and_after_section(before_and_after(result), "")
    sections = {name: build(result) for name, build in builders.items()}
    if not result.as_run and len((table := decision_table(result)).frame):
        sections[_DECISIONS] = Section("What opens and closes when", "", tables={_DECISIONS: table})
    return sections


def comparison_report(runs: Sequence[Solved], notes: Sequence[str] = ()) -> Report:
    """Each plan is measured against the first. `notes` say how the runs were chosen, and which are missing."""
    planned = [run for run in runs if run.result.has_plan]
    warnings = [f"{run.label} has no plan. {run.result.message}" for run in runs if not run.result.has_plan]
    warnings += notes
    title = f"{listing(list(dict.fromkeys(run.result.network.name for run in runs)))}: comparison"
    overview = comparison_sections.headline_tables(runs)
    if len(planned) < 2:
        finding = f"Only {planned[0].label} has a plan" if planned else "No run has a plan"
        return Report(title, [f"{finding}, so no costs can be compared."], warnings, [], overview, [], runs)
    first, *others = planned
    if first is not runs[0]:
        warnings.append(comparison_sections.lacking_reference(runs[0].label, first.label))
    summary, sections = [], []
    for other in others:
        summary.append(f"{comparison.verdict(first, other)} {comparison_sections.sites_sentence(first, other)}")
        if doubt := comparison.doubt(first, other):
            warnings.append(f"{other.label}. {doubt}")
        built = (build(first, other) for build in comparison_sections.comparison_views(first, other).values())
        sections += [replace(each, title=f"{each.title}: {other.label} against {first.label}") for each in built]
    return Report(title, summary, warnings, [], overview, sections, runs)
