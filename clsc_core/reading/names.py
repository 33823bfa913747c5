"""The names that sheets have in common. They tell a matrix from a list, and an ID column from a Name column."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from clsc_core.reading.meaning import Meaning, matches_of
from clsc_core.tables.cells import clean_text, name_key
from clsc_core.tables.format import TABLES
from clsc_core.tables.schema import Kind

_ROWS_SAMPLED = 100_000


def keys_in(cells: pd.Series) -> set[str]:
    return set(map(name_key, clean_text(cells.head(_ROWS_SAMPLED)).dropna().unique()))


class Names:
    """Worked out only when asked for, since a clean network never asks."""

    def __init__(self, meanings: Sequence[Meaning], kept: Mapping[str, pd.DataFrame]) -> None:
        self._meanings, self._kept = meanings, kept

    def elsewhere(self, asking: Meaning, kind: Kind) -> list[set[str]]:
        """A set for each other sheet or kept table."""
        found = [
            set().union(
                *(
                    keys_in(frame[each.name])
                    for each in TABLES[table].columns
                    if each.kind is kind and each.name in frame
                )
            )
            for table, frame in self._kept.items()
        ]
        return found + [self._of(meaning, kind) for meaning in self._meanings if meaning is not asking]

    def known(self, asking: Meaning, kind: Kind) -> set[str]:
        return set().union(*self.elsewhere(asking, kind))

    def _of(self, meaning: Meaning, kind: Kind) -> set[str]:
        sheet, shape = meaning.sheet, meaning.shape
        if shape is None or not sheet.headers:
            return set()
        means: Iterable[str | None] = [use.means for use in meaning.uses] or [
            match and match.column for match in matches_of(sheet, shape)
        ]
        places = [
            place for place, name in enumerate(means) if name in shape.columns and shape.columns[name].kind is kind
        ]
        names = set().union(*(keys_in(sheet.body[place]) for place in places))
        if kind is Kind.SITE and (shape.measure or (shape.role and not places)):
            names |= keys_in(sheet.body[0]) | set(map(name_key, sheet.headers if shape.measure else ()))
        return names
