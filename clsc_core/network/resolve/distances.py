"""Distances between sites."""

from collections.abc import Sequence

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.resolved import Sites
from clsc_core.network.resolve.cover import Settled
from clsc_core.tables.problems import Findings

EARTH_RADIUS_KM = 6371.0088
# Few enough for the arrays of one step to stay in the processor's cache.
LANES_AT_ONCE = 2**15
NO_DISTANCE = "latitude and longitude (or x and y)."  # how each error about a missing distance ends


def straight_distance(sites: Sites, origin: Ints, destination: Ints, period: Ints) -> Floats:
    """Great-circle kilometres, else those on the plane; nan where the ends share no kind of coordinates."""
    periods = sites.x.shape[1]
    on_globe, on_plane = not np.isnan(sites.latitude).all(), not np.isnan(sites.x).all()
    axes = unit_axes(sites.latitude.ravel(), sites.longitude.ravel())
    distance = np.full(len(origin), np.nan)
    for first in range(0, len(origin), LANES_AT_ONCE):
        part = slice(first, first + LANES_AT_ONCE)
        start, end = origin[part] * periods + period[part], destination[part] * periods + period[part]
        if on_globe:
            distance[part] = km_over_chord(_length(axes, start, end))
        if on_plane:
            planar = _length((sites.x.ravel(), sites.y.ravel()), start, end)
            np.copyto(distance[part], planar, where=np.isnan(distance[part]))
    return distance


def great_circle(latitude: Floats, longitude: Floats, start: Ints, end: Ints) -> Floats:
    """Kilometres between the places at the positions `start` and `end`."""
    return km_over_chord(_length(unit_axes(latitude, longitude), start, end))


def unit_axes(latitude: Floats, longitude: Floats) -> tuple[Floats, ...]:
    """The chord between them needs trigonometry for each site only, not for each lane."""
    latitude, longitude = np.radians(latitude), np.radians(longitude)
    return np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)


def km_over_chord(chord: Floats) -> Floats:
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def _length(axes: tuple[Floats, ...], start: Ints, end: Ints) -> Floats:
    squared = np.zeros(len(start))
    for axis in axes:
        step = axis[start]
        step -= axis[end]
        squared += np.square(step, out=step)
    return np.sqrt(squared, out=squared)


def lane_name(cells: Settled, arc: int) -> str:
    names = cells.cover.words.sites
    return f"{names[cells['origin'][arc]]} to {names[cells['destination'][arc]]}"


def note_ends(names: Sequence[str], origin: Ints, destination: Ints, findings: Findings) -> None:
    """Of lanes that lack a distance, since their addresses may give one."""
    findings.lacking_distances.update(names[site] for site in np.union1d(origin, destination))


def report_missing_distances(cells: Settled, lacking: Flags, findings: Findings) -> None:
    if not lacking.any():
        return
    arcs, rows = np.flatnonzero(lacking), cells.winners()[lacking]
    note_ends(cells.cover.words.sites, cells["origin"][arcs], cells["destination"][arcs], findings)
    origin_of_row = cells.cover.frame["origin"].to_numpy()

    def explain(origin: str) -> str:
        return (
            f"The lane from {lane_name(cells, arcs[np.argmax(origin_of_row[rows] == origin)])} has a cost, emission or "
            f"limit by distance, but no distance. Fill distance, or give both ends a city, or {NO_DISTANCE}"
        )

    findings.errors.add_cells("lanes", cells.cover.cells_at("origin", rows), explain)
