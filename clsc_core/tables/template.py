"""Empty tables that explain their columns, and the same explanations as a reference page."""

import io
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from clsc_core.tables.format import GUIDE_SHEET, SETTING_VALUES, TABLES
from clsc_core.tables.schema import Column, Table
from clsc_core.tables.workbooks import add_sheet, new_workbook
from clsc_core.tables.write import csv_files, write_file, write_files

_ROWS_WITH_HELP = 5000


def describe(columns: Iterable[Column]) -> pd.DataFrame:
    rows = [(each.name, each.allowed, each.unit, each.when_empty, each.meaning) for each in columns]
    return pd.DataFrame(rows, columns=["column", "takes", "unit", "if empty", "meaning"])


def _guide() -> pd.DataFrame:
    parts = {name: describe(table.columns) for name, table in TABLES.items()}
    parts["settings"] = describe(SETTING_VALUES.values())
    guide = pd.concat(parts, names=["table"]).reset_index("table")
    guide.insert(1, "needed", ["yes" if TABLES[name].required else "optional" for name in guide["table"]])
    return guide


def _empty(table: Table) -> pd.DataFrame:
    if table.name == "settings":
        return pd.DataFrame({"setting": list(SETTING_VALUES), "value": None}, dtype="str")
    return pd.DataFrame({each.name: pd.Series(dtype=float if each.is_numeric else "str") for each in table.columns})


def template_workbook() -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        add_sheet(book, GUIDE_SHEET, _guide()).set_column(6, 6, 120)
        for name, table in TABLES.items():
            sheet = add_sheet(book, name, _empty(table))
            if table.required:
                sheet.set_tab_color("#0072B2")
            for position, column in enumerate(table.columns):
                sheet.write_comment(0, position, column.meaning, {"x_scale": 2.5, "y_scale": 1.5})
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
        "Money, quantities and CO2 are in units of your choice, which must be the same in all tables.",
    ]
    for name, table in TABLES.items():
        lines += ["", f"## {name}", "", _introduction(table), ""]
        lines += _markdown(describe(table.columns))
        if name == "settings":
            lines += ["", *_markdown(describe(SETTING_VALUES.values()).rename(columns={"column": "setting"}))]
    return "\n".join(lines) + "\n"


def _introduction(table: Table) -> str:
    needed = "required" if table.required else "optional"
    text = f"{table.meaning} This table is {needed}."
    if table.keys:
        keys = ", ".join(f"`{key}`" for key in table.keys)
        text += f" Its rows are identified by {keys}."
    return text


def _markdown(frame: pd.DataFrame) -> list[str]:
    rows = [(f"`{name}`", *(cell.replace("<", "&lt;") for cell in rest)) for name, *rest in frame.to_numpy()]
    return ["| " + " | ".join(row) + " |" for row in (frame.columns, ["---"] * frame.shape[1], *rows)]
