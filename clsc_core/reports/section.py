"""One view of a result, and how its tables are shown wherever they appear."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import pandas as pd
import plotly.graph_objects as go

from clsc_core.network.network import Network
from clsc_core.plan.cost_labels import item_label
from clsc_core.plan.measures import one_of, unit_of
from clsc_core.plan.money import money_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import UNITS
from clsc_core.wording import capitalised, percent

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
    wraps: bool = False  # its cells are sentences, which must be shown whole
    ends_in_total: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    figures: dict[str, go.Figure] = field(default_factory=dict)  # by title
    tables: dict[str, Shown] = field(default_factory=dict)
    remark: str = ""  # how to read it
    # The relative widths of the figures in each row. By default two stand side by side, and more one below another.
    rows: Sequence[Sequence[float]] = ()
    is_technical: bool = False  # about the solver, and so for a report's appendix
    sums_up: bool = False  # its first table is short and says most, and so is fit for a slide

    def figure_rows(self, is_roomy: bool = True) -> list[list[tuple[str, float]]]:
        """Each figure's title and width. On a narrow page only `rows` puts any side by side."""
        usual = [(1, 1)] if len(self.figures) == 2 and is_roomy else [(1,)] * len(self.figures)
        titles = iter(self.figures)
        return [[(next(titles), width) for width in row] for row in self.rows or usual]


_MOST_PERIODS_ACROSS = 8
_LABELS = {
    "co2": "CO2",
    "co2_cost": "CO2 price",
    "utilisation": "Capacity used",
    "distance": "Distance (km)",
    "peak_utilisation": "Fullest limit used",
    "per_unit": "For each unit",
    "arrival": "Arrives in",
    "measure": "Counted in",
}
_OVER_PERIODS = {
    "throughput": "Throughput, all periods",
    "capacity": "Capacity, all periods",
    "utilisation": "Capacity used, all periods",
    "peak_utilisation": "Fullest limit used, peak period",
}
_LATER_COSTS = ("duty", "goods_in_transit", "collection_cost")
_MONEY = ("cost", "amount", "revenue", "total", "per_unit", "unit_cost", "fixed_cost", *_LATER_COSTS)
_QUANTITIES = ("quantity", "throughput", "delivered", "wanted", "returned", "volume")
_SHARES = ("utilisation", "peak_utilisation", "share")
_SILENT_AT_ZERO = ("co2", "co2_cost", "revenue", "backordered", "penalties", "returns", "goods", "fixed_cost")
# Each of these stands before the first of the columns that it explains.
_PLACES = {
    "option": ("measure", "throughput", "used"),
    "measure": ("throughput", "used", "volume"),
    "arrival": ("quantity",),
}
_PLACES |= {"stream": ("returned",)}


def cell(value: object, style: Style) -> str:
    if pd.isna(value):
        return ""
    if style is Style.TEXT or not isinstance(value, int | float):
        return str(value)
    if style is Style.SHARE:
        return percent(value)
    if style is Style.PRECISE:
        significant = 4 if abs(value) < 1 else 10
        return f"{value:,.{significant}g}"
    # Adding 0.0 turns -0.0 into 0.0.
    if style is Style.PERCENT:
        return f"{round(value, 4) + 0.0:.2%}"
    digits = 0 if style is Style.WHOLE else 2
    return f"{round(value, digits) + 0.0:,.{digits}f}"


def sentence_table(frame: pd.DataFrame) -> Shown:
    return Shown(frame, dict.fromkeys(frame, Style.TEXT), wraps=True)


def period_table(table: pd.DataFrame, rows: str, total: str = "") -> Shown:
    """`table` has a column for each period, and `total` names their sum. Many periods go down the page instead."""
    # A first word keeps a period's name from being that of another column.
    is_numbered = all(period.isdigit() and len(period) < 4 for period in table)
    table = table.rename(columns=lambda period: f"{'Period' if is_numbered else 'In'} {period}")
    style, is_long = style_of(table.stack()), table.shape[1] > max(_MOST_PERIODS_ACROSS, len(table))
    if total:
        table[total] = table.sum(axis=1)
    if is_long and "When" not in table.index:
        table, rows = table.T, "When"
    frame = table.rename_axis(index=rows, columns=None).reset_index()
    return Shown(frame, {rows: Style.TEXT} | dict.fromkeys(table, style), ends_in_total=bool(total))


def shown(frame: pd.DataFrame, network: Network) -> Shown:
    """Without the columns that say nothing."""
    return _shown(frame, network, _labels(frame), network.currency, network.unit)


def shown_for(frame: pd.DataFrame, result: Result, keeps_items: bool = False) -> Shown:
    """For a table of this result, whose money may be present values and whose quantities may be in any measure.

    A file `keeps_items`: its cost items have their own names, which other programs may look for.
    """
    network = result.network
    money = money_of(network).titled(network.currency).removeprefix(", ")
    labels = _labels(frame) | {"per_unit": f"For each {one_of(result)}"}
    return _shown(frame, network, labels, money, unit_of(result), keeps_items)


def _shown(
    frame: pd.DataFrame, network: Network, labels: dict[str, str], money: str, unit: str, keeps_items: bool = False
) -> Shown:
    units = dict.fromkeys(_MONEY, money) | dict.fromkeys(_QUANTITIES, unit) | {"co2": network.co2_unit}
    has_measures = "measure" in frame and _says_something(frame["measure"], frame)
    if "measure" in frame:
        # A throughput is in its site's measure, whatever the other quantities are in.
        units |= dict.fromkeys(("throughput", "volume"), "" if has_measures else network.unit)
        if unit != network.unit and not has_measures:
            units["throughput"] = units["used"] = network.unit or UNITS
    columns, styles = {}, {}
    for name, cells in frame[_in_order(list(frame))].items():
        if len(frame) and not _says_something(cells, frame):
            continue
        label = labels.get(name, capitalised(name.replace("_", " ")))
        if units.get(name):
            label += f" ({units[name]})"
        columns[label] = cells.map({True: "yes", False: "no"}) if cells.dtype == bool else cells
        if name == "item" and not keeps_items:
            columns[label] = cells.map(item_label)
        styles[label] = Style.SHARE if name in _SHARES else style_of(columns[label])
        if has_measures and styles[label] is Style.WHOLE:
            # Thousands of kg in one row must not round away a part of a tonne in another.
            styles[label] = style_of(cells[cells.abs() < 100])
    return Shown(pd.DataFrame(columns).reset_index(drop=True), styles)


def _in_order(names: list[str]) -> list[str]:
    for name in reversed(_PLACES):
        if name in names and (explained := [each for each in names if each in _PLACES[name]]):
            names.remove(name)
            names.insert(names.index(explained[0]), name)
    return names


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
    if cells.name in (*_SILENT_AT_ZERO, *_LATER_COSTS):
        return bool(cells.fillna(0).any())
    return bool((cells.notna() & (cells != "")).any())
