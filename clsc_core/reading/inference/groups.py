"""Columns such as Region, Zone and Family become groups of sites or of products."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from clsc_core.reading.inference.site_roles import SiteRoles, declaring_rows
from clsc_core.reading.recognition.group_columns import MOST_GROUPS, OF_SITES, member_place
from clsc_core.reading.recognition.meaning import GROUP_OF, Meaning
from clsc_core.reading.recognition.names import keys_in
from clsc_core.reading.rows.parts import with_rows
from clsc_core.tables.cells import name_key, placeholders
from clsc_core.tables.format import CUSTOMER
from clsc_core.tables.problems import Findings
from clsc_core.tables.roles import family_of
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import phrase_key, words_in
from clsc_core.wording import count, listing

Tables = dict[str, pd.DataFrame | None]


@dataclass
class _GroupColumn:
    meaning: Meaning
    header: str
    kind: CellKind
    members: dict[str, dict[str, str]]  # by the key of each name in the column, and by their own keys
    typed: dict[str, str]

    def disagrees_with(self, other: "_GroupColumn", key: str) -> bool:
        """Whether the name means something else there. Plants in the North and customers in the North go together."""
        if key not in other.members:
            return False
        covered = [{member for members in each.members.values() for member in members} for each in (self, other)]
        differing = self.members[key].keys() ^ other.members[key].keys()
        return self.kind is not other.kind or bool(differing & covered[0] & covered[1])


def add_groups(
    meanings: Sequence[Meaning],
    tables: Tables,
    given: Collection[str],
    roles: SiteRoles,
    kept: Mapping[str, pd.DataFrame],
    findings: Findings,
) -> list[str]:
    """Returns the tables that it has changed."""
    listed = tables.get("groups", pd.DataFrame(columns=["group", "member"], dtype="str"))
    if listed is None or not {"group", "member"} <= set(listed) or tables.get("sites") is None:
        return []
    has_kept = "groups" not in given and len(listed) > 0
    if not has_kept and not any(use.means in (*GROUP_OF, "region") for each in meanings for use in each.uses):
        return []
    known = {CellKind.SITE: _site_keys(tables), CellKind.PRODUCT: _product_keys(tables)}
    columns = [each for meaning in meanings for each in _columns(meaning, roles, known)]
    # The network's groups may have come from the columns of the files that these replace.
    own = set() if has_kept else keys_in(listed["group"])
    rows = _rows(columns, _Taken(tables, known, own), listed)
    result = _still_true(listed, rows, known, kept, findings) if has_kept else listed
    if rows.empty and len(result) == len(listed):
        return []
    tables["groups"] = with_rows(result, rows)
    return ["groups"]


def _site_keys(tables: Mapping[str, pd.DataFrame | None]) -> set[str]:
    return keys_in(declaring_rows(pd.DataFrame(tables.get("sites")))["site"], sampled=False)


def _product_keys(tables: Mapping[str, pd.DataFrame | None]) -> set[str]:
    columns = [("demand", "product"), ("returns", "returned_as"), ("recipes", "product"), ("recipes", "component")]
    columns += [] if tables.get("demand") is not None else [("returns", "product")]
    keys = {key for table, name in columns for key in _keys(tables.get(table), name)} or {"product"}
    return keys - _keys(tables.get("groups"), "group")


def _keys(table: pd.DataFrame | None, name: str) -> set[str]:
    return keys_in(table[name], sampled=False) if table is not None and name in table else set()


def _columns(meaning: Meaning, roles: SiteRoles, known: Mapping[CellKind, set[str]]) -> Iterator[_GroupColumn]:
    sheet = meaning.sheet
    for place, use in enumerate(meaning.uses):
        is_region = use.means == "region" and len(meaning.labels_in(place)) <= MOST_GROUPS
        means = OF_SITES if is_region else use.means
        if means not in GROUP_OF or (member := member_place(meaning, means)) is None:
            continue
        column = _GroupColumn(meaning, sheet.headers[place], GROUP_OF[means], {}, {})
        role = meaning.position_of("role")
        usual = (meaning.shape and meaning.shape.role) or (CUSTOMER if meaning.has("customer") else "")
        rows = pd.DataFrame({"group": sheet.text(place), "member": sheet.text(member)})
        rows["role"] = usual if role is None else sheet.text(role)
        is_name = ~placeholders(rows["group"], among_numbers=False) & ~rows["group"].str.startswith(("#", "Err:"))
        rows = rows[is_name].dropna(subset=["group", "member"])
        for group, name, word in rows.drop_duplicates().to_numpy():
            names = [name]
            if column.kind is CellKind.SITE:
                own = [roles.role_of_word[word]] if word in roles.role_of_word else roles.roles_of(name)
                names = [roles.final_name(name, each) for each in own]
            for each in (each for each in names if name_key(each) in known[column.kind]):
                column.members.setdefault(name_key(group), {})[name_key(each)] = each
                column.typed.setdefault(name_key(group), group)
        if column.kind is CellKind.PRODUCT:
            # The table groups could not tell these products from the sites or the roles of the same names.
            words = set(map(name_key, roles.role_of_word))
            clear = {key: own for key, own in column.members.items() if own.keys() - known[CellKind.SITE]}
            column.members = {key: own for key, own in clear.items() if not own.keys() & words}
        yield column


class _Taken:
    """The names that mean something already, or would be read as a role."""

    def __init__(self, tables: Tables, known: Mapping[CellKind, set[str]], groups: set[str]) -> None:
        sites = pd.DataFrame(tables["sites"])
        words = declaring_rows(sites)["role"].unique().tolist()
        self.groups = groups
        self._families = set(map(family_of, words)) - {None} | {CUSTOMER}
        self._phrases = {phrase_key(words_in(word)) for word in words} - {""}
        products = known[CellKind.PRODUCT]
        self._keys = {*known[CellKind.SITE], *products, *(f"used{key}" for key in products), *map(name_key, words)}
        self._keys |= {key.removeprefix("used") for key in products} | _keys(sites, "country") | groups

    def __contains__(self, name: str) -> bool:
        role = name.casefold().partition(" in ")[0]
        return (
            name_key(name) in self._keys
            or family_of(role) in self._families
            or phrase_key(words_in(role)) in self._phrases
        )


def _rows(columns: Sequence[_GroupColumn], taken: _Taken, listed: pd.DataFrame) -> pd.DataFrame:
    rows: dict[tuple[str, str], tuple[str, str]] = {}
    spelled: dict[str, tuple[str, CellKind]] = {}
    by_key = (
        listed["member"].map(name_key, na_action="ignore").groupby(listed["group"].map(name_key, na_action="ignore"))
    )
    listed_members = {key: set(members) for key, members in by_key}
    for column in columns:
        names, renamed = [], []
        for key, members in column.members.items():
            name, longer = column.typed[key], f"{column.header} {column.typed[key]}"
            is_listed = key in taken.groups and members.keys() <= listed_members[key]
            if is_listed or name_key(longer) in taken.groups or members.keys() == {key}:
                continue
            if name in taken or any(column.disagrees_with(other, key) for other in columns if other is not column):
                name = longer
                if name in taken or spelled.get(name_key(name), (name, column.kind))[1] is not column.kind:
                    name = f"{longer} ({column.kind.name.lower()}s)"
                renamed.append((column.typed[key], name))
            if name in taken:
                continue
            name = spelled.setdefault(name_key(name), (name, column.kind))[0]
            names.append(name)
            rows |= {(name, member): (name, typed) for member, typed in members.items()}
        _give_account(column, names, renamed)
    return pd.DataFrame(list(rows.values()), columns=["group", "member"], dtype="str")


def _give_account(column: _GroupColumn, names: list[str], renamed: list[tuple[str, str]]) -> None:
    if not names:
        return
    text = f"It gives {count(len(names), 'group')} of {column.kind.name.lower()}s: {listing(names, 8)}."
    if renamed:
        changes = listing([f'"{typed}" is called "{name}"' for typed, name in renamed])
        text += f" Since something else has the name, {changes}."
    grid = column.meaning.sheet.grid
    grid.findings.guesses.append(grid.problem(text, column=column.header))


def _still_true(
    listed: pd.DataFrame,
    new: pd.DataFrame,
    known: Mapping[CellKind, set[str]],
    kept: Mapping[str, pd.DataFrame],
    findings: Findings,
) -> pd.DataFrame:
    """Of a network's groups: not the rows that the new ones replace, nor those of members that are gone."""
    groups, members = (listed[name].map(name_key, na_action="ignore") for name in ("group", "member"))
    is_gone = members.isin((_site_keys(kept) | _product_keys(kept)).difference(*known.values()))
    if is_gone.any():
        names = listing(listed["member"][is_gone].unique().tolist())
        findings.notices.add(f"These are no longer in the network, and leave their groups: {names}.", "groups")
    is_regrouped = members.isin(keys_in(new["member"], sampled=False))
    is_replaced = groups.isin(keys_in(new["group"], sampled=False))
    if others := listed["group"][is_regrouped & ~is_replaced].unique().tolist():
        findings.notices.add(
            f"The files do not name these groups, which keep their members: {listing(others)}.", "groups"
        )
    return listed[~is_gone & ~(is_regrouped & is_replaced)]
