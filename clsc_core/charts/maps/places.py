"""The map beside the list of places to check."""

from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.maps.frame import Size, frame_around, show_frame
from clsc_core.charts.style import BLUE, MUTED, ORANGE, PAPER, as_typed, blank_figure
from clsc_core.places.addresses import Place

_HEIGHT, _SIZE = 360, Size(400, 332)
_LEAST_DEGREES = 3


def places_map(
    sure: Mapping[str, tuple[float, float]], doubtful: Mapping[str, tuple[float, float]], choices: Sequence[Place]
) -> go.Figure:
    """The sites by name, each with its latitude and longitude, and the numbered choices for one of them."""
    figure = blank_figure(_HEIGHT)
    for name, points, colour, size in (("Placed", sure, MUTED, 5), ("Doubtful", doubtful, ORANGE, 9)):
        if points:
            north, east = zip(*points.values(), strict=True)
            names, marker = list(map(as_typed, points)), {"color": colour, "size": size}
            figure.add_scattergeo(lat=north, lon=east, name=name, marker=marker, hovertext=names, hoverinfo="text")
    if choices:
        # The first choice is drawn last, so that it lies on top.
        numbers, places = zip(*reversed(list(enumerate(choices, 1))), strict=True)
        figure.add_scattergeo(
            lat=[place.latitude for place in places],
            lon=[place.longitude for place in places],
            name="Choices",
            mode="markers+text",
            text=list(map(str, numbers)),
            textfont={"color": PAPER, "size": 11},
            marker={"color": BLUE, "size": 18, "opacity": 1, "line": {"color": PAPER, "width": 1}},
            hovertext=[as_typed(place.label) for place in places],
            hoverinfo="text",
        )
    shown = [*sure.values(), *doubtful.values(), *((place.latitude, place.longitude) for place in choices)]
    corners = pd.DataFrame(shown or [(-40, -120), (60, 140)], columns=["y", "x"], dtype=float)
    corners = pd.concat([corners - _LEAST_DEGREES / 2, corners + _LEAST_DEGREES / 2])
    show_frame(figure, frame_around(corners["x"], corners["y"], _SIZE, on_globe=True))
    figure.update_layout(showlegend=True, margin={"l": 0, "r": 0, "t": 28, "b": 0})
    return figure
