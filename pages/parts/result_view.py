"""A result's figures, tables and download."""

from typing import Any

import pandas as pd
import streamlit as st

from clsc_core import Result
from clsc_core.plan.headlines import headlines
from clsc_core.plan.result import result_files, with_open_in_words
from clsc_core.tables.write import zip_bytes
from pages.parts.text import literal

_TITLES = {
    "sites": "Sites",
    "flows": "Flows",
    "costs": "Costs",
    "operations": "Operations",
    "stock": "Stock",
    "deliveries": "Demand",
    "collections": "Returns",
    "emissions": "CO2",
}
_LABELS = {"co2": "CO2", "utilisation": "Capacity used", "distance": "Distance (km)"}


def show_headlines(result: Result) -> None:
    with st.container(horizontal=True):
        for each in headlines(result):
            st.metric(each.label, literal(each.value), help=literal(each.meaning), border=True)


def download_button(result: Result) -> None:
    st.download_button(
        "Download the plan",
        # Not a callable: Streamlit can clear a file made on demand before a slow browser has fetched it.
        zip_bytes(result_files(result)),
        "plan.zip",
        "application/zip",
        type="primary",
        icon=":material/download:",
        on_click="ignore",
    )


def show_tables(result: Result) -> None:
    frames = {title: getattr(result, name) for name, title in _TITLES.items() if len(getattr(result, name))}
    if not frames:
        return
    if "Sites" in frames:
        frames["Sites"] = with_open_in_words(result.sites.sort_values("open", ascending=False, kind="stable"))
    for tab, frame in zip(st.tabs(list(frames)), frames.values(), strict=True):
        shown = frame[[name for name in frame if _says_something(frame[name])]]
        config = {name: _column(shown[name]) for name in shown}
        width: Any = "content" if shown.shape[1] <= 3 else "stretch"
        tab.dataframe(shown, width, hide_index=True, column_config=config, placeholder="")


def _says_something(cells: pd.Series) -> bool:
    if cells.name == "period":
        return bool((cells != "1").any())
    if cells.name in ("co2", "revenue", "backordered"):
        return bool(cells.any())
    return bool((cells.notna() & (cells != "")).any())


def _column(cells: pd.Series) -> Any:
    label = _LABELS.get(cells.name, cells.name.capitalize())
    if cells.name == "utilisation":
        return st.column_config.ProgressColumn(label, format="percent", min_value=0, max_value=1)
    if cells.dtype == float:
        whole = cells.abs().max() >= 1000 or (cells.dropna().round(6) % 1 == 0).all()
        return st.column_config.NumberColumn(label, format="%,.0f" if whole else "%,.2f")
    return st.column_config.Column(label)
