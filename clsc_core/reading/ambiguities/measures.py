"""The measure in which a column's rows count goods, where a site, a mode or a rule has one."""

from collections.abc import Mapping

import pandas as pd

from clsc_core.reading.numbers.conventions import NumberColumn
from clsc_core.tables.cells import measures_in, name_key
from clsc_core.tables.measures import MEASURED
from clsc_core.tables.roles import family_of

# The label that headers give to each measure.
LABELS = {"units": "units", "kg": "kg", "t": "tonnes", "m3": "m3", "pallets": "pallets"}
_FIGURES = {"kg": "weight", "tonnes": "weight", "g": "weight", "kt": "weight", "lb": "weight", "cwt": "weight"}
_FIGURES |= {"m3": "volume", "litres": "volume", "gallons": "volume", "pallets": "units_per_pallet"}

Tables = Mapping[str, pd.DataFrame | None]


def measures_of(each: NumberColumn, tables: Tables) -> list[str]:
    """The labels of the measures on its filled rows. Empty if all of them count units."""
    source, names = MEASURED.get(each.part.table, ("", ()))
    frame = tables.get(source)
    if each.name not in names or frame is None or "measure" not in frame:
        return []
    rows = each.part.frame.reindex(each.cells.dropna().index)
    labels = measures_in(frame["measure"].astype("str")).map(LABELS)
    if source == "limits":
        found = set(labels.reindex(rows.index).fillna("units"))
    else:
        key = "site" if source == "sites" else "mode"
        by_name = _by_name(frame, key, labels)
        typed = rows.get(key, pd.Series("", rows.index)).fillna("").unique()
        found = {label for name in typed for label in by_name.get(_key(name), by_name.get(name_key(name), {"units"}))}
    return [] if found <= {"units"} else sorted(found)


def _key(name: str) -> str:
    return f"role {family_of(name) or name_key(name)}"


def _by_name(frame: pd.DataFrame, key: str, labels: pd.Series) -> dict[str, set[str]]:
    """The measures of each mode, or of each site and role."""
    rows = frame.reindex(columns=[key, "role"]).astype("str").fillna("").assign(label=labels)
    stated = {name: label for name, _, label in rows.dropna().to_numpy()}
    found = {name_key(name): {label} for name, label in stated.items()}
    by_role = {_key(name): label for name, label in stated.items()}
    for name, role, _ in rows[rows["role"] != ""].to_numpy():
        own = stated.get(name) or by_role.get(_key(role)) or stated.get("", "units")
        found[name_key(name)] = {own}
        found.setdefault(_key(role), set()).add(own)
        if family_of(role) != "customer":
            found.setdefault("", set()).add(own)
    return found


def figure_for(label: str, tables: Tables) -> str | None:
    """The column of products that says how much of that unit each product is, if it is filled."""
    products, name = tables.get("products"), _FIGURES.get(label)
    return name if products is not None and name in products and products[name].notna().any() else None
