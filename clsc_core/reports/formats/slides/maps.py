"""A map as shapes on a slide, in the layout that the pages use."""

from typing import Any

import numpy as np
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from clsc_core.charts.maps.figure import site_colours
from clsc_core.charts.maps.labels import FONT_PIXELS
from clsc_core.charts.maps.layout import MapLayout
from clsc_core.charts.maps.outlines import outlines_in
from clsc_core.charts.style import BLUE, MUTED, PAPER, VERMILION
from clsc_core.network.data.arrays import Floats
from clsc_core.plan.tables import REVERSE
from clsc_core.reports.formats.slides.deck import Paragraph, Rectangle, paint, write

SHAPES = {
    "■": MSO_SHAPE.RECTANGLE,
    "◆": MSO_SHAPE.DIAMOND,
    "▲": MSO_SHAPE.ISOSCELES_TRIANGLE,
    "▼": MSO_SHAPE.FLOWCHART_MERGE,
    "★": MSO_SHAPE.STAR_5_POINT,
    "+": MSO_SHAPE.CROSS,
    "⬢": MSO_SHAPE.HEXAGON,
    "⬟": MSO_SHAPE.REGULAR_PENTAGON,
}
_MOST_STREAMS = 60


def signs_of(roles: list[str]) -> dict[str, str]:
    """For each role, the character that looks like its shape."""
    return {role: list(SHAPES)[place % len(SHAPES)] for place, role in enumerate(roles)}


def add_map(slide: Any, layout: MapLayout, box: Rectangle, signs: dict[str, str]) -> None:
    """`box` has the shape of the layout's frame."""
    scale, corner = box.width / layout.frame.size.width, np.array([box.left, box.top])
    shapes = slide.shapes
    # Without it, each new shape would search all the others for a free number.
    shapes.turbo_add_enabled = True
    added = []

    def add_line(points: Floats, is_closed: bool = False) -> Any:
        first, *others = (Pt(1) * (corner + scale * points)).round().astype(int).tolist()
        added.append(shapes.build_freeform(*first).add_line_segments(others, is_closed).convert_to_shape())
        return added[-1]

    def add_mark(kind: Any, middle: Any, half: Any) -> Any:
        half = np.broadcast_to(half, 2)
        added.append(
            shapes.add_shape(kind, *Rectangle(*(corner + scale * (middle - half)), *(2 * scale * half)).lengths())
        )
        return added[-1]

    whole = np.divide(layout.frame.size, 2)
    paint(add_mark(MSO_SHAPE.RECTANGLE, whole, whole), PAPER, "#D8DEE4")
    for outline in outlines_in(layout.frame):
        paint(add_line(outline, is_closed=True), "#EDEFF2", "#C5CCD4", 0.4)
    for left, top, radius, colour in layout.dots[["left", "top", "radius", "colour"]].itertuples(index=False):
        paint(add_mark(MSO_SHAPE.OVAL, np.array([left, top]), radius), colour, PAPER, 0.25)
    quantity = {edge: layout.graph.edges[edge]["quantity"] for edge in layout.routes}
    for edge in sorted(quantity, key=quantity.__getitem__)[-_MOST_STREAMS:]:
        line, is_reverse = add_line(layout.routes[edge]), edge[2] == REVERSE
        paint(line, None, VERMILION if is_reverse else BLUE, 0.5 + 2 * np.sqrt(quantity[edge] / max(quantity.values())))
        line.line.dash_style = MSO_LINE.DASH if is_reverse else MSO_LINE.SOLID
    for label in (each for each in layout.labels if each.is_apart):
        paint(add_line(np.array([label.site, label.nearest_point])), None, MUTED)
    sites = layout.sites[::-1]
    for site, fill, outline in zip(sites.itertuples(), *site_colours(sites), strict=True):
        paint(add_mark(SHAPES[signs[site.role]], np.array([site.left, site.top]), site.radius - 1), fill, outline, 1)
    for label in layout.labels:
        shape = add_mark(MSO_SHAPE.RECTANGLE, label.middle, label.half)
        paint(shape, PAPER)
        frame = shape.text_frame
        frame.word_wrap, frame.vertical_anchor = False, MSO_ANCHOR.MIDDLE
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        write(frame, [Paragraph(label.text)], round(FONT_PIXELS * scale * 2) / 2, PP_ALIGN.CENTER)
    shapes.turbo_add_enabled = False
    shapes.add_group_shape(added).name = "Map"
