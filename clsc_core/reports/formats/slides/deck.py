"""A presentation, and text, figures and tables that fit their place on a slide. Lengths are in points."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from clsc_core.charts.maps.labels import FONT, text_width
from clsc_core.charts.style import BLUE, INK, PAPER, SLATE, shortened
from clsc_core.plan.headlines import Headline
from clsc_core.reports.section import Shown, Style, cell
from clsc_core.wording import count

WIDTH, HEIGHT, MARGIN, BOTTOM = 960, 540, 40, 504
GREY, PALE, AMBER = "#5B6774", "#F3F5F7", "#8A5A00"
_TITLE_ONLY, _LINE, _SMALLEST, _SHORT_HEADER = 5, 1.22, 10, 10
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_MORE = "The report has the rest."


class Rectangle(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def lengths(self) -> list[Any]:
        return [Pt(each) for each in self]


class Paragraph(NamedTuple):
    text: str
    is_bold: bool = False
    colour: str = INK
    has_bullet: bool = False


def below(top: float) -> Rectangle:
    """All of a slide's body that is left."""
    return Rectangle(MARGIN, top, WIDTH - 2 * MARGIN, BOTTOM - top)


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour.removeprefix("#"))


def set_font(font: Any, size: float, is_bold: bool = False, colour: str = INK) -> None:
    font.name, font.size, font.bold, font.color.rgb = FONT, Pt(size), is_bold, rgb(colour)


def paint(shape: Any, fill: str | None, outline: str | None = None, width: float = 0.5) -> None:
    if fill:
        shape.fill.solid()
        shape.fill.fore_color.rgb = rgb(fill)
    else:
        shape.fill.background()
    if outline:
        shape.line.color.rgb, shape.line.width = rgb(outline), Pt(width)
    else:
        shape.line.fill.background()
    flatten(shape)


def flatten(shape: Any) -> None:
    """The template's style gives every shape a shadow."""
    for style in shape._element.xpath("./p:style"):
        shape._element.remove(style)


def line_count(text: str, size: float, width: float, is_bold: bool = False) -> int:
    lines, used, room = 1, 0.0, width / size / (1.07 if is_bold else 1)
    for word in text.split(" "):
        length = text_width(word)
        if used and used + length > room:
            lines, used = lines + 1, 0.0
        lines += max(math.ceil(length / room) - 1, 0)
        used += length % room + text_width(" ")
    return lines


def _height(paragraphs: Sequence[Paragraph], size: float, width: float) -> float:
    return sum(
        (line_count(each.text, size, width - size * each.has_bullet, each.is_bold) * _LINE + 0.4) * size
        for each in paragraphs
    )


def write(frame: Any, paragraphs: Sequence[Paragraph], size: float, align: Any = PP_ALIGN.LEFT) -> None:
    for place, each in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_after = align, Pt(0.4 * size * (place < len(paragraphs) - 1))
        if each.has_bullet:
            layout = paragraph._p.get_or_add_pPr()
            layout.attrib.update({"marL": str(Pt(size)), "indent": str(-Pt(size))})
            layout.append(layout.makeelement(qn("a:buChar"), char="•"))
        run = paragraph.add_run()
        run.text = printable(each.text)
        set_font(run.font, size, each.is_bold, each.colour)


def add_text(slide: Any, paragraphs: Sequence[Paragraph], box: Rectangle, size: float = 14) -> float:
    """In smaller type if need be, and then cut short. Returns where it ends."""
    paragraphs = [each._replace(text=line) for each in paragraphs for line in each.text.splitlines() if line.strip()]
    while size > _SMALLEST and _height(paragraphs, size, box.width) > box.height:
        size -= 1
    is_cut = False
    while len(paragraphs) > 1 and _height([*paragraphs, *[Paragraph(_MORE)] * is_cut], size, box.width) > box.height:
        paragraphs, is_cut = paragraphs[:-1], True
    paragraphs += [Paragraph(_MORE, colour=GREY)] * is_cut
    if not paragraphs:
        return box.top
    box = box._replace(height=_height(paragraphs, size, box.width))
    frame = slide.shapes.add_textbox(*box.lengths()).text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(frame, paragraphs, size)
    return box.bottom


def add_cards(slide: Any, cards: Sequence[Headline], box: Rectangle, is_column: bool = False) -> None:
    gap, number = 10, max(len(cards), 1)
    for place, card in enumerate(cards):
        if is_column:
            height = min((box.height - gap * (number - 1)) / number, 90)
            own = box._replace(top=box.top + place * (height + gap), height=height)
        else:
            width = (box.width - gap * (number - 1)) / number
            own = box._replace(left=box.left + place * (width + gap), width=width)
        shape = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *own.lengths())
        paint(shape, PALE)
        frame = shape.text_frame
        frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.MIDDLE
        lines = [(card.label, 12, False, GREY), (card.value, 22, True, BLUE), (card.detail or " ", 11, False, GREY)]
        write(frame, [Paragraph(text, is_bold, colour) for text, _, is_bold, colour in lines], 0.1 + _SMALLEST)
        for paragraph, (text, size, *_) in zip(frame.paragraphs, lines, strict=True):
            paragraph.space_after = Pt(1)
            paragraph.runs[0].font.size = Pt(max(min(size, int((own.width - 16) / text_width(text) / 1.07)), 8))


def add_table(slide: Any, shown: Shown, box: Rectangle, size: float = 14, is_last: bool = True) -> int:
    """In smaller type if need be, and then with fewer rows. Returns how many it has. If it `is_last`, it says so."""
    styles = list(shown.styles.values())
    rows = [list(shown.styles)]
    rows += [
        [shortened(cell(*each), 240) for each in zip(row, styles, strict=True)]
        for row in shown.frame.head(30).itertuples(index=False)
    ]
    # A header may wrap between its words, and so may a sentence.
    needs = [
        max(min(max(map(text_width, cells), default=0), 24), *map(text_width, _unbroken(header))) + 1.6
        for header, *cells in zip(*rows, strict=True)
    ]
    widths = [box.width * each / sum(needs) for each in needs]

    def heights() -> list[float]:
        lines = [
            max(line_count(text, size, width - 12, not place) for text, width in zip(row, widths, strict=True))
            for place, row in enumerate(rows)
        ]
        return [each * size * _LINE + 8 for each in lines]

    while size > _SMALLEST and (sum(heights()) > box.height or sum(needs) * size > 1.25 * box.width):
        size -= 1
    while len(rows) > 2 and sum(heights()) > box.height - 16 * (len(rows) <= len(shown.frame)):
        rows.pop()
    box = box._replace(height=sum(heights()))
    table = slide.shapes.add_table(len(rows), len(styles), *box.lengths()).table
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for place, (row, texts, height) in enumerate(zip(table.rows, rows, heights(), strict=True)):
        row.height = Pt(height)
        for target, text, style in zip(row.cells, texts, styles, strict=True):
            target.margin_left = target.margin_right = Pt(6)
            target.margin_top = target.margin_bottom = Pt(3)
            target.vertical_anchor = MSO_ANCHOR.MIDDLE
            target.fill.solid()
            target.fill.fore_color.rgb = rgb((PALE if place % 2 == 0 else PAPER) if place else SLATE)
            words = Paragraph(text or " ", not place, INK if place else PAPER)
            write(target.text_frame, [words], size, PP_ALIGN.LEFT if style is Style.TEXT else PP_ALIGN.RIGHT)
    if is_last and len(rows) <= len(shown.frame):
        more = Paragraph(f"{count(len(shown.frame) - len(rows) + 1, 'further row')}: see the report.", colour=GREY)
        add_text(slide, [more], box._replace(top=box.bottom + 4, height=20), _SMALLEST)
    return len(rows) - 1


def _unbroken(header: str) -> list[str]:
    return [header] if len(header) <= _SHORT_HEADER else header.split() or [""]


class Deck:
    def __init__(self, title: str, program: str) -> None:
        self._title = printable(title)
        self._file: Any = Presentation()
        self._file.slide_width, self._file.slide_height = Pt(WIDTH), Pt(HEIGHT)
        facts = self._file.core_properties
        facts.title, facts.author, facts.last_modified_by, facts.comments = (
            self._title[:250],
            "",
            "",
            f"Made by {program}.",
        )
        layouts = self._file.slide_layouts
        self._layout = layouts[_TITLE_ONLY]
        # The template's other layouts are for a narrower slide.
        for other in [each for each in layouts if each is not self._layout and each.name != self._layout.name]:
            layouts.remove(other)
        heading = self._layout.placeholders[0]
        heading.left, heading.top, heading.width, heading.height = Rectangle(
            MARGIN, 20, WIDTH - 2 * MARGIN, 44
        ).lengths()

    def slide(self, title: str, lead: Sequence[Paragraph] = (), most_height: float = 96) -> tuple[Any, Rectangle]:
        """A new slide, and the room that is left below its first words."""
        slide = self._file.slides.add_slide(self._layout)
        frame, title = slide.shapes.title.text_frame, shortened(title, 100)
        frame.margin_left = 0
        write(
            frame, [Paragraph(title, True)], max(min(26, int((WIDTH - 2 * MARGIN - 10) / text_width(title) / 1.07)), 12)
        )
        footer = Paragraph(f"{shortened(self._title, 100)}  |  {len(self._file.slides)}", colour=GREY)
        add_text(slide, [footer], Rectangle(MARGIN, BOTTOM + 12, WIDTH - 2 * MARGIN, 20), 9)
        return slide, below(add_text(slide, lead, below(70)._replace(height=most_height), 15) + 8)

    def content(self) -> bytes:
        buffer = io.BytesIO()
        self._file.save(buffer)
        return buffer.getvalue()
