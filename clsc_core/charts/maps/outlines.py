"""The countries' outlines within a frame, for drawing a map without a browser."""

import json
from functools import cache

import numpy as np

from clsc_core.charts.maps.frame import OUTLINES, Frame
from clsc_core.locations import STATIC_FOLDER
from clsc_core.network.data.arrays import Floats

_FINEST_PIXELS, _SMALLEST_ISLAND_PIXELS = 1.5, 4.0


@cache
def _rings() -> list[Floats]:
    """The outer ring of each piece of land, in longitude and latitude, from the TopoJSON file that the pages use."""
    topology = json.loads((STATIC_FOLDER / f"{OUTLINES}.json").read_bytes())
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    rings = []
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = [country["arcs"]] if country["type"] == "Polygon" else country.get("arcs", [])
        for outer, *_ in filter(None, polygons):
            ring = np.vstack([arcs[each] if each >= 0 else arcs[~each][::-1] for each in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            rings.append(ring)
    return rings


def outlines_in(frame: Frame) -> list[Floats]:
    """In pixels, cut off at the frame's edges. The largest come first, so that an enclave lies on top."""
    found = []
    for ring in _rings() if frame.on_globe else []:
        turns = np.round((frame.middle[0] - ring[:, 0].mean()) / 360)
        points = frame.pixels(ring[:, 0] + 360 * turns, ring[:, 1]).clip(0, frame.size)
        if np.ptp(points, axis=0).min() >= _SMALLEST_ISLAND_PIXELS:
            cell = (points / _FINEST_PIXELS).round()
            found.append(points[np.append(True, (cell[1:] != cell[:-1]).any(axis=1))])
    return sorted(found, key=lambda points: -np.ptp(points, axis=0).prod())
