"""The charts of experiments on solvers."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from clsc_core.charts.style import BLUE, SERIES, as_typed, blank_figure, grey
from clsc_core.plan.ties import highest

# The first plans can be many times off. The axis reaches to what the median runs had after this share of the time.
_SETTLED_FROM = 0.15


def convergence_bands(runs: Mapping[str, pd.DataFrame]) -> go.Figure:
    """For each solver, its deviations with a row for each moment and a column for each run."""
    figure, top = blank_figure(400), 0.0
    for colour, (name, courses) in zip(cycle(SERIES), runs.items()):
        known = courses.dropna()
        seconds = known.index.to_numpy()
        median = known.median(axis=1)
        group = {"legendgroup": as_typed(name)}
        band = {"x": np.append(seconds, seconds[::-1]), "y": np.append(known.min(axis=1), known.max(axis=1)[::-1])}
        shade = "rgba({},{},{},0.13)".format(*hex_to_rgb(colour))
        look = {"mode": "lines", "fill": "toself", "fillcolor": shade, "line_width": 0, "hoverinfo": "skip"}
        figure.add_scatter(showlegend=False, **look, **band, **group)
        figure.add_scatter(x=seconds, y=median, name=as_typed(name), mode="lines", line_color=colour, **group)
        late = median[seconds >= _SETTLED_FROM * courses.index.max()]
        top = max(top, late.to_numpy().max(initial=0.0), known.tail(1).to_numpy().max(initial=0.0))
    top = 1.3 * top or 0.01
    figure.update_xaxes(title="Seconds", rangemode="tozero", hoverformat=".1f")
    figure.update_yaxes(title="Above the best plan found", tickformat=".2~%", range=[-0.03 * top, top])
    return figure.update_layout(showlegend=True, hovermode="x unified")


def main_effects(effects: pd.DataFrame, column: str, title: str, as_percent: bool = False) -> go.Figure:
    """`effects` has a row for each `parameter` and `level`. The parameters stand side by side."""
    figure, left = blank_figure(340), 0
    ticks: list[int] = []
    labels: list[str] = []
    for name, own in effects.groupby("parameter", sort=False):
        places = left + np.arange(len(own))
        is_best = own.index.isin(highest(own["signal_to_noise"]))
        marker = {"size": 11, "symbol": np.where(is_best, "circle", "circle-open"), "line_width": 2 * ~is_best}
        figure.add_scatter(x=places, y=own[column], mode="lines+markers", line_color=BLUE, marker=marker, hoverinfo="y")
        figure.add_annotation(x=places.mean(), y=1, yref="paper", yanchor="bottom", text=name, showarrow=False)
        if left:
            figure.add_shape(
                type="line", x0=left - 1, x1=left - 1, y0=0, y1=1, yref="paper", line_color=grey(0.4), line_width=1
            )
        ticks.extend(places)
        labels.extend(f"{level:g}" for level in own["level"])
        left += len(own) + 1
    figure.update_xaxes(tickvals=ticks, ticktext=labels, showgrid=False, zeroline=False, range=[-0.7, left - 1.3])
    return figure.update_yaxes(title=title, tickformat=".2~%" if as_percent else None).update_layout(showlegend=False)
