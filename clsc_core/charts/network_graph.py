"""Draw a plan: a column for each echelon, with forward and reverse streams between them."""

import math

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from clsc_core.charts.echelons import echelons
from clsc_core.charts.graph_data import plan_graph
from clsc_core.charts.graph_layout import Layout, lay_out
from clsc_core.charts.graph_routes import HALF_BOX, Router
from clsc_core.charts.style import BLUE, FAINT, INK, MUTED, PAPER, VERMILION, as_typed, blank_figure
from clsc_core.network.arrays import Floats
from clsc_core.network.network import arrays_of
from clsc_core.plan.result import Result
from clsc_core.plan.tables import FORWARD, REVERSE
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount

_LINES = {FORWARD: ("Forward flow", BLUE, "solid"), REVERSE: ("Reverse flow", VERMILION, "7px,3px")}
# Streams are drawn in a few classes of width, one trace each, however many there are.
_WIDTHS = (1.2, 2.6, 4.5, 7.0, 10.5)
# Each kind of box: its fill, its outline and its text.
_BOXES = {
    "Open site": ("#2B3F55", "#2B3F55", PAPER),
    "Closed site": (FAINT, FAINT, MUTED),
    "Customer": ("#FFF8E6", "#D9C58C", INK),
}
_LONGEST_LABEL, _LONGEST_THIN_LABEL, _THIN_BOX = 24, 18, 20
_TOP_MARGIN = 64


def network_figure(result: Result) -> go.Figure:
    """The plan's sites and flows, added up over products and periods."""
    if not result.has_plan:
        raise InputError(f"There is no plan to draw. {result.message}")
    graph, columns = plan_graph(result), echelons(arrays_of(result.network))
    layout = lay_out(graph, columns)
    router = Router(layout)
    routes = {(start, end, way): router.route(start, end, way == REVERSE) for start, end, way in graph.edges}
    depth = layout.height + router.depth
    figure = blank_figure(depth + _TOP_MARGIN + 8)
    _add_streams(figure, graph, routes, result.network.unit)
    _add_boxes(figure, graph, layout)
    _add_headings(figure, graph, layout)
    figure.update_xaxes(visible=False, range=[-0.5, len(columns) - 0.5])
    figure.update_yaxes(visible=False, range=[depth, 0])
    return figure.update_layout(
        barmode="overlay",
        hovermode="closest",
        margin={"t": _TOP_MARGIN, "autoexpand": False},
        legend={"y": 1, "yref": "container", "yanchor": "top", "itemwidth": 40, "traceorder": "normal"},
    )


def _class_limits(largest: float) -> list[float]:
    """Round upper limits (1, 2 or 5 times a power of ten) for the classes of width."""
    power = math.floor(math.log10(largest))
    ladder = [step * 10.0**exponent for exponent in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(index for index, limit in enumerate(ladder) if limit >= largest)
    return ladder[top - len(_WIDTHS) + 1 : top + 1]


def _add_streams(figure: go.Figure, graph: nx.MultiDiGraph, routes: dict[tuple, Floats], unit: str) -> None:
    if not routes:
        return
    quantity = {edge: float(f"{graph.edges[edge]['quantity']:.9g}") for edge in routes}
    limits = _class_limits(max(quantity.values()))
    width = {edge: _WIDTHS[np.searchsorted(limits, quantity[edge])] for edge in routes}
    for way, (name, colour, dash) in _LINES.items():
        edges = [edge for edge in routes if edge[2] == way]
        if not edges:
            continue
        for each in sorted({width[edge] for edge in edges}, reverse=True):
            x, y = np.vstack([part for edge in edges if width[edge] == each for part in (routes[edge], [np.nan] * 2)]).T
            line = {"color": colour, "dash": dash, "width": each}
            shown = {"legendgroup": way, "showlegend": False, "opacity": 0.65}
            figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", zorder=-2, **shown)
        # An arrow halfway along each stream takes its direction from the hidden point before it.
        x, y = np.vstack([routes[edge][len(routes[edge]) // 2 - 1 :][:2] for edge in edges]).T
        figure.add_scatter(
            x=x,
            y=y,
            mode="markers",
            marker={
                "symbol": "arrow",
                "angleref": "previous",
                "color": colour,
                "opacity": 1,
                "line": {"width": 0},
                "size": [size for edge in edges for size in (0, 7 + 1.4 * width[edge])],
            },
            hovertext=[graph.edges[edge]["hover"] for edge in edges for _ in range(2)],
            hoverinfo="text",
            legendgroup=way,
            showlegend=False,
            zorder=-1,
        )
        key = {"color": colour, "dash": dash, "width": 3}
        figure.add_scatter(x=[None], y=[None], mode="lines", line=key, name=name, legendgroup=way)
    in_use = {each: limit for each, limit in zip(_WIDTHS, limits, strict=True) if each in width.values()}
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
        text = f"up to {amount(limit, (unit or 'units') if width == max(limits) else '')}"
        figure.add_annotation(text=as_typed(text), xshift=left + 32, **words)
        left += 52 + 6.5 * len(text)


def _add_boxes(figure: go.Figure, graph: nx.MultiDiGraph, layout: Layout) -> None:
    def kind(box: dict) -> str:
        return "Customer" if box["role"] == CUSTOMER else "Open site" if box["is_open"] else "Closed site"

    for name, (fill, outline, text) in _BOXES.items():
        boxes = [box for box in graph if kind(graph.nodes[box]) == name]
        if not boxes:
            continue
        labels = [graph.nodes[box]["label"] for box in boxes]
        # Text that had to fit a thin box would shrink past reading, so there it is cut shorter instead.
        # Plotly shrinks it regardless if the corners are round.
        is_thin = layout.thickness[boxes].min() < _THIN_BOX
        longest = _LONGEST_THIN_LABEL if is_thin else _LONGEST_LABEL
        labels = [label if len(label) <= longest else f"{label[: longest - 7]}…{label[-6:]}" for label in labels]
        # Bars, since their text shrinks to fit and they keep their share of a column at any page width.
        figure.add_bar(
            orientation="h",
            base=layout.column[boxes] - HALF_BOX,
            x=[2 * HALF_BOX] * len(boxes),
            y=layout.y[boxes],
            width=layout.thickness[boxes],
            marker={"color": fill, "cornerradius": 0 if is_thin else 4, "line": {"color": outline, "width": 1}},
            text=list(map(as_typed, labels)),
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": text, "size": 11 if is_thin else 12},
            constraintext="none" if is_thin else "both",
            hovertext=[graph.nodes[box]["hover"] for box in boxes],
            hoverinfo="text",
            name=name,
        )


def _add_headings(figure: go.Figure, graph: nx.MultiDiGraph, layout: Layout) -> None:
    for role, column, y in layout.headings:
        grouped = any(box["role"] == role and box["is_open"] and box["members"] > 1 for box in graph.nodes.values())
        text = f"<b>{as_typed(role[:1].upper() + role[1:])}</b>" + (", grouped by main source" if grouped else "")
        figure.add_annotation(x=column, y=y, text=text, showarrow=False, bgcolor="rgba(255,255,255,0.8)")
