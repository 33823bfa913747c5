"""The names that a network declares, with one spelling each, and the check of every use of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Flags, Ints
from clsc_core.network.names.periods import in_order, period_key
from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import distinct
from clsc_core.tables.format import BASE_TABLES, CUSTOMER, SPECIAL_ROLES
from clsc_core.tables.parse import Frames, Settings
from clsc_core.tables.problems import NO_ROW, Findings, Problem, nearest, suggestion
from clsc_core.tables.schema import CellKind

ONLY_PRODUCT = "product"


@dataclass(frozen=True)
class Vocabulary:
    sites: tuple[str, ...]
    roles: tuple[str, ...]
    site_role: Ints
    products: tuple[str, ...]
    is_sold: Flags
    periods: tuple[str, ...]
    modes: tuple[str, ...]  # the first is the empty mode

    def has_role(self, role: str) -> Flags:
        return np.array([name == role for name in self.roles], bool)[self.site_role]


def used(product: str) -> str:
    return f"used {product}"


class _Spellings:
    """Rewrites columns in place so that each name has the spelling it had first."""

    def __init__(self, frames: Frames, findings: Findings, key: Callable[[str], str] = name_key) -> None:
        self.as_typed: set[str] = set()
        self._frames, self._findings, self._key = frames, findings, key
        self._first: dict[str, str] = {}

    @property
    def names(self) -> list[str]:
        return list(self._first.values())

    def add(self, names: Iterable[str]) -> None:
        for name in names:
            self._first.setdefault(self._key(name), name)

    def learn(self, table: str, column: str) -> None:
        self.add(distinct(self._frames[table][column]))
        self.check(table, column, "")

    def check(self, table: str, column: str, unknown: str) -> None:
        if self._frames[table].empty:
            return
        cells = self._frames[table][column]
        known = {name: self._first.get(self._key(name)) for name in set(distinct(cells)) - self.as_typed}
        if missing := [name for name, first in known.items() if first is None]:
            self._findings.errors.add_cells(
                table, cells[cells.isin(missing)], lambda name: f"{unknown} {suggestion(name, self.names)}"
            )
        if respelled := {name: first for name, first in known.items() if first not in (None, name)}:
            differs = cells.isin(list(respelled))
            self._notice_spellings(table, cells[differs], respelled)
            self._frames[table][column] = cells.mask(differs, cells.map(respelled))

    def _notice_spellings(self, table: str, cells: pd.Series, respelled: Mapping[str, str | None]) -> None:
        first = cells.iloc[0]
        message = f'Read as "{respelled[first]}".'
        if len(respelled) > 1:
            message += f" It is one of {len(respelled):,} names here that are read in the spelling they had first."
        row = None if cells.index[0] == NO_ROW else int(cells.index[0])
        self._findings.notices.append(Problem(message, table, row, str(cells.name), first, len(cells) - 1))


def columns_of(kind: CellKind) -> list[tuple[str, str]]:
    return [(table.name, each.name) for table in BASE_TABLES.values() for each in table.columns if each.kind is kind]


def read_vocabulary(frames: Frames, settings: Settings, findings: Findings) -> Vocabulary:
    """Collect the names, report unknown ones, and give each one spelling throughout `frames`."""
    declared = _declared_sites(frames, findings)
    site_role, roles = declared.factorize()
    _check_site_uses(frames, declared, findings)
    sold, products = _products(frames, findings)
    modes = _Spellings(frames, findings)
    modes.add([""])
    modes.learn("lanes", "mode")
    in_use = modes.names
    modes.learn("modes", "mode")
    listed, on_lanes = frames["modes"]["mode"], frames["lanes"]["mode"]
    lane_modes = list(distinct(on_lanes))
    if on_lanes.hasnans:
        lane_modes.append("")
    findings.notices.add_cells(
        "modes",
        listed[~listed.fillna("").isin(lane_modes)],
        lambda name: f"No row of lanes has this mode, so the row does nothing. {suggestion(name, in_use)}",
    )
    return Vocabulary(
        sites=tuple(declared.index.tolist()),
        roles=tuple(roles),
        site_role=site_role.astype(np.int64),
        products=tuple(products),
        is_sold=np.arange(len(products)) < len(sold),
        periods=tuple(_periods(frames, settings, findings)),
        modes=tuple(modes.names),
    )


def _declared_sites(frames: Frames, findings: Findings) -> pd.Series:
    """Each site's role, by the site's name."""
    roles = _Spellings(frames, findings)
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


def _check_site_uses(frames: Frames, declared: pd.Series, findings: Findings) -> None:
    places = _Spellings(frames, findings)
    places.add(names := [*declared.index.tolist(), *declared.unique()])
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
    for table, column in columns_of(CellKind.SITE):
        if table != "sites":
            places.check(table, column, "No site or role has this name.")
    roles = _Spellings(frames, findings)
    roles.add(declared.unique())
    roles.check("roles", "role", "No site has this role.")
    for table in ("demand", "returns"):
        cells = frames[table]["customer"]
        findings.errors.add_cells(
            table,
            cells[cells.map(role_of).fillna(CUSTOMER) != CUSTOMER],
            lambda name: f'Its role is "{role_of[name]}". Only a site with the role customer may stand here.',
        )
    for table, column in (("operations", "site"), ("stock", "site"), ("roles", "role")):
        cells = frames[table][column]
        message = "Customers only receive and return goods. Name another site or role, or remove the row."
        findings.errors.add_cells(table, cells[cells.map(role_of) == CUSTOMER], message)
    if CUSTOMER not in roles.names:
        findings.errors.add("No site has the role customer. Add a row for each customer.", "sites", "role")


def _products(frames: Frames, findings: Findings) -> tuple[list[str], list[str]]:
    """The sold products, and all products with the sold ones first."""
    products = _Spellings(frames, findings)
    products.learn("demand", "product")
    demanded = products.names
    products.learn("returns", "product")
    returned = frames["returns"]["product"]
    if demanded and frames["demand"]["product"].notna().all():
        findings.notices.add_cells(
            "returns",
            returned[returned.notna() & ~returned.isin(demanded)],
            lambda name: f"No customer wants this product, so a rate returns none. {suggestion(name, demanded)}",
        )
    products.add(() if products.names else [ONLY_PRODUCT])
    sold = products.names
    returns = frames["returns"]
    unnamed = returns["product"][returns["returned_as"].isna()]
    products.add(map(used, sold if unnamed.isna().any() else unnamed.unique()))
    products.learn("returns", "returned_as")
    products.learn("recipes", "product")
    products.learn("recipes", "component")
    for table, column in columns_of(CellKind.PRODUCT):
        if table not in ("demand", "returns", "recipes"):
            products.check(table, column, "No product has this name in demand, returns or recipes.")
    return sold, products.names


def _periods(frames: Frames, settings: Settings, findings: Findings) -> list[str]:
    periods = _Spellings(frames, findings, period_key)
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
