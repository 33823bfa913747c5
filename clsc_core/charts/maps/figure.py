"""Draw maps for a page: on the globe, or on a plane."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts import scenes
from clsc_core.charts.maps.frame import WIDE, Size, projected, show_frame
from clsc_core.charts.maps.labels import FONT, FONT_PIXELS
from clsc_core.charts.maps.layout import MapLayout, lay_out_maps
from clsc_core.charts.streams import LEGEND_BELOW, add_streams
from clsc_core.charts.style import (
    BLUE,
    GREEN,
    INK,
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
from clsc_core.wording import capitalised

SYMBOLS = ("square", "diamond", "triangle-up", "triangle-down", "star", "hexagon", "cross", "pentagon")
_FILLS = {
    scenes.NEWLY_OPEN: GREEN,
    scenes.NEWLY_CLOSED: PURPLE,
    scenes.ALSO_KEPT: BLUE,
    scenes.CUT_OFF: ORANGE,
    scenes.AT_FAULT: VERMILION,
    scenes.CLOSED: PALE_PURPLE,
    scenes.NO_LONGER_OPENED: PAPER,
}
_MOST_SPOKES = 400
_LEGEND_PIXELS, _KEY_PIXELS, _BUTTON_PIXELS = 72, 36, 22
_BUTTONS = {"type": "buttons", "direction": "right", "x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"}
_HALO = ", ".join(f"{x}px {y}px 1px light-dark(white, #12171D)" for x in (-1.5, 0, 1.5) for y in (-1.5, 0, 1.5))
AddTrace = Callable[..., None]


@dataclass(frozen=True)
class Map:
    figure: go.Figure
    caption: str  # what is grouped or left out


def draw_map(scene: scenes.Scene, size: Size = WIDE) -> Map:
    return draw_maps([scene], size)[0]


def draw_maps(shown: Sequence[scenes.Scene], size: Size) -> list[Map]:
    """To stand side by side."""
    near = lay_out_maps(shown, size)
    whole = lay_out_maps(shown, size, shows_all=True) if any(each.far for each in near) else [None] * len(near)
    return [Map(_figure(*each), each[1].caption) for each in zip(shown, near, whole, strict=True)]


def _figure(scene: scenes.Scene, layout: MapLayout, whole: MapLayout | None) -> go.Figure:
    size, top = layout.frame.size, _KEY_PIXELS if scene.draws_customer_streams else 2
    bottom = _LEGEND_PIXELS + (_BUTTON_PIXELS if whole else 0)
    figure = blank_figure(size.height + top + bottom)
    _add_layout(figure, scene, layout, is_visible=True)
    show_frame(figure, layout.frame)
    if whole:
        first = len(figure.data)
        _add_layout(figure, scene, whole, is_visible=False)
        is_near = np.arange(len(figure.data)) < first
        views = {"The demand": (is_near, layout), "All sites": (~is_near, whole)}
        buttons = [
            {"label": name, "method": "update", "args": [{"visible": visible.tolist()}, view.frame.view()]}
            for name, (visible, view) in views.items()
        ]
        look = {"bgcolor": PAPER, "font": {"color": INK, "size": 11}, "pad": {"t": _LEGEND_PIXELS - 16}}
        figure.update_layout(updatemenus=[_BUTTONS | look | {"buttons": buttons}])
    margin = {"l": 0, "r": 0, "t": top, "b": bottom, "autoexpand": False}
    return figure.update_layout(hovermode="closest", showlegend=True, legend=LEGEND_BELOW, margin=margin)


def _add_layout(figure: go.Figure, scene: scenes.Scene, layout: MapLayout, is_visible: bool) -> None:
    frame = layout.frame

    def add_trace(x: Any, y: Any, **properties: Any) -> None:
        properties |= {"unselected": {"marker": {"opacity": 1}}, "visible": is_visible}
        if frame.on_globe:
            figure.add_scattergeo(lon=x, lat=y, **properties)
        else:
            figure.add_scatter(x=x, y=y, **properties)

    def add_at(pixels: Any, **properties: Any) -> None:
        add_trace(*frame.coordinates(np.asarray(pixels, float)), **{"showlegend": False, **properties})

    if not scene.draws_customer_streams:
        _add_spokes(add_at, layout)
    _add_dots(add_at, layout.dots)
    routes = {edge: np.column_stack(frame.coordinates(route)) for edge, route in layout.routes.items()}
    has_key = scene.draws_customer_streams and is_visible
    scale = 0.75 if frame.size == WIDE else 0.55
    add_streams(
        figure, add_trace, layout.graph, routes, scene.unit, scale, _bearings if frame.on_globe else None, has_key
    )
    if leaders := [(each.site, each.nearest_point) for each in layout.labels if each.is_apart]:
        add_at(_with_gaps(leaders), mode="lines", line={"color": MUTED, "width": 1}, hoverinfo="skip")
    _add_sites(add_at, add_trace, layout.sites, [role for column in scene.columns for role in column])
    if layout.labels:
        font = {"size": FONT_PIXELS, "family": f"{FONT}, Helvetica, sans-serif", "color": INK, "shadow": _HALO}
        texts = [as_typed(each.text) for each in layout.labels]
        look = {"mode": "text", "textposition": "middle center", "textfont": font, "hoverinfo": "skip"}
        add_at([each.middle for each in layout.labels], name="Labels", text=texts, **look)


def _with_gaps(lines: Any) -> Floats:
    """One trace holds them all."""
    return np.concatenate([lines, np.full((len(lines), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def spokes(layout: MapLayout) -> dict[str, Floats]:
    """By colour, the lines from each site to its customers. Too many would hide the map."""
    dots = layout.dots[layout.dots["served_by"].isin(layout.sites.index)]
    return {
        colour: np.stack([layout.sites.loc[own["served_by"], ["left", "top"]], own[["left", "top"]]], axis=1)
        for colour, own in dots[: len(dots) * (len(dots) <= _MOST_SPOKES)].groupby("colour")
    }


def _add_spokes(add_at: AddTrace, layout: MapLayout) -> None:
    for colour, lines in spokes(layout).items():
        add_at(_with_gaps(lines), mode="lines", line={"color": colour, "width": 0.7}, opacity=0.35, hoverinfo="skip")


def _add_dots(add_at: AddTrace, dots: pd.DataFrame) -> None:
    for kind, own in dots.groupby("kind", sort=False):
        is_marked = kind in _FILLS
        marker = {
            "color": _FILLS[kind] if is_marked else list(own["colour"]),
            "size": 12 if is_marked else (2 * own["radius"]).round(1).to_numpy(),
            "opacity": 0.85,
            "line": {"color": PAPER, "width": 0.4},
        }
        words = {"hovertext": list(own["hover"]), "customdata": list(own["site"]), "hoverinfo": "text"}
        add_at(own[["left", "top"]], name=kind, mode="markers", marker=marker, showlegend=is_marked, **words)


def site_colours(sites: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The fill of each, and its outline."""
    fill = sites["kind"].map(_FILLS).fillna(sites["colour"].mask(sites["colour"] == "", SLATE))
    is_left_out, is_gone = sites["kind"].isin(scenes.LEFT_OUT), fill.isin([PALE_PURPLE, PAPER])
    outline = np.select([is_left_out, is_gone, sites["colour"] != ""], [MUTED, PURPLE, INK], PAPER)
    return fill.mask(is_left_out, PAPER), pd.Series(outline, sites.index)


def _add_sites(add_at: AddTrace, add_trace: AddTrace, sites: pd.DataFrame, roles: list[str]) -> None:
    if sites.empty:
        return
    sites = sites[::-1]  # The largest lie on top.
    roles = [role for role in roles if role != "customer"]
    symbol = sites["role"].map({role: SYMBOLS[place % len(SYMBOLS)] for place, role in enumerate(roles)})
    fill, outline = site_colours(sites)
    fill = fill.mask(sites["kind"].isin(scenes.LEFT_OUT), grey(0.12))
    marker = {"symbol": list(symbol), "color": list(fill), "size": list(2 * sites["radius"] - 1), "opacity": 1}
    words = {"hovertext": list(sites["hover"]), "customdata": list(sites.index), "hoverinfo": "text"}
    marker["line"] = {"color": list(outline), "width": 1.3}
    add_at(sites[["left", "top"]], name="Sites", mode="markers", marker=marker, **words)
    is_special = sites["kind"].isin([*_FILLS, *scenes.LEFT_OUT])
    keys = {
        capitalised(role): (symbol[sites["role"] == role].iloc[0], SLATE, SLATE)
        for role in roles
        if (sites["role"][~is_special] == role).any()
    }
    for name in sites.index[is_special]:
        keys.setdefault(sites.at[name, "kind"], (symbol[name], fill[name], outline[name]))
    for name, (shape, colour, line) in keys.items():
        key = {"symbol": shape, "color": colour, "size": 10, "line": {"color": line, "width": 1}}
        add_trace([None], [None], name=as_typed(name), mode="markers", marker=key)


def _bearings(longitude: Floats, latitude: Floats) -> Floats:
    east, north = np.diff(projected(longitude, latitude, True), axis=0, prepend=0).T
    return np.degrees(np.arctan2(east, north)).round()
