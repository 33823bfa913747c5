"""The groups that a network declares: in the table `groups`, by country, and as `ROLE in GROUP`."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags
from clsc_core.network.names.spellings import Spellings
from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import among, distinct
from clsc_core.tables.format import TABLES
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import MOST_LINES_A_CHECK, Findings, nearest, suggestion
from clsc_core.tables.roles import role_and_group
from clsc_core.tables.schema import CellKind


@dataclass
class DeclaredGroups:
    sites: dict[str, Flags] = field(default_factory=dict)
    products: dict[str, list[str]] = field(default_factory=dict)  # as typed: the products are not known yet


def read_groups(frames: Frames, declared: pd.Series, findings: Findings) -> DeclaredGroups:
    """`declared` has each site's role, by the site's name."""
    groups = DeclaredGroups()
    if len(frames["groups"]):
        _add_listed(groups, frames, declared, findings)
    if distinct(frames["sites"]["country"]):
        _add_countries(groups, frames, declared, findings)
    if groups.sites:
        _add_roles_in_groups(groups, frames, declared)
    return groups


def _add_listed(groups: DeclaredGroups, frames: Frames, declared: pd.Series, findings: Findings) -> None:
    Spellings(frames, findings).learn("groups", "group")
    rows = frames["groups"].dropna(subset=["group", "member"])
    position = {name_key(name): index for index, name in enumerate(declared.index)}
    group_keys = set(map(name_key, distinct(rows["group"])))
    role_keys = set(map(name_key, declared.unique()))
    taken = [name for name in distinct(rows["group"]) if name_key(name) in position or name_key(name) in role_keys]
    message = "A site or a role has this name. Give the group another."
    findings.errors.add_cells("groups", rows["group"][among(rows["group"], taken)], message)

    keys = [name_key(member) for member in rows["member"].tolist()]
    site = np.array([position.get(key, -1) for key in keys], np.int64)
    is_nested = (site < 0) & np.array([key in group_keys or key in role_keys for key in keys], bool)
    message = "A group holds sites or products, not roles or other groups. Give each of its members a row."
    findings.errors.add_cells("groups", rows["member"][is_nested], message)

    _notice_near_names(rows["group"], findings)
    product_keys = _named_products(frames)
    is_product = np.array([key in product_keys for key in keys], bool)
    number, names = rows["group"].factorize()
    for each, name in enumerate(names):
        own = np.flatnonzero((number == each) & ~is_nested)
        only_sites, only_products = (site[own] >= 0) & ~is_product[own], (site[own] < 0) & is_product[own]
        if only_products.sum() > only_sites.sum() or (site[own] < 0).all():
            groups.products[name] = rows["member"].iloc[own[~only_sites]].tolist()
            message = f'This is a site, and "{name}" holds products. Put it into another group.'
            findings.errors.add_cells("groups", rows["member"].iloc[own[only_sites]], message)
            continue
        groups.sites[name] = np.bincount(site[own][site[own] >= 0], minlength=len(declared)) > 0
        if (site[own] < 0).any():
            _refuse_strangers(rows["member"].iloc[own[site[own] < 0]], name, declared, product_keys, findings)


def _notice_near_names(groups: pd.Series, findings: Findings) -> None:
    """A mistyped name makes a group of one, and takes that member out of the group that was meant."""
    sizes = groups.value_counts()
    larger = sizes.index[sizes > 1].tolist()
    lone = [name for name in sizes.index[sizes == 1][:MOST_LINES_A_CHECK] if not any(map(str.isdigit, name))]
    # Zone A is no slip for Zone B.
    lone = [name for name in lone if len(name.split()[-1]) > 1]
    near = {name: meant for name in lone if (meant := nearest(name, larger)) and len(name) > 3}
    findings.notices.add_cells(
        "groups",
        groups[among(groups, near)],
        lambda name: f'This makes a group with one member. Did you mean "{near[name]}"?',
    )


def _named_products(frames: Frames) -> set[str]:
    columns = ("demand", "product"), ("returns", "product"), ("returns", "returned_as"), ("recipes", "component")
    return {name_key(name) for table, column in columns for name in distinct(frames[table][column])}


def _refuse_strangers(
    members: pd.Series, group: str, declared: pd.Series, product_keys: set[str], findings: Findings
) -> None:
    def explain(member: str) -> str:
        if name_key(member) in product_keys:
            return f'This is a product, and "{group}" holds sites. Put it into another group.'
        return f"No site has this name. {suggestion(member, declared.index)}"

    findings.errors.add_cells("groups", members, explain)


def _add_countries(groups: DeclaredGroups, frames: Frames, declared: pd.Series, findings: Findings) -> None:
    countries = Spellings(frames, findings)
    countries.add(groups.sites)
    countries.learn("sites", "country")
    rows = frames["sites"][frames["sites"]["period"].isna()].dropna(subset=["site", "country"])
    position = {name_key(name): index for index, name in enumerate(declared.index)}
    site = np.array([position.get(name_key(name), -1) for name in rows["site"].tolist()], np.int64)
    taken = position.keys() | set(map(name_key, declared.unique()))
    number, names = rows["country"].factorize()
    for each, name in enumerate(names):
        if name_key(name) not in taken:
            members = np.bincount(site[(number == each) & (site >= 0)], minlength=len(declared)) > 0
            groups.sites[name] = members | groups.sites.get(name, False)


def _add_roles_in_groups(groups: DeclaredGroups, frames: Frames, declared: pd.Series) -> None:
    """Only those that some cell names, since there are as many as roles times groups."""
    roles = {name_key(role): role for role in declared.unique()}
    plain = {name_key(name): name for name in groups.sites}
    typed = {
        name: None
        for table in TABLES.values()
        for column in table.columns
        if column.kind in (CellKind.SITE, CellKind.ROLE) and len(frames[table.name])
        for name in distinct(frames[table.name][column.name])
    }
    # A scenario can set a rule's end to one.
    typed |= dict.fromkeys(distinct(frames["scenarios"]["value"]))
    role_of_site, sites = declared.to_numpy(), set(declared.index.tolist())
    for name in typed:
        parts = None if name in sites else role_and_group(name, plain)
        if parts and name_key(parts[0]) in roles and name_key(name) not in plain:
            role, group = roles[name_key(parts[0])], plain[name_key(parts[1])]
            groups.sites[f"{role} in {group}"] = groups.sites[group] & (role_of_site == role)
