"""Write an upload's tables into a saved network that may have been edited meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from clsc_core.workspace.merging import Clash, Merged, is_same, merge
from clsc_core.workspace.unused import Unused


@dataclass(frozen=True)
class Version:
    """Some tables of a network, with all that its uploads did not use."""

    tables: Mapping[str, pd.DataFrame]
    unused: tuple[Unused, ...]

    def table(self, name: str) -> pd.DataFrame:
        return self.tables.get(name, pd.DataFrame())


@dataclass(frozen=True)
class Overlap:
    """Edits that an upload would overwrite. In a clash, `mine` is the upload's."""

    revision: int
    tables: list[str]
    clashes: list[Clash]


@dataclass(frozen=True)
class Replacement:
    base: Version  # what the upload takes the place of
    uploaded: Version
    today: Version

    def edited_tables(self) -> list[str]:
        return [
            name for name in self.uploaded.tables if not is_same(name, self.base.table(name), self.today.table(name))
        ]

    def clashes(self) -> list[Clash]:
        merges = (self._merge(name, self.uploaded, self.today) for name in self.edited_tables())
        return [clash for each in merges for clash in each.clashes]

    def merged(self, edits_win: bool) -> dict[str, pd.DataFrame]:
        winner, other = (self.today, self.uploaded) if edits_win else (self.uploaded, self.today)
        return {name: self._merge(name, winner, other).table for name in self.uploaded.tables}

    def unused(self) -> list[Unused]:
        before, after = self.base.unused, self.uploaded.unused
        still = [each for each in self.today.unused if each in after or each not in before]
        return still + [each for each in after if each not in before and each not in still]

    def _merge(self, name: str, winner: Version, other: Version) -> Merged:
        return merge(name, self.base.table(name), winner.table(name), other.table(name))
