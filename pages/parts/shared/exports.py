"""Downloads. A menu's files are made once it is open: Streamlit can drop one made on a click before it is fetched."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from clsc_core import Study
from clsc_core.plan.measures import in_measure
from clsc_core.plan.result import result_files
from clsc_core.plan.tables import UNITS
from clsc_core.reports.formats.files import compared_files
from clsc_core.reports.formats.geojson import plan_geojson
from clsc_core.reports.formats.html import figure_files, report_html
from clsc_core.reports.formats.slides.board_pack import report_slides
from clsc_core.reports.formats.workbook import report_workbook
from clsc_core.reports.report import Report, Solved, comparison_report, plan_report
from clsc_core.studies.reporting import study_tables
from clsc_core.studies.study import account_of
from clsc_core.tables.workbooks import workbook_bytes
from clsc_core.tables.write import csv_files, zip_bytes
from clsc_core.workspace import imports
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.runs import SavedRun
from clsc_core.workspace.studies import SavedStudy
from pages.parts.shared.saving import reported_here
from pages.parts.shared.state import workspace


@dataclass(frozen=True)
class Download:
    label: str
    file_name: str
    make: Callable[[], bytes | None]  # None if there is no such file to offer


@st.cache_resource(max_entries=12, show_spinner="Making the file")
def _made(source: str, label: str, _make: Callable[[], bytes | None]) -> bytes | None:
    return _make()


def show_downloads(source: str, downloads: list[Download]) -> None:
    """`source` must change whenever the files' content does."""
    places = [(each, st.container()) for each in downloads]
    # A large workbook takes far longer than the other files, which should not wait for it.
    for each, place in sorted(places, key=lambda pair: pair[0].file_name.endswith(".xlsx")):
        with place, reported_here():
            if content := _made(source, each.label, each.make):
                options: dict[str, Any] = {"icon": ":material/download:", "type": "tertiary", "on_click": "ignore"}
                st.download_button(each.label, content, each.file_name, **options)


def _file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "network"


def network_downloads(saved: SavedNetwork) -> None:
    stem = _file_stem(saved.name)
    downloads = [
        Download("CSV files, zipped", f"{stem}.zip", lambda: zip_bytes(csv_files(saved.export()))),
        Download("Excel workbook", f"{stem}.xlsx", lambda: workbook_bytes(saved.export())),
    ]
    show_downloads(f"{saved.database.path} {saved.name} {saved.hashes}", downloads)


def solved(run: SavedRun, label: str | None = None, measure: str = UNITS) -> Solved:
    return Solved(
        label or run.label, in_measure(run.result(), measure), run.request.limits, run.request.options, run.id
    )


@st.cache_resource(max_entries=2, show_spinner=False)
def _report(source: str, _make: Callable[[], Report]) -> Report:
    return _make()


def _menu() -> Any:
    return st.popover("Export", icon=":material/download:", type="primary", key="export", on_change="rerun")


def study_menu(saved: SavedStudy, study: Study) -> None:
    menu = _menu()
    if menu.open:
        account = account_of(study)
        stem = _file_stem(f"{saved.inputs[0].name} {study.kind}")
        downloads = [
            Download("Slides (PowerPoint)", f"{stem}.pptx", lambda: report_slides(account.report())),
            Download("Report (HTML)", f"{stem}.html", lambda: report_html(account.report())),
            Download("Workbook (Excel)", f"{stem}.xlsx", lambda: report_workbook(account.report())),
            Download("Tables (CSV)", f"{stem}-tables.zip", lambda: zip_bytes(study_tables(account))),
        ]
        with menu:
            show_downloads(f"{saved.inputs[0].database.path} study {saved.id} {saved.progress}", downloads)


def _report_downloads(source: str, stem: str, make: Callable[[], Report], tables: Callable[[], dict]) -> list[Download]:
    return [
        Download("Slides (PowerPoint)", f"{stem}.pptx", lambda: report_slides(_report(source, make))),
        Download("Report (HTML)", f"{stem}.html", lambda: report_html(_report(source, make))),
        Download("Workbook (Excel)", f"{stem}.xlsx", lambda: report_workbook(_report(source, make))),
        Download("Tables (CSV)", f"{stem}-tables.zip", lambda: zip_bytes(tables())),
        Download("Figures", f"{stem}-figures.zip", lambda: _zipped(figure_files(_report(source, make)))),
    ]


def _zipped(files: dict[str, bytes]) -> bytes | None:
    return zip_bytes(files) if files else None


def report_menu(run: SavedRun, measure: str) -> None:
    """The report of a run, with the studies of its input."""
    menu = _menu()
    if not menu.open:
        return
    finished = (each for each in workspace().studies.all(run.network)[::-1] if each.is_finished)
    studies = [each for each in finished if each.bears_on(run)]
    gaps = imports.gaps_sentence(workspace().pending.attached(run.network, imports.KIND))
    words = run.figures.get("recommendation"), gaps
    source = f"{run.inputs.database.path} {run.label} {measure} {[each.id for each in studies]} {words}"
    stem = _file_stem(f"{run.inputs.name} {run.scenario or ''}")

    def report() -> Report:
        sections = [account_of(each.study()).section_for_plan_report(each.id) for each in studies]
        return plan_report(solved(run, measure=measure), sections, gaps)

    downloads = _report_downloads(source, stem, report, lambda: result_files(run.result()))
    downloads.append(Download("Map data (GeoJSON)", f"{stem}.geojson", lambda: plan_geojson(run.result())))
    with menu:
        show_downloads(source, downloads)


def comparison_menu(runs: dict[str, SavedRun], notes: Sequence[str], measure: str) -> None:
    """The keys of `runs` are their labels. The report repeats `notes`."""
    menu = _menu()
    if not menu.open:
        return
    first = next(iter(runs.values()))
    results = [solved(run, label, measure) for label, run in runs.items()]
    source = f"{first.inputs.database.path} {list(runs)} {notes} {measure}"
    stem = _file_stem(f"{first.inputs.name} comparison")
    downloads = _report_downloads(
        source, stem, lambda: comparison_report(results, notes), lambda: compared_files(results)
    )
    with menu:
        show_downloads(source, downloads)
