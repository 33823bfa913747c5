"""A report, or one figure, as a page that needs nothing from outside."""

import base64
import datetime
from functools import cache

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from clsc_core.charts.maps.frame import OUTLINES
from clsc_core.locations import STATIC_FOLDER
from clsc_core.reports.formats.figure_names import named_figures
from clsc_core.reports.report import Report, SourceNetwork
from clsc_core.reports.section import cell
from clsc_core.tables.write import csv_files, zip_bytes

MOST_ROWS = 65
PLOTLY_FILE = "plotly.min.js"


def _figure_json(figure: go.Figure) -> Markup:
    # No "<" may reach the page: a name such as </script> would end the script.
    return Markup(figure.to_json().replace("<", "\\u003c"))


def _inputs_link(source: SourceNetwork) -> str:
    return "data:application/zip;base64," + base64.b64encode(zip_bytes(csv_files(source.network.tables))).decode()


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("clsc_core.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"cell": cell, "figure_json": _figure_json, "inputs_link": _inputs_link}
    return templates


def _outlines(figures: list[go.Figure]) -> Markup:
    if not any(trace.type == "scattergeo" for figure in figures for trace in figure.data):
        return Markup()
    topology = (STATIC_FOLDER / f"{OUTLINES}.json").read_text(encoding="utf-8")
    return Markup(f'{{"topojson": {{"{OUTLINES}": {topology}}}}}')


def report_html(report: Report) -> bytes:
    figures = [figure for section in report.sections for figure in section.figures.values()]
    page = _templates().get_template("report.html")
    library = Markup(get_plotlyjs() if figures else "")
    today = datetime.date.today().isoformat()
    return page.render(
        report=report, library=library, outlines=_outlines(figures), today=today, most_rows=MOST_ROWS
    ).encode()


def chart_html(report: Report) -> bytes:
    """Its finding and its first figure."""
    figure = next(iter(report.sections[0].figures.values()))
    page = _templates().get_template("chart.html")
    return page.render(
        report=report, figure=figure, library=Markup(get_plotlyjs()), outlines=_outlines([figure])
    ).encode()


def figure_files(report: Report) -> dict[str, bytes]:
    """A page for each figure, with the script that they share."""
    page = _templates().get_template("figure.html")
    files = {}
    for name, (section, title) in named_figures(report).items():
        figure = section.figures[title]
        heading = title if len(report.runs) == 1 else section.title
        text = page.render(
            report=report, title=heading, figure=figure, script=PLOTLY_FILE, outlines=_outlines([figure])
        )
        files[name] = text.encode()
    if files:
        files[PLOTLY_FILE] = get_plotlyjs().encode()
    return files
