"""Where returns end: the one account behind all that is said about them.

Each returned unit is followed along the flows, through stock and through recipes. Where goods mix, it goes each way
in proportion to the units. It works on a result's tables, so it holds for saved results too.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.network.data.resolved import Operation, Resolved
from clsc_core.network.network import arrays_of
from clsc_core.plan.measures import in_units, measure_of, unit_counts
from clsc_core.plan.result import Result
from clsc_core.tables.format import OPERATION_NAMES
from clsc_core.wording import listing, percent, rounded

RECOVERED, SOLD, RECYCLED = "Recovered", "Sold on", "Recycled"
TO_PLANT, TO_SUPPLIER = "Taken back by a plant", "Taken back by a supplier"
DISPOSED, LOST, IN_STOCK, LEFT = "Disposed of", "Lost in recovery", "Still in stock", "Not collected"
# Each fate as it ends a sentence about a share of the returns.
_CLAUSES = {
    RECOVERED: "is recovered for use again",
    SOLD: "is sold on",
    RECYCLED: "is recycled",
    TO_PLANT: "is taken back by a plant",
    TO_SUPPLIER: "is taken back by a supplier",
    DISPOSED: "is disposed of",
    LOST: "is lost in recovery",
    IN_STOCK: "is still in stock at the end",
    LEFT: "is not collected",
}
FATES = tuple(_CLAUSES)
# A smaller share of the returns is the solver's rounding.
_ROUNDING = 1e-7


def fate_of_returns(result: Result) -> pd.Series:
    """What is returned, by each of FATES. They add up to all that is returned. `result` must not be filtered.

    In another measure than units, a return counts what it did when it came back, and its parts share it by what they
    count: 1 kg of metal from a battery of 4 kg is a quarter of it.
    """
    returned, left = result.collections[["returned", "uncollected"]].sum()
    fates = pd.Series(_traced(result) if returned > left else 0.0, FATES, dtype=float)
    fates[LEFT] = left
    fates[LOST] += returned - fates.sum()
    return fates.where(fates > _ROUNDING * returned, 0.0)


def fate_shares(fates: Mapping[str, float]) -> str:
    """Such as "20% is recovered for use again and 80% is disposed of"."""
    total = sum(fates.values())
    clauses = [f"{percent(fates[name] / total)} {clause}" for name, clause in _CLAUSES.items() if fates.get(name)]
    return listing(clauses, len(FATES))


def returns_sentence(fates: pd.Series, unit: str) -> str:
    if not fates.any():
        return "Nothing comes back."
    return f"Of {rounded(fates.sum(), unit or 'units')} returned, {fate_shares(fates.to_dict())}."


def fate_if_disposed(net: Resolved) -> np.ndarray:
    """For each operation, what it would mean for goods to end there.

    `dispose` is how goods leave a network, whether into a landfill, a furnace at a plant or a scrap dealer's yard.
    """
    operations = net.operations
    role = np.array(net.role_names)[net.sites.role[operations.site]]
    makes = np.isin(operations.site, operations.site[operations.kind == Operation.MAKE])
    supplies = np.isin(operations.site, operations.site[operations.kind == Operation.SUPPLY])
    cases = [
        (role == "disposal", DISPOSED),
        (role == "recycling", RECYCLED),
        (role == "supplier", TO_SUPPLIER),
        ((role == "plant") | makes, TO_PLANT),
        (supplies, TO_SUPPLIER),
        (operations.unit_cost < 0, SOLD),
    ]
    return np.select([applies for applies, _ in cases], [fate for _, fate in cases], DISPOSED)


@dataclass(frozen=True)
class _Moves:
    """Goods that move between vertices: first one for each fate, then two for each site, product and period."""

    start: Ints
    end: Ints
    quantity: Floats


def _traced(result: Result) -> Floats:
    """What is collected by fate, without what reaches none."""
    net, collections, plan = arrays_of(result.network), result.collections, in_units(result)
    counts = unit_counts(result.network, measure_of(result)).to_numpy()
    moves = [_on_lanes(plan, net), *_in_operations(plan, net, counts), _in_stock(plan, net)]
    start = np.concatenate([each.start for each in moves])
    end = np.concatenate([each.end for each in moves])
    quantity = np.concatenate([each.quantity for each in moves])
    moving = quantity > 0
    start, end, quantity = start[moving], end[moving], quantity[moving]
    sources = _leaving(*_cells(collections, "customer", net), net)

    vertices = np.unique(np.concatenate([np.arange(len(FATES)), start, end, sources]))
    start, end, sources = (np.searchsorted(vertices, each) for each in (start, end, sources))
    count = len(vertices)
    shares = quantity / sum_by(start, quantity, count)[start]
    onward = sparse.csr_array((shares, (end, start)), (count, count))
    # Goods that only go round would make the system singular.
    has_end = np.isfinite(dijkstra(onward, indices=np.arange(len(FATES)), min_only=True, unweighted=True))
    collected = sum_by(sources, collections["collected"].to_numpy(float), count)
    system = sparse.eye_array(int(has_end.sum())) - onward[has_end][:, has_end]
    return spsolve(system.tocsc(), collected[has_end])[: len(FATES)]


def _positions(cells: pd.Series, names: tuple[str, ...]) -> Ints:
    return pd.Index(names, dtype="str").get_indexer(cells)


def _cells(table: pd.DataFrame, place: str, net: Resolved) -> tuple[Ints, Ints, Ints]:
    return (
        _positions(table[place], net.site_names),
        _positions(table["product"], net.product_names),
        _positions(table["period"], net.period_names),
    )


def _arriving(site: Ints, product: Ints, period: Ints, net: Resolved) -> Ints:
    return len(FATES) + 2 * np.ravel_multi_index((site, product, period), net.shape)


def _leaving(site: Ints, product: Ints, period: Ints, net: Resolved) -> Ints:
    return _arriving(site, product, period, net) + 1


def _on_lanes(result: Result, net: Resolved) -> _Moves:
    flows = result.flows
    site, product, period = _cells(flows.assign(period=flows["arrival"]), "destination", net)
    delivered = np.where(net.is_returned[product], FATES.index(SOLD), FATES.index(RECOVERED))
    end = np.where(net.sites.is_customer[site], delivered, _arriving(site, product, period, net))
    return _Moves(_leaving(*_cells(flows, "origin", net), net), end, flows["quantity"].to_numpy(float))


def _in_stock(result: Result, net: Resolved) -> _Moves:
    site, product, period = _cells(result.stock, "site", net)
    is_after = np.zeros(net.shape[:2], bool)
    is_after[net.stock.site, net.stock.product] = net.stock.after_operation
    side, last = is_after[site, product], net.shape[2] - 1
    later = _arriving(site, product, np.minimum(period + 1, last), net) + side
    end = np.where(period == last, FATES.index(IN_STOCK), later)
    return _Moves(_arriving(site, product, period, net) + side, end, result.stock["quantity"].to_numpy(float))


def _in_operations(result: Result, net: Resolved, counts: Floats) -> Iterator[_Moves]:
    """`counts` is what a unit of each product counts."""
    operations, units = net.operations, _units(result, net)
    inputs, outputs = operations.inputs, operations.outputs
    site, product, period, kind = operations.site, operations.product, operations.period, operations.kind

    # Each component goes whole into what is made of it.
    makes = kind[inputs.operation] == Operation.MAKE
    at = inputs.operation[makes]
    component = _arriving(site[at], inputs.product[makes], period[at], net)
    yield _Moves(component, _leaving(site[at], product[at], period[at], net), inputs.quantity[makes] * units[at])

    # A unit is shared among what it yields. If that is less than a unit, the rest is lost.
    intake = _arriving(site, product, period, net)
    whole = counts[product[outputs.operation]]
    parts = outputs.quantity * np.divide(counts[outputs.product], whole, out=np.ones(len(whole)), where=whole > 0)
    yielded = sum_by(outputs.operation, parts, len(operations))
    passes = np.isin(kind, [Operation.HANDLE, Operation.RECOVER])
    lines = passes[outputs.operation]
    at = outputs.operation[lines]
    share = parts[lines] / np.maximum(yielded[at], 1)
    yield _Moves(intake[at], _leaving(site[at], outputs.product[lines], period[at], net), share * units[at])
    yield _Moves(intake, np.full(len(intake), FATES.index(LOST)), passes * (1 - yielded).clip(0) * units)

    ends = pd.Index(FATES).get_indexer(fate_if_disposed(net))
    yield _Moves(intake, ends, (kind == Operation.DISPOSE) * units)


def _units(result: Result, net: Resolved) -> Floats:
    """For each of the network's operations."""
    operations, done = net.operations, result.operations
    every = pd.MultiIndex.from_arrays([operations.site, operations.product, operations.period, operations.kind])
    used = pd.MultiIndex.from_arrays([*_cells(done, "site", net), _positions(done["operation"], OPERATION_NAMES)])
    return sum_by(every.get_indexer(used), done["quantity"].to_numpy(float), len(operations))
