"""A report as a workbook: a summary, the tables, and the inputs."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.plan.comparison import figure_changes, is_share, outcome_words, side_by_side
from clsc_core.plan.measures import unit_of
from clsc_core.reports.plan_sections import TABLE_TITLES
from clsc_core.reports.report import Report, Solved, SourceNetwork, numbered
from clsc_core.reports.section import Shown, Style, shown_for
from clsc_core.tables.workbooks import MOST_ROWS_A_SHEET, REPORT_PROPERTY, add_sheet, new_workbook

_NUMBER_FORMATS = {Style.WHOLE: "#,##0", Style.DECIMAL: "#,##0.00", Style.SHARE: "0.0%", Style.PERCENT: "0.00%"}
_INPUT_COLOUR = "#7A8694"
_SUMMARY_WIDTHS = (38, 26)


def report_workbook(report: Report) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        book.set_custom_property(REPORT_PROPERTY, True)
        _add_summary(book, report)
        for name, table in _result_tables(report).items():
            formats = {
                column: _NUMBER_FORMATS[style] for column, style in table.styles.items() if style in _NUMBER_FORMATS
            }
            _add_sheets(book, name, table.frame, formats)
        sources = _numbered_sources(report)
        for number, source in sources.items():
            for name, frame in source.network.tables.items():
                _add_sheets(book, name if len(sources) == 1 else f"{number} {name}", frame, {}, _INPUT_COLOUR)
    return buffer.getvalue()


def _numbered_sources(report: Report) -> dict[int, SourceNetwork]:
    numbers = list(numbered(report.runs)) or range(1, len(report.studied) + 1)
    return dict(zip(numbers, report.sources, strict=True))


def _result_tables(report: Report) -> dict[str, Shown]:
    if len(report.runs) <= 1:
        tables = {
            title: shown_for(frame, run.result, keeps_items=True)
            for run in report.runs
            for name, title in TABLE_TITLES.items()
            if len(frame := getattr(run.result, name))
        }
        return tables | {name: table for section in report.sections for name, table in section.tables.items()}
    # The changes of all runs share a sheet of each kind, so that no user's text names a sheet.
    parts: dict[str, list[Shown]] = {}
    for section in report.sections:
        for name, table in section.tables.items():
            frame = table.frame.copy()
            frame.insert(0, "Comparison", section.title.partition(": ")[2])
            parts.setdefault(name, []).append(Shown(frame, table.styles))
    return {name: _stacked(tables) for name, tables in parts.items()}


def _stacked(tables: Sequence[Shown]) -> Shown:
    styles: dict[str, Style] = {}
    for table in tables:
        styles |= table.styles
    return Shown(pd.concat([table.frame for table in tables]), styles)


def _add_sheets(book: Any, name: str, frame: pd.DataFrame, formats: dict[str, str], colour: str | None = None) -> None:
    for part, start in enumerate(range(0, len(frame), MOST_ROWS_A_SHEET), 1):
        rows = frame.iloc[start : start + MOST_ROWS_A_SHEET]
        sheet = add_sheet(book, name if part == 1 else f"{name} {part}", rows, formats)
        if colour:
            sheet.set_tab_color(colour)


def _add_summary(book: Any, report: Report) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    columns = max(2 * len(report.runs), 4)
    sheet.set_column(0, 0, _SUMMARY_WIDTHS[0])
    sheet.set_column(1, columns, _SUMMARY_WIDTHS[1])
    sheet.fit_to_pages(1, 0)
    bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
    sheet.write_string(0, 0, report.title, book.add_format({"bold": True, "font_size": 16}))

    def add_lines(row: int, heading: str, lines: list[str]) -> int:
        sheet.write_string(row, 0, heading, bold)
        for place, line in enumerate(lines, row + 1):
            sheet.merge_range(place, 0, place, 3, "", wrapped)
            sheet.write_string(place, 0, line, wrapped)
            sheet.set_row(place, 15 * (len(line) // 115 + 1))
        return row + len(lines) + 2

    studies = [f"{each.title}. {each.text}" for each in report.studies]
    finding, *details = report.summary
    row = add_lines(2, "Recommendation", [report.recommendation]) if report.recommendation else 2
    row = add_lines(row, "Findings", [finding, *report.cautions, *details, *report.notes, *studies])
    if report.runs:
        row = _add_figures(book, sheet, row, report.runs)
    sources = _numbered_sources(report)
    for number, source in sources.items():
        whose = "" if len(sources) == 1 else f": {source.label} (inputs on the sheets marked {number})"
        row = add_lines(row, f"Assumptions{whose}", source.assumptions())
        row = add_lines(row, "Notices", source.notices())
    if len(sources) == 1:
        (source,) = sources.values()
        lines = [
            "The grey sheets hold the exact input.",
            *(line.replace(source.file, "report.xlsx", 1) for line in source.command.splitlines()),
            f"Made by {report.program}.",
        ]
        add_lines(row, "How to reproduce this", lines)


def _figure_table(runs: Sequence[Solved]) -> pd.DataFrame:
    """Numbers, with the words that say what they count in. Runs with no plan come last."""
    figures = side_by_side(runs)
    planned = [run for run in runs if run.result.has_plan]

    def column(run: Solved) -> pd.Series:
        result = run.result
        words = {"Currency": result.network.currency, "Unit": unit_of(result), "Unit of CO2": result.network.co2_unit}
        words |= {"Outcome": outcome_words(result.status, result.as_run), "Solver": result.solver}
        cells = {name: text or np.nan for name, text in words.items()}
        return pd.Series({**figures[run.label], **cells}, name=run.label)

    changes = [figure_changes(figures, planned[0], run).rename(f"Difference: {run.label}") for run in planned[1:]]
    unplanned = [column(run) for run in runs if not run.result.has_plan]
    return pd.concat([*map(column, planned), *changes, *unplanned], axis=1, sort=False).dropna(how="all")


def _add_figures(book: Any, sheet: Any, top: int, runs: Sequence[Solved]) -> int:
    table = _figure_table(runs)
    header = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}
    sheet.write_string(top, 0, "Figure", book.add_format(header))
    for column, title in enumerate(table, 1):
        sheet.write_string(top, column, title, book.add_format(header | {"align": "right", "text_wrap": True}))
    for row, (name, cells) in enumerate(table.iterrows(), top + 1):
        sheet.write_string(row, 0, name)
        if is_share(name):
            digits = "0.00%"
        elif name == "Sites open":
            digits = "#,##0"
        else:
            digits = "#,##0.00"
        style = book.add_format({"num_format": digits, "align": "right"})
        for column, value in enumerate(cells, 1):
            if pd.notna(value):
                write = sheet.write_string if isinstance(value, str) else sheet.write_number
                write(row, column, value, style)
    return top + len(table) + 2
