"""The products that a network names, and the groups of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.network.names.groups import DeclaredGroups
from clsc_core.network.names.spellings import Spellings, columns_of
from clsc_core.tables.cells import name_key
from clsc_core.tables.distinct import among, distinct
from clsc_core.tables.parse import Frames
from clsc_core.tables.problems import Findings, suggestion
from clsc_core.tables.schema import CellKind

ONLY_PRODUCT = "product"


def used(product: str) -> str:
    return f"used {product}"


@dataclass(frozen=True)
class ProductNames:
    products: list[str]  # the sold ones first
    sold: int
    groups: dict[str, Flags]
    # Each `used GROUP` with its GROUP. Its members are known only once the returns are resolved.
    used_groups: dict[str, str]


def read_products(frames: Frames, groups: DeclaredGroups, findings: Findings) -> ProductNames:
    listed = {name_key(name): members for name, members in groups.products.items()}
    returned_names = set(map(name_key, distinct(frames["returns"]["returned_as"])))
    used_groups = {
        used(name): name for name in groups.products if name_key(used(name)) not in returned_names | listed.keys()
    }
    members_of: Mapping[str, list[str]] = listed | {name_key(name): [] for name in used_groups}

    def expanded(names: Iterable[str]) -> list[str]:
        return [member for name in names for member in members_of.get(name_key(name), [name])]

    products = Spellings(frames, findings)
    products.add(expanded(distinct(frames["demand"]["product"])))
    demanded = products.names
    returns = frames["returns"]
    products.add(expanded(distinct(returns["product"])))
    unwanted = [name for name in distinct(returns["product"]) if _has_none(expanded([name]), demanded)]
    if demanded and frames["demand"]["product"].notna().all():
        findings.notices.add_cells(
            "returns",
            returns["product"][among(returns["product"], unwanted)],
            lambda name: f"No customer wants this product, so a rate returns none. {suggestion(name, demanded)}",
        )
    products.add(() if products.names else [ONLY_PRODUCT])
    sold = products.names
    unnamed = returns["product"][returns["returned_as"].isna()]
    products.add(used(products.spelled(name) or name) for name in (sold if unnamed.hasnans else expanded(unnamed)))
    products.add(distinct(returns["returned_as"]))
    products.add(expanded(distinct(frames["recipes"]["product"])))
    products.add(name for name in distinct(frames["recipes"]["component"]) if name_key(name) not in members_of)
    names = products.names

    members = _members(frames, groups, products, findings)
    products.add([*members, *used_groups])
    for table, column in columns_of(CellKind.PRODUCT):
        products.check(table, column, "No product has this name in demand, returns or recipes.")
    for table, column, refused in (
        ("recipes", "component", [*members, *used_groups]),
        ("returns", "product", used_groups),
    ):
        cells = frames[table][column]
        message = "This group cannot stand here. Give each of its products a row."
        findings.errors.add_cells(table, cells[among(cells, refused)], message)
    return ProductNames(names, len(sold), members, used_groups)


def _has_none(names: list[str], among_these: list[str]) -> bool:
    return bool(names) and set(map(name_key, names)).isdisjoint(map(name_key, among_these))


def _members(frames: Frames, groups: DeclaredGroups, products: Spellings, findings: Findings) -> dict[str, Flags]:
    rows, names = frames["groups"], products.names
    if rows.empty:
        return {}
    taken = [name for name in distinct(rows["group"]) if products.spelled(name)]
    message = "A product has this name. Give the group another."
    findings.errors.add_cells("groups", rows["group"][among(rows["group"], taken)], message)
    unknown = {member for members in groups.products.values() for member in members if not products.spelled(member)}
    findings.errors.add_cells(
        "groups",
        rows["member"][among(rows["member"], unknown) & among(rows["group"], groups.products)],
        lambda name: (
            f"No site or product has this name. {suggestion(name, [*names, *distinct(frames['sites']['site'])])}"
        ),
    )
    return {
        name: np.isin(names, [products.spelled(member) or "" for member in members])
        for name, members in groups.products.items()
    }
