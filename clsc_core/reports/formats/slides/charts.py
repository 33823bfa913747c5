"""PowerPoint's own charts, each with its figures in a workbook that can be edited."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION

from clsc_core.charts.style import BLUE, SLATE, VERMILION, shortened
from clsc_core.reports.formats.slides.deck import GREY, Rectangle, printable, rgb, set_font
from clsc_core.wording import capitalised, signed, told_apart

_MOST_STEPS, _MOST_LABELLED = 8, 18
# Steps that span less than this share of the totals would not show on an axis from 0.
_SMALL_STEPS = 0.25


class _ChartData(CategoryChartData):
    """The library's own workbook would make a formula of a name such as =1+1."""

    def __init__(self, table: pd.DataFrame, number_format: str) -> None:
        super().__init__(number_format)
        self._table = table.rename(index=_name, columns=_name)
        self.categories = list(self._table.index)
        for name, values in self._table.items():
            self.add_series(name, [None if np.isnan(value) else value for value in values.tolist()])

    @property
    def xlsx_blob(self) -> bytes:
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(
            buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        ) as book:
            sheet = book.add_worksheet("Sheet1")
            for row, name in enumerate(self._table.index, 1):
                sheet.write_string(row, 0, name)
            for column, series in enumerate(self, 1):
                sheet.write_string(0, column, series.name)
                sheet.write_column(1, column, series.values)
        return buffer.getvalue()


def _name(text: str) -> str:
    return printable(shortened(text, 48))


def at_most(values: pd.Series, most: int) -> pd.Series:
    """The last ones count as one, if there are too many."""
    if len(values) <= most:
        return values
    return pd.concat([values[: most - 1], pd.Series({"all else": values[most - 1 :].sum()})])


def _money_format(largest: float) -> str:
    formats = ((2e6, '#,##0.0#,," M"'), (1e5, '#,##0," k"'), (100, "#,##0"))
    return next((digits for least, digits in formats if largest >= least), "#,##0.##")


def _chart(
    slide: Any, kind: Any, table: pd.DataFrame, colours: Sequence[str | None], box: Rectangle, title: str, digits: str
) -> Any:
    chart = slide.shapes.add_chart(kind, *box.lengths(), _ChartData(table, digits)).chart
    set_font(chart.font, 11)
    chart.has_title, chart.has_legend = True, table.shape[1] > 1
    chart.chart_title.text_frame.text = printable(title)
    set_font(chart.chart_title.text_frame.paragraphs[0].runs[0].font, 12, True, GREY)
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    values, plot = chart.value_axis, chart.plots[0]
    values.major_gridlines.format.line.color.rgb = rgb("#E4E8EC")
    values.format.line.fill.background()
    values.tick_labels.number_format, values.tick_labels.number_format_is_linked = digits, False
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    plot.gap_width, plot.vary_by_categories = 50, False
    for series, colour in zip(plot.series, colours, strict=False):
        series.invert_if_negative = False
        if colour:
            series.format.fill.solid()
            series.format.fill.fore_color.rgb = rgb(colour)
        else:
            series.format.fill.background()
    return chart


def add_bars(
    slide: Any,
    table: pd.DataFrame,
    colours: Sequence[str],
    box: Rectangle,
    title: str,
    are_shares: bool = False,
    lie: bool = False,
) -> None:
    """A group of bars for each row. They stand, unless they `lie`."""
    digits = "0%" if are_shares else _money_format(table.abs().max(axis=None))
    kind = XL_CHART_TYPE.BAR_CLUSTERED if lie else XL_CHART_TYPE.COLUMN_CLUSTERED
    chart = _chart(slide, kind, table, colours, box, title, digits)
    chart.category_axis.reverse_order = lie
    if (table >= 0).all(axis=None):
        chart.value_axis.minimum_scale = 0
    if table.size <= _MOST_LABELLED:
        chart.value_axis.visible = chart.value_axis.has_major_gridlines = False
        chart.plots[0].has_data_labels = True
        labels = chart.plots[0].data_labels
        labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
        labels.number_format, labels.number_format_is_linked = digits if are_shares else f"{digits};-{digits};", False
        set_font(labels.font, 10)


def add_bridge(
    slide: Any, start: tuple[str, float], steps: pd.Series, end: str, box: Rectangle, title: str, more_is_better: bool
) -> None:
    """Stacked columns, of which the lowest is not painted. The largest steps come first, and the rest as one."""
    steps = at_most(steps.sort_values(key=abs, ascending=False), _MOST_STEPS)
    levels = start[1] + np.cumsum([0, *steps])
    low, high = np.sort([[0, *levels[:-1], 0], [levels[0], *levels[1:], levels[-1]]], axis=0)
    first, last = told_apart(levels[0], levels[-1])
    names = [f"{capitalised(name)}\n{signed(step)}" for name, step in steps.items()]
    names = [f"{shortened(start[0], 30)}\n{first}", *names, f"{shortened(end, 30)}\n{last}"]
    kinds = np.array(["Total", *np.where((steps > 0) == more_is_better, "Better", "Worse"), "Total"])
    series = {"Start": low.clip(0) + high.clip(None, 0)}
    colours: list[str | None] = [None]
    for suffix, part in (("", high.clip(0) - low.clip(0)), (", below 0", low.clip(None, 0) - high.clip(None, 0))):
        for kind, colour in (("Total", SLATE), ("Better", BLUE), ("Worse", VERMILION)):
            if part[kinds == kind].any():
                series[kind + suffix] = np.where(kinds == kind, part, np.nan)
                colours.append(colour)
    is_cut = levels.min() > 0 and 0 < np.ptp(levels) < _SMALL_STEPS * levels.max()
    title += ". The axis does not start at 0." * bool(is_cut)
    chart = _chart(
        slide,
        XL_CHART_TYPE.COLUMN_STACKED,
        pd.DataFrame(series, names),
        colours,
        box,
        title,
        _money_format(abs(levels).max()),
    )
    chart.has_legend = False
    if is_cut:
        step = 10 ** np.floor(np.log10(np.ptp(levels)))
        chart.value_axis.minimum_scale = max(float((levels.min() - 0.5 * np.ptp(levels)) // step * step), 0)
