"""Turn a sheet of any shape into rows of the format's tables."""

import numpy as np
import pandas as pd

from clsc_core.reading.files.choices import IGNORE
from clsc_core.reading.recognition.meaning import (
    ACROSS,
    DERIVED,
    EXCLUSION,
    ROLE_AT,
    UNIT_COLUMN,
    YEAR_OF_PERIOD,
    Meaning,
    Shape,
)
from clsc_core.reading.reshaping.derived import add_empty_periods, derived_cells
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.rows.totals import is_total
from clsc_core.reading.vocabulary.versions import is_new_column, is_new_setting, marked, with_settings_renamed
from clsc_core.tables.cells import clean_text, name_key
from clsc_core.tables.format import CUSTOMER, DEMAND, SITES, TABLES, UNUSED_PREFIX
from clsc_core.tables.roles import family_of

# The year is joined to what the other columns give, and an excluded site is closed whatever they say.
_LAST = {"is open today": -1, YEAR_OF_PERIOD: 1, EXCLUSION: 1}


def parts_of(meaning: Meaning, shape: Shape) -> list[Part]:
    parts = _parts(meaning, shape)
    for part in parts:
        if part.table == "demand":
            add_empty_periods(part, meaning)
    return parts


def _parts(meaning: Meaning, shape: Shape) -> list[Part]:
    own = {name: name for name in TABLES[shape.table].by_name}
    if shape.table != "sites":
        return [_part(meaning, shape, shape.table, own, keeps_rest=True)]
    has_demand = meaning.has_quantities
    if has_demand:
        del own["period"]  # It is the demand's.
    sites = _part(meaning, shape, "sites", own, keeps_rest=True)
    sites.only_figures = shape.only_figures
    if shape.role:
        sites.role = shape.role
        stated = sites.frame.get("role", pd.Series(index=sites.frame.index, dtype="str"))
        sites.frame["role"] = stated.fillna(shape.role)
    parts = [sites]
    keys = {"site": "customer", "product": "product", "period": "period"}
    if has_demand:
        parts.append(_part(meaning, shape, "demand", {name: name for name in DEMAND.by_name} | keys))
        # A customer has a row for each product or period, and is declared once.
        once = ~sites.frame[[name for name in sites.frame if name in SITES.by_name]].duplicated().to_numpy()
        sites.frame, sites.rows = sites.frame[once], sites.rows[once]
    if meaning.has("rate"):
        parts.append(_part(meaning, shape, "returns", keys | {"rate": "rate"}))
    for part in parts[1:]:
        _keep_customers(part, meaning)
    return parts


def _part(meaning: Meaning, shape: Shape, table: str, names: dict[str, str], keeps_rest: bool = False) -> Part:
    """`names` gives, for each meaning that belongs to this table, its column there."""
    sheet = meaning.sheet
    part = Part(table, sheet.grid, pd.DataFrame(), sheet.body.index.to_numpy(), {})
    columns: dict[str, pd.Series] = {}
    for place, (header, use) in enumerate(zip(sheet.headers, meaning.uses, strict=True)):
        if name := names.get(use.means):
            is_numeric = TABLES[table].by_name[name].is_numeric or name == "value"
            columns[name] = sheet.body[place] if is_numeric else sheet.text(place)
            part.headers[name], part.units[name] = header, use.unit
        elif use.means in (IGNORE, UNIT_COLUMN, *ROLE_AT.values()) and keeps_rest and sheet.body[place].notna().any():
            # Kept, so that writing the network back loses nothing; marked, so that it is never read as more.
            name = header or f"column {place + 1}"
            is_known = use.is_set_aside or use.means != IGNORE or is_total(header) or name in columns
            is_new = is_new_column(table, header)
            if is_new and not is_known and not sheet.may_be_new(header):
                name = marked(name)
            elif (is_known or header in TABLES[table].by_name) and not name.startswith(UNUSED_PREFIX):
                name = f"{UNUSED_PREFIX}{name}"
            if name in columns:
                name = f"{name} ({place + 1})"
            columns[name] = sheet.text(place)
            part.headers[name] = header
            if is_total(header):
                sheet.grid.findings.notices.append(
                    sheet.grid.problem("This column is a total, and is left out.", column=header)
                )
    last = _LAST if sheet.is_inferred_from else {YEAR_OF_PERIOD: 1}
    for place, use in sorted(enumerate(meaning.uses), key=lambda each: last.get(each[1].means, 0)):
        if use.means in DERIVED and (name := names.get(use.column)):
            columns[name] = derived_cells(meaning, place, columns.get(name))
            part.headers.setdefault(name, sheet.headers[place])
    part.frame = pd.DataFrame(columns, index=sheet.body.index, copy=False)
    if table == "settings":
        part.frame = with_settings_renamed(
            part.frame, lambda name: marked(name) if is_new_setting(name) and not sheet.may_be_new(name) else name
        )
    if table in ("demand", "lanes", "options") and any(use.means in ACROSS for use in meaning.uses):
        _unfold(part, meaning, shape)
    return part


def _unfold(part: Part, meaning: Meaning, shape: Shape) -> None:
    """A row for each cell under a name."""
    sheet, grid = meaning.sheet, meaning.sheet.grid
    places = [place for place, use in enumerate(meaning.uses) if use.means in ACROSS]
    first = meaning.uses[places[0]]
    key, value = ACROSS[first.means], shape.value_column.name
    kinds = {(meaning.uses[place].means, meaning.uses[place].unit.factor) for place in places}
    if key in part.frame or value in part.frame or len(kinds) > 1:
        message = (
            f"The columns across must all be {key}s in one unit, with no column {key} or {value} beside them. "
            "Fix their headers, or the mapping."
        )
        grid.findings.errors.append(grid.problem(message))
    height = len(sheet.body)
    row = np.tile(np.arange(height), len(places))
    column = np.repeat(np.arange(len(places)), height)
    frame = part.frame.iloc[row].reset_index(drop=True)
    frame[key] = pd.Series([meaning.uses[place].label for place in places], dtype="str").take(column).array
    frame[value] = pd.concat([sheet.body[place] for place in places], ignore_index=True)
    kept = frame[value].notna().to_numpy()
    if shape.measure and {"origin", "destination"} <= set(frame):
        # Blanks stay for now, since they close lanes.
        kept = np.ones(len(frame), bool)
    elif key == "period":
        # A period in which nobody wants anything is still a period.
        is_empty = (np.bincount(column, kept, len(places)) == 0)[column]
        frame.loc[is_empty, value] = "0" if frame[value].dtype == "str" else 0
        kept = kept | is_empty
    part.frame, part.rows = frame[kept], part.rows[row[kept]]
    part.spread = (key, value)
    part.header_across = np.array([sheet.headers[place] for place in places], object)[column[kept]]
    part.units[value] = first.unit


def _keep_customers(part: Part, meaning: Meaning) -> None:
    """Beside other sites, demand is empty or 0."""
    frame, place = part.frame, meaning.position_of("role")
    values = frame[[name for name in frame if TABLES[part.table].by_name[name].is_numeric]].apply(clean_text)
    kept = values.notna().any(axis=1).to_numpy()
    if place is not None:
        roles = meaning.sheet.text(place).reindex(part.rows).fillna(CUSTOMER)
        is_customer = roles.map(lambda role: family_of(role) in (CUSTOMER, None)).to_numpy(bool)
        kept = kept & (is_customer | ~values.fillna("0").eq("0").all(axis=1).to_numpy())
    part.take(kept)


def drop_diagonal(part: Part) -> None:
    """It waits until the names are final, since a plant and a customer may share one."""
    if part.table == "lanes" and part.spread and {"origin", "destination"} <= set(part.frame):
        part.take((part.frame["origin"] != part.frame["destination"]).to_numpy())


def declared_keys(parts: list[Part], kept_sites: pd.DataFrame | None) -> set[str]:
    """Of the groups, and the sites that have a role. In a list of one role, a last row called Total is no site."""
    lists = [(kept_sites, False)]
    lists += [(part.frame, bool(part.role)) for part in parts if part.table == "sites"]
    groups = (part.frame["group"] for part in parts if part.table == "groups" and "group" in part.frame)
    keys = {name_key(name) for names in groups for name in names.dropna().unique()}
    for frame, is_one_role in lists:
        if frame is not None and "site" in frame and "role" in frame:
            names = frame["site"][frame["role"].notna()].dropna().tolist()
            if is_one_role and names and is_total(names[-1]):
                names.pop()
            keys |= set(map(name_key, names))
    return keys
