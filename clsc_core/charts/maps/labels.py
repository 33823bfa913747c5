"""Place labels so that none covers another or a site, and none leaves the map."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clsc_core.charts.maps.frame import Size
from clsc_core.network.data.arrays import Floats

# Widths are estimated for this type, which every system has or matches.
FONT, FONT_PIXELS = "Arial", 12
_HEIGHT, _PADDING = 15.0, 2.0
_GAPS = (1, 9, 18, 28, 40, 54, 70, 90, 115, 145, 180, 220)
# A label moves this far from its site for each customer that it then leaves in view.
_PIXELS_A_DOT, _MOST_DOTS_AVOIDED, _SPOTS_COMPARED = 3, 14, 64
_ANGLES = np.radians([-90, 90, 0, 180, -45, -135, 45, 135, *np.arange(22.5, 360, 45)])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    middle: Floats
    half: Floats  # of its width and height
    site: Floats
    is_apart: bool  # so that it needs a line to its site

    @property
    def nearest_point(self) -> Floats:
        return np.clip(self.site, self.middle - self.half, self.middle + self.half)


def text_width(text: str) -> float:
    """In units of the font's size, and rather too much than too little."""

    def width(letter: str) -> float:
        if letter in " iljtfrI.,:;'()!|-":
            return 0.33
        if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return 0.76 if letter.isupper() else 0.58

    return sum(map(width, text))


def place_labels(
    texts: Sequence[str], at: Floats, radius: Floats, size: Size, dots: Floats | None = None
) -> list[Label | None]:
    """Each in turn takes a near spot that is free and hides few `dots`. None for an empty text, or if there is none."""
    dots = np.zeros((0, 2)) if dots is None else dots
    is_named = np.array([bool(text) for text in texts], bool)
    middles, halves = at[is_named], np.repeat(radius[is_named, None], 2, axis=1)
    gaps = np.repeat(_GAPS, len(_DIRECTIONS))
    directions = np.tile(_DIRECTIONS, (len(_GAPS), 1))
    # The box touches the circle of that gap with a side or a corner.
    outward = np.clip(directions * 1.5, -1, 1)
    labels: list[Label | None] = []
    for text, site, own in zip(texts, at, radius, strict=True):
        if not text:
            labels.append(None)
            continue
        half = np.array([FONT_PIXELS * text_width(text) / 2 + _PADDING, _HEIGHT / 2])
        spots = site + directions * (own + gaps)[:, None] + outward * half
        # One that would stick out slides back along the edge.
        spots = spots.clip(half + 1, np.subtract(size, half + 1))
        is_free = ~(np.abs(spots[:, None] - middles) < halves + half).all(axis=2).any(axis=1)
        if not len(free := np.flatnonzero(is_free)[:_SPOTS_COMPARED]):
            labels.append(None)
            continue
        hidden = (np.abs(spots[free, None] - dots) < half + 2).all(axis=2).sum(axis=1)
        spot = spots[free[np.argmin(gaps[free] + _PIXELS_A_DOT * np.minimum(hidden, _MOST_DOTS_AVOIDED))]]
        is_apart = np.linalg.norm((np.abs(spot - site) - half).clip(0)) > own + 5
        labels.append(Label(text, spot, half, site, bool(is_apart)))
        middles, halves = np.vstack([middles, spot]), np.vstack([halves, half])
    return labels
