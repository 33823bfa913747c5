"""Notices about rows that lose to others in a way that their author may not expect."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.resolve.cover import Cover, Settled
from clsc_core.network.resolve.pools import POOLED_COLUMNS
from clsc_core.tables.problems import NO_ROW, Findings, Problem, cell_text

_MOST_TIES = 5


def notice_overrides(cells: Settled, findings: Findings) -> None:
    cell, _ = cells.entries
    if len(cell) == cells.count or cells.cover.scenario.settings.format_version < 2:
        return
    _notice_overridden_rows(cells, findings)
    if cells.cover.names_group.any():
        _notice_ties(cells, findings)


def _contests(cover: Cover) -> Iterator[tuple[str, Flags]]:
    """Each column, with a set of rows that fill it and override each other."""
    table, frame = cover.table, cover.frame
    for name in table.by_name:
        if name in table.keys or name in table.corners:
            continue
        filled = frame[name].notna().to_numpy()
        if name == table.fuzzy:
            filled = filled | frame[table.corners[0]].notna().to_numpy()
        if not filled.any():
            continue
        if name not in POOLED_COLUMNS.get(table.name, {}).values():
            yield name, filled
            continue
        # Rows for single products never meet at a cell unless they name the same one.
        product = cover.product_cells()
        kind = np.where((product >= 0) & (product < len(cover.words.products)), 0, product)
        for each in np.unique(kind[filled]):
            yield name, filled & (kind == each)


def _occurring(rows: Ints, count: int) -> Flags:
    return np.bincount(rows + 1, minlength=count + 1)[1:] > 0


def _notice_overridden_rows(cells: Settled, findings: Findings) -> None:
    cover, count = cells.cover, len(cells.cover.frame)
    # Most rows are the most specific somewhere, which is quick to see.
    loses = _occurring(cells.entries[1], count) & ~_occurring(cells.winners(), count) & (cover.frame.index != NO_ROW)
    if cover.table.name == "sites":
        loses &= cover.frame["role"].isna().to_numpy()
    if not loses.any():
        return
    has_value = np.zeros(count, bool)
    for _, filled in _contests(cover):
        has_value |= filled
        if (loses & filled).any():
            loses &= ~_occurring(cells.winners(filled), count)
    message = "Other rows override all that this row says, so it has no effect."
    if "period" in cover.table.keys and cover.frame["period"][loses & has_value].notna().any():
        message += " A row for a site wins over one for its group or role, even if that one names a period."
    findings.notices.add_cells(cover.table.name, cover.cells_at(cover.table.keys[0], loses & has_value), message)


def _notice_ties(cells: Settled, findings: Findings) -> None:
    cover, (cell, row) = cells.cover, cells.entries
    by_group = cover.names_group[row]
    if np.bincount(cell[by_group]).max(initial=0) < 2:
        return
    cell, row = cell[by_group], row[by_group]
    for name, filled in _contests(cover):
        winner = cells.winners(filled)[cell]
        value, _ = pd.factorize(cover.frame[name])
        ties = filled[row] & (cover.specificity[row] == cover.specificity[winner]) & (value[row] != value[winner])
        pairs = np.unique(winner[ties] * len(value) + row[ties])
        for later, earlier in zip(*np.divmod(pairs[:_MOST_TIES], len(value)), strict=True):
            findings.notices.append(tie_notice(cover.table.name, cover.frame[name], earlier, later))


def tie_notice(table: str, cells: pd.Series, earlier: int, later: int) -> Problem:
    """`earlier` and `later` are positions in `cells`."""
    message = (
        f"Rows {cells.index[earlier]} and {cells.index[later]} are for groups that overlap, and they disagree. "
        "The later row wins. If that is not meant, give what both cover a row of its own."
    )
    return Problem(message, table, int(cells.index[later]), str(cells.name), cell_text(cells.iloc[later]))
