"""Draw a scene where its places lie: on the globe, or on a plane."""

from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts import scenes
from clsc_core.charts.graph_data import merged_graph
from clsc_core.charts.streams import LEGEND, TOP_MARGIN, add_streams
from clsc_core.charts.style import (
    BLUE,
    GREEN,
    MUTED,
    ORANGE,
    PALE_PURPLE,
    PAPER,
    PURPLE,
    SLATE,
    VERMILION,
    as_typed,
    blank_figure,
    grey,
)
from clsc_core.network.data.arrays import Floats
from clsc_core.wording import capitalised, count, listing

MOST_CUSTOMERS = 120
OUTLINES = "world_50m"
_HEIGHT, _WIDTH_OVER_HEIGHT, _MOST_LABELS = 760, 1.65, 30
_PIXELS_HIGH = 600
_SIDES = {"top center": (0, 1), "bottom center": (0, -1), "middle right": (1, 0), "middle left": (-1, 0)}
_SYMBOLS = ("square", "diamond", "triangle-up", "triangle-down", "star", "hexagon", "cross", "pentagon")
_OUTLINED = {scenes.CLOSED: PALE_PURPLE, scenes.NO_LONGER_OPENED: PAPER}
_COLOURS = {
    **dict.fromkeys((scenes.OPENED, scenes.NEWLY_OPEN), GREEN),
    **dict.fromkeys((scenes.CLOSED_LATER, scenes.NEWLY_CLOSED), PURPLE),
    scenes.ALSO_KEPT: BLUE,
    scenes.CUT_OFF: ORANGE,
    scenes.AT_FAULT: VERMILION,
}


@dataclass(frozen=True)
class Map:
    figure: go.Figure
    caption: str  # what is grouped or left out


def draw_map(scene: scenes.Scene, with_streams: bool = True) -> Map:
    places = scene.places.dropna(subset=["x", "y"])
    missing = len(scene.places) - len(places)
    if scene.on_globe and np.ptp(places["x"] % 360) < np.ptp(places["x"]) - 1e-6:
        places = places.assign(x=places["x"] % 360)  # Across the Pacific.
    streams = scene.streams if with_streams else scene.streams.head(0)
    cluster = _neighbourhoods(places)
    graph = merged_graph(replace(scene, places=places, streams=streams), cluster)
    figure = blank_figure(_HEIGHT)

    def add_trace(x: Any, y: Any, **properties: Any) -> None:
        properties["unselected"] = {"marker": {"opacity": 1}}
        if scene.on_globe:
            figure.add_scattergeo(lon=x, lat=y, **properties)
        else:
            figure.add_scatter(x=x, y=y, **properties)

    at = dict(graph.nodes(data="at"))
    routes = {(start, end, way): _bow(at[start], at[end]) for start, end, way in graph.edges if start != end}
    add_streams(figure, add_trace, graph, routes, scene.unit, 0.75, _bearings if scene.on_globe else None)
    _add_places(add_trace, graph, scene.on_globe)
    # One supplier overseas that does nothing would shrink all that happens to a corner.
    is_idle = (places["kind"] == scenes.IDLE) & (places["kind"] != scenes.IDLE).any() & scene.on_globe
    if scene.on_globe:
        frame_globe(figure, places[~is_idle])
    else:
        figure.update_xaxes(title="x (km)", zeroline=False)
        figure.update_yaxes(title="y (km)", zeroline=False, scaleanchor="x")
    figure.update_layout(hovermode="closest", showlegend=True, legend=LEGEND, margin={"t": TOP_MARGIN + 16})
    customers = [box["members"] for box in graph.nodes.values() if box["role"] == "customer"]
    remarks = []
    if (cluster != "").any():
        remarks.append(f"Neighbouring customers are grouped: {sum(customers):,} are shown as {len(customers):,} dots.")
    span = places[["x", "y"]][~is_idle].agg(["min", "max"])
    beyond = is_idle & ~(places["x"].between(*span["x"]) & places["y"].between(*span["y"]))
    if beyond.any():
        remarks.append(f"Zoom out to see all sites that are kept but not used: {listing(list(places.index[beyond]))}.")
    if missing:
        remarks.append(f"{count(missing, 'site')} with no coordinates, and any flows there, cannot be shown.")
    return Map(figure, " ".join(remarks))


def _neighbourhoods(places: pd.DataFrame) -> pd.Series:
    """The square of the finest grid that leaves few enough groups of customers."""
    cluster = pd.Series("", places.index, "str")
    points = places[["x", "y"]][places["is_customer"]].to_numpy()
    if len(points) > MOST_CUSTOMERS:
        side = np.ptp(points, axis=0).max() / 200 or 1.0
        while True:
            _, square = np.unique(points // side, axis=0, return_inverse=True)
            if square.max() < MOST_CUSTOMERS:
                break
            side *= 1.15
        cluster[places["is_customer"]] = square.ravel().astype(str)
    return cluster


def _northing(latitude: Floats) -> Floats:
    """In Mercator's projection, on the scale of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -80, 80)))))


def _bearings(longitude: Floats, latitude: Floats) -> Floats:
    return np.degrees(np.arctan2(np.diff(longitude, prepend=0), np.diff(_northing(latitude), prepend=0))).round()


def _bow(start: tuple[float, float], end: tuple[float, float]) -> Floats:
    """Bent to the right of travel, so that the way there and the way back both show."""
    t = np.linspace(0, 1, 9)[:, None]
    along = np.subtract(end, start)
    return np.round(start + t * along + 0.3 * t * (1 - t) * np.array([along[1], -along[0]]), 6)


def _add_places(add_trace: Any, graph: nx.MultiDiGraph, on_globe: bool) -> None:
    boxes = pd.DataFrame(graph.nodes.values())
    is_customer = boxes["role"] == "customer"
    roles = list(boxes["role"][~is_customer].unique())
    is_working = boxes["kind"].isin([scenes.OPEN, scenes.KEPT, scenes.IN_BOTH, scenes.POSSIBLE])
    is_left_out = boxes["kind"].isin(scenes.LEFT_OUT)
    is_named = ~is_customer & ~is_left_out
    # Where there are too many, only the sites that stand out are named; if those are too many, none is.
    if is_named.sum() > _MOST_LABELS:
        is_named &= ~is_working
    if is_named.sum() > _MOST_LABELS:
        is_named[:] = False
    boxes["symbol"] = [
        _SYMBOLS[roles.index(role) % len(_SYMBOLS)] if role in roles else "circle" for role in boxes["role"]
    ]
    boxes[["text", "side"]] = _labels_apart(boxes, is_named | (len(boxes) <= 12), on_globe)
    boxes["name"] = boxes["role"].map(capitalised).where(is_working, boxes["kind"])
    is_decided = boxes["kind"].isin([scenes.KEPT, scenes.OPENED])
    boxes["name"] = boxes["name"].mask(is_decided, boxes["role"].map(capitalised) + ", " + boxes["kind"].str.lower())
    boxes["layer"] = np.select([is_left_out, is_customer, is_working], [0, 1, 2], 3)
    for (_, name, kind), part in boxes.groupby(["layer", "name", "kind"]):
        marker: dict[str, Any] = {"symbol": list(part["symbol"]), "opacity": 1, "line": {"color": PAPER, "width": 1}}
        if kind == scenes.CUSTOMERS:
            marker |= {"color": ORANGE, "size": np.minimum(5 + 2 * np.sqrt(part["members"].to_numpy()), 20)}
        elif kind in scenes.LEFT_OUT:
            marker |= {"color": grey(0.12), "size": 8, "line": {"color": MUTED, "width": 1}}
        else:
            marker |= {"color": _COLOURS.get(kind, SLATE), "size": 14}
            if kind in _OUTLINED:
                marker |= {"color": _OUTLINED[kind], "line": {"color": PURPLE, "width": 2}}
        x, y = np.array(list(part["at"])).T
        words = {"text": list(part["text"]), "hovertext": list(part["hover"]), "customdata": list(part["site"])}
        shown = {
            "mode": "markers+text",
            "textposition": list(part["side"]),
            "textfont": {"size": 11, "shadow": "auto"},
            "hoverinfo": "text",
        }
        add_trace(x, y, name=as_typed(name), marker=marker, **words, **shown)


def _labels_apart(boxes: pd.DataFrame, wanted: pd.Series, on_globe: bool) -> list[tuple[str, str]]:
    """Each name and its side. One that fits on no side is left to the hover label."""
    x, y = np.array(list(boxes["at"])).T
    points = np.column_stack([x, _northing(y) if on_globe else y])
    width, height = np.ptp(points, axis=0)
    points /= max(height, width / _WIDTH_OVER_HEIGHT) / _PIXELS_HIGH or 1
    # Rectangles in pixels: the middle, and half the width and height.
    taken = [(*point, 6.0, 6.0) for point in points[wanted]]
    labels = [("", "top center")] * len(boxes)
    for box in np.flatnonzero(wanted):
        label = boxes["label"].iloc[box]
        half = np.array([2.9 * len(label), 6.0])
        for side, direction in _SIDES.items():
            middle, others = points[box] + direction * (half + 9), np.array(taken)
            if not (np.abs(others[:, :2] - middle) < others[:, 2:] + half).all(axis=1).any():
                labels[box] = as_typed(label), side
                taken.append((*middle, *half))
                break
    return labels


def frame_globe(figure: go.Figure, places: pd.DataFrame, width_over_height: float = _WIDTH_OVER_HEIGHT) -> None:
    """A wide window round the places, in Mercator's projection."""
    east = places["x"].to_numpy()
    north = _northing(places["y"].to_numpy())
    half = 0.54 * max(np.ptp(north), np.ptp(east) / width_over_height, 0.02)
    middle_east, middle_north = ((each.min() + each.max()) / 2 for each in (east, north))
    bottom, centre, top = np.degrees(np.arctan(np.sinh(np.radians(middle_north + np.array([-half, 0, half])))))
    across = min(half * width_over_height, 179.9)
    figure.update_geos(
        resolution=50,
        fitbounds=False,
        projection={"type": "mercator", "rotation": {"lon": middle_east}},
        lonaxis_range=[middle_east - across, middle_east + across],
        lataxis_range=[bottom, top],
        center={"lon": middle_east, "lat": centre},
        bgcolor="rgba(0,0,0,0)",
        showland=True,
        landcolor=grey(0.14),
        showcountries=True,
        countrycolor=grey(0.4),
        showcoastlines=False,
        showlakes=False,
        framecolor=grey(0.3),
    )
