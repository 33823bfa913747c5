"""All the files of a report."""

import re
from collections.abc import Sequence

import pandas as pd

from clsc_core.network.scenarios.changes import BASELINE, BASELINE_IN_FILES
from clsc_core.plan.measures import in_units
from clsc_core.plan.result import result_files
from clsc_core.reports.formats.geojson import plan_geojson
from clsc_core.reports.formats.html import figure_files, report_html
from clsc_core.reports.formats.slides.board_pack import report_slides
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.report import Report, Solved, numbered
from clsc_core.tables.write import csv_files


def compared_files(runs: Sequence[Solved]) -> dict[str, bytes]:
    """Each run's tables in a folder, and a list of them. Folders are numbered, so that no name decides a path."""
    files: dict[str, bytes] = {}
    rows = []
    for number, run in numbered(runs).items():
        result, folder = in_units(run.result), f"run-{number}"
        files |= {f"{folder}/{name}": content for name, content in result_files(result).items()}
        figures = {name: getattr(result, name) for name in ("solver", "status", "objective", "gap")}
        words = {"currency": result.network.currency, "message": result.message}
        rows.append({"folder": folder, "run": _label_in_files(run)} | figures | words)
    return files | csv_files({"runs": pd.DataFrame(rows).astype({"objective": float, "gap": float})})


def _label_in_files(run: Solved) -> str:
    if run.result.network.scenario:
        return run.label
    return re.sub(rf"(^|: ){BASELINE}(?=( \((run )?\d+\))?$)", rf"\1{BASELINE_IN_FILES}", run.label)


def report_files(report: Report) -> dict[str, bytes]:
    files = {"report.html": report_html(report), "report.xlsx": report_workbook(report)}
    files["report.pptx"] = report_slides(report)
    if len(report.runs) == 1 and (geojson := plan_geojson(report.runs[0].result)):
        files["plan.geojson"] = geojson
    return files | {f"figures/{name}": content for name, content in figure_files(report).items()}
