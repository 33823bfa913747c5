"""All the files of a report."""

from clsc_core.reports.geojson import plan_geojson
from clsc_core.reports.html import figure_files, report_html
from clsc_core.reports.report import Report
from clsc_core.reports.workbook import report_workbook


def report_files(report: Report) -> dict[str, bytes]:
    files = {"report.html": report_html(report), "report.xlsx": report_workbook(report)}
    if len(report.runs) == 1 and (geojson := plan_geojson(report.runs[0].result)):
        files["plan.geojson"] = geojson
    return files | {f"figures/{name}": content for name, content in figure_files(report).items()}
