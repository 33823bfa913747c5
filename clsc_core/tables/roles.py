"""Other words for roles, such as factory, DC and plurals."""

import re
from collections.abc import Container, Mapping

import pandas as pd

from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import among, distinct
from clsc_core.tables.format import CUSTOMER, SPECIAL_ROLES, TABLES
from clsc_core.tables.problems import Findings
from clsc_core.tables.schema import CellKind
from clsc_core.tables.words import keyed, phrase_key, words_in

_FAMILIES = keyed({
    "supplier": "supplier, vendor, lieferant, fournisseur, proveedor",
    "plant": "plant, factory, manufacturer, manufacturing, production, producer, werk, usine, fabrica",
    "repair": "repair, repairing, refurbishing, refurbishment, refurbisher, remanufacturing",
    "recycling": "recycling, recycler, recycle",
    "disposal": "disposal, landfill",
    CUSTOMER: "customer, client, consumer, customer zone, demand point, demand zone, kunde, kunden, cliente",
    "warehouse": "warehouse, wh, dc, depot, distribution, distributor, lager, entrepot, almacen",
    "collection": "collection, collector, return center, collection and inspection",
    "retailer": "retailer, retail",
    "hub": "hub, cross dock",
})  # fmt: skip
# Customers where there are no others; beside customers they are more likely a step on the way.
_FALLBACK_CUSTOMERS = keyed({CUSTOMER: "store, shop, market, zone, demand"})
_PLACE_WORDS = {phrase_key([word]) for word in ("center", "site", "facility", "point", "location", "plant")}


def family_of(role: str) -> str | None:
    """The usual word for this role, if it has one."""
    words = words_in(role)
    family = _FAMILIES.get(phrase_key(words))
    if family or len(words) < 2:
        return family
    return _FAMILIES.get(phrase_key(words[:-1])) if phrase_key(words[-1:]) in _PLACE_WORDS else None


def role_and_group(name: str, group_keys: Container[str]) -> tuple[str, str] | None:
    """The two parts of `ROLE in GROUP`, as typed, if the name ends in one of these groups."""
    for found in re.finditer(r"\sin(?=\s)", name, re.IGNORECASE):
        role, group = name[: found.start()].strip(), name[found.end() :].strip()
        if name_key(group) in group_keys:
            return role, group
    return None


def unify_roles(frames: dict[str, pd.DataFrame], findings: Findings) -> None:
    """Rewrite `frames` so that words for one role become one word. Roles that the tables tell apart stay apart."""
    sites = frames["sites"]
    declared = list(sites["role"].dropna().unique())
    site_keys = set(map(name_key, sites["site"][sites["role"].notna()].dropna().tolist()))
    columns = [
        (table.name, column.name)
        for table in TABLES.values()
        for column in table.columns
        if column.kind in (CellKind.SITE, CellKind.ROLE) and len(frames[table.name])
    ]
    uses = {(table, column): distinct(frames[table][column]) for table, column in columns}
    # The words that refer to a role, as against those that declare one or name a site.
    named: set[str] = set()
    for (table, column), names in uses.items():
        if (table, column) != ("sites", "role"):
            named.update(name for name in names if column == "role" or name_key(name) not in site_keys)
    group_keys = set(map(name_key, [*distinct(frames["groups"]["group"]), *distinct(sites["country"])]))
    # A group may be called Retail or Depots, and is no other word for a role.
    named = {name for name in named if name_key(name) not in group_keys}
    in_groups = {name: parts for name in named if group_keys and (parts := role_and_group(name, group_keys))}
    named = (named - in_groups.keys()) | {role for role, _ in in_groups.values()}
    on_lanes = {*uses.get(("lanes", "origin"), ()), *uses.get(("lanes", "destination"), ())}
    linked = set(sites["role"][among(sites["site"], on_lanes) | among(sites["role"], on_lanes)].unique())
    meant = _declared_as(declared, {name_key(name) for name in named}, linked)
    meant |= _used_as(named, meant)
    renames = {word: role for word, role in meant.items() if name_key(word) != name_key(role)}
    renames |= {name: f"{renames[role]} in {group}" for name, (role, group) in in_groups.items() if role in renames}
    named.update(in_groups)
    for (table, column), names in uses.items():
        here = {name: renames[name] for name in names if name in renames and (column == "role" or name in named)}
        if here:
            cells = frames[table][column]
            findings.guesses.add_cells(
                table, cells[cells.isin(list(here))], lambda w: f'Read as the role "{renames[w]}".'
            )
            frames[table] = frames[table].assign(**{column: cells.replace(here)})


def families_of(declared: list[str]) -> dict[str, str | None]:
    families = {role: family_of(role) for role in declared}
    if CUSTOMER not in families.values():
        fallbacks = [role for role in declared if phrase_key(words_in(role)) in _FALLBACK_CUSTOMERS]
        if len(set(map(name_key, fallbacks))) == 1:
            families |= dict.fromkeys(fallbacks, CUSTOMER)
    return families


def _declared_as(declared: list[str], named_keys: set[str], linked: set[str]) -> dict[str, str]:
    families = families_of(declared)
    meant = {}
    for role, family in families.items():
        kin = [each for each in declared if _same_word(each, role) or (family and families[each] == family)]
        in_use = [each for each in kin if name_key(each) in named_keys]
        if len(set(map(name_key, in_use))) > 1 and role in in_use:
            meant[role] = role
        elif family in SPECIAL_ROLES:
            meant[role] = family
        else:
            # A DC with lanes of its own is a second kind of warehouse, not a second word for it.
            alike = [each for each in [*in_use, *kin] if _same_word(each, role)]
            meant[role] = in_use[0] if in_use and not linked.intersection(alike) else alike[0]
    return meant


def _used_as(named: set[str], declared_as: Mapping[str, str]) -> dict[str, str]:
    meant = {}
    for name in named - declared_as.keys():
        family = family_of(name) if len(name) < 40 else None
        fitting = {role for word, role in declared_as.items() if name_key(word) == name_key(name)}
        fitting = fitting or {role for word, role in declared_as.items() if _same_word(word, name)}
        fitting = fitting or {role for role in declared_as.values() if family and family_of(role) == family}
        if len(set(map(name_key, fitting))) == 1:
            meant[name] = min(fitting)
    return meant


def _same_word(one: str, other: str) -> bool:
    if name_key(one) == name_key(other):
        return True
    key = phrase_key(words_in(one))
    return key != "" and key == phrase_key(words_in(other))
