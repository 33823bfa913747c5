"""The names of a report's figures as files.

Programs know them by name, and a name holds a number. So the figures of the first release are numbered first, in their
own order, wherever the report has them and even if it leaves them out.
"""

import re

from clsc_core.reports.picture_sections import has_todays_map, loop_section, map_section
from clsc_core.reports.report import Report
from clsc_core.reports.section import Section

_OF_A_PLAN = ("Network", "Map", "Loop", "Costs", "Capacity", "Timeline", "CO2", "Returns", "Cost to serve", "Solver")
_OF_A_COMPARISON = {
    "Cost bridge": "From one total to the other",
    "Change in flows": "Change in flows",
    "Change on the map": "Change on the map",
}


def named_figures(report: Report) -> dict[str, tuple[Section, str]]:
    """By file name, a section and the title of one of its figures. No user's text goes into a name."""
    figures = [(section, title) for section in _in_order(report) for title in section.figures]
    names = [title for _, title in figures]
    if len(report.runs) > 1:
        figures.sort(key=lambda each: each[1] not in _OF_A_COMPARISON)
        # The other figures may be titled with a run's label.
        names = [_OF_A_COMPARISON.get(title, section.title.partition(":")[0]) for section, title in figures]
    slugs = [re.sub(r"[^a-z0-9]+", "-", name.lower()) for name in names]
    return {f"{number:02}-{slug}.html": each for number, (slug, each) in enumerate(zip(slugs, figures, strict=True), 1)}


def _in_order(report: Report) -> list[Section]:
    if not (views := dict(report.views)):
        return report.sections
    result = report.runs[0].result
    if has_todays_map(result):
        views["Map"] = map_section(result)
    if "Loop" not in views:
        views["Loop"] = loop_section(result)
    first = [*(views[name] for name in _OF_A_PLAN if name in views), *report.studies]
    return [*first, *(each for each in report.sections if not any(each is other for other in first))]
