"""Weighted points on a plane or on the globe, where they are unit vectors. Distances are straight, in km."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.resolve.distances import EARTH_RADIUS_KM, km_over_chord, unit_axes

# A customer exactly at the limit is within it, whatever the rounding.
AT_THE_LIMIT = 1 + 1e-9


def points_at(x: Floats, y: Floats, on_globe: bool) -> Floats:
    if not on_globe:
        return np.column_stack([x, y]).astype(float)
    return np.column_stack(unit_axes(y, x))


def coordinates_of(points: Floats) -> Floats:
    """x and y, or longitude and latitude."""
    if points.shape[1] == 2:
        return points
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def on_surface(points: Floats) -> Floats:
    return points if points.shape[-1] == 2 else points / np.linalg.norm(points, axis=-1, keepdims=True).clip(1e-300)


def _km(chord: Floats, dimensions: int) -> Floats:
    return chord if dimensions == 2 else km_over_chord(chord)


def km_between(points: Floats, others: Floats) -> Floats:
    """A row for each point, and a column for each of the others."""
    return _km(cdist(points, others), points.shape[1])


def km_of_pairs(points: Floats, others: Floats) -> Floats:
    step = points - others
    return _km(np.sqrt(np.einsum("ij,ij->i", step, step)), points.shape[1])


def compass(point: Floats) -> Floats:
    """Two directions along the surface at right angles, as rows."""
    if len(point) == 2:
        return np.eye(2)
    across = on_surface(np.cross(np.eye(3)[np.abs(point).argmin()], point))
    return np.array([across, np.cross(point, across)])


def moved(point: Floats, angles: Floats, km: float) -> Floats:
    """The places that far from the point, in these directions of its compass."""
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ compass(point)
    if len(point) == 2:
        return point + km * directions
    return np.cos(km / EARTH_RADIUS_KM) * point + np.sin(km / EARTH_RADIUS_KM) * directions


@dataclass(frozen=True, eq=False)
class Customers:
    points: Floats
    weight: Floats  # above 0, and 1 in all
    kept: Floats  # the sites that stay where they are

    def __len__(self) -> int:
        return len(self.weight)

    def km_to_kept(self) -> Floats:
        """With none, further than any place among the customers can be."""
        if len(self.kept):
            return km_between(self.points, self.kept).min(axis=1)
        return np.full(len(self), 4 * km_between(self.points, self.points[:1]).max() + 1)

    def km_to(self, sites: Floats) -> Floats:
        """To the nearest of these and the kept ones."""
        return km_between(self.points, np.vstack([sites, self.kept])).min(axis=1)

    def mean_km(self, sites: Floats) -> float:
        return float(self.weight @ self.km_to(sites))

    def coverage(self, sites: Floats, radius: float) -> float:
        return min(float(self.weight[self.km_to(sites) <= radius * AT_THE_LIMIT].sum()), 1.0)

    def distinct(self) -> "Customers":
        """Those at the same place as one."""
        points, group = np.unique(self.points, axis=0, return_inverse=True)
        return replace(self, points=points, weight=sum_by(group.ravel(), self.weight, len(points)))

    def coarse(self, most: int) -> "Customers":
        """At most that many, each the middle of a cell. The cell with the most weight times spread is halved first."""
        if len(self) <= most:
            return self
        cells, sizes = [np.arange(len(self))], [np.inf]
        while len(cells) < most:
            whole = cells.pop(largest := int(np.argmax(sizes)))
            sizes.pop(largest)
            along = self.points[whole, np.ptp(self.points[whole], axis=0).argmax()]
            is_low = along <= along.min() + np.ptp(along) / 2
            for half in (whole[is_low], whole[~is_low]):
                cells.append(half)
                sizes.append(self.weight[half].sum() * np.ptp(self.points[half], axis=0).max() if len(half) else 0.0)
        return self._merged([cell for cell in cells if len(cell)])

    def _merged(self, cells: list[Ints]) -> "Customers":
        weight = np.array([self.weight[cell].sum() for cell in cells])
        points = np.array([self.weight[cell] @ self.points[cell] for cell in cells]) / weight[:, None]
        return replace(self, points=on_surface(points), weight=weight)
