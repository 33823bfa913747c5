"""Apply a scenario's changes to values as they are resolved, and count what each one altered."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, group
from clsc_core.network.names.vocabulary import Vocabulary, read_vocabulary
from clsc_core.network.scenarios.changes import Change, names_for
from clsc_core.network.scenarios.creation import with_created_rows
from clsc_core.tables.cells import out_of_range
from clsc_core.tables.format import ADDRESS_COLUMNS, CUSTOMER, TABLES
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import Findings, cell_text
from clsc_core.tables.schema import LARGEST_NUMBER

Keys = Mapping[str, Ints]
# The columns of sites that mean something for a customer.
_OF_CUSTOMERS = ("latitude", "longitude", "x", "y", "single_source", "single_outlet", "role", *ADDRESS_COLUMNS)


class Scenario:
    """The network's names and settings, and the changes to apply. The base network is the scenario with none."""

    def __init__(self, words: Vocabulary, settings: Settings, changes: Sequence[Change], findings: Findings) -> None:
        self.words, self.settings = words, settings
        self._changes, self._findings = changes, findings
        # By change, then by the part of the network: one column can be asked for twice.
        self._altered: dict[Change, dict[str, int]] = {}
        self._altered_items: dict[tuple[Change, str], Ints] = {}
        self._refused: set[Change] = set()
        # If set, every trapezoid is taken as this one of its corners.
        self.only_corner: int | None = None

    @property
    def effects(self) -> dict[int, int]:
        """For each row of `scenarios` that is applied, how many values it altered."""
        return {change.row: sum(self._altered.get(change, {}).values()) for change in self._changes}

    def of(self, table: str, *columns: str) -> list[Change]:
        return [change for change in self._changes if change.table == table and change.column.name in columns]

    def prepare(self, frames: Frames) -> None:
        """Apply what bears on the names: settings, roles, addresses, and things that a change brings into being."""
        for change in self._changes:
            name = change.column.name
            if change.table == "settings":
                self.settings = replace(self.settings, **{name: self._setting(change, getattr(self.settings, name))})
            elif name == "role":
                self._change_role(change, frames)
            elif name in ADDRESS_COLUMNS:
                self._change_address(change, frames)
            else:
                frames[change.table] = with_created_rows(change, frames[change.table], self.words)
        if self._changes:
            again = Findings()
            self.words = read_vocabulary(frames, self.settings, again)
            self._findings.errors.extend(again.errors)

    def _setting(self, change: Change, old: Any) -> Any:
        if not change.column.is_numeric:
            self._count(change, np.array([old != change.value]))
            return change.value
        new = self.alter(change, np.array([np.nan if old is None else old]), np.ones(1, bool))[0]
        return None if np.isnan(new) else float(new)

    def _change_role(self, change: Change, frames: Frames) -> None:
        sites = frames["sites"]
        meant = self.matches(change, {"site": np.arange(len(self.words.sites))})
        chosen = sites["site"].isin(np.array(self.words.sites)[meant]) & sites["role"].notna()
        self._count(change, (sites["role"][chosen] != change.value).to_numpy())
        frames["sites"] = sites.assign(role=sites["role"].mask(chosen, change.value))

    def _change_address(self, change: Change, frames: Frames) -> None:
        sites, name = frames["sites"], change.column.name
        meant = self.matches(change, {"site": np.arange(len(self.words.sites))})
        chosen = sites["site"].isin(np.array(self.words.sites)[meant]) & sites["period"].isna()
        old = sites[name][chosen].groupby(sites["site"][chosen]).first()
        self._count(change, (old.fillna("") != (change.value or "")).to_numpy())
        frames["sites"] = sites.assign(**{name: sites[name].mask(chosen, change.value)})

    def matches(self, change: Change, keys: Keys) -> Flags:
        meant = np.ones(len(next(iter(keys.values()))), bool)
        for key, name in change.where.items():
            meant &= self._named(key, name)[keys[key]]
        if change.table == "sites" and ("site" not in change.where or change.column.name not in _OF_CUSTOMERS):
            meant &= ~self.words.has_role(CUSTOMER)[keys["site"]]
        return meant

    def _named(self, key: str, name: str) -> Flags:
        """Among the names that the key takes: this one, and its members."""
        words = self.words
        names = names_for(key, words)
        chosen = np.arange(len(names)) == names.index(name)
        if key in ("site", "customer", "origin", "destination"):
            chosen[: len(words.sites)] = words.sites_of(name)
        elif key in ("product", "component"):
            chosen[: len(words.products)] = words.products_of(name)
        return chosen

    def numbers(self, table: str, column: str, keys: Keys, values: Floats, items: Ints | None = None) -> Floats:
        """Values that have the same number in `items` are counted as one, even over several calls."""
        for change in self.of(table, column):
            values = self.alter(change, values, self.matches(change, keys), items=items)
        return values

    def choices(self, table: str, column: str, keys: Keys, chosen: Ints, names: Sequence[str]) -> Ints:
        """`chosen` holds positions in `names`, and -1 for an empty cell."""
        for change in self.of(table, column):
            chosen = self.choose(change, chosen, self.matches(change, keys), names)
        return chosen

    def choose(self, change: Change, chosen: Ints, meant: Flags, names: Sequence[str]) -> Ints:
        default = change.column.default if change.column.choices else None
        new, if_empty = (names.index(each) if each in names else -1 for each in (change.value, default))
        self._count(change, meant & (np.where(chosen < 0, if_empty, chosen) != (if_empty if new < 0 else new)))
        return np.where(meant, new, chosen)

    def texts(self, table: str, column: str, keys: Keys, given: Sequence[str]) -> list[str]:
        """For a column that is always filled, and takes any text."""
        names = list(dict.fromkeys([*given, *(str(change.value) for change in self.of(table, column))]))
        chosen = np.array([names.index(each) for each in given], np.int64)
        return [names[each] for each in self.choices(table, column, keys, chosen, names)]

    def limits(self, table: str, column: str, keys: Keys, given: list[Floats], groups: list[int]) -> list[Floats]:
        """For each cell: the limit on its product, that on all products, and that on each of the product groups.

        They are nan where no row gives one.
        """
        default, words = float(TABLES[table].by_name[column].default or 0), self.words
        limits, own, shared = list(given), 0, 1
        group_kinds = {words.product_groups[each]: kind for kind, each in enumerate(groups, 2)}
        bundle, _ = group(*(values for key, values in keys.items() if key != "product"))

        def apply(change: Change, kind: int, meant: Flags) -> None:
            values, items = limits[kind], None if kind == own else bundle
            altered = self.alter(change, np.where(np.isnan(values), default, values), meant, f"limit {kind}", items)
            limits[kind] = np.where(meant, altered, values)

        for change in self.of(table, column):
            meant, product = self.matches(change, keys), change.where.get("product")
            if product is not None and (product not in group_kinds or change.action == "set"):
                apply(change, group_kinds.get(product, own), meant)
                continue
            # It reaches each limit that exists among its products, and leaves out none of them for having no limit.
            whole = shared if product is None else group_kinds[product]
            outside = np.zeros(len(words.products), bool) if product is None else ~words.products_of(product)
            within = [kind for name, kind in group_kinds.items() if not words.products_of(name)[outside].any()]
            narrow = [kind for kind in (own, *within) if kind != whole]
            has = [meant & ~np.isnan(values) for values in limits]
            has_narrow = np.any([has[kind] for kind in narrow], axis=0)
            is_bare = meant & ~has_narrow & ~np.isin(bundle, bundle[has[whole]])
            # A charge for the products together would be paid on top of those that the others have.
            gets_own = is_bare & np.isin(bundle, bundle[has_narrow]) & (column == "fixed_cost")
            apply(change, whole, has[whole] | (is_bare & ~gets_own))
            for kind in narrow:
                apply(change, kind, has[kind] | (gets_own & (kind == own)))
        return limits

    def corners(self, table: str, keys: Keys, corners: list[Floats]) -> list[Floats]:
        """A change of the plain column moves all four corners; one of a corner, that corner of each trapezoid."""
        plain, names = TABLES[table].fuzzy or "", TABLES[table].corners
        changes = self.of(table, plain, *names)
        for change in changes:
            meant = self.matches(change, keys) & ((change.column.name == plain) | (corners[0] < corners[3]))
            corners = [
                self.alter(change, values, meant) if change.column.name in (plain, name) else values
                for name, values in zip(names, corners, strict=True)
            ]
        of_a_corner = [change for change in changes if change.column.name != plain]
        if of_a_corner and (np.diff(corners, axis=0) < 0).any():
            self.refuse(of_a_corner[-1], f"After this change {', '.join(names)} are not in rising order.")
        return corners if self.only_corner is None else [corners[self.only_corner]] * len(corners)

    def alter(self, change: Change, values: Floats, meant: Flags, part: str = "", items: Ints | None = None) -> Floats:
        column, old = change.column, values[meant]
        value = column.default if change.value is None else change.value
        number = np.nan if value is None else float(value)
        if change.action == "set":
            new = np.full(len(old), number)
        else:
            # What has no limit, or no value, has none afterwards either.
            new = old.copy()
            finite = np.isfinite(old)
            new[finite] = old[finite] * number if change.action == "scale" else old[finite] + number
        if column.is_limit:
            new[new >= LARGEST_NUMBER] = np.inf
        wrong = out_of_range(column, new) | (np.isfinite(new) & (np.abs(new) >= LARGEST_NUMBER))
        if wrong.any():
            found = cell_text(float(f"{new[wrong][0]:.12g}"))
            self.refuse(change, f"It would make {column.name} {found}, which must be a {column.allowed}.")
            return values
        differs = (new != old) & ~(np.isnan(new) & np.isnan(old))
        if items is not None:
            known = self._altered_items.get((change, part), items[:0])
            self._altered_items[change, part] = known = np.union1d(known, items[meant][differs])
            differs = np.ones(len(known), bool)
        self._count(change, differs, part)
        values = np.array(values)
        values[meant] = new
        return values

    def _count(self, change: Change, differs: Flags, part: str = "") -> None:
        parts = self._altered.setdefault(change, {})
        parts[part] = max(parts.get(part, 0), int(differs.sum()))

    def refuse(self, change: Change, message: str) -> None:
        if change not in self._refused:
            self._refused.add(change)
            self._findings.errors.append(change.problem(message, "value", cell_text(change.value)))

    def idle_changes(self) -> Iterator[Change]:
        effects = self.effects
        return (change for change in self._changes if not effects[change.row])
