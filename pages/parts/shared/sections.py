"""Show figures, tables and the sections made of them."""

import re
from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from clsc_core.reports.section import Section, Shown, Style
from clsc_core.tables.cells import distinct_names
from pages.parts.shared.text import literal

_FEW_COLUMNS, _PIXELS_A_COLUMN = 4, 240
_MANY_COLUMNS, _ROWS_MEASURED = 11, 1000
_PIXELS_A_LETTER, _MOST_LETTERS = 7, 40
_FORMATS = {Style.WHOLE: "%,.0f", Style.DECIMAL: "%,.2f", Style.PERCENT: "percent", Style.PRECISE: "%,.8g"}


def show_figure(figure: go.Figure, key: str, on_site: Callable[[str], None] | None = None) -> None:
    """`on_site` is called with the name of a site that is clicked."""
    is_globe = any(trace.type == "scattergeo" for trace in figure.data)
    # Only buttons that work on this machine: Plotly's own set links to its web site.
    buttons = ["zoomInGeo", "zoomOutGeo", "resetGeo"] if is_globe else ["zoom2d", "pan2d", "resetScale2d"]
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage", *buttons]],
        "toImageButtonOptions": {"filename": key, "scale": 2},
        "topojsonURL": "app/static/",
        "scrollZoom": False,
    }

    def on_click() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            if on_site and isinstance(site := point.get("customdata"), str) and site:
                on_site(site)

    on_select: Any = on_click if on_site else "ignore"
    st.plotly_chart(figure, key=key, config=config, on_select=on_select, selection_mode="points")


def show_table(table: Shown, **options: Any) -> None:
    if table.wraps:
        st.table(table.frame.map(literal).rename(columns=literal), hide_index=True, border="horizontal")
        return
    config = {name: _column(name, style) for name, style in table.styles.items() if style is not Style.TEXT}
    if table.ends_in_total:
        options.setdefault("height", "content")
    if len(table.styles) <= _FEW_COLUMNS:
        options.setdefault("width", _PIXELS_A_COLUMN * len(table.styles))
    elif len(table.styles) >= _MANY_COLUMNS and (first := table.frame.columns[0]) not in config:
        # With no room to spare, the grid would cut off the few names that are longer than the rest.
        letters = max(len(str(each)) for each in [first, *table.frame[first].head(_ROWS_MEASURED)])
        config[first] = st.column_config.Column(width=_PIXELS_A_LETTER * min(letters + 2, _MOST_LETTERS))
    st.dataframe(table.frame, hide_index=True, column_config=config, placeholder="", **options)


def _column(label: str, style: Style) -> Any:
    if style is Style.SHARE:
        return st.column_config.ProgressColumn(label, format="percent", min_value=0, max_value=1)
    return st.column_config.NumberColumn(label, format=_FORMATS[style], alignment="right")


def _show_words(section: Section, on_site: Callable[[str], None] | None = None) -> None:
    with st.container(gap="xxsmall"):
        if section.text:
            st.text(section.text)
        if remark := section.remark + " Click a site to see what enters and leaves it." * bool(on_site):
            st.caption(literal(remark))


def show_section(section: Section, on_site: Callable[[str], None] | None = None, words_last: bool = False) -> None:
    if not words_last:
        _show_words(section, on_site)
    figures = section.figures
    # A title may be a run's label, and two of those can have the same letters.
    slugs = ["-".join(re.findall("[a-z0-9]+", title.lower())) or "figure" for title in figures]
    keys = dict(zip(figures, distinct_names(slugs, ()), strict=True))
    for row in section.figure_rows():
        gap: Any = "small" if section.rows else "large"
        places = st.columns([width for _, width in row], gap=gap) if len(row) > 1 else [st.container()]
        for place, (title, _) in zip(places, row, strict=True):
            with place:
                if len(figures) > 1 or section.tables:
                    st.subheader(literal(title), anchor=False)
                show_figure(figures[title], keys[title], on_site)
    if words_last:
        _show_words(section, on_site)
    for title, table in section.tables.items():
        if figures or title != next(iter(section.tables)):
            st.subheader(title, anchor=False)
        show_table(table)


def lazy_tabs(names: list[str], key: str) -> tuple[str, Any]:
    """The open tab's name and container, so that only its content is made."""
    tabs = st.tabs(names, key=key, on_change="rerun")
    for name, tab in zip(names, tabs, strict=True):
        if tab.open:
            return name, tab
    return names[0], tabs[0]
