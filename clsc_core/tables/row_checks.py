"""Checks that need nothing but one table's own rows."""

import numpy as np
import pandas as pd

from clsc_core.tables.distinct import coded
from clsc_core.tables.format import BASE_TABLES, DEMAND
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import MOST_LINES_A_CHECK, Findings, Problem, cell_text
from clsc_core.tables.schema import Table

SIZE_COLUMNS = ("size_step", "base_size", "base_cost", "scale_exponent")


def check_rows(frames: Frames, findings: Findings) -> None:
    """Names must have been given one spelling before this."""
    for name, table in BASE_TABLES.items():
        if frames[name].empty:
            continue
        if table.fuzzy:
            _check_trapezoids(table, frames[name], findings)
        if table.keys and name not in ("settings", "groups"):
            _check_repeats(table, frames[name], findings)
    _check_sites(frames["sites"], findings)
    demand, stock, splits = frames["demand"], frames["stock"], frames["splits"]
    is_unread = any(each.table == "demand" and each.row for each in findings.errors)
    if len(demand) and not is_unread and demand[["quantity", *DEMAND.corners]].isna().all(axis=None):
        findings.errors.add("No row has a quantity. Say how much each customer wants.", "demand", "quantity")
    findings.errors.add_cells(
        "stock",
        stock["initial"][(stock["initial"] > 0) & stock["product"].isna()],
        "Initial stock needs a product. Name it on this row.",
    )
    findings.notices.add_cells(
        "splits",
        splits["destination"][splits[["share", "min_share", "max_share"]].isna().all(axis=1)],
        "The row has no share, min_share or max_share, so it does nothing.",
    )
    if len(frames["returns"]) and frames["returns"][["rate", "quantity"]].isna().all(axis=None):
        findings.notices.add("No row has a rate or a quantity, so nothing comes back.", "returns", "rate")


def _check_trapezoids(table: Table, frame: pd.DataFrame, findings: Findings) -> None:
    if all(frame[name].isna().all() for name in table.corners):
        return
    corners = frame[table.corners]
    filled = corners.notna().to_numpy()
    some = filled.any(axis=1)
    names = ", ".join(table.corners)
    lone = some & ~filled.all(axis=1)
    for position, name in enumerate(table.corners):
        first_filled = lone & (filled.argmax(axis=1) == position)
        findings.errors.add_cells(table.name, corners[name][first_filled], f"Fill all of {names}, or none.")
        if position:
            falls = corners[name] < corners[table.corners[position - 1]]
            findings.errors.add_cells(table.name, corners[name][falls], f"Put {names} in rising order.")
    plain = frame[table.fuzzy]
    message = f"The row also fills {names}. Keep this value or those four."
    findings.errors.add_cells(table.name, plain[some & plain.notna()], message)


def _check_repeats(table: Table, frame: pd.DataFrame, findings: Findings) -> None:
    keys = list(table.keys)
    if not _may_repeat(table, frame):
        return
    # A row that lacks a required key has its own error.
    frame = frame.dropna(subset=[key for key in keys if table.by_name[key].required])
    repeated = frame[frame.duplicated(keys, keep=False)]
    if repeated.empty:
        return
    group = repeated.groupby(keys, dropna=False, sort=False).ngroup()
    first_row = pd.Series(repeated.index, index=repeated.index).groupby(group).transform("first")
    later = first_row != repeated.index
    if table is DEMAND:
        others = ["price", "shortage_cost", "backorder_cost"]
        mine, firsts = repeated[others].to_numpy(), repeated.loc[first_row, others].to_numpy()
        combine = ((mine == firsts) | (np.isnan(mine) & np.isnan(firsts))).all(axis=1)
        outcome = "Their quantities are added."
        advice = f"Their quantities can be added only if {', '.join(others)} agree."
    else:
        combine = _fill_different_cells(table, repeated, group)
        outcome = "They fill different cells, and are read as one row."
        advice = "Keep one, or merge them."
    message = f"An earlier row has the same {', '.join(keys)}. {outcome}"
    findings.notices.add_cells(table.name, repeated[keys[0]][later & combine], message)
    clashes = later & ~combine
    for row, first in first_row[clashes].head(MOST_LINES_A_CHECK).items():
        message = f"Rows {first} and {row} have the same {', '.join(keys)}. {advice}"
        findings.errors.append(Problem(message, table.name, row, keys[0], cell_text(frame.at[row, keys[0]])))
    if clashes.sum() > MOST_LINES_A_CHECK:
        findings.errors.add(f"{clashes.sum() - MOST_LINES_A_CHECK:,} more rows repeat an earlier one.", table.name)


def _may_repeat(table: Table, frame: pd.DataFrame) -> bool:
    """Quicker than finding the repeats. Two keys that overflow to one number only cost that search."""
    combined = np.zeros(len(frame), np.int64)
    for key in (key for key in table.keys if not table.by_name[key].is_numeric):
        codes, names = coded(frame[key])
        if names:
            combined = combined * (len(names) + 1) + codes
    return bool((np.diff(np.sort(combined)) == 0).any())


def _fill_different_cells(table: Table, rows: pd.DataFrame, group: pd.Series) -> pd.Series:
    """Whether each row of the group adds cells of its own, so that no value competes with another."""
    filled = rows[[name for name in table.by_name if name not in table.keys]].notna()
    if table.fuzzy:
        filled[table.fuzzy] |= filled[table.corners].any(axis=1)
    overlap = filled.groupby(group).transform("sum").gt(1).any(axis=1)
    return ~overlap & filled.any(axis=1).groupby(group).transform("all")


def _check_sites(sites: pd.DataFrame, findings: Findings) -> None:
    for name in SIZE_COLUMNS:
        findings.errors.add_cells(
            "sites",
            sites[name][sites[name].notna() & sites["period"].notna()],
            "A site has one size for all periods. Move this to its row with no period.",
        )
    findings.errors.add_cells(
        "sites",
        sites["measure"][sites["measure"].notna() & sites["period"].notna()],
        "A site has one measure for all periods. Move this to its row with no period.",
    )
    whole = sites[sites["period"].isna()]
    for pair in (("latitude", "longitude"), ("x", "y")):
        for given, other in (pair, pair[::-1]):
            lone = whole[given].notna() & whole[other].isna()
            findings.errors.add_cells("sites", whole[given][lone], f"Give a valid {other} too, or neither.")
