"""The names that a column may hold. They come from the tables as typed, which may have errors."""

import pandas as pd

from clsc_core.tables.editing import Tables, column_of, in_full
from clsc_core.tables.format import BASE_TABLES, CUSTOMER
from clsc_core.tables.schema import CellKind

_USUAL_ROLES = ("supplier", "plant", "warehouse", CUSTOMER, "collection", "repair", "recycling", "disposal")
# Each cell of these declares a new name, so it is typed and not chosen.
_DECLARING = (("sites", "site"), ("returns", "returned_as"), ("modes", "mode"))
_MOST_PERIODS = 1000


def choices_for(tables: Tables, table: str, name: str) -> list[str] | None:
    """None where the cell takes any text, or a number."""
    column = column_of(table, name)
    if column.is_numeric or column.kind is CellKind.TEXT or (table, name) in _DECLARING:
        return None
    names = column.choices or _names(tables, column.kind, name)
    return list(dict.fromkeys([*names, *_cells(tables, table, name)]))


def _cells(tables: Tables, table: str, name: str) -> list[str]:
    return list(tables[table][name].dropna().unique()) if name in tables.get(table, ()) else []


def _names(tables: Tables, kind: CellKind, column: str) -> list[str]:
    if kind is CellKind.SITE:
        sites = in_full("sites", tables.get("sites", pd.DataFrame())).dropna(subset=["site", "role"])
        if column in ("customer", "site"):
            sites = sites[(sites["role"] == CUSTOMER) == (column == "customer")]
        return [*sites["role"].unique(), *sites["site"].unique()]
    of_kind = [(table.name, each.name) for table in BASE_TABLES.values() for each in table.columns if each.kind is kind]
    names = [name for place in of_kind for name in _cells(tables, *place)]
    if kind is CellKind.ROLE:
        return [*names, *_USUAL_ROLES]
    if kind is CellKind.PRODUCT:
        sold = [*_cells(tables, "demand", "product"), *_cells(tables, "returns", "product")] or ["product"]
        return [*sold, *names, *(f"used {name}" for name in sold if "returns" in tables)]
    if kind is CellKind.PERIOD:
        settings = in_full("settings", tables.get("settings", pd.DataFrame()))
        stated = pd.to_numeric(settings["value"][settings["setting"] == "periods"], errors="coerce")
        periods = int(stated.clip(0, _MOST_PERIODS).sum())
        return [*map(str, range(1, periods + 1)), *names]
    return names
