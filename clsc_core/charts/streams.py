"""Draw a graph's streams in a few classes of width, one trace each, however many streams there are."""

import math
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from clsc_core.charts.scenes import LESS, MORE, OUTWARD_LANES, RETURN_LANES
from clsc_core.charts.style import BLUE, GREEN, MUTED, PURPLE, VERMILION, as_typed
from clsc_core.network.data.arrays import Floats
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.wording import amount

_DASHED = "7px,3px"
_LINES = {
    FORWARD: ("Forward flow", BLUE, "solid"),
    REVERSE: ("Reverse flow", VERMILION, _DASHED),
    MORE: ("More flow", GREEN, "solid"),
    LESS: ("Less flow", PURPLE, _DASHED),
    OUTWARD_LANES: ("Forward lanes", BLUE, "solid"),
    RETURN_LANES: ("Reverse lanes", VERMILION, _DASHED),
}
_WIDTHS = (1.2, 2.6, 4.5, 7.0, 10.5)
# Room for the legend, with the key of widths under it.
TOP_MARGIN = 64
LEGEND = {"y": 1, "yref": "container", "yanchor": "top", "itemwidth": 40}
LEGEND_BELOW = {"y": 0, "yanchor": "top", "x": 0.5, "xanchor": "center", "font_size": 11, "tracegroupgap": 0}


def is_dashed(way: str) -> bool:
    return _LINES[way][2] == _DASHED


def _class_limits(largest: float) -> list[float]:
    """Round upper limits (1, 2 or 5 times a power of ten) for the classes of width."""
    power = math.floor(math.log10(largest))
    ladder = [step * 10.0**exponent for exponent in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(index for index, limit in enumerate(ladder) if limit >= largest)
    return ladder[top - len(_WIDTHS) + 1 : top + 1]


def add_streams(
    figure: go.Figure,
    add_trace: Callable[..., Any],
    graph: nx.MultiDiGraph,
    routes: dict[tuple, Floats],
    unit: str,
    scale: float = 1.0,
    bearings: Callable[[Floats, Floats], Floats] | None = None,
    has_key: bool = True,
) -> None:
    """`add_trace(x, y, **properties)` adds a scatter trace; `scale` makes every line and arrow finer.

    `bearings(x, y)` gives each point's direction from the one before, where Plotly cannot work it out: on a globe.
    """
    if not routes:
        return
    quantity = {edge: float(f"{graph.edges[edge]['quantity']:.9g}") for edge in routes}
    limits = _class_limits(max(*quantity.values(), 20 if unit == "lanes" else 0))
    widths = [each * scale for each in _WIDTHS]
    width = {edge: widths[np.searchsorted(limits, quantity[edge])] for edge in routes}
    for way, (name, colour, dash) in _LINES.items():
        edges = [edge for edge in routes if edge[2] == way]
        if not edges:
            continue
        unlisted = {"legendgroup": way, "showlegend": False}
        for each in sorted({width[edge] for edge in edges}, reverse=True):
            # One trace holds all routes of a width, with a gap after each.
            pieces = []
            for edge in edges:
                if width[edge] == each:
                    pieces += [routes[edge], np.full(2, np.nan)]
            x, y = np.vstack(pieces).T
            line = {"color": colour, "dash": dash, "width": each}
            add_trace(x, y, mode="lines", line=line, hoverinfo="skip", opacity=0.75, **unlisted)
        # An arrow halfway along each stream takes its direction from the hidden point before it.
        x, y = np.vstack([routes[edge][len(routes[edge]) // 2 - 1 :][:2] for edge in edges]).T
        sizes = [size for edge in edges for size in (0, 7 * scale + 1.4 * width[edge])]
        arrows: dict[str, Any] = {
            "symbol": "arrow",
            "angleref": "previous",
            "color": colour,
            "opacity": 1,
            "line": {"width": 0},
        }
        if bearings:
            arrows |= {"angleref": "up", "angle": bearings(x, y)}
        hovers = [graph.edges[edge]["hover"] for edge in edges for _ in range(2)]
        add_trace(x, y, mode="markers", marker=arrows | {"size": sizes}, hovertext=hovers, hoverinfo="text", **unlisted)
        key = {"color": colour, "dash": dash, "width": 3}
        add_trace([None], [None], mode="lines", line=key, name=name, legendgroup=way)
    in_use = {each: limit for each, limit in zip(widths, limits, strict=True) if each in width.values()}
    if has_key:
        _add_width_key(figure, in_use, unit)


def _add_width_key(figure: go.Figure, limits: dict[float, float], unit: str) -> None:
    """Drawn by hand, in pixels above the plot, because Plotly's legend caps the width of its lines."""
    anchored = {"xref": "paper", "yref": "paper"}
    words = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "middle", "yshift": 18, "showarrow": False, **anchored}
    left = 4.0
    for width, limit in limits.items():
        pixels = {"xsizemode": "pixel", "ysizemode": "pixel", "xanchor": 0, "yanchor": 1, "y0": 18, "y1": 18}
        figure.add_shape(
            type="line", x0=left, x1=left + 28, line={"color": MUTED, "width": width}, **pixels, **anchored
        )
        label = (unit or "units") if width == max(limits) else ""
        if limit == 1 and label == "lanes":
            label = "lane"
        text = f"up to {amount(limit, label)}"
        figure.add_annotation(text=as_typed(text), xshift=left + 32, **words)
        left += 52 + 6.5 * len(text)
