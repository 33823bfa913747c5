"""Empty tables that explain their columns, and the same explanations as a reference page."""

import io
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from clsc_core.tables.format import GUIDE_SHEET, SETTING_VALUES, TABLES
from clsc_core.tables.schema import Column, Table
from clsc_core.tables.workbooks import add_sheet, new_workbook
from clsc_core.tables.write import csv_files, write_file, write_files
from clsc_core.wording import listing

_ROWS_WITH_HELP = 5000
_BLUE = "#0072B2"
# Enough for a first network. The workbook marks them, so that they stand out from the rest.
_FIRST_COLUMNS = {
    "sites": ("site", "role", "latitude", "longitude", "fixed_cost", "capacity"),
    "demand": ("customer", "quantity"),
    "lanes": ("origin", "destination", "unit_cost", "cost_per_km"),
}
_START = (
    "Fill in the sheets sites, demand and lanes. The columns that are listed first here, and are blue in the "
    "workbook, are enough for a first network. All other columns and sheets may stay empty, or be deleted."
)


def describe(columns: Iterable[Column], since: int = 1) -> pd.DataFrame:
    """`since` is the version that added their table."""
    rows = [(each.name, each.allowed, each.unit, each.when_empty, _meaning(each, since)) for each in columns]
    return pd.DataFrame(rows, columns=["column", "takes", "unit", "if empty", "meaning"])


def _meaning(column: Column, since: int) -> str:
    sentences = [column.meaning]
    if column.needs and not column.meaning.endswith(" too."):
        sentences.append(f"It needs {listing(list(column.needs))}.")
    if column.since > since:
        sentences.append(f"New in version {column.since}.")
    return " ".join(sentences)


def _guide() -> pd.DataFrame:
    """What a first network needs, and then each table with its other columns."""
    first, rest = [pd.DataFrame([{"table": "start here", "meaning": _START}])], []
    for name, table in TABLES.items():
        rows = describe(SETTING_VALUES.values() if name == "settings" else table.columns, table.since)
        is_first = rows["column"].isin(_FIRST_COLUMNS.get(name, ()))
        first.append(rows[is_first].assign(table=name, needed="to start"))
        heading = pd.DataFrame([{"meaning": _introduction(table).replace("`", "")}])
        rest += [heading.assign(table=name), rows[~is_first].assign(table=name, needed="optional")]
    return pd.concat([*first, *rest])[["table", "needed", *describe(()).columns]].astype("str")


def _empty(table: Table) -> pd.DataFrame:
    if table.name == "settings":
        return pd.DataFrame({"setting": list(SETTING_VALUES), "value": None}, dtype="str")
    return pd.DataFrame({each.name: pd.Series(dtype=float if each.is_numeric else "str") for each in table.columns})


def template_workbook() -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        guide = add_sheet(book, GUIDE_SHEET, _guide())
        guide.set_column(3, 3, 30)
        guide.set_column(6, 6, 90, book.add_format({"text_wrap": True}))
        marked = book.add_format({"bold": True, "bottom": 1, "bg_color": _BLUE, "font_color": "white"})
        for name, table in TABLES.items():
            sheet = add_sheet(book, name, _empty(table))
            if table.required:
                sheet.set_tab_color(_BLUE)
            for position, column in enumerate(table.columns):
                if column.name in _FIRST_COLUMNS.get(name, ()):
                    sheet.write_string(0, position, column.name, marked)
                sheet.write_comment(0, position, _meaning(column, table.since), {"x_scale": 2.5, "y_scale": 1.5})
                if column.choices:
                    choices = {"validate": "list", "source": list(column.choices)}
                    sheet.data_validation(1, position, _ROWS_WITH_HELP, position, choices)
    return buffer.getvalue()


def write_template(path: Path) -> None:
    """Write a workbook (.xlsx), a zip (.zip) or a folder of CSV files."""
    if path.suffix.lower() == ".xlsx":
        write_file(path, template_workbook())
    else:
        frames = {name: _empty(table) for name, table in TABLES.items()}
        write_files(csv_files({GUIDE_SHEET: _guide(), **frames}), path)


def reference_page() -> str:
    """The text of docs/planners/columns.md."""
    lines = [
        "# Column reference",
        "",
        "<!-- Generated from clsc_core/tables/format.py by `make docs`. Edit that file, not this one. -->",
        "",
        "This page lists every table and column. [The network format](format.md) explains how they work together.",
        "Where an empty cell stands for *each*, the row applies to every site, customer, product or period.",
        "Money, quantities and CO2 are in units of your choice, which must be the same in all tables. Where a site, a",
        "mode or a rule has a `measure`, *units* stands for that measure in the columns that follow it.",
        "",
        "What is *new in version 2* is ignored in a network whose `format_version` is 1; see",
        "[Versions of the format](files.md#versions-of-the-format).",
    ]
    for name, table in TABLES.items():
        lines += ["", f"## {name}", "", _introduction(table), ""]
        lines += _markdown(describe(table.columns, table.since))
        if name == "settings":
            lines += ["", *_markdown(describe(SETTING_VALUES.values()).rename(columns={"column": "setting"}))]
    return "\n".join(lines) + "\n"


def _introduction(table: Table) -> str:
    needed = "required" if table.required else "optional"
    if table.name == "demand":
        needed += ", unless the network has returns alone"
    text = f"{table.meaning} This table is {needed}."
    if table.since > 1:
        text += f" It is new in version {table.since}."
    if table.keys:
        keys = ", ".join(f"`{key}`" for key in table.keys)
        text += f" Its rows are identified by {keys}."
    return text


def _markdown(frame: pd.DataFrame) -> list[str]:
    rows = [(f"`{name}`", *(cell.replace("<", "&lt;") for cell in rest)) for name, *rest in frame.to_numpy()]
    return ["| " + " | ".join(row) + " |" for row in (frame.columns, ["---"] * frame.shape[1], *rows)]
