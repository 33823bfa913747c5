"""Edits to a network's tables. Each returns new frames, whose rows are indexed by position."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.tables.cells import NUMBER_PATTERN, clean_text, header_key, name_key
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import InputError
from clsc_core.tables.schema import LARGEST_NUMBER, CellKind, Column

Tables = Mapping[str, pd.DataFrame]
UNLIMITED = "unlimited"


def in_full(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """With every declared column, typed and in order, and then any others.

    A column of numbers stays text while one of its cells is no number, so that the cell can be seen and mended.
    """
    names = list(dict.fromkeys([*TABLES[table].by_name, *frame]))
    full = frame.reindex(columns=names)
    return full.assign(**{name: _typed(column_of(table, name), full[name]) for name in names})


def _typed(column: Column, cells: pd.Series) -> pd.Series:
    if not column.is_numeric:
        return cells.astype("str")
    if cells.dtype.kind in "fiu":
        return cells.astype(float)
    text = clean_text(cells)
    return text.astype(float) if number_cells(text.dropna()).all() else text


def number_cells(text: pd.Series) -> pd.Series:
    """Which cells hold a number as the format writes it."""
    return text.str.fullmatch(f"{NUMBER_PATTERN}|inf")


def shown_text(column: Column, cells: pd.Series) -> pd.Series:
    """Cells as the editor shows them, which reads back as the same."""
    if not column.is_numeric:
        return cells
    text = cells.map("{:.15g}".format, na_action="ignore").astype("str") if cells.dtype == float else cells
    return text.mask(pd.to_numeric(cells, errors="coerce") >= LARGEST_NUMBER, UNLIMITED) if column.is_limit else text


def column_of(table: str, name: str) -> Column:
    return TABLES[table].by_name.get(name, Column(name, CellKind.TEXT, "This column is not known, so it is ignored."))


def _with_values(cells: pd.Series, values: Mapping[int, Any]) -> pd.Series:
    """A column of numbers turns to text if it is given any."""
    new = pd.Series(values, dtype=object)
    if cells.dtype == float and not any(isinstance(each, str) for each in values.values()):
        result, new = cells.copy(), new.astype(float)
    else:
        result, new = clean_text(cells).copy(), clean_text(new)
    result.loc[new.index] = new
    return result


def with_cells(
    table: str,
    frame: pd.DataFrame,
    edited: Mapping[int, Mapping[str, Any]],
    added: Sequence[Mapping[str, Any]] = (),
    deleted: Sequence[int] = (),
) -> pd.DataFrame:
    result = in_full(table, frame).reindex(range(len(frame) + len(added)))
    rows = {**edited, **dict(enumerate(added, len(frame)))}
    for name in result:
        if values := {row: cells[name] for row, cells in rows.items() if name in cells}:
            result[name] = _with_values(result[name], values)
    return in_full(table, result.drop(index=list(deleted)).reset_index(drop=True))


def matching_rows(table: str, frame: pd.DataFrame, text: str) -> pd.Index:
    """The rows that have each name in `text`. A word that is no whole name may be part of one.

    So "Nice" does not find Venice, and "nic" finds both.
    """
    kept = np.ones(len(frame), bool)
    words = text.split()
    columns = [frame[name].astype("str") for name in frame if words and not column_of(table, name).is_numeric]
    keys = {name: name_key(name) for cells in columns for name in cells.dropna().unique()}
    known = set(keys.values())
    while words:
        phrases = [name_key("".join(words[:length])) for length in range(1, len(words) + 1)]
        whole = [length for length, phrase in enumerate(phrases, 1) if phrase in known]
        if whole:
            names = [name for name, key in keys.items() if key == phrases[whole[-1] - 1]]
        else:
            names = [name for name in keys if words[0].casefold() in name.casefold()]
        kept &= np.any([cells.isin(names) for cells in columns], axis=0)
        words = words[max(whole, default=1) :]
    return frame.index[kept]


def in_bulk(table: str, frame: pd.DataFrame, rows: pd.Index, name: str, action: str, value: Any) -> pd.DataFrame:
    """Set, scale or add to a column on some rows. Scaling and adding leave empty and unlimited cells as they are."""
    result, column = in_full(table, frame), column_of(table, name)
    if action == "set":
        values = dict.fromkeys(rows, LARGEST_NUMBER if value == np.inf else value)
    else:
        cells = _typed(column, result.loc[rows, name]).dropna()
        if cells.dtype != float:
            raise InputError(f"Some cells of {name} are not numbers. Fix them first.")
        cells = cells[cells < LARGEST_NUMBER]
        changed = cells * value if action == "scale" else cells + value
        # 0.1 × 3 should read 0.3.
        values = {row: float(f"{number:.14g}") for row, number in changed.items()}
    return in_full(table, result.assign(**{name: _with_values(result[name], values)}))


def pasted_rows(
    table: str, frame: pd.DataFrame, text: str, columns: Sequence[str], headers: Mapping[str, str] | None = None
) -> list[dict[str, str]]:
    """Rows copied from a spreadsheet, as text. With no header, their cells are in the order of `columns`.

    `headers` gives the columns' names by the other words that a header may use.
    """
    known = list(in_full(table, frame.head(0)))
    lines = _lines(text)
    named = {header_key(words): name for words, name in (headers or {}).items()}
    first = [named.get(key, key) for key in map(header_key, lines[0] if lines else [])]
    has_header = bool(lines) and sum(name in known for name in first) >= min(2, len(first))
    header, lines = (first, lines[1:]) if has_header else (list(columns), lines)
    if not lines:
        raise InputError("There are no rows to add. Copy some cells in your spreadsheet, and paste them here.")
    if wrong := [name for name in header if name not in known or header.count(name) > 1]:
        raise InputError(f'"{wrong[0]}" is no column of {table}, or is named twice. It has: {", ".join(known)}.')
    first_number = 2 if has_header else 1
    if wide := [number for number, cells in enumerate(lines, first_number) if any(cells[len(header) :])]:
        raise InputError(f"Line {wide[0]} has more cells than the {len(header)} columns {', '.join(header)}.")
    return [dict(zip(header, cells, strict=False)) for cells in lines]


def _lines(text: str) -> list[list[str]]:
    separator = next((each for each in "\t;" if each in text), ",")
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except csv.Error:
        raise InputError("This is not rows of cells. Look for a quotation mark that is never closed.") from None
    return [cells for cells in lines if "".join(cells).strip()]


def declared_sites(sites: pd.DataFrame) -> pd.Series:
    """Each site's name, by the row that declares it."""
    full = in_full("sites", sites)
    return full["site"][full["role"].notna() & full["period"].isna()].dropna()


def renames_between(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, str]:
    """The sites that edits of the table `sites` rename: the old name goes, and the new one was free."""
    old = declared_sites(before)
    taken = {*old.map(name_key), *after["role"].dropna().map(name_key)}
    remaining = set(declared_sites(after))
    renames = {}
    for row, name in old[old != after.loc[old.index, "site"]].items():
        new = after.at[row, "site"]
        if pd.isna(new) or name in remaining:
            continue
        if name_key(new) not in taken or name_key(new) == name_key(name):
            renames[name] = new
    return renames


def with_sites_renamed(tables: Tables, renames: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """The tables that name one of the sites, with its new name."""
    by_key = {name_key(old): new for old, new in renames.items()}
    changed: dict[str, pd.DataFrame] = {}
    for table, frame in tables.items():
        for name, sites in _cells_naming_sites(table, frame).items():
            new = {typed: by_key[name_key(typed)] for typed in sites.dropna().unique() if name_key(typed) in by_key}
            if new:
                cells = sites.map(new).fillna(clean_text(frame[name])).astype("str")
                frame = changed[table] = frame.assign(**{name: cells})
    return changed


def _cells_naming_sites(table: str, frame: pd.DataFrame) -> dict[str, pd.Series]:
    names = [each.name for each in TABLES[table].columns if each.kind is CellKind.SITE or each.name == "member"]
    cells = {name: clean_text(frame[name]) for name in names if name in frame}
    if table == "scenarios" and "column" in frame and "value" in frame:
        cells["value"] = clean_text(frame["value"]).where(clean_text(frame["column"]).str.lower() == "needs")
    return cells


def rename_site(tables: Tables, old: str, new: str) -> dict[str, pd.DataFrame]:
    new = new.strip()
    if not new:
        raise InputError("Give the site's new name.")
    names = declared_sites(tables["sites"])
    after = with_cells("sites", tables["sites"], {row: {"site": new} for row in names.index[names == old]})
    if not renames_between(tables["sites"], after):
        raise InputError(f'A site or a role is called "{new}" already. Choose another name.')
    if name_key(new) in map(name_key, clean_text(tables.get("groups", {}).get("group", pd.Series())).dropna()):
        raise InputError(f'A group is called "{new}" already. Choose another name.')
    return with_sites_renamed(tables, {old: new})
