"""Draw a scene with a column for each echelon, and its streams between them."""

from typing import Any

import networkx as nx
import plotly.graph_objects as go

from clsc_core.charts import scenes
from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.graph_layout import Layout, lay_out
from clsc_core.charts.graph_routes import HALF_BOX, Router
from clsc_core.charts.streams import LEGEND, LEGEND_BELOW, TOP_MARGIN, add_streams, is_dashed
from clsc_core.charts.style import (
    BLUE,
    DARK_GREEN,
    INK,
    MUTED,
    PALE_PURPLE,
    PAPER,
    PURPLE,
    SLATE,
    VERMILION,
    as_typed,
    blank_figure,
    grey,
    shortened,
)
from clsc_core.plan.result import Result
from clsc_core.tables.problems import InputError
from clsc_core.wording import capitalised

# Each kind of box: its fill, its outline and its text.
_BOXES = {
    **dict.fromkeys((scenes.OPEN, scenes.KEPT, scenes.IN_BOTH, scenes.POSSIBLE), (SLATE, SLATE, PAPER)),
    scenes.ALSO_KEPT: (BLUE, BLUE, PAPER),
    **dict.fromkeys((scenes.OPENED, scenes.NEWLY_OPEN), (DARK_GREEN, DARK_GREEN, PAPER)),
    scenes.CLOSED_LATER: (PURPLE, PURPLE, INK),
    **dict.fromkeys((scenes.CLOSED, scenes.NEWLY_CLOSED), (PALE_PURPLE, PURPLE, INK)),
    scenes.NO_LONGER_OPENED: (grey(0.16), PURPLE, MUTED),
    scenes.IDLE: (grey(0.16), SLATE, MUTED),
    **dict.fromkeys((scenes.NOT_OPENED, scenes.NOT_OPEN, scenes.IN_NEITHER), (grey(0.16), grey(0), MUTED)),
    scenes.CUT_OFF: ("#FBE3D2", VERMILION, INK),
    scenes.AT_FAULT: ("#B84A00", "#B84A00", PAPER),
    scenes.CUSTOMERS: ("#FBF0D2", "#D9C58C", INK),
}
_LONGEST_LABEL, _LONGEST_THIN_LABEL, _THIN_BOX = 24, 18, 20
_LONGEST_NARROW_LINE, _TWO_LINE_BOX, _NARROW_HEIGHT = 11, 25, 400


def network_figure(result: Result) -> go.Figure:
    """The plan's sites and flows, added up over products and periods."""
    if not result.has_plan:
        raise InputError(f"There is no plan to draw. {result.message}")
    return graph_figure(scenes.plan_scene(result))


def graph_figure(scene: scenes.Scene, is_narrow: bool = False) -> go.Figure:
    """One that `is_narrow` has its legend below, and no room for the key of widths."""
    graph = merged_graph(scene)
    layout = lay_out(graph, scene.columns, _NARROW_HEIGHT) if is_narrow else lay_out(graph, scene.columns)
    router = Router(layout)
    routes = {(start, end, way): router.route(start, end, is_dashed(way)) for start, end, way in graph.edges}
    depth = layout.height + router.depth
    figure = blank_figure(depth + TOP_MARGIN + 8)

    def add_trace(x: Any, y: Any, **properties: Any) -> None:
        figure.add_scatter(x=x, y=y, zorder=-1, unselected={"marker": {"opacity": 1}}, **properties)

    add_streams(figure, add_trace, graph, routes, scene.unit, 0.7 if is_narrow else 1.0, has_key=not is_narrow)
    _add_boxes(figure, graph, layout, is_narrow)
    _add_headings(figure, graph, layout, "" if is_narrow else scene.grouped_by)
    figure.update_xaxes(visible=False, range=[-0.5, len(scene.columns) - 0.5])
    figure.update_yaxes(visible=False, range=[depth, 0])
    margin, legend = {"t": TOP_MARGIN, "autoexpand": False}, LEGEND
    if is_narrow:
        margin, legend = margin | {"t": 0, "b": TOP_MARGIN + 8, "l": 0, "r": 0}, LEGEND_BELOW
    return figure.update_layout(barmode="overlay", hovermode="closest", margin=margin, legend=legend)


def _add_boxes(figure: go.Figure, graph: nx.MultiDiGraph, layout: Layout, is_narrow: bool) -> None:
    for name, (fill, outline, text) in _BOXES.items():
        boxes = [box for box in graph if graph.nodes[box]["kind"] == name]
        if not boxes:
            continue
        labels = [graph.nodes[box]["label"] for box in boxes]
        # Text that had to fit a thin box would shrink past reading, so there it is cut shorter instead.
        # Plotly shrinks it regardless if the corners are round.
        is_thin = layout.thickness[boxes].min() < _THIN_BOX
        if is_narrow and not is_thin:
            texts = list(map(_narrow_text, labels, layout.thickness[boxes]))
        else:
            texts = [as_typed(shortened(label, _LONGEST_THIN_LABEL if is_thin else _LONGEST_LABEL)) for label in labels]
        # Bars, since their text shrinks to fit and they keep their share of a column at any page width.
        figure.add_bar(
            orientation="h",
            base=layout.column[boxes] - HALF_BOX,
            x=[2 * HALF_BOX] * len(boxes),
            y=layout.y[boxes],
            width=layout.thickness[boxes],
            marker={"color": fill, "cornerradius": 0 if is_thin else 4, "line": {"color": outline, "width": 1}},
            text=texts,
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": text, "size": 11 if is_thin else 12},
            constraintext="none" if is_thin else "both",
            hovertext=[graph.nodes[box]["hover"] for box in boxes],
            hoverinfo="text",
            customdata=[graph.nodes[box]["site"] for box in boxes],
            # Plotly fails on a click unless both are given.
            selected={"textfont": {"color": text}},
            unselected={"marker": {"opacity": 1}, "textfont": {"color": text}},
            name=name,
        )


def _narrow_text(label: str, thickness: float) -> str:
    if thickness < _TWO_LINE_BOX:
        return as_typed(shortened(label, _LONGEST_THIN_LABEL))
    return "<br>".join(map(as_typed, _in_two_lines(shortened(label, _LONGEST_LABEL))))


def _in_two_lines(label: str) -> list[str]:
    """Broken at the space nearest to its middle."""
    spaces = [place for place, letter in enumerate(label) if letter == " "]
    if len(label) <= _LONGEST_NARROW_LINE or not spaces:
        return [label]
    middle = min(spaces, key=lambda place: abs(2 * place - len(label)))
    return [label[:middle], label[middle + 1 :]]


def _add_headings(figure: go.Figure, graph: nx.MultiDiGraph, layout: Layout, grouped_by: str) -> None:
    for role, column, y in layout.headings:
        boxes = [box for box in graph.nodes.values() if box["role"] == role and box["is_open"]]
        grouped = grouped_by and sum(box["members"] > 1 for box in boxes) > 1
        text = f"<b>{as_typed(capitalised(role))}</b>" + (f", grouped by {grouped_by}" if grouped else "")
        figure.add_annotation(x=column, y=y, text=text, showarrow=False)
