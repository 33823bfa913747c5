"""The names that a network declares, with one spelling each, and the check of every use of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.names.groups import read_groups
from clsc_core.network.names.periods import in_order, period_key
from clsc_core.network.names.products import read_products
from clsc_core.network.names.spellings import Spellings, columns_of
from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import among, distinct
from clsc_core.tables.format import CUSTOMER, SPECIAL_ROLES
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import Findings, nearest, suggestion
from clsc_core.tables.schema import CellKind


@dataclass(frozen=True)
class Vocabulary:
    sites: tuple[str, ...]
    roles: tuple[str, ...]
    site_role: Ints
    products: tuple[str, ...]
    is_sold: Flags
    periods: tuple[str, ...]
    modes: tuple[str, ...]  # the first is the empty mode
    streams: tuple[str, ...]  # likewise
    options: tuple[str, ...]
    rules: tuple[str, ...]  # the distinct names of the rows of `limits`
    site_groups: tuple[str, ...]  # with the countries, and each `ROLE in GROUP` that a cell names
    group_sites: Flags  # group, site
    product_groups: tuple[str, ...]  # with each `used GROUP`
    group_products: Flags  # group, product
    used_groups: Mapping[str, str]  # the GROUP of each `used GROUP`

    @property
    def places(self) -> tuple[str, ...]:
        """All that a cell for a site may name."""
        return self.sites + self.roles + self.site_groups

    @property
    def goods(self) -> tuple[str, ...]:
        """All that a cell for a product may name."""
        return self.products + self.product_groups

    def has_role(self, role: str) -> Flags:
        return np.array([name == role for name in self.roles], bool)[self.site_role]

    def sites_of(self, place: str) -> Flags:
        if place in self.site_groups:
            return self.group_sites[self.site_groups.index(place)]
        return self.has_role(place) if place in self.roles else np.arange(len(self.sites)) == self.sites.index(place)

    def products_of(self, name: str) -> Flags:
        if name in self.product_groups:
            return self.group_products[self.product_groups.index(name)]
        return np.arange(len(self.products)) == self.products.index(name)

    def with_returns(self, sold: Ints, returned_as: Ints) -> "Vocabulary":
        """With the members of each `used GROUP`, given what each return was sold as and comes back as."""
        members = self.group_products.copy()
        for name, group in self.used_groups.items():
            members[self.product_groups.index(name), returned_as[self.products_of(group)[sold]]] = True
        return replace(self, group_products=members)


def counted_in_groups(table: str, column: str, is_customer: Flags) -> Flags:
    """The sites that a group stands for in this column, if they are its members."""
    if table in ("sites", "lanes", "rates", "limits") or column == "destination":
        return np.ones(len(is_customer), bool)
    return is_customer if column == "customer" else ~is_customer


def rule_names(limits: pd.DataFrame) -> list[str]:
    """For each row of `limits`. One with no name is called by its place in the table."""
    return [f"Rule {number}" if pd.isna(name) else name for number, name in enumerate(limits["name"].tolist(), 1)]


def read_vocabulary(frames: Frames, settings: Settings, findings: Findings) -> Vocabulary:
    """Collect the names, report unknown ones, and give each one spelling throughout `frames`."""
    declared = _declared_sites(frames, findings)
    site_role, roles = declared.factorize()
    groups = read_groups(frames, declared, findings)
    _check_site_uses(frames, declared, groups.sites, findings)
    goods = read_products(frames, groups, findings)
    modes = _modes(frames, findings)
    streams = Spellings(frames, findings)
    streams.add([""])
    streams.learn("returns", "stream")
    no_members = np.zeros((len(goods.used_groups), len(goods.products)), bool)
    return Vocabulary(
        sites=tuple(declared.index.tolist()),
        roles=tuple(roles),
        site_role=site_role.astype(np.int64),
        products=tuple(goods.products),
        is_sold=np.arange(len(goods.products)) < goods.sold,
        periods=tuple(_periods(frames, settings, findings)),
        modes=tuple(modes),
        streams=tuple(streams.names),
        options=tuple(_options(frames, findings)),
        rules=tuple(dict.fromkeys(rule_names(frames["limits"]))),
        site_groups=tuple(groups.sites),
        group_sites=_stacked(groups.sites.values(), len(declared)),
        product_groups=(*goods.groups, *goods.used_groups),
        group_products=_stacked([*goods.groups.values(), *no_members], len(goods.products)),
        used_groups=goods.used_groups,
    )


def _stacked(rows: Iterable[Flags], width: int) -> Flags:
    return np.vstack([np.zeros((0, width), bool), *rows])


def _options(frames: Frames, findings: Findings) -> list[str]:
    options = Spellings(frames, findings)
    options.learn("options", "option")
    if options.names:
        options.check("sites", "option", "No row of options has this name.")
    return options.names


def _modes(frames: Frames, findings: Findings) -> list[str]:
    modes = Spellings(frames, findings)
    modes.add([""])
    modes.learn("lanes", "mode")
    in_use = modes.names
    modes.learn("modes", "mode")
    modes.learn("rates", "mode")
    modes.check("limits", "mode", "No row of lanes has this mode.")
    on_lanes = frames["lanes"]["mode"]
    lane_modes = list(distinct(on_lanes))
    if on_lanes.hasnans:
        lane_modes.append("")
    for table in ("modes", "rates"):
        listed = frames[table]["mode"]
        if len(listed):
            findings.notices.add_cells(
                table,
                listed[~listed.fillna("").isin(lane_modes)],
                lambda name: f"No row of lanes has this mode, so the row does nothing. {suggestion(name, in_use)}",
            )
    return modes.names


def _declared_sites(frames: Frames, findings: Findings) -> pd.Series:
    """Each site's role, by the site's name."""
    roles = Spellings(frames, findings)
    roles.add(SPECIAL_ROLES)
    roles.learn("sites", "role")
    sites = frames["sites"]
    near = {role: nearest(role, SPECIAL_ROLES) for role in roles.names}
    findings.notices.add_cells(
        "sites",
        sites["role"][sites["role"].isin([role for role in near if near[role] and role not in SPECIAL_ROLES])],
        lambda role: f'A site of this role only passes goods on, like a warehouse. Did you mean "{near[role]}"?',
    )
    declaring = sites[sites["role"].notna() & sites["period"].isna()]
    findings.errors.add_cells("sites", declaring["site"][declaring["site"].isna()], "Give the site a name.")
    declaring = declaring.dropna(subset="site")
    keys = declaring["site"].map(name_key)
    role_keys = declaring["role"].map(name_key)
    # "Disposal", the only site of the role "disposal", leaves no doubt about what either name covers.
    harmless = (keys == role_keys) & (declaring["site"] != declaring["role"]) & ~role_keys.duplicated(keep=False)
    findings.errors.add_cells(
        "sites",
        declaring["site"][keys.isin(role_keys.unique()) & ~harmless],
        lambda name: f'A site may not be named like a role. Rename it, for example to "{name} 1".',
    )
    return declaring[~keys.duplicated()].set_index("site")["role"]


def _check_site_uses(frames: Frames, declared: pd.Series, groups: Mapping[str, Flags], findings: Findings) -> None:
    places = Spellings(frames, findings)
    places.add(names := [*declared.index.tolist(), *declared.unique(), *groups])
    places.as_typed = set(names)
    places.check("sites", "site", "No row declares this site. Give it a role, on a row with no period.")
    sites = frames["sites"]
    role_of = pd.concat([declared, pd.Series(declared.unique(), declared.unique())])
    role_of = role_of[~role_of.index.duplicated()]
    by_period = sites.dropna(subset=["role", "period"])
    changed = by_period["role"] != by_period["site"].map(role_of).fillna(by_period["role"])
    findings.errors.add_cells("sites", by_period["role"][changed], "A site's role cannot change. Empty this cell.")
    if declared.empty:
        return  # Every use would be unknown, and the errors about sites say why.
    unknown = "No site, role or group has this name." if groups else "No site or role has this name."
    for table, column in columns_of(CellKind.SITE):
        if (table, column) != ("sites", "site"):
            places.check(table, column, unknown)
    roles = Spellings(frames, findings)
    roles.add([*declared.unique(), *groups])
    roles.check("roles", "role", "No role or group of sites has this name." if groups else "No site has this role.")
    if groups:
        _notice_empty_groups(frames, groups, (declared == CUSTOMER).to_numpy(), findings)
    for table in ("demand", "returns"):
        cells = frames[table]["customer"]
        findings.errors.add_cells(
            table,
            cells[cells.map(role_of).fillna(CUSTOMER) != CUSTOMER],
            lambda name: f'Its role is "{role_of[name]}". Only a site with the role customer may stand here.',
        )
    for table, column in (("operations", "site"), ("stock", "site"), ("options", "site"), ("roles", "role")):
        cells = frames[table][column]
        if cells.empty:
            continue
        message = "Customers only receive and return goods. Name another site or role, or remove the row."
        findings.errors.add_cells(table, cells[cells.map(role_of) == CUSTOMER], message)
    if CUSTOMER not in roles.names:
        findings.errors.add("No site has the role customer. Add a row for each customer.", "sites", "role")


def _notice_empty_groups(frames: Frames, groups: Mapping[str, Flags], is_customer: Flags, findings: Findings) -> None:
    for table, column in [*columns_of(CellKind.SITE), ("roles", "role")]:
        cells, counted = frames[table][column], counted_in_groups(table, column, is_customer)
        if empty := [name for name in distinct(cells) if name in groups and not (groups[name] & counted).any()]:
            kind = "such site" if counted.all() else "customer" if column == "customer" else "site but customers"
            message = f"The group has no {kind}, so the row covers nothing."
            findings.notices.add_cells(table, cells[among(cells, empty)], message)


def _periods(frames: Frames, settings: Settings, findings: Findings) -> list[str]:
    periods = Spellings(frames, findings, period_key)
    defining: tuple[str, ...] = ()
    if settings.periods is not None:
        periods.add(str(number) for number in range(1, int(settings.periods) + 1))
        unknown = f"The setting periods allows only 1 to {settings.periods:g}."
    else:
        defining = ("demand", "returns")
        for table in defining:
            periods.learn(table, "period")
        periods.add(() if periods.names else ["1"])
        unknown = "No period has this name in demand or returns."
    for table, column in columns_of(CellKind.PERIOD):
        if table not in defining:
            periods.check(table, column, unknown)
    return in_order(periods.names, findings)
