"""The line that each stream follows between two boxes. `x` is in columns and `y` in pixels."""

from itertools import pairwise

import numpy as np

from clsc_core.charts.graph_layout import Layout
from clsc_core.network.data.arrays import Floats

HALF_BOX = 0.27
TRACK_PITCH = 12
_MOST_TRACKS = 8
_POINTS = 17


class Router:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._tracks: dict[int, int] = {}

    @property
    def depth(self) -> float:
        """How far the streams that go round reach below the boxes."""
        return TRACK_PITCH * (min(len(self._tracks), _MOST_TRACKS) + 1)

    def route(self, start: int, end: int, is_reverse: bool) -> Floats:
        """Points as rows of x and y, in the direction of travel."""
        column, y, thickness = self._layout.column, self._layout.y, self._layout.thickness
        span = column[end] - column[start]
        if span > 0:
            passes = [self._layout.bypasses[start, end, each] for each in range(column[start] + 1, column[end])]
            stops = enumerate([y[start], *passes, y[end]], column[start])
            return np.vstack(
                [_s_curve((a + HALF_BOX, y_a), (b - HALF_BOX, y_b)) for (a, y_a), (b, y_b) in pairwise(stops)]
            )
        # A stream that runs against the columns keeps off the middle of its boxes, where the others attach.
        y_start, y_end = (y[box] + thickness[box] * (0.3 if is_reverse else -0.3) for box in (start, end))
        if span == -1:
            return _s_curve((column[start] - HALF_BOX, y_start), (column[end] + HALF_BOX, y_end))
        if span == 0:
            angle = np.linspace(0, np.pi, _POINTS)
            x = column[start] + HALF_BOX + 0.14 * np.sin(angle)
            return np.column_stack([x, y[start] + (y_end - y[start]) * (1 - np.cos(angle)) / 2])
        # Back over several columns: round below the picture, a track for each origin.
        track = self._tracks.setdefault(start, len(self._tracks)) % _MOST_TRACKS
        below, side = self._layout.height + TRACK_PITCH * track, HALF_BOX + 0.07 + 0.018 * track
        x_start, x_end = column[start] + side, column[end] - side
        corners = [(x_start, y_start), (x_start, below), (x_end, below), (x_end, y_end)]
        return _rounded(np.array([(column[start] + HALF_BOX, y_start), *corners, (column[end] - HALF_BOX, y_end)]))


def _s_curve(start: tuple[float, float], end: tuple[float, float]) -> Floats:
    t = np.linspace(0, 1, _POINTS)
    across, down = 1.2 * t - 0.6 * t**2 + 0.4 * t**3, 3 * t**2 - 2 * t**3
    return np.column_stack([start[0] + (end[0] - start[0]) * across, start[1] + (end[1] - start[1]) * down])


def _rounded(points: Floats) -> Floats:
    """A path of level and upright stretches, with its corners rounded and a point halfway along each."""
    radius, t = np.array([0.05, 9.0]), np.linspace(0, 1, 5)[:, None]
    path = [points[:1]]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        enter, leave = (corner + np.clip((other - corner) / 2, -radius, radius) for other in (before, after))
        path += [(before + corner) / 2, (1 - t) ** 2 * enter + 2 * t * (1 - t) * corner + t**2 * leave]
    return np.vstack([*path, points[-1:]])
