"""One view of a result, and how its tables are shown wherever they appear."""

from dataclasses import dataclass, field
from enum import Enum

import pandas as pd
import plotly.graph_objects as go

from clsc_core.network.network import Network
from clsc_core.plan.tables import UNITS
from clsc_core.wording import capitalised

# How the title of a study's section in a plan's report begins.
STUDY = "Study"


class Style(Enum):
    TEXT = "text"
    WHOLE = "whole"
    DECIMAL = "decimal"
    SHARE = "share"
    PERCENT = "percent"
    PRECISE = "precise"


@dataclass(frozen=True)
class Shown:
    """A table under headers in a planner's words, with a style for each column."""

    frame: pd.DataFrame
    styles: dict[str, Style]


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    figures: dict[str, go.Figure] = field(default_factory=dict)  # by title
    tables: dict[str, Shown] = field(default_factory=dict)
    remark: str = ""  # how to read it


_LABELS = {
    "co2": "CO2",
    "co2_cost": "CO2 price",
    "utilisation": "Capacity used",
    "distance": "Distance (km)",
    "peak_utilisation": "Fullest limit used",
    "per_unit": "For each unit",
}
_OVER_PERIODS = {
    "throughput": "Throughput, all periods",
    "capacity": "Capacity, all periods",
    "utilisation": "Capacity used, all periods",
    "peak_utilisation": "Fullest limit used, peak period",
}
_MONEY = ("cost", "amount", "revenue", "total", "per_unit", "unit_cost", "fixed_cost")
_QUANTITIES = ("quantity", "throughput", "delivered", "wanted", "returned", "volume")
_SHARES = ("utilisation", "peak_utilisation", "share")
_SILENT_AT_ZERO = ("co2", "co2_cost", "revenue", "backordered", "penalties", "returns", "goods", "fixed_cost")
_SILENT_AT_ZERO += ("duty", "goods_in_transit", "collection_cost")


def shown(frame: pd.DataFrame, network: Network) -> Shown:
    """Without the columns that say nothing."""
    labels = _labels(frame)
    columns, styles = {}, {}
    for name, cells in frame.items():
        if len(frame) and not _says_something(cells, frame):
            continue
        label = labels.get(name, capitalised(name.replace("_", " ")))
        if name in _MONEY and network.currency:
            label += f" ({network.currency})"
        elif name in _QUANTITIES and network.unit:
            label += f" ({network.unit})"
        columns[label] = cells.map({True: "yes", False: "no"}) if cells.dtype == bool else cells
        styles[label] = Style.SHARE if name in _SHARES else style_of(columns[label])
    return Shown(pd.DataFrame(columns).reset_index(drop=True), styles)


def _labels(frame: pd.DataFrame) -> dict[str, str]:
    """In the tables of sites, a figure may be a sum over periods, or be about an operation's limit."""
    if "periods_open" in frame:
        return _LABELS | _OVER_PERIODS
    if "open" in frame:
        return _LABELS | {"utilisation": _LABELS["peak_utilisation"]}
    return _LABELS


def style_of(cells: pd.Series) -> Style:
    if not pd.api.types.is_numeric_dtype(cells):
        return Style.TEXT
    is_whole = cells.abs().max() >= 10_000 or (cells.dropna().round(6) % 1 == 0).all()
    return Style.WHOLE if is_whole else Style.DECIMAL


def _says_something(cells: pd.Series, frame: pd.DataFrame) -> bool:
    if cells.name == "arrival":
        return bool((cells != frame["period"]).any())
    if cells.name == "measure":
        return not cells.isin([UNITS, ""]).all()
    if cells.name == "period":
        return not cells.isin(["1", ""]).all()
    if cells.name in _SILENT_AT_ZERO:
        return bool(cells.fillna(0).any())
    return bool((cells.notna() & (cells != "")).any())
