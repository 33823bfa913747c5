"""A three-way merge, cell by cell, of two versions of a table that began as one."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from clsc_core.tables.editing import in_full
from clsc_core.tables.format import TABLES
from clsc_core.tables.problems import cell_text

_Row = tuple[str | None, ...]


@dataclass(frozen=True)
class Clash:
    """Both versions changed this, each in its own way."""

    place: str
    mine: str
    theirs: str


@dataclass(frozen=True)
class Merged:
    table: pd.DataFrame
    clashes: list[Clash]


def is_same(name: str, one: pd.DataFrame, other: pd.DataFrame) -> bool:
    one, other = (in_full(name, each.reset_index(drop=True)) for each in (one, other))
    return one.equals(other)


def merge(name: str, base: pd.DataFrame, mine: pd.DataFrame, theirs: pd.DataFrame) -> Merged:
    """`theirs` with the changes that lead from `base` to `mine`. Where both changed one cell, `mine` wins."""
    if is_same(name, base, theirs):
        return Merged(mine, [])
    if is_same(name, base, mine):
        return Merged(theirs, [])
    frames = [in_full(name, each) for each in (base, mine, theirs)]
    filled = (column for frame in frames for column in frame if frame[column].notna().any())
    columns = list(dict.fromkeys([*TABLES[name].keys, *filled]))
    merger = _Merger(name, columns)
    rows = merger.rows(*(_rows_of(frame, columns) for frame in frames))
    return Merged(in_full(name, pd.DataFrame(rows, columns=columns, dtype="str")), merger.clashes)


def _rows_of(frame: pd.DataFrame, columns: Sequence[str]) -> list[_Row]:
    """As text, since a column of numbers may be text in one version."""
    full = frame.reindex(columns=columns)
    return list(zip(*(map(cell_text, full[column].tolist()) for column in columns), strict=True))


class _Merger:
    def __init__(self, name: str, columns: list[str]) -> None:
        self._name, self._columns = name, columns
        keys = TABLES[name].keys or columns
        self._keys = [columns.index(key) for key in keys]
        self.clashes: list[Clash] = []

    def rows(self, base: list[_Row], mine: list[_Row], theirs: list[_Row]) -> list[_Row]:
        in_mine, in_theirs = self._matched_rows(base, mine), self._matched_rows(base, theirs)
        result: dict[int, _Row | None] = dict(enumerate(theirs))
        appended = []
        for place, old in enumerate(base):
            my_row = mine[in_mine[place]] if place in in_mine else None
            if my_row == old:
                continue
            if place in in_theirs:
                result[in_theirs[place]] = self._row(old, my_row, theirs[in_theirs[place]])
            elif my_row is not None:
                self.clashes.append(Clash(self._place(old), "changed", "deleted"))
                appended.append(my_row)

        my_new, their_new = _others(mine, in_mine.values()), _others(theirs, in_theirs.values())
        added_by_both = _paired(my_new, their_new, self._key)
        for place, row in my_new.items():
            if place in added_by_both:
                result[added_by_both[place]] = self._row((None,) * len(row), row, theirs[added_by_both[place]])
            else:
                appended.append(row)
        return [row for row in result.values() if row is not None] + appended

    def _row(self, old: _Row, mine: _Row | None, theirs: _Row) -> _Row | None:
        if mine is None:
            if theirs != old:
                self.clashes.append(Clash(self._place(old), "deleted", "changed"))
            return None
        cells = []
        for column, was, my_cell, their_cell in zip(self._columns, old, mine, theirs, strict=True):
            if my_cell != was and their_cell not in (was, my_cell):
                self.clashes.append(Clash(f"{self._place(mine)}, {column}", my_cell or "empty", their_cell or "empty"))
            cells.append(their_cell if my_cell == was else my_cell)
        return tuple(cells)

    def _matched_rows(self, base: list[_Row], version: list[_Row]) -> dict[int, int]:
        """Where each row of `base` is in `version`. Positions alone would shift with each row that is deleted."""
        found = {place: place for place, (old, new) in enumerate(zip(base, version, strict=False)) if old == new}
        for known_by in (tuple, self._key):
            found |= _paired(_others(base, found), _others(version, found.values()), known_by)
        return found | dict(_renamed(base, version, found))

    def _key(self, row: _Row) -> _Row:
        return tuple(row[place] for place in self._keys)

    def _place(self, row: _Row) -> str:
        return ", ".join([self._name, *filter(None, self._key(row))])


def _others(rows: list[_Row], taken: Iterable[int]) -> dict[int, _Row]:
    places = set(taken)
    return {place: row for place, row in enumerate(rows) if place not in places}


def _paired(these: dict[int, _Row], those: dict[int, _Row], known_by: Callable[[_Row], Hashable]) -> dict[int, int]:
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for place, row in those.items():
        waiting[known_by(row)].append(place)
    pairs = {}
    for place, row in these.items():
        if alike := waiting.get(known_by(row)):
            pairs[place] = alike.popleft()
    return pairs


def _renamed(base: list[_Row], version: list[_Row], found: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Rows that are in their old place and differ in just one of the names that identify them."""
    gone = _gaps(len(base), found)
    came = _gaps(len(version), {place: place for place in found.values()})
    for after, places in gone.items():
        if len(places) <= len(came[after]):
            for old, new in zip(places, came[after], strict=False):
                if sum(one != other for one, other in zip(base[old], version[new], strict=True)) == 1:
                    yield old, new


def _gaps(length: int, found: dict[int, int]) -> dict[int | None, list[int]]:
    """The places that were not found, by the found row that they follow."""
    gaps: dict[int | None, list[int]] = defaultdict(list)
    after = None
    for place in range(length):
        if place in found:
            after = found[place]
        else:
            gaps[after].append(place)
    return gaps
