"""The rules for all tables: what each row covers, and which row wins each cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, min_by, ranges
from clsc_core.network.data.resolved import Pools
from clsc_core.network.resolve.size_checks import check_product_table, check_spread
from clsc_core.network.scenarios.application import Scenario
from clsc_core.tables.distinct import coded
from clsc_core.tables.format import CUSTOMER, TABLES
from clsc_core.tables.problems import NO_ROW
from clsc_core.tables.schema import LARGEST_NUMBER


def positions(cells: pd.Series, names: Sequence[str]) -> Ints:
    """Each cell's position in `names`; -1 where it is empty."""
    codes, values = coded(cells)
    if not values:
        return codes
    return np.append(pd.Index(names, dtype="str").get_indexer(values), -1)[codes]


class Cover:
    """A table's rows spread over all that they cover. An entry is one row at one combination of keys.

    Rows are held from the least specific to the most, so that the highest row at a cell wins it.
    """

    def __init__(self, table: str, frame: pd.DataFrame, scenario: Scenario, site_columns: Sequence[str]) -> None:
        self.table, self.scenario = TABLES[table], scenario
        self.words = words = scenario.words
        places = {name: positions(frame[name], words.sites + words.roles) for name in site_columns}
        specificity = np.zeros(len(frame), np.int64)
        for place in places.values():
            specificity += np.repeat([8, 4, 0], [len(words.sites), len(words.roles), 1])[place]
        for name, weight in (("product", 2), ("period", 1)):
            if name in self.table.keys:
                specificity += weight * frame[name].notna().to_numpy()
        is_sorted = (np.diff(specificity) >= 0).all()
        order = slice(None) if is_sorted else np.argsort(specificity, kind="stable")
        self.frame = frame if is_sorted else frame.iloc[order]
        self.row: Ints = np.arange(len(frame))
        self.keys: dict[str, Ints] = {}
        for name, place in places.items():
            self._spread_sites(name, place[order])

    def __getitem__(self, key: str) -> Ints:
        return self.keys[key]

    def keep(self, entries: Ints | Flags) -> None:
        self.row = self.row[entries]
        self.keys = {name: values[entries] for name, values in self.keys.items()}

    def _checked(self, counts: Ints) -> Ints:
        check_spread(self.table.name, counts.sum())
        return counts

    def _spread_sites(self, name: str, place: Ints) -> None:
        words = self.words
        if len(place) and place.min() >= 0 and place.max() < len(words.sites):
            self.keys[name] = place[self.row]
            return
        is_customer = words.has_role(CUSTOMER)
        when_empty = np.flatnonzero(is_customer if name == "customer" else ~is_customer)
        # The members of each site, then of each role, then (at -1) of an empty cell.
        members = np.concatenate([np.arange(len(words.sites)), np.argsort(words.site_role, kind="stable"), when_empty])
        counts = np.concatenate([np.ones(len(words.sites), np.int64), np.bincount(words.site_role), [len(when_empty)]])
        starts = np.cumsum(counts) - counts
        entries, position = ranges(starts[place[self.row]], self._checked(counts[place[self.row]]))
        self.keep(entries)
        self.keys[name] = members[position]

    def add_key(self, name: str, names: Sequence[str]) -> None:
        """Take a column as a key just as it stands, -1 where it is empty."""
        self.keys[name] = positions(self.frame[name], names)[self.row]

    def spread_products(self, when_empty: Flags, kind: Ints | int = 0, only_those: bool = False) -> None:
        """`when_empty` marks the products that an empty cell covers, in one row or in one for each `kind` of entry."""
        named = positions(self.frame["product"], self.words.products)[self.row]
        when_empty, kinds = np.atleast_2d(when_empty), np.broadcast_to(kind, len(named))
        # Only empty cells are laid out by product, since a row for each of many products would take their square.
        is_empty, own = named < 0, np.flatnonzero(named >= 0)
        check_product_table(self.table.name, len(named) - len(own), self.words)
        covered = when_empty[kinds[is_empty]]
        counts = np.ones(len(named), np.int64)
        counts[is_empty] = covered.sum(axis=1)
        if only_those:
            counts[own] = when_empty[kinds[own], named[own]]
        if (self._checked(counts) != 1).any():
            entries = np.repeat(np.arange(len(named)), counts)
            self.keep(entries)
            named = named[entries]
        named[named < 0] = np.nonzero(covered)[1]
        self.keys["product"] = named

    def spread_periods(self) -> None:
        if len(self.words.periods) == 1:
            self.keys["period"] = np.zeros(len(self.row), np.int64)
            return
        named = positions(self.frame["period"], self.words.periods)[self.row]
        entries, period = ranges(named.clip(0), self._checked(np.where(named < 0, len(self.words.periods), 1)))
        self.keep(entries)
        self.keys["period"] = period

    def cells_at(self, column: str, rows: Ints | Flags) -> pd.Series:
        """A column's cells on some rows, once each and in the order of the file, to report them."""
        if rows.dtype != bool:
            if (rows < 0).any():  # No row gives the value: a scenario does.
                return pd.concat([self.cells_at(column, rows[rows >= 0]), pd.Series([None], [NO_ROW], name=column)])
            rows = np.bincount(rows, minlength=len(self.frame)) > 0
        return self.frame[column][rows].sort_index()

    def idle_rows(self) -> Flags:
        return np.bincount(self.row, minlength=len(self.frame)) == 0

    def settle(self, *keys: str) -> "Settled":
        return Settled(self, keys)


class Settled:
    """The distinct cells that a table covers, in the order of their keys, and the value that wins each."""

    def __init__(self, cover: Cover, keys: Sequence[str]) -> None:
        self.cover = cover
        self._cell, first = group(*(cover[key] for key in keys))
        self._row = cover.row
        self.keys = {key: cover[key][first] for key in keys}
        self.count = len(first)

    def __getitem__(self, key: str) -> Ints:
        return self.keys[key]

    def keep(self, kept: Flags) -> None:
        if kept.all():
            return
        entries = kept[self._cell]
        self._cell, self._row = (np.cumsum(kept) - 1)[self._cell[entries]], self._row[entries]
        self.keys = {key: values[kept] for key, values in self.keys.items()}
        self.count = int(kept.sum())

    def winners(self, filled: Flags | None = None) -> Ints:
        """For each cell, the most specific of the `filled` rows (by default all) that cover it, or -1."""
        winner = np.full(self.count, -1)
        rows = self._row if filled is None else np.where(filled[self._row], self._row, -1)
        np.maximum.at(winner, self._cell, rows)
        return winner

    def pick(self, by_row: Floats, default: float) -> Floats:
        """For each cell, the winning row's value among the rows where it is not nan."""
        filled = ~np.isnan(by_row)
        if not filled.any():
            return np.broadcast_to(np.float64(default), self.count)
        return np.append(by_row, default)[self.winners(filled)]

    def given(self, name: str, default: float = np.nan, rows: Flags | None = None) -> Floats:
        """A numeric column as the tables give it, before the scenario's changes."""
        by_row = self.cover.frame[name].to_numpy(float)
        if by_row.strides == (0,) and np.isnan(by_row[:1]).all():  # A column that the table lacks.
            return np.broadcast_to(np.float64(default), self.count)
        if self.cover.table.by_name[name].is_limit:
            by_row = np.where(by_row >= LARGEST_NUMBER, np.inf, by_row)
        return self.pick(by_row if rows is None else np.where(rows, by_row, np.nan), default)

    def changed(self, name: str, values: Floats) -> Floats:
        return self.cover.scenario.numbers(self.cover.table.name, name, self.keys, values)

    def numbers(self, name: str) -> Floats:
        """A numeric column, with its declared default (or nan) where no row fills it."""
        return self.changed(name, self.given(name, self._default(name)))

    def _default(self, name: str) -> float:
        default = self.cover.table.by_name[name].default
        return np.nan if default is None else float(default)

    def corners(self) -> list[Floats]:
        """The four corners of the table's uncertain column. Those of a plain value are equal."""
        frame, table = self.cover.frame, self.cover.table
        plain = frame[table.fuzzy]
        if frame[table.corners[0]].count() == 0:
            corners = [self.pick(plain.to_numpy(float), 0.0)] * len(table.corners)
        else:
            corners = [self.pick(frame[name].fillna(plain).to_numpy(float), 0.0) for name in table.corners]
        return self.cover.scenario.corners(table.name, self.keys, corners)

    def given_choices(self, name: str, names: Sequence[str], rows: Flags | None = None) -> Ints:
        """A text column as positions in `names`, -1 where no row fills it."""
        by_row = positions(self.cover.frame[name], names)
        return np.append(by_row, -1)[self.winners((by_row >= 0) if rows is None else (by_row >= 0) & rows)]

    def choices(self, name: str, names: Sequence[str]) -> Ints:
        cover = self.cover
        return cover.scenario.choices(cover.table.name, name, self.keys, self.given_choices(name, names), names)

    def dense(self, values: Floats, shape: tuple[int, ...], elsewhere: float) -> Floats:
        """Spread the cells' values over an array with an axis for each key."""
        array = np.full(shape, elsewhere)
        array[tuple(self.keys.values())] = values
        return array

    def pools(self, **columns: str) -> Pools:
        """The limits in `columns` (a field of Pools for each): for one product, and for all together."""
        together = [values for key, values in self.keys.items() if key != "product"]
        parts: list[dict[str, np.ndarray]] = []
        limits = {field: self._limits(name) for field, name in columns.items()}
        for kind, keys in enumerate([None, together]):
            offset = sum(len(part["first"]) for part in parts)
            parts.append(_pools({field: both[kind] for field, both in limits.items()}, keys, offset))
        return Pools(**{field: np.concatenate([part[field] for part in parts]) for field in parts[0]})

    def _limits(self, name: str) -> list[Floats]:
        cover, default = self.cover, self._default(name)
        has_product = cover.frame["product"].notna().to_numpy()
        if not cover.scenario.of(cover.table.name, name):
            return [self.given(name, default, rows) for rows in (has_product, ~has_product)]
        own, shared = (self.given(name, np.nan, rows) for rows in (has_product, ~has_product))
        both = cover.scenario.limits(cover.table.name, name, self.keys, own, shared)
        return [np.where(np.isnan(values), default, values) for values in both]


def _pools(limits: dict[str, Floats], together: list[Ints] | None, offset: int) -> dict[str, np.ndarray]:
    limited = np.isfinite(limits["capacity"])
    for field in limits.keys() - {"capacity"}:
        limited |= limits[field] > 0
    if together is not None and limited.any():
        # A product that the row does not itself cover still counts toward the total.
        bundle, _ = group(*together)
        member = np.flatnonzero(np.isin(bundle, bundle[limited], kind="table"))
        pool, first = group(bundle[member])
    else:
        member = np.flatnonzero(limited)
        pool = first = np.arange(len(member))
    count = len(first)
    return {
        "member": member,
        "pool": pool + offset,
        "coefficient": np.ones(len(member)),
        "first": member[first],
        "is_shared": np.full(count, together is not None),
        "capacity": min_by(pool, limits["capacity"][member], count),
        **{
            field: max_by(pool, limits[field][member], count) if field in limits else np.zeros(count)
            for field in ("minimum", "charge")
        },
    }
