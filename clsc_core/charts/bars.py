"""Bar charts of labelled amounts. Labels are users' text, so bars stand at numbered places."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.style import (
    BLUE,
    DARK_GREEN,
    PALE_PURPLE,
    PAPER,
    SERIES,
    SKY,
    SLATE,
    VERMILION,
    as_typed,
    blank_figure,
    grey,
    hover_label,
    shortened,
)
from clsc_core.plan.site_decisions import CLOSED, KEPT, NOT_OPENED, OPENED
from clsc_core.wording import capitalised, rounded, signed, told_apart

_PITCH, _LONGEST_LABEL, _MOST_PERIOD_TICKS = 30, 38, 24
# Left to itself, Plotly makes bars as thick as the space between those of their colour.
_THICKNESS = 0.7
_DECISION_COLOURS = {KEPT: SLATE, OPENED: DARK_GREEN, CLOSED: PALE_PURPLE, NOT_OPENED: grey(0.16)}


def _ticks(labels: Sequence[str], every: int = 1) -> dict:
    texts = [as_typed(shortened(label, _LONGEST_LABEL)) for label in labels]
    return {
        "tickvals": list(range(len(labels)))[::every],
        "ticktext": texts[::every],
        "showgrid": False,
        "zeroline": False,
    }


def labelled_rows(labels: Sequence[str], title: str, has_legend: bool = False, pitch: int = _PITCH) -> go.Figure:
    figure = blank_figure(pitch * max(len(labels), 2) + (110 if has_legend else 80))
    figure.update_yaxes(range=[len(labels) - 0.4, -0.6], ticklabelstandoff=8, **_ticks(labels))
    figure.update_xaxes(title=title)
    return figure.update_layout(showlegend=has_legend, margin={"t": 40 if has_legend else 10}, bargap=0.3)


def _room_for_text(figure: go.Figure, low: float, high: float) -> go.Figure:
    margin = 0.22 * (high - low) or 1
    return figure.update_xaxes(range=[low - margin if low < 0 else 0, high + margin])


def ranked_bars(
    values: pd.Series, title: str, number: Callable[[float], str] = rounded, colours: Sequence[str] | str = BLUE
) -> go.Figure:
    labels, texts = list(values.index), [as_typed(number(value)) for value in values]
    figure = labelled_rows(labels, title)
    hovers = [hover_label(label, [number(value)]) for label, value in values.items()]
    shown = {"text": texts, "textposition": "outside", "cliponaxis": False, "hovertext": hovers, "hoverinfo": "text"}
    figure.add_bar(orientation="h", x=values.to_numpy(), y=np.arange(len(values)), marker_color=colours, **shown)
    return _room_for_text(figure, min(values.min(), 0), max(values.max(), 0))


def stacked_rows(table: pd.DataFrame, title: str) -> go.Figure:
    """A bar for each row, made of its columns."""
    figure = labelled_rows(list(table.index), title, has_legend=True)
    for colour, (name, values) in zip(SERIES, table.items(), strict=False):
        if values.any():
            hovers = [hover_label(label, [f"{name}: {rounded(value)}"]) for label, value in values.items()]
            place = {"orientation": "h", "x": values.to_numpy(), "y": np.arange(len(values))}
            figure.add_bar(name=as_typed(name), marker_color=colour, hovertext=hovers, hoverinfo="text", **place)
    return figure.update_layout(barmode="relative")


def paired_rows(table: pd.DataFrame, title: str, number: Callable[[float], str] = rounded) -> go.Figure:
    """Two bars for each row, one for each column."""
    figure = labelled_rows(list(table.index), title, has_legend=True, pitch=44)
    for colour, (name, values) in zip((SLATE, SKY), table.items(), strict=True):
        hovers = [hover_label(label, [f"{name}: {number(value)}"]) for label, value in values.items()]
        place = {"orientation": "h", "x": values.to_numpy(), "y": np.arange(len(values))}
        shown = {"text": [number(value) for value in values], "textposition": "outside", "cliponaxis": False}
        figure.add_bar(name=as_typed(name), marker_color=colour, hovertext=hovers, hoverinfo="text", **place, **shown)
    figure.update_layout(barmode="group", bargap=0.22)
    return _room_for_text(figure, min(table.min(axis=None), 0), max(table.max(axis=None), 0))


def period_bars(table: pd.DataFrame, title: str) -> go.Figure:
    """A group of bars for each row, which is a period."""
    figure = blank_figure(300)
    for colour, (name, values) in zip(SERIES, table.items(), strict=False):
        hovers = [hover_label(f"Period {period}", [f"{name}: {rounded(value)}"]) for period, value in values.items()]
        figure.add_bar(
            name=as_typed(name), y=values.to_numpy(), marker_color=colour, hovertext=hovers, hoverinfo="text"
        )
    figure.update_yaxes(title=title)
    return _by_period(figure, list(table.index)).update_layout(showlegend=True, bargap=0.35)


def _by_period(figure: go.Figure, periods: Sequence[str], most_ticks: int = _MOST_PERIOD_TICKS) -> go.Figure:
    every = math.ceil(len(periods) / most_ticks)
    return figure.update_xaxes(title="Period", range=[-0.5, len(periods) - 0.5], **_ticks(periods, every))


def openings_figure(
    decisions: pd.DataFrame,
    when: str = "in period",
    most_ticks: int = _MOST_PERIOD_TICKS,
    options: pd.DataFrame | None = None,
) -> go.Figure:
    """`decisions` has a row for each site and a column for each period, as has `options` with the one that it runs."""
    runs = np.full(decisions.shape, "") if options is None else options.reindex_like(decisions).to_numpy()
    figure = _by_period(labelled_rows(list(decisions.index), "", has_legend=True), list(decisions.columns), most_ticks)
    for name, colour in _DECISION_COLOURS.items():
        site, period = np.nonzero(decisions.to_numpy() == name)
        if not len(site):
            continue
        # "Opened in period 3" would say that this is when it opens.
        state = "Open" if name in (KEPT, OPENED) else "Not open"
        hovers = [
            hover_label(
                decisions.index[row],
                [f"{state} {when} {decisions.columns[column]}", *filter(None, [runs[row, column]])],
            )
            for row, column in zip(site, period, strict=True)
        ]
        place: dict = {"orientation": "h", "base": period - 0.49, "x": np.full(len(site), 0.98), "y": site}
        place["width"] = _THICKNESS
        if any(names := list(runs[site, period])):
            place |= {"text": list(map(as_typed, names)), "textposition": "inside", "insidetextanchor": "middle"}
            place |= {"textangle": 0, "textfont": {"color": PAPER}}
        figure.add_bar(
            name=capitalised(name),
            marker={"color": colour, "line_width": 0},
            hovertext=hovers,
            hoverinfo="text",
            **place,
        )
    return figure.update_layout(barmode="overlay", showlegend=True)


def waterfall(start: tuple[str, float], steps: pd.Series, end: str, title: str, more_is_better: bool) -> go.Figure:
    """From one total to another. The totals are marks, not bars, so that the axis can close in on the steps."""
    labels = [start[0], *map(capitalised, steps.index), end]
    levels = start[1] + np.cumsum([0, *steps])
    figure = labelled_rows(labels, title, has_legend=True)
    rows = np.arange(1, len(steps) + 1)
    joints = {"x": np.repeat(levels, 3), "y": [y for row in range(len(levels)) for y in (row, row + 1, None)]}
    figure.add_scatter(
        mode="lines", line={"color": grey(0.7), "width": 1}, hoverinfo="skip", showlegend=False, **joints
    )
    is_better = (steps > 0).to_numpy() == more_is_better
    for name, colour, chosen in (("Better", BLUE, is_better), ("Worse", VERMILION, ~is_better)):
        texts = [signed(step) for step in steps[chosen]]
        place = {"orientation": "h", "base": levels[:-1][chosen], "x": steps[chosen].to_numpy(), "y": rows[chosen]}
        place["width"] = _THICKNESS
        figure.add_bar(name=name, marker_color=colour, text=texts, textposition="outside", hoverinfo="skip", **place)
    ends = told_apart(levels[0], levels[-1])
    totals = {
        "x": levels[[0, -1]],
        "y": [0, len(labels) - 1],
        "cliponaxis": False,
        "text": [f" <b>{each}</b>" for each in ends],
    }
    mark = {"symbol": "diamond", "size": 14, "color": SLATE}
    figure.add_scatter(
        mode="markers+text", name="Total", marker=mark, textposition="middle right", hoverinfo="skip", **totals
    )
    margin = 0.25 * np.ptp(levels) or 0.01 * abs(start[1]) or 1
    return figure.update_xaxes(range=[levels.min() - margin, levels.max() + margin]).update_layout(barmode="overlay")
