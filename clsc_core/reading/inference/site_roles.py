"""The roles that each name has among the sites, and the roles at the ends of a file of lanes."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from clsc_core.reading.recognition.meaning import Meaning
from clsc_core.reading.recognition.names import keys_in
from clsc_core.reading.recognition.role_words import role_heading, roles_in
from clsc_core.reading.rows.parts import Part
from clsc_core.reading.rows.totals import is_total
from clsc_core.tables.cells import name_key
from clsc_core.tables.format import CUSTOMER, ENDS
from clsc_core.tables.roles import families_of, family_of
from clsc_core.tables.words import words_in

# The usual way of goods. A role of the planner's own stands with the warehouses.
_STEPS = {"supplier": 0, "plant": 1, "warehouse": 2, "retailer": 3, CUSTOMER: 4}
REVERSE_ROLES = ("collection", "repair", "recycling", "disposal")
OTHER_END = dict(zip(ENDS, ENDS[::-1], strict=True))
_RETURN_WORDS = ("return", "revers", "collection", "takeback", "retour", "ruck", "rueck")


def step_of(role: str) -> int:
    return len(_STEPS) + REVERSE_ROLES.index(role) if role in REVERSE_ROLES else _STEPS.get(role, _STEPS["warehouse"])


def is_forward(origin: str, destination: str) -> bool:
    """Whether new goods usually go this way."""
    return origin != destination and step_of(origin) <= step_of(destination) <= _STEPS[CUSTOMER]


def qualified(name: str, role: str) -> str:
    return f"{role} {name}" if name.isdecimal() else f"{name} ({role})"


def speaks_of_returns(meaning: Meaning) -> bool:
    captions = (*meaning.sheet.grid.names, meaning.sheet.title)
    return any(word.startswith(_RETURN_WORDS) for caption in captions for word in words_in(caption))


def lanes_among(parts: Sequence[Part]) -> list[Part]:
    return [part for part in parts if part.table == "lanes" and set(ENDS) <= set(part.frame)]


def declaring_rows(frame: pd.DataFrame) -> pd.DataFrame:
    rows = frame.reindex(columns=["site", "role", "period"])
    return rows[rows["period"].isna()].dropna(subset=["site", "role"])[["site", "role"]].astype("str")


class SiteRoles:
    """A role is known by its usual word, so that DC and depot are one. Names are keys, as the files have them."""

    def __init__(self, parts: Sequence[Part], kept: Mapping[str, pd.DataFrame]) -> None:
        lists = [part for part in parts if part.table == "sites" and not part.only_figures]
        self._given = [declaring_rows(part.frame) for part in lists]
        self._kept = declaring_rows(pd.DataFrame(kept.get("sites") if all(part.role for part in lists) else None))
        self.tables = {part.table for part in parts if len(part.frame)} | {name for name in kept if len(kept[name])}
        words = list(dict.fromkeys(word for rows in (*self._given, self._kept) for word in rows["role"].unique()))
        self.role_of_word = {word: family or name_key(word) for word, family in families_of(words).items()}
        self.words = {role: word for word, role in reversed(self.role_of_word.items())}
        # For each name and role, the site's name in the network, where that is another.
        self.renamed: dict[tuple[str, str], str] = {}
        self._role_of_renamed: dict[str, str] = {}

    def rename(self, key: str) -> None:
        for role, name in self.names[key].items():
            final = self.renamed.setdefault((key, role), qualified(name, self.words[role]))
            self._role_of_renamed[name_key(final)] = role

    @cached_property
    def names(self) -> dict[str, dict[str, str]]:
        """For each name, its roles, with how it is typed in each."""
        found: dict[str, dict[str, str]] = {}
        for rows in self._given:
            for name, word in rows.to_numpy():
                if not is_total(name):
                    found.setdefault(name_key(name), {}).setdefault(self.role_of_word[word], name)
        replaced = {role for roles in found.values() for role in roles}
        for name, word in self._kept.to_numpy():
            if (role := self.role_of_word[word]) not in replaced:
                # An earlier upload may have told it apart from a namesake.
                bare = name.removesuffix(f" ({word})").removeprefix(f"{word} ")
                for each in {name, bare if qualified(bare, word) == name else name}:
                    found.setdefault(name_key(each), {})[role] = each
                    self.renamed[name_key(each), role] = name
        return found

    @cached_property
    def members(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {role: set() for role in self.words}
        for key, roles in self.names.items():
            for role in roles:
                found[role].add(key)
        return found

    def roles_of(self, name: str) -> list[str]:
        """Of a site's name, or of a word for a role, also before `in GROUP`."""
        if own := self.names.get(name_key(name)):
            return list(own)
        word = name.casefold().partition(" in ")[0]
        role = self._role_of_renamed.get(name_key(name)) or family_of(word) or name_key(word)
        return [role] if role in self.words else []

    def kinds_in(self, cells: pd.Series) -> pd.Series:
        """Each cell's roles, a line each, so that rows whose names have the same roles can be settled together."""
        cells = cells.fillna("")
        return cells.map({name: "\n".join(self.roles_of(name)) for name in cells.unique()})

    def final_name(self, name: str, role: str) -> str:
        return self.renamed.get((name_key(name), role), name)

    def common_roles(self, cells: pd.Series, hint: str | None = None) -> list[str]:
        """The roles that all the known names in a column have. The role of its header, if that is one of them."""
        keys = keys_in(cells, sampled=False) & self.names.keys()
        common = [role for role, members in self.members.items() if keys and keys <= members]
        return [hint] if hint and hint in common else common

    def has_all(self, cells: pd.Series, role: str) -> bool:
        """A lone town is no sign of a role, though a lone 1 is."""
        members = self.members[role]
        return keys_in(cells, sampled=False) >= members and (len(members) > 1 or all(map(str.isdecimal, members)))

    def at_ends(self, part: Part, meaning: Meaning) -> tuple[list[str], list[str]]:
        """The roles that all its origins may have, and those of its destinations."""
        origins, destinations = (self.common_roles(part.frame[end]) for end in ENDS)
        for start, end in _hints(part, meaning):
            if (start is None or start in origins) and (end is None or end in destinations):
                origins, destinations = [start] if start else origins, [end] if end else destinations
        pairs = [(start, end) for start in origins for end in destinations if start != end]
        if len(pairs) > 1:
            # Of two plants and three depots, a side with 1 and 2 alone is the plants'.
            is_whole = {(end, role): self.has_all(part.frame[end], role) for end in ENDS for role in self.words}
            pairs = [pair for pair in pairs if is_whole[ENDS[0], pair[0]] and is_whole[ENDS[1], pair[1]]] or pairs
        if not pairs:
            return origins, destinations
        return list(dict.fromkeys(pair[0] for pair in pairs)), list(dict.fromkeys(pair[1] for pair in pairs))


def _hints(part: Part, meaning: Meaning) -> list[tuple[str | None, str | None]]:
    """For the origins and the destinations, the surest first."""
    sheet = meaning.sheet
    if part.spread:
        corner = roles_in(sheet.headers[0])
        hints: list[tuple[str | None, str | None]] = [(meaning.role_down, None)]
        hints += [(corner[0], corner[1]), (corner[1], corner[0])] if len(corner) == 2 else []
        hints.append((role_heading(sheet.headers[0]), None))
        if part.spread[0] == "origin":
            hints = [(across, down) for down, across in hints]
    else:
        hints = [(role_heading(part.headers.get(ENDS[0], "")), role_heading(part.headers.get(ENDS[1], "")))]
    for caption in (*sheet.grid.names, sheet.title):
        if len(named := roles_in(caption)) >= 2:
            hints += [(named[-2], named[-1]), (named[-1], named[-2])]
    return hints
