"""The part of the world that a map shows, and where a place lies on it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from clsc_core.charts.style import grey
from clsc_core.network.data.arrays import Flags, Floats

OUTLINES = "world_50m"
_MARGIN_PIXELS, _EDGE_PIXELS = 30, 12
# This share of the demand, on each side, may lie outside the frame if it is far off.
_OUTLYING, _FEW_CUSTOMERS = 0.02, 20
# A place is far if it lies beyond the demand by this share of its span, and by at least about 600 km.
_REACH, _LEAST_REACH_DEGREES, _LEAST_REACH_KM = 0.6, 8.0, 600.0


class Size(NamedTuple):
    width: int
    height: int


WIDE, HALF, THIRD = Size(1000, 620), Size(490, 480), Size(385, 420)


def projected(x: Any, y: Any, on_globe: bool) -> Floats:
    """A row for each place. On the globe it is Mercator's projection, on the scale of longitude."""
    north = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(y, -80, 80))))) if on_globe else y
    return np.column_stack([x, north]).astype(float)


@dataclass(frozen=True, eq=False)
class Frame:
    size: Size
    on_globe: bool
    middle: Floats  # projected
    scale: float  # pixels for each projected unit

    def pixels(self, x: Any, y: Any) -> Floats:
        """From the top left corner."""
        return (projected(x, y, self.on_globe) - self.middle) * [self.scale, -self.scale] + np.divide(self.size, 2)

    def coordinates(self, pixels: Floats) -> tuple[Floats, Floats]:
        x, y = ((np.reshape(pixels, (-1, 2)) - np.divide(self.size, 2)) / [self.scale, -self.scale] + self.middle).T
        return x.round(6), (np.degrees(np.arctan(np.sinh(np.radians(y)))) if self.on_globe else y).round(6)

    def pinned(self, pixels: Floats) -> tuple[Floats, Flags]:
        """What lies outside is drawn in to the edge, toward the middle. The flags tell which."""
        middle = np.divide(self.size, 2)
        beyond = (np.abs(pixels - middle) / (middle - _EDGE_PIXELS)).max(axis=1, initial=0)
        return middle + (pixels - middle) / np.maximum(beyond, 1)[:, None], beyond > 1

    def view(self) -> dict[str, Any]:
        """As Plotly's `relayout` takes it."""
        x, y = self.coordinates(np.array([[0, self.size.height], self.size, np.divide(self.size, 2), [0, 0]], float))
        (west, east, middle, _), (south, _, centre, north) = x.tolist(), y.tolist()
        if not self.on_globe:
            return {"xaxis.range": [west, east], "yaxis.range": [south, north]}
        return {
            "geo.lonaxis.range": [max(west, middle - 179.9), min(east, middle + 179.9)],
            "geo.lataxis.range": [south, north],
            "geo.center.lon": middle,
            "geo.center.lat": centre,
            "geo.projection.rotation.lon": middle,
            "geo.projection.scale": 1,
        }


def frame_around(x: Any, y: Any, size: Size, on_globe: bool) -> Frame:
    points = projected(x, y, on_globe) if len(x) else np.zeros((1, 2))
    span = np.maximum(np.ptp(points, axis=0), 0.02)
    scale = (np.subtract(size, 2 * _MARGIN_PIXELS) / span).min()
    return Frame(size, on_globe, (points.min(axis=0) + points.max(axis=0)) / 2, float(scale))


def is_near_demand(points: Floats, demand: Floats, on_globe: bool) -> Flags:
    """`points` are projected, and `demand` is 0 for all but customers."""
    has_demand = demand > 0
    if not has_demand.any():
        return np.ones(len(points), bool)
    share = _OUTLYING * (has_demand.sum() >= _FEW_CUSTOMERS)
    low, high = np.quantile(
        points[has_demand], [share, 1 - share], axis=0, weights=demand[has_demand], method="inverted_cdf"
    )
    reach = max(_REACH * (high - low).max(), _LEAST_REACH_DEGREES if on_globe else _LEAST_REACH_KM)
    return ((points >= low - reach) & (points <= high + reach)).all(axis=1)


def unwrapped(longitude: Floats, demand: Floats) -> Floats:
    """Within half a turn of the demand, so that a network across the Pacific is not cut in two."""
    angle, weight = np.radians(longitude), demand if demand.any() else np.ones(len(longitude))
    middle = np.degrees(np.arctan2(weight @ np.sin(angle), weight @ np.cos(angle)))
    return longitude - 360 * np.round((longitude - middle) / 360)


def show_frame(figure: Any, frame: Frame) -> None:
    if frame.on_globe:
        figure.update_geos(
            resolution=50,
            fitbounds=False,
            projection_type="mercator",
            bgcolor="rgba(0,0,0,0)",
            showland=True,
            landcolor=grey(0.14),
            showcountries=True,
            countrycolor=grey(0.4),
            showcoastlines=False,
            showlakes=False,
            framecolor=grey(0.3),
        )
    else:
        # The ticks are inside, so that the plot keeps the size for which its labels were placed.
        axis = {"zeroline": False, "ticklabelposition": "inside", "ticksuffix": " km", "automargin": False}
        figure.update_xaxes(tickfont_size=10, **axis).update_yaxes(tickfont_size=10, scaleanchor="x", **axis)
    figure.update_layout({name.replace(".", "_"): value for name, value in frame.view().items()})
