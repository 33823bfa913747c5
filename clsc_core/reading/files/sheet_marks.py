"""What calamine leaves out of .xlsx and .ods files: failed formulas, % formats, and how far a sheet reaches."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from xlsxwriter.utility import xl_cell_to_rowcol

from clsc_core.tables.limits import MOST_SHEET_CELLS

UNSAVED_FORMULA = "#FORMULA!"
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >]""")
_BUILT_IN_PERCENT_FORMATS = ("9", "10")

Place = tuple[int, int]


@dataclass
class Marks:
    rows: int = 0
    columns: int = 0
    errors: dict[Place, str] = field(default_factory=dict)
    percents: list[Place] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    @property
    def is_too_large(self) -> bool:
        return self.rows * self.columns > MOST_SHEET_CELLS


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    percent_styles = _percent_styles(archive)
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        xml = archive.read(path)
        marks = found[sheet.attrib["name"]] = _xlsx_extent(xml)
        if marks.is_too_large or not (percent_styles or _ERROR_OR_FORMULA.search(xml)):
            continue
        for row, cells in _xlsx_rows(archive, path):
            column = -1
            for cell in cells:
                column = xl_cell_to_rowcol(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                value = cell.findtext("{*}v")
                unsaved = cell.find("{*}f") is not None and not value and cell.get("t") not in ("str", "inlineStr")
                if cell.get("t") == "e" or unsaved:
                    marks.errors[row, column] = value or UNSAVED_FORMULA
                elif value and cell.get("s") in percent_styles:
                    marks.percents.append((row, column))
    return found


def _xlsx_extent(xml: bytes) -> Marks:
    """Of the cells that hold something: the stated extent may be missing, or count formatted empty cells."""
    marks, letters = Marks(), {b"A"}
    for cell in re.finditer(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{1,3})(\d+)["'][^>]*(?<!/)>""", xml):
        letters.add(cell[1])
        marks.rows = max(marks.rows, int(cell[2]))
    marks.columns = max(xl_cell_to_rowcol(f"{each.decode()}1")[1] for each in letters) + 1
    return marks


def _xlsx_rows(archive: zipfile.ZipFile, path: str) -> Iterator[tuple[int, list[ElementTree.Element]]]:
    row = -1
    with archive.open(path) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                yield row, element.findall("{*}c")
                element.clear()


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = [
        each.get("numFmtId")
        for each in styles.iterfind(".//{*}numFmt")
        if is_percent_format(each.get("formatCode", ""))
    ]
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, each in cell_styles if each.get("numFmtId") in (*_BUILT_IN_PERCENT_FORMATS, *own)}


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    found = {}
    marks, row = Marks(), 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}table-row"):
                repeats = int(_attributes(element).get("number-rows-repeated", 1))
                _mark_ods_row(marks, element, range(row, row + repeats))
                row += repeats
                element.clear()
            elif element.tag.endswith("}table"):
                found[_attributes(element).get("name", "")] = marks
                marks, row = Marks(), 0
    return found


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Without their namespaces. LibreOffice's own value-type, which knows errors, comes last and wins."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _mark_ods_row(marks: Marks, element: ElementTree.Element, rows: range) -> None:
    column = 0
    for cell in element:
        about = _attributes(cell)
        columns = range(column, column + int(about.get("number-columns-repeated", 1)))
        column = columns.stop
        kind = about.get("value-type")
        if kind is None and "formula" not in about:
            continue
        marks.rows, marks.columns = rows.stop, max(marks.columns, column)
        if marks.is_too_large:
            return
        shown = "".join(cell.itertext()).strip()
        places = ((row, each) for row in rows for each in columns)
        if kind == "error" or (kind is None and len(cell) == 0) or (shown.startswith("#") and "formula" in about):
            marks.errors |= dict.fromkeys(places, shown if shown.startswith("#") else UNSAVED_FORMULA)
        elif kind == "percentage":
            marks.percents += places
        if (height := int(about.get("number-rows-spanned", 1))) > 1:
            marks.merged.append(((rows.start, columns.start), (rows.start + height - 1, columns.start)))
