"""The names that sheets have in common. They tell a matrix from a list, and an ID column from a Name column."""

from collections.abc import Collection, Container, Mapping, Sequence

import pandas as pd

from clsc_core.reading.recognition.meaning import Meaning, Shape, matches_of
from clsc_core.reading.recognition.role_words import ends_by_role
from clsc_core.tables.cells import clean_text, name_key
from clsc_core.tables.format import CUSTOMER, TABLES
from clsc_core.tables.roles import family_of
from clsc_core.tables.schema import CellKind

_ROWS_SAMPLED = 100_000


def keys_in(cells: pd.Series, sampled: bool = True) -> set[str]:
    return set(map(name_key, clean_text(cells.head(_ROWS_SAMPLED) if sampled else cells).dropna().unique()))


def are_mostly_in(keys: Collection[str], known: Container[str]) -> bool:
    """Half will do, since a misspelt name should get its own error."""
    return 2 * sum(key in known for key in keys) >= max(len(keys), 1)


def _lists_facilities(meaning: Meaning) -> bool:
    shape = meaning.shape
    if shape != Shape("sites"):
        return bool(shape and shape.role and shape.role != CUSTOMER)
    return meaning.choice is not None or any(
        each and each.column == "role" for each in matches_of(meaning.sheet, Shape("sites"))
    )


class Names:
    """Worked out only when asked for, since a clean network never asks."""

    def __init__(self, meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> None:
        self._meanings, self._kept = meanings, kept
        # The rows are kept with each set, so that their id is not used again.
        self._by_column: dict[tuple[int, int], tuple[pd.DataFrame, set[str]]] = {}

    def elsewhere(self, asking: Meaning, kind: CellKind) -> list[set[str]]:
        """A set for each other sheet or kept table."""
        found = []
        for table, frame in self._kept.items():
            if TABLES[table].since > 1:
                continue
            columns = [each.name for each in TABLES[table].columns if each.kind is kind and each.name in frame]
            found.append({key for name in columns for key in keys_in(frame[name])})
        return found + [self._of(meaning, kind) for meaning in self._meanings if meaning is not asking]

    def known(self, asking: Meaning, kind: CellKind) -> set[str]:
        return set().union(*self.elsewhere(asking, kind))

    def customers(self) -> set[str]:
        return self._declared(are_customers=True)

    def facilities(self) -> set[str]:
        return self._declared(are_customers=False)

    def lists_facilities(self) -> bool:
        return "sites" in self._kept or any(map(_lists_facilities, self._meanings))

    def _declared(self, are_customers: bool) -> set[str]:
        kept = self._kept.get("sites", pd.DataFrame())
        lists = [(kept["site"], kept["role"])] if {"site", "role"} <= set(kept) else []
        for meaning in self._meanings:
            site, role = meaning.position_of("site"), meaning.position_of("role")
            if meaning.shape and meaning.shape.table == "sites" and site is not None:
                sites = meaning.sheet.text(site)
                roles = pd.Series(meaning.shape.role, sites.index, "str") if role is None else meaning.sheet.text(role)
                lists.append((sites, roles))
        found: set[str] = set()
        for sites, roles in lists:
            wanted = [each for each in roles.dropna().unique() if (family_of(each) == CUSTOMER) == are_customers]
            found |= keys_in(sites[roles.isin(wanted)])
        return found

    def _keys(self, rows: pd.DataFrame, place: int) -> set[str]:
        if (id(rows), place) not in self._by_column:
            self._by_column[id(rows), place] = rows, keys_in(rows[place])
        return self._by_column[id(rows), place][1]

    def _of(self, meaning: Meaning, kind: CellKind) -> set[str]:
        sheet, shape = meaning.sheet, meaning.shape
        # The tables of version 2 only describe what others name.
        if shape is None or not sheet.headers or TABLES[shape.table].since > 1:
            return set()
        means: list[str | None] = [use.means for use in meaning.uses]
        if not means:
            means = [match.column if match else None for match in matches_of(sheet, shape)]
        places = [
            place for place, name in enumerate(means) if name in shape.columns and shape.columns[name].kind is kind
        ]
        if kind is CellKind.SITE and shape == Shape("lanes") and not places:
            places = ends_by_role(sheet)
        names = set().union(*(self._keys(sheet.body, place) for place in places))
        is_demand = shape.table == "demand" and sheet.is_inferred_from and means == [None, "quantity"]
        is_list = shape.role or (is_demand and not self.lists_facilities())
        if kind is CellKind.SITE and (shape.measure or (is_list and not places)):
            names |= self._keys(sheet.body, 0)
            if shape.measure:
                names |= set(map(name_key, sheet.headers))
        return names
