"""The names that a column may hold. They come from the tables as typed, which may have errors."""

import pandas as pd

from clsc_core.tables.editing import Tables, column_of, in_full
from clsc_core.tables.format import BASE_TABLES, CUSTOMER
from clsc_core.tables.schema import CellKind

_USUAL_ROLES = ("supplier", "plant", "warehouse", CUSTOMER, "collection", "repair", "recycling", "disposal")
# Each cell of these declares a new name, so it is typed and not chosen.
_DECLARING = (("sites", "site"), ("returns", "returned_as"), ("modes", "mode"))
_TAKING_NO_GROUP = (("sites", "role"), ("recipes", "component"), ("scenarios", "component"))
_MOST_PERIODS = 1000


def choices_for(tables: Tables, table: str, name: str) -> list[str] | None:
    """None where the cell takes any text, or a number."""
    column = column_of(table, name)
    if (table, name) == ("groups", "member"):
        members = [*_sites(tables)["site"], *_names(tables, CellKind.PRODUCT)]
        groups = set(_cells(tables, "groups", "group"))
        return list(dict.fromkeys([*(each for each in members if each not in groups), *_cells(tables, table, name)]))
    if column.is_numeric or column.kind is CellKind.TEXT or (table, name) in _DECLARING:
        return None
    if column.kind is CellKind.SITE:
        names = _places(tables, name)
    elif (table, name) in _TAKING_NO_GROUP:
        names = _names(tables, column.kind)
    else:
        names = [*(column.choices or _names(tables, column.kind)), *_groups_for(tables, column.kind)]
    return list(dict.fromkeys([*names, *_cells(tables, table, name)]))


def _cells(tables: Tables, table: str, name: str) -> list[str]:
    return list(tables[table][name].dropna().unique()) if name in tables.get(table, ()) else []


def _sites(tables: Tables) -> pd.DataFrame:
    return in_full("sites", tables.get("sites", pd.DataFrame())).dropna(subset=["site", "role"])


def _members(tables: Tables) -> pd.DataFrame:
    return in_full("groups", tables.get("groups", pd.DataFrame()))[["group", "member"]].dropna()


def _places(tables: Tables, column: str) -> list[str]:
    sites = _sites(tables)
    if column in ("customer", "site", "needs"):
        sites = sites[(sites["role"] == CUSTOMER) == (column == "customer")]
    if column == "needs":
        return list(sites["site"].unique())
    return [*sites["role"].unique(), *_groups_of(sites, tables), *sites["site"].unique()]


def _groups_of(sites: pd.DataFrame, tables: Tables) -> list[str]:
    """Each group and country that holds one of these sites; where it holds several roles, also `ROLE in GROUP`."""
    listed = _members(tables).merge(sites[["site", "role"]], left_on="member", right_on="site")
    countries = sites.rename(columns={"country": "group"})
    pairs = pd.concat([listed[["group", "role"]], countries[["group", "role"]]]).dropna().drop_duplicates()
    mixed = pairs[pairs["group"].duplicated(keep=False)]
    return [*pairs["group"].unique(), *(f"{role} in {group}" for group, role in mixed.to_numpy())]


def _groups_for(tables: Tables, kind: CellKind) -> list[str]:
    if kind not in (CellKind.ROLE, CellKind.PRODUCT):
        return []
    sites = _sites(tables)
    if kind is CellKind.ROLE:
        return _groups_of(sites[sites["role"] != CUSTOMER], tables)
    members = _members(tables)
    groups = list(members["group"][~members["member"].isin(sites["site"])].unique())
    return [*groups, *(f"used {name}" for name in groups if "returns" in tables)]


def _names(tables: Tables, kind: CellKind) -> list[str]:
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
