"""The best plan along one input, or over two."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.bars import openings_figure
from clsc_core.charts.style import INK, MUTED, SERIES, VERMILION, as_typed, blank_figure, grey, hover_label
from clsc_core.wording import amount, capitalised, rounded

_MOST_TICKS, _MOST_DESIGNS_NAMED, _MOST_CELLS_WITH_FIGURES = 12, 12, 80
_SYMBOLS = ("circle", "square", "diamond", "triangle-up")
_LACK_LOOKS = {"no plan": ("x", VERMILION), "not allowed": ("square-open", MUTED)}


@dataclass(frozen=True)
class Scale:
    """The axis of a swept input."""

    title: str
    text: Callable[[float], str]  # of a step


def _hovers(points: pd.DataFrame, titles: Sequence[str]) -> list[str]:
    cells = points[["y", "design", "sites_open", "lack"]].itertuples(index=False)
    return [
        hover_label(title, [amount(y), f"Design {design}: {sites:.0f} sites"] if design else [capitalised(lack)])
        for title, (y, design, sites, lack) in zip(titles, cells, strict=True)
    ]


def _lack_marks(lack: str) -> dict:
    """A red cross is for what is proven to have no plan."""
    symbol, colour = _LACK_LOOKS.get(lack, ("circle-open", MUTED))
    marker = {"symbol": symbol, "size": 11, "color": colour}
    return {"mode": "markers", "marker": marker, "name": capitalised(lack), "hoverinfo": "name"}


def sweep_line(points: pd.DataFrame, scale: Scale, title: str, steps: Sequence[float]) -> go.Figure:
    """`points` has `x`, `y`, the proven `limit`, `design`, `sites_open`, and why `y` is empty in `lack`."""
    figure, planned = blank_figure(400), points.dropna(subset="y")
    figure.add_scatter(
        x=points["x"], y=points["y"], mode="lines", line_color=grey(0.7), hoverinfo="skip", showlegend=False
    )
    if ((planned["y"] - planned["limit"]).abs() > 1e-3 * planned["y"].abs()).any():
        line = {"color": MUTED, "dash": "dash", "width": 1}
        figure.add_scatter(
            x=points["x"], y=points["limit"], mode="lines", line=line, name="Proven limit", hoverinfo="skip"
        )
    for place, (design, own) in enumerate(planned.groupby("design", sort=False)):
        marker = {"size": 11, "color": SERIES[place % 6], "symbol": _SYMBOLS[place // 6 % len(_SYMBOLS)]}
        figure.add_scatter(
            x=own["x"],
            y=own["y"],
            mode="markers",
            marker=marker,
            name=f"Design {design}",
            showlegend=place < _MOST_DESIGNS_NAMED,
            hovertext=_hovers(own, [scale.text(x) for x in own["x"]]),
            hoverinfo="text",
        )
    turns = planned["x"].rolling(2).mean()[planned["design"] != planned["design"].shift()].dropna()
    line = {"color": grey(0.8), "dash": "dot", "width": 1}
    shapes = [{"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line} for x in turns]
    for lack, own in points.groupby("lack"):
        figure.add_scatter(x=own["x"], y=[0.04] * len(own), yaxis="y2", **_lack_marks(lack))
        figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False})
    every = math.ceil(len(steps) / _MOST_TICKS)
    ticks = sorted(steps)[::every]
    margin = 0.04 * np.ptp(steps) or 1
    figure.update_xaxes(title=as_typed(scale.title), tickvals=ticks, ticktext=[scale.text(each) for each in ticks])
    figure.update_xaxes(range=[min(steps) - margin, max(steps) + margin], showgrid=False, zeroline=False)
    return figure.update_layout(yaxis_title=title, shapes=shapes, showlegend=True)


def _numbered(steps: Sequence[float], scale: Scale) -> dict:
    every = math.ceil(len(steps) / _MOST_TICKS)
    ticks = {"tickvals": list(range(len(steps)))[::every], "ticktext": [scale.text(each) for each in steps[::every]]}
    return ticks | {
        "title": as_typed(scale.title),
        "range": [-0.5, len(steps) - 0.5],
        "showgrid": False,
        "zeroline": False,
    }


def sweep_grid(
    points: pd.DataFrame, scales: Sequence[Scale], steps: Sequence[Sequence[float]], title: str
) -> go.Figure:
    """As for `sweep_line`, with `row` for the second input. Lines run between cells of different designs."""
    titles = [f"{scales[0].text(x)}, {scales[1].text(row)}" for x, row in points[["x", "row"]].to_numpy()]
    with_figures = len(steps[0]) * len(steps[1]) <= _MOST_CELLS_WITH_FIGURES
    texts = []
    for design, y in zip(points["design"], points["y"], strict=True):
        if not design:
            texts.append("")
        elif with_figures:
            texts.append(f"<b>{design}</b><br>{rounded(y)}")
        else:
            texts.append(f"<b>{design}</b>")
    cells = points.assign(hover=_hovers(points, titles), text=texts)

    def grid(name: str) -> pd.DataFrame:
        table = cells.pivot(index="row", columns="x", values=name).reindex(index=steps[1], columns=steps[0])
        return table if name == "y" else table.astype("str")

    figure = blank_figure(min(140 + 56 * len(steps[1]), 720))
    figure.add_heatmap(
        z=grid("y").to_numpy(float),
        text=grid("text").fillna("").to_numpy(),
        texttemplate="%{text}",
        textfont={"color": INK},
        hovertext=grid("hover").fillna("").to_numpy(),
        hoverinfo="text",
        colorscale=[[0, "#EEF5FA"], [1, "#6FB1DA"]],
        colorbar={"title": title, "thickness": 12, "outlinewidth": 0},
    )
    designs = grid("design").fillna("").to_numpy()
    borders = []
    for row, column in np.argwhere(designs[:, 1:] != designs[:, :-1]):
        borders += [(column + 0.5, row - 0.5), (column + 0.5, row + 0.5), (None, None)]
    for row, column in np.argwhere(designs[1:] != designs[:-1]):
        borders += [(column - 0.5, row + 0.5), (column + 0.5, row + 0.5), (None, None)]
    place = {"x": [x for x, _ in borders], "y": [y for _, y in borders]}
    figure.add_scatter(mode="lines", line={"color": MUTED, "width": 2}, hoverinfo="skip", showlegend=False, **place)
    lacks = points["lack"].dropna().unique()
    for lack in lacks:
        row, column = np.nonzero((grid("lack") == lack).to_numpy())
        figure.add_scatter(x=column, y=row, **_lack_marks(lack))
    layout = {"xaxis": _numbered(steps[0], scales[0]), "yaxis": _numbered(steps[1], scales[1])}
    return figure.update_layout(showlegend=bool(len(lacks)), **layout)


def sites_grid(decisions: pd.DataFrame, scale: Scale) -> go.Figure:
    """`decisions` has a row for each site and a column for each step."""
    named = decisions.set_axis([scale.text(step) for step in decisions], axis=1)
    return openings_figure(named, "at", _MOST_TICKS).update_xaxes(title=as_typed(scale.title))
