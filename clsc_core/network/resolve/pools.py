"""The limits that hold for a row's products together: for one product, for all, and for each group."""

import numpy as np

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, min_by
from clsc_core.network.data.resolved import Pools
from clsc_core.network.resolve.cover import Settled

# The fields of Pools that each table fills, with their columns.
POOLED_COLUMNS = {
    "lanes": {"capacity": "capacity", "charge": "fixed_cost", "minimum": "min_flow"},
    "operations": {"capacity": "capacity", "minimum": "minimum"},
    "stock": {"capacity": "capacity", "minimum": "minimum"},
}


def resolve_pools(cells: Settled, counts: Floats | None = None) -> Pools:
    """`counts` has what a unit of each cell counts toward a limit, if that is not 1."""
    columns, words = POOLED_COLUMNS[cells.cover.table.name], cells.cover.words
    groups = _groups_with_limits(cells, list(columns.values()))
    limits = {field: _limits(cells, name, groups) for field, name in columns.items()}
    everything = np.broadcast_to(True, cells.count)
    sharers = [None, everything, *(words.group_products[each][cells["product"]] for each in groups)]
    parts: list[dict[str, np.ndarray]] = []
    for kind, (sharing, product_group) in enumerate(zip(sharers, [-1, -1, *groups], strict=True)):
        part = _pools(cells, {field: values[kind] for field, values in limits.items()}, sharing)
        part["pool"] = part["pool"] + sum(len(earlier["first"]) for earlier in parts)
        part["is_shared"] = np.full(len(part["first"]), sharing is everything)
        part["product_group"] = np.full(len(part["first"]), product_group)
        parts.append(part)
    fields = {field: np.concatenate([part[field] for part in parts]) for field in parts[0]}
    member = fields["member"]
    return Pools(**fields, coefficient=np.ones(len(member)) if counts is None else counts[member])


def _groups_with_limits(cells: Settled, columns: list[str]) -> list[int]:
    cover, words = cells.cover, cells.cover.words
    if not words.product_groups:
        return []
    named = cover.product_cells()[cover.frame[columns].notna().any(axis=1).to_numpy()] - len(words.products)
    changed = {change.where.get("product") for change in cover.scenario.of(cover.table.name, *columns)}
    return [each for each, name in enumerate(words.product_groups) if each in named or name in changed]


def _limits(cells: Settled, name: str, groups: list[int]) -> list[Floats]:
    """For each cell: the limit on its own product, that on all products, and that on each of the groups."""
    cover, default = cells.cover, cells.default(name)
    product, products = cover.product_cells(), len(cover.words.products)
    kinds = [(product >= 0) & (product < products), product < 0, *(product == products + each for each in groups)]
    if not cover.scenario.of(cover.table.name, name):
        return [cells.given(name, default, rows) for rows in kinds]
    given = [cells.given(name, np.nan, rows) for rows in kinds]
    changed = cover.scenario.limits(cover.table.name, name, cells.keys, given, groups)
    return [np.where(np.isnan(values), default, values) for values in changed]


def _pools(cells: Settled, limits: dict[str, Floats], sharing: Flags | None) -> dict[str, np.ndarray]:
    """`sharing` flags the cells that share their limits with other products. With None, each has its own."""
    limited = np.isfinite(limits["capacity"])
    for field in limits.keys() - {"capacity"}:
        limited |= limits[field] > 0
    pool: Ints
    if sharing is not None and limited.any():
        # A product that the row does not itself cover still counts toward the total.
        bundle, _ = group(*(values for key, values in cells.keys.items() if key != "product"))
        member = np.flatnonzero(np.isin(bundle, bundle[limited], kind="table") & sharing)
        pool, first = group(bundle[member])
    else:
        member = np.flatnonzero(limited)
        pool = first = np.arange(len(member))
    count = len(first)
    return {
        "member": member,
        "pool": pool,
        "first": member[first],
        "capacity": min_by(pool, limits["capacity"][member], count),
        **{
            field: max_by(pool, limits[field][member], count) if field in limits else np.zeros(count)
            for field in ("minimum", "charge")
        },
    }
