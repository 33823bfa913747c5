"""The charts of the studies, but for the sweep."""

from collections.abc import Mapping, Sequence
from textwrap import wrap

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.bars import labelled_rows
from clsc_core.charts.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    SERIES,
    VERMILION,
    as_typed,
    axis_title,
    blank_figure,
    hover_label,
)
from clsc_core.wording import amount, capitalised, rounded, signed

# As a share of either axis. On a shorter step the rate shows when it is pointed at.
_ROOM_FOR_A_RATE = 0.08
_MOST_ROOMY_COLUMNS = 6


def tornado_bars(points: pd.DataFrame, title: str, down: str, up: str) -> go.Figure:
    """`points` has `input`, `factor` and the change `y`, or why it is empty in `lack`."""
    names = list(points["input"].unique())
    figure = labelled_rows(names, title, has_legend=True, pitch=46)
    for name, colour, shift, own in (
        (down, BLUE, -0.19, points["factor"] < 1),
        (up, ORANGE, 0.19, points["factor"] > 1),
    ):
        side = points[own]
        texts = [lack if np.isnan(y) else signed(y) for y, lack in zip(side["y"], side["lack"], strict=True)]
        place = {
            "orientation": "h",
            "x": side["y"].fillna(0),
            "y": [names.index(each) + shift for each in side["input"]],
            "width": 0.36,
        }
        colours = [VERMILION if lack == "no plan" else MUTED for lack in side["lack"]]
        label = {"text": texts, "textposition": "outside", "textfont": {"color": colours}, "constraintext": "none"}
        figure.add_bar(name=name, marker_color=colour, hoverinfo="skip", cliponaxis=False, **label, **place)
    reach = 1.25 * points["y"].abs().fillna(0).max() or 1
    return figure.update_xaxes(range=[-reach, reach]).update_layout(barmode="overlay")


def co2_rate(rate: float, currency: str, co2_unit: str) -> str:
    return f"{amount(rate, currency)} {f'per {co2_unit}' if co2_unit else 'a unit'}"


def frontier_line(points: pd.DataFrame, title: str, currency: str, co2_unit: str) -> go.Figure:
    """`points` has `co2`, `y` and `cost_per_co2_avoided`, from the cheapest plan on."""
    figure = blank_figure(420)
    cells = points[["co2", "y"]].to_numpy()
    hovers = [hover_label(f"CO2 {amount(co2, co2_unit)}", [amount(y, currency)]) for co2, y in cells]
    look = {"line": {"color": BLUE, "width": 2}, "marker": {"size": 11}, "hovertext": hovers, "hoverinfo": "text"}
    figure.add_scatter(x=points["co2"], y=points["y"], mode="lines+markers", **look)
    middles = points[["co2", "y"]].rolling(2).mean()[1:]
    rates = [as_typed(co2_rate(rate, currency, co2_unit)) for rate in points["cost_per_co2_avoided"][1:]]
    steps = points[["co2", "y"]].diff().abs()[1:]
    is_long = (steps / steps.sum()).max(axis=1) >= _ROOM_FOR_A_RATE
    is_rising = points["y"].iloc[-1] > points["y"].iloc[0]
    figure.add_scatter(
        x=middles["co2"],
        y=middles["y"],
        mode="text",
        text=[f"  {rate}" if has_room else "" for rate, has_room in zip(rates, is_long.tolist(), strict=True)],
        textposition="top right" if is_rising else "bottom right",
        textfont={"color": MUTED, "size": 12},
        hovertext=rates,
        hoverinfo="text",
        cliponaxis=False,
    )
    figure.update_layout(xaxis_title=axis_title("CO2", co2_unit))
    return figure.update_layout(yaxis_title=title, showlegend=False, margin={"t": 16, "r": 40})


def spread_boxes(values: Mapping[str, pd.Series], title: str, as_percent: bool = False) -> go.Figure:
    """A box holds the middle half, with a line at the median and a dashed one at the mean. Whiskers reach the ends."""
    figure = labelled_rows(list(values), title, pitch=64)
    for place, each in enumerate(values.values()):
        if len(each):
            least, low, median, high, most = ([value] for value in each.quantile([0, 0.25, 0.5, 0.75, 1]))
            figures = {"lowerfence": least, "q1": low, "median": median, "q3": high, "upperfence": most}
            look = {"orientation": "h", "width": 0.55, "marker_color": SERIES[place % len(SERIES)], "hoverinfo": "x"}
            figure.add_box(y=[place], mean=[each.mean()], boxmean=True, **figures, **look)
    figure.update_yaxes(range=[len(values) - 0.5, -0.5])
    return figure.update_xaxes(tickformat=".2~%" if as_percent else None, hoverformat=".2%" if as_percent else ",.2f")


def mean_and_spread(levels: pd.DataFrame, title: str) -> go.Figure:
    """`levels` has `confidence`, `planned`, `mean` and `spread`."""
    figure, look = blank_figure(400), {"x": levels["confidence"], "mode": "lines+markers", "marker_size": 10}
    figure.add_scatter(y=levels["planned"], name="As planned", line_color=ORANGE, **look)
    bars = {"array": levels["spread"], "thickness": 1.5, "width": 6}
    figure.add_scatter(
        y=levels["mean"], error_y=bars, name="Realised: mean and standard deviation", line_color=BLUE, **look
    )
    figure.update_xaxes(title="Confidence", tickvals=levels["confidence"], showgrid=False)
    return figure.update_yaxes(title=title, hoverformat=",.2f").update_layout(showlegend=True, hovermode="x unified")


def distance_and_coverage(points: pd.DataFrame, within: float, share: float | None) -> go.Figure:
    """`points` has `count`, `mean_distance` and `coverage`. `share` is the coverage that is asked for."""
    figure, covered = blank_figure(380), f"Share within {amount(within)} km"
    look = {"x": points["count"], "mode": "lines+markers", "marker_size": 9}
    figure.add_scatter(y=points["mean_distance"], name="Mean distance", line_color=BLUE, yhoverformat=",.0f", **look)
    figure.add_scatter(y=points["coverage"], name=covered, line_color=ORANGE, yaxis="y2", yhoverformat=".1%", **look)
    if share is not None:
        ends, line = points["count"].agg(["min", "max"]), {"color": MUTED, "dash": "dash", "width": 1}
        figure.add_scatter(
            x=ends, y=[share] * 2, name="Share asked for", yaxis="y2", mode="lines", line=line, hoverinfo="skip"
        )
    second = {
        "title": covered,
        "overlaying": "y",
        "side": "right",
        "range": [0, 1.05],
        "tickformat": ".0%",
        "dtick": 0.25,
    }
    return figure.update_layout(
        xaxis={"title": "Number of sites", "tickvals": points["count"], "showgrid": False},
        yaxis={"title": "Mean distance (km)", "rangemode": "tozero"},
        yaxis2=second | {"showgrid": False, "automargin": True, "tickmode": "linear"},
        showlegend=True,
        hovermode="x unified",
    )


def regret_grid(
    cells: pd.DataFrame, designs: Sequence[str], futures: Mapping[str, str], noun: str, currency: str
) -> go.Figure:
    """`cells` has `design`, `future`, `regret` and the objective `y`, or why there is none in `lack`.

    `futures` gives each one's heading.
    """
    figure, is_crowded = labelled_rows(designs, "", pitch=52), len(futures) > _MOST_ROOMY_COLUMNS
    shape = len(designs), len(futures)
    regret, texts, hovers = np.full(shape, np.nan), np.full(shape, "", object), np.full(shape, "", object)
    for cell in cells.itertuples():
        place = designs.index(cell.design), list(futures).index(cell.future)
        if np.isnan(cell.y):
            lines, texts[place] = [capitalised(cell.lack)], "<br>".join(wrap(cell.lack, 13))
        else:
            regret[place] = cell.regret
            lines = [f"{capitalised(noun)}: {amount(cell.y, currency)}", f"Regret: {amount(cell.regret, currency)}"]
            words = "best" if not cell.regret else f"{'' if is_crowded else 'regret '}{rounded(cell.regret)}"
            texts[place] = f"<b>{rounded(cell.y)}</b><br>{words}"
        hovers[place] = hover_label(f"{cell.design}, in {cell.future}", lines)
    look = {"showscale": False, "xgap": 3, "ygap": 3, "hoverinfo": "text", "hovertext": hovers, "hoverongaps": False}
    look |= {"texttemplate": "%{text}", "textfont": {"color": INK, "size": 11 if is_crowded else 13}}
    for values, colours in (
        (regret, ["#E3F1EC", "#F2B866"]),
        (np.where(np.isnan(regret) & (texts != ""), 0.0, np.nan), ["#F4B6A0"] * 2),
    ):
        own = np.where(np.isnan(values), "", texts)
        figure.add_heatmap(
            z=values, text=own, colorscale=colours, zmin=0, zmax=np.nan_to_num(regret).max() or 1, **look
        )
    headings = ["<br>".join(map(as_typed, wrap(each, 14 if is_crowded else 28)[:3])) for each in futures.values()]
    figure.update_xaxes(
        side="top", tickvals=list(range(len(futures))), ticktext=headings, tickangle=0, showgrid=False, zeroline=False
    )
    return figure.update_yaxes(range=[len(designs) - 0.5, -0.5])
