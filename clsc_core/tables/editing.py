"""Edits to a network's tables. Each returns new frames, whose rows are indexed by position."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.tables.cells import NUMBER_PATTERN, as_text, clean_text, header_key, name_key, parse_column
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import Findings, InputError
from clsc_core.tables.schema import Column, Kind

Tables = Mapping[str, pd.DataFrame]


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
    return text.astype(float) if text.dropna().str.fullmatch(f"{NUMBER_PATTERN}|inf").all() else text


def column_of(table: str, name: str) -> Column:
    return TABLES[table].by_name.get(name, Column(name, Kind.TEXT, "This column is not known, so it is ignored."))


def _cell(cells: pd.Series, value: Any) -> float | str | None:
    if cells.dtype == float:
        return np.nan if value is None or value == "" else float(value)
    return (None if value is None else as_text(value).strip()) or None


def with_cells(
    table: str,
    frame: pd.DataFrame,
    edited: Mapping[int, Mapping[str, Any]],
    added: Sequence[Mapping[str, Any]] = (),
    deleted: Sequence[int] = (),
) -> pd.DataFrame:
    result = in_full(table, frame).reindex(range(len(frame) + len(added)))
    for row, cells in {**edited, **dict(enumerate(added, len(frame)))}.items():
        for name, value in cells.items():
            if name in result:
                result.at[row, name] = _cell(result[name], value)
    return in_full(table, result.drop(index=list(deleted)).reset_index(drop=True))


def rows_containing(frame: pd.DataFrame, text: str) -> pd.Index:
    """The rows in which each word of `text` is part of some name."""
    kept = np.ones(len(frame), bool)
    names = frame.select_dtypes(exclude="number")
    for word in text.split():
        kept &= np.any([names[each].str.contains(word, case=False, regex=False) for each in names], axis=0)
    return frame.index[kept]


def in_bulk(table: str, frame: pd.DataFrame, rows: pd.Index, name: str, action: str, value: Any) -> pd.DataFrame:
    """Set, scale or add to a column on some rows. Scaling and adding leave empty cells empty."""
    result = in_full(table, frame)
    if action == "set":
        result.loc[rows, name] = _cell(result[name], value)
    elif result[name].dtype != float:
        raise InputError(f"Some cells of {name} are not numbers. Mend them first.")
    else:
        cells = result.loc[rows, name]
        # 0.1 × 3 should read 0.3.
        result.loc[rows, name] = (
            (cells * value if action == "scale" else cells + value).map("{:.14g}".format).astype(float)
        )
    return in_full(table, result)


def with_pasted(table: str, frame: pd.DataFrame, text: str, columns: Sequence[str]) -> pd.DataFrame:
    """Add rows copied from a spreadsheet. With no header, their cells are in the order of `columns`."""
    result = in_full(table, frame)
    lines = [
        cells
        for cells in csv.reader(io.StringIO(text), delimiter="\t" if "\t" in text else ",")
        if "".join(cells).strip()
    ]
    has_header = bool(lines) and sum(header_key(cell) in result for cell in lines[0]) >= min(2, len(lines[0]))
    header = [header_key(cell) for cell in lines.pop(0)] if has_header else list(columns)
    if not lines:
        raise InputError("There are no rows to add. Copy some cells in your spreadsheet, and paste them here.")
    if wrong := [name for name in header if name not in result or header.count(name) > 1]:
        raise InputError(f'"{wrong[0]}" is no column of {table}, or is named twice. It has: {", ".join(result)}.')
    if wide := [number for number, cells in enumerate(lines, 1 + has_header) if any(cells[len(header) :])]:
        raise InputError(f"Line {wide[0]} has more cells than the {len(header)} columns {', '.join(header)}.")
    rows = [(cells + [""] * len(header))[: len(header)] for cells in lines]
    pasted = pd.DataFrame(rows, range(1 + has_header, 1 + has_header + len(rows)), header, dtype="str")
    findings = Findings()
    typed = {
        name: parse_column("pasted text", column_of(table, name), cells, findings) for name, cells in pasted.items()
    }
    findings.raise_errors()
    return in_full(table, pd.concat([result, in_full(table, pd.DataFrame(typed))], ignore_index=True))


def declared_sites(sites: pd.DataFrame) -> pd.Series:
    """Each site's name, by the row that declares it."""
    full = in_full("sites", sites)
    return full["site"][full["role"].notna() & full["period"].isna()].dropna()


def renames_between(before: pd.DataFrame, edited: Mapping[int, Mapping[str, Any]]) -> dict[str, str]:
    """The sites that edits of the table `sites` rename: the old name goes, and the new one was free."""
    old = declared_sites(before)
    after = with_cells("sites", before, edited)
    taken = {*old.map(name_key), *after["role"].dropna().map(name_key)}
    remaining = set(declared_sites(after))
    return {
        name: new
        for row, name in old.loc[old.index.intersection(list(edited))].items()
        if pd.notna(new := after.at[row, "site"])
        and name not in remaining
        and (name_key(new) not in taken or name_key(new) == name_key(name))
    }


def with_sites_renamed(tables: Tables, renames: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """The tables that name one of the sites, with its new name."""
    by_key = {name_key(old): new for old, new in renames.items()}
    changed: dict[str, pd.DataFrame] = {}
    for table, frame in tables.items():
        for name in (each.name for each in TABLES[table].columns if each.kind is Kind.SITE and each.name in frame):
            cells = clean_text(frame[name])
            new = {typed: by_key[name_key(typed)] for typed in cells.dropna().unique() if name_key(typed) in by_key}
            if new:
                frame = changed[table] = frame.assign(**{name: cells.map(new).fillna(cells).astype("str")})
    return changed


def rename_site(tables: Tables, old: str, new: str) -> dict[str, pd.DataFrame]:
    if not (new := new.strip()):
        raise InputError("Give the site's new name.")
    names = declared_sites(tables["sites"])
    if not renames_between(tables["sites"], {row: {"site": new} for row in names.index[names == old]}):
        raise InputError(f'A site or a role is called "{new}" already. Choose another name.')
    return with_sites_renamed(tables, {old: new})
