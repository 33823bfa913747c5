"""A study's findings as a section, a report and files."""

import json
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from clsc_core.network.network import arrays_of, full_name
from clsc_core.reports.commands import command_line
from clsc_core.reports.formats.html import chart_html, report_html
from clsc_core.reports.formats.slides.board_pack import report_slides
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.report import Report, SourceNetwork, inputs_name, solver_arguments
from clsc_core.reports.section import STUDY, Section, Shown, Style, style_of
from clsc_core.studies.execution.request import FORMAT_VERSION, StudyRequest
from clsc_core.studies.framework.kind import Setup, StudyFindings
from clsc_core.tables.write import csv_files
from clsc_core.wording import capitalised, count, listing

# A title names a sheet too, and must not be that of an input table.
_TITLES = {"sites": "Open sites", "losses": "Lost sites"}
# With revenue these turn into profits, and their sign with them.
_OBJECTIVES = ("objective", "expected_objective", "best", "mean", "best_5_percent", "worst_5_percent", "change")
_MONEY = (*_OBJECTIVES, "spread", "extra_cost", "cost_per_co2_avoided", "regret", "worst_regret")
_PERCENTS = ("gap", "deviation", "mean_difference", "share_missed", "share_short", "share_of_points")
_PLAIN = (
    "co2",
    "co2_cap",
    "demand_missed",
    "returns_left",
    "wanted",
    "seconds",
    "seconds_to_best",
    "t",
    "mean_distance",
)
_ONLY_IN_FILES = ("point", "bound", "total_cost", "revenue", "open_sites")
_SILENT_AT_ZERO = ("co2", "demand_missed", "returns_left")
_LABELS = {
    "co2": "CO2",
    "co2_cap": "CO2 cap",
    "count": "Sites",
    "within": "Within (km)",
    "most_coverage": "Most coverage found",
    "mean_distance": "Mean distance (km)",
    "cost_per_co2_avoided": "Cost of a unit avoided",
    "best_5_percent": "Best 5%",
    "worst_5_percent": "Worst 5%",
    "share_missed": "Share of demand missed",
    "share_short": "Samples that miss demand",
    "t": "t",
    "t_p": "p (t-test)",
    "t_p_holm": "Corrected p (t-test)",
    "wilcoxon_p": "p (Wilcoxon)",
    "wilcoxon_p_holm": "Corrected p (Wilcoxon)",
    "signal_to_noise": "Signal to noise (dB)",
}
_STATUSES = {
    "optimal": "proven best",
    "feasible": "best found",
    "infeasible": "no plan is possible",
    "no_plan": "no plan found",
    "invalid": "not allowed",
}


@dataclass(frozen=True)
class StudyAccount:
    request: StudyRequest
    setup: Setup
    findings: StudyFindings
    done: int
    is_finished: bool

    @property
    def sentence(self) -> str:
        if self.is_finished:
            return self.findings.sentence
        return f"So far: {self.findings.sentence}" if self.findings.figures else "Too few points are done to tell."

    @property
    def warnings(self) -> list[str]:
        if self.is_finished:
            return list(self.findings.warnings)
        return [f"The study is not finished: {count(self.done, 'point')} done.", *self.findings.warnings]

    @property
    def has_answer(self) -> bool:
        table = self.findings.table
        if "expected_objective" in self.findings.summary:
            return self.findings.summary["expected_objective"] is not None
        return bool(table["objective"].notna().any() if self.request.kind.HAS_PLANS else len(table))

    def summary(self) -> dict[str, Any]:
        words = {"kind": self.request.name, "sentence": self.sentence, "warnings": self.warnings}
        return {**words, **self.findings.summary, "is_finished": self.is_finished, "format_version": FORMAT_VERSION}

    def section(self) -> Section:
        further = {_TITLES.get(name, capitalised(name)): table for name, table in self.findings.tables.items()}
        points = {"Points" if self.request.kind.HAS_PLANS else "Numbers of sites": self.findings.table}
        frames = further | points if self.request.kind.SUMS_UP else points | further
        tables = {title: self._shown(frame) for title, frame in frames.items() if len(frame)}
        remark = self.findings.remark
        if (
            remark
            and self.request.kind.HAS_PLANS
            and any(arrays_of(each).is_discounted for each in self.setup.networks)
        ):
            remark += " Sums of money are present values."
        kind = self.request.kind
        return Section(kind.TITLE, self.sentence, self.findings.figures, tables, remark, sums_up=kind.SUMS_UP)

    def section_for_plan_report(self, number: int) -> Section:
        """Its tables get the study's number, since a table's title also names a sheet."""
        section = self.section()
        tables = {f"{STUDY} {number} {title.lower()}": table for title, table in section.tables.items()}
        text = " ".join([section.text, *self.warnings])
        title, is_technical = f"{STUDY} {number}: {section.title}", self.request.kind.IS_ABOUT_SOLVERS
        return replace(section, title=title, text=text, tables=tables, is_technical=is_technical)

    def report(self) -> Report:
        request, networks = self.request, self.setup.networks
        files = [inputs_name(place, len(networks)) for place in range(len(networks))]
        words = [
            *request.kind.arguments(self.setup),
            *solver_arguments(request.solver, request.limits, request.parameters),
        ]
        command = command_line(["clsc", "study", request.name, *files, *words, "--out", "study"])
        sources = [
            SourceNetwork(full_name(each), each, (), file, command) for each, file in zip(networks, files, strict=True)
        ]
        title = f"{listing([each.label for each in sources], 3)}: {request.kind.TITLE}"
        section = replace(self.section(), title=request.kind.QUESTION, text="")
        return Report(title, [self.sentence], self.warnings, [], {}, [section], [], sources)

    def _shown(self, frame: pd.DataFrame) -> Shown:
        networks, money = self.setup.networks, self.findings.money or self.setup.money
        columns, styles = {}, {}
        for name, cells in frame.items():
            is_silent = cells.isna() | (cells == "") | ((cells == 0) & (name in _SILENT_AT_ZERO))
            if name in _ONLY_IN_FILES or is_silent.all() or (name == "network" and len(networks) == 1):
                continue
            label = _LABELS.get(name, capitalised(name.replace("_", " ")))
            if name in _MONEY and len(networks) == 1:
                if name == "objective":
                    label = capitalised(money.noun)
                elif name == "expected_objective":
                    label = f"Expected {money.noun}"
                if money.currency:
                    label += f" ({money.currency})"
                sign = money.sign if name in _OBJECTIVES else 1
                cells = sign * cells + 0.0  # Adding 0.0 turns -0.0 into 0.0.
            elif name in ("co2", "co2_cap") and len(networks) == 1 and networks[0].co2_unit:
                label += f" ({networks[0].co2_unit})"
            elif name == "status":
                cells = cells.replace(_STATUSES)
            elif name in ("latitude", "longitude", "x", "y"):
                cells = cells.round(3)
            elif name == "mean_distance":
                cells = cells.round(0 if cells.min() >= 100 else 1)
            elif name == "same_sites":
                cells = cells.map({True: "yes", False: "no"})
            elif name == "signal_to_noise" or name.endswith(("_p", "_holm")):
                cells = cells.map(lambda value: float(f"{value:.3g}"))
            style = style_of(cells)
            if style is not Style.TEXT and name not in (*_MONEY, *_PLAIN):
                style = Style.PERCENT if name in (*_PERCENTS, *self.findings.percents) else Style.PRECISE
            columns[label], styles[label] = cells, style
        return Shown(pd.DataFrame(columns), styles)


def study_tables(account: StudyAccount) -> dict[str, bytes]:
    further = {f"tables/{name}": table for name, table in account.findings.tables.items()}
    content = json.dumps(account.summary(), indent=2)
    return csv_files({"results": account.findings.table, **further}) | {"summary.json": f"{content}\n".encode()}


def study_files(account: StudyAccount) -> dict[str, bytes]:
    report = account.report()
    chart = {"chart.html": chart_html(report)} if account.findings.figures else {}
    reports = {"report.html": report_html, "report.xlsx": report_workbook, "report.pptx": report_slides}
    return study_tables(account) | chart | {name: make(report) for name, make in reports.items()}
