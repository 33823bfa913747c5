"""What a report says, whichever file it becomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.network.network import Network, arrays_of, change_sentences, full_name
from clsc_core.network.overview import size_sentence
from clsc_core.plan import breakdowns, comparison
from clsc_core.plan.comparison import Contender
from clsc_core.plan.headlines import Headline, headlines, plan_sentence
from clsc_core.plan.result import Result
from clsc_core.reports import comparison_sections
from clsc_core.reports.commands import command_line
from clsc_core.reports.plan_sections import VIEWS
from clsc_core.reports.section import Section, Shown, shown
from clsc_core.solvers.parameters import as_text
from clsc_core.solvers.search import Limits
from clsc_core.tables.problems import cell_text
from clsc_core.wording import capitalised, count, listing


@dataclass(frozen=True)
class Solved(Contender):
    """A result with the options that it was solved with."""

    limits: Limits
    options: Mapping[str, Any]

    def command(self, inputs: str) -> str:
        words = solver_arguments(self.result.solver, self.limits, self.options)
        return command_line(["clsc", "solve", inputs, *words, "--out", "plan", "--report"])


def solver_arguments(solver: str, limits: Limits, options: Mapping[str, Any]) -> list[str]:
    flags = {"solver": solver, "time-limit": limits.time_limit, "gap": limits.gap, "seed": limits.seed}
    words = [word for name, value in flags.items() for word in (f"--{name}", str(cell_text(value)))]
    return words + [word for name, value in options.items() for word in ("--set", f"{name}={as_text(value)}")]


@dataclass(frozen=True)
class Source:
    """A network that a report rests on, and the command that makes the report again from its `file`."""

    label: str
    network: Network
    notes: Sequence[str]
    file: str
    command: str

    def notices(self) -> list[str]:
        return [*map(str, self.network.notices), *self.notes] or ["None."]

    def assumptions(self) -> list[str]:
        network = self.network
        tables, net = network.tables, arrays_of(network)
        settings = tables.pop("settings", pd.DataFrame()).reindex(columns=["setting", "value"]).dropna()
        stated = [f"{name} = {value}" for name, value in settings.to_numpy() if name not in ("name", "scenario")]
        rows = [f"{name} ({count(len(frame), 'row')})" for name, frame in tables.items() if name != "scenarios"]
        wanted = net.demand.quantity > 0
        may_drop = (~np.isnan(net.demand.shortage_cost[wanted])).any()
        may_leave = (~np.isnan(net.returns.uncollected_cost)).any()
        lines = [
            f"The network has {size_sentence(net)}.",
            f"Tables: {', '.join(rows)}.",
            f"Settings of the base network: {', '.join(stated)}." * bool(stated),
            *(f"Changed by the scenario: {sentence}." for sentence in change_sentences(network)),
            "Demand with a shortage cost may go unserved." if may_drop else "All demand must be served.",
            (
                "Returns with a cost for leaving them may stay uncollected."
                if may_leave
                else "All returns must be collected."
            )
            * bool(len(net.returns)),
            "Quantities need not be whole numbers, and money is not discounted over time.",
        ]
        return list(filter(None, lines))


@dataclass(frozen=True)
class Report:
    title: str
    summary: list[str]  # the first is the finding
    warnings: list[str]
    headlines: list[Headline]
    overview: dict[str, Shown]
    sections: list[Section]
    runs: Sequence[Solved]
    studied: Sequence[Source] = ()

    @property
    def program(self) -> str:
        return f"CLSC Designer {version('clsc-designer')} with HiGHS {version('highspy')}"

    @property
    def sources(self) -> list[Source]:
        files = {inputs_name(place, len(self.runs)): run for place, run in enumerate(self.runs)}
        solved = [
            Source(run.label, run.result.network, run.result.notes, f, run.command(f)) for f, run in files.items()
        ]
        return [*solved, *self.studied]


def inputs_name(place: int, networks: int) -> str:
    return "inputs.zip" if networks == 1 else f"inputs-{place + 1}.zip"


def _opening_lines(result: Result) -> list[str]:
    net, opened = arrays_of(result.network), breakdowns.open_sites(result)
    today = pd.Index(net.site_names)[net.sites.open_before]
    by_role = opened.reset_index().groupby("role", sort=False)["site"].agg(list)
    lines = [f"{capitalised(role)}: {listing(sites, 8)}." for role, sites in by_role.items()]
    if len(today):
        moves = {"open": opened.index.difference(today, False), "close": today.difference(opened.index, False)}
        steps = [f"{verb} {listing(list(sites), 8)}" for verb, sites in moves.items() if len(sites)]
        lines = [f"Against today: {'; '.join(steps) or 'the same sites stay open'}."]
    return lines


def plan_report(run: Solved, studies: Sequence[Section] = ()) -> Report:
    result = run.result
    title, changes = full_name(result.network), change_sentences(result.network)
    if not result.has_plan:
        finding = "No plan is possible." if result.status == "infeasible" else "No plan was found."
        return Report(title, [finding], list(map(str, result.causes)) or [result.message], [], {}, [*studies], [run])
    sections = {name: view.build(result) for name, view in VIEWS.items() if view.suits(result)}
    summary = [
        plan_sentence(result),
        *([f"The scenario: {listing(changes)}."] if changes else []),
        *_opening_lines(result),
    ]
    summary += [sections[name].text for name in ("Costs", "Capacity", "Returns") if name in sections]
    sites = breakdowns.open_sites(result).reset_index()
    if arrays_of(result.network).shape[2] == 1:
        sites = sites.drop(columns="periods_open")
    overview = {"Open sites": shown(sites, result.network)} if len(sites) else {}
    warnings = [] if result.status == "optimal" else [result.message]
    return Report(title, summary, warnings, headlines(result), overview, [*sections.values(), *studies], [run])


def comparison_report(runs: Sequence[Solved]) -> Report:
    """Runs with no plan are named, and left out of the figures."""
    planned = [run for run in runs if run.result.has_plan]
    warnings = [f"{run.label} has no plan. {run.result.message}" for run in runs if not run.result.has_plan]
    title = f"{listing(list(dict.fromkeys(run.result.network.name for run in runs)))}: comparison"
    if len(planned) < 2:
        return Report(
            title, ["Fewer than two runs have a plan, so nothing can be compared."], warnings, [], {}, [], runs
        )
    first, *others = planned
    summary, sections = [], []
    for other in others:
        summary.append(f"{comparison.verdict(first, other)} {comparison_sections.sites_sentence(first, other)}")
        if doubt := comparison.doubt(first, other):
            warnings.append(f"{other.label}. {doubt}")
        built = (build(first, other) for build in comparison_sections.comparison_views(other).values())
        sections += [replace(each, title=f"{each.title}: {other.label} against {first.label}") for each in built]
    overview = {"Side by side": comparison_sections.headline_table(planned)}
    return Report(title, summary, warnings, [], overview, sections, runs)
