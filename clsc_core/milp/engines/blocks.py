"""Join matrices into one in which they share some columns, and have all others and their rows to themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.network.data.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Blocks:
    matrix: Matrix  # the shared columns come first
    columns: list[Ints]  # for each block, where its columns are


def joined_blocks(blocks: Sequence[Matrix], shared: Sequence[Ints], weights: Floats) -> Blocks:
    """The objective is the weighted sum. `shared` lists the same decisions for each block; one that any lacks is 0."""
    exists = np.any([own != ABSENT for own in shared], axis=0)
    shared = [own[exists] for own in shared]
    count, columns, names = int(exists.sum()), [], np.full(exists.sum(), "", object)
    for number, (block, own) in enumerate(zip(blocks, shared, strict=True)):
        place = np.full(len(block.cost), ABSENT)
        place[own[own != ABSENT]] = np.flatnonzero(own != ABSENT)
        private = np.flatnonzero(place == ABSENT)
        place[private] = count + np.arange(len(private))
        count += len(private)
        columns.append(place)
        # A block of integer columns keeps its name only once, since callers expect it in the shape of one network.
        labels = np.repeat(
            np.array([name for name, _ in block.column_blocks], object), [size for _, size in block.column_blocks]
        )
        names[place[own[own != ABSENT]]] = labels[own[own != ABSENT]]
        names = np.append(names, np.where(block.is_integer[private] & (number > 0), "", labels[private]))
    cost, lower, upper = np.zeros(count), np.zeros(count), np.full(count, np.inf)
    is_integer, unit, parts = np.zeros(count, bool), np.ones(count), []
    for block, own, place, weight in zip(blocks, shared, columns, weights, strict=True):
        cost[place] += weight * block.cost
        lower[place], upper[place] = np.maximum(lower[place], block.lower), np.minimum(upper[place], block.upper)
        upper[np.flatnonzero(own == ABSENT)] = 0.0
        is_integer[place], unit[place] = block.is_integer, block.unit
        rows = block.coefficients.tocsr()
        parts.append(
            sparse.csr_array((rows.data, place[rows.indices].astype(np.int32), rows.indptr), (rows.shape[0], count))
        )
    row_lower, row_upper = (
        np.concatenate([getattr(each, name) for each in blocks]) for name in ("row_lower", "row_upper")
    )
    offset = float(weights @ [each.offset for each in blocks])
    entries = sparse.vstack(parts, format="csr").tocsc()
    return Blocks(
        Matrix(cost, offset, lower, upper, is_integer, unit, entries, row_lower, row_upper, _runs(names), []), columns
    )


def _runs(names: np.ndarray) -> list[tuple[str, int]]:
    first = np.flatnonzero(np.append(True, names[1:] != names[:-1]))[: len(names)]
    return list(zip(names[first], np.diff(first, append=len(names)).tolist(), strict=True))


def shrunk(block: Matrix, shared: Ints, factor: float) -> Matrix:
    """The same block with its own amounts and its rows at this factor of their size, and so its duals unchanged."""
    scale = np.where(block.is_integer, 1.0, factor)
    scale[shared[shared != ABSENT]] = 1.0
    entries = block.coefficients.copy()
    entries.data *= factor / np.repeat(scale, np.diff(entries.indptr))
    rows = {"row_lower": factor * block.row_lower, "row_upper": factor * block.row_upper}
    columns = {"cost": block.cost / scale, "lower": scale * block.lower, "upper": scale * block.upper}
    return replace(block, coefficients=entries, **rows, **columns)  # type: ignore[arg-type]


def with_worst_excess(whole: Blocks, blocks: Sequence[Matrix], references: Floats, most: float) -> Matrix:
    """Minimise the most by which any block's objective is above its reference. That is a last column, up to `most`."""
    matrix, count = whole.matrix, len(whole.matrix.cost)
    rows = [
        sparse.csr_array(
            (np.append(block.cost, -1.0), np.append(place, count).astype(np.int32), [0, len(place) + 1]), (1, count + 1)
        )
        for block, place in zip(blocks, whole.columns, strict=True)
    ]
    widened = sparse.hstack([matrix.coefficients, sparse.csc_array((len(matrix.row_lower), 1))], format="csr")
    entries = sparse.vstack([widened, *rows], format="csr").tocsc()
    entries.eliminate_zeros()
    return replace(
        matrix,
        cost=np.append(np.zeros(count), 1.0),
        offset=0.0,
        lower=np.append(matrix.lower, 0.0),
        upper=np.append(matrix.upper, most),
        is_integer=np.append(matrix.is_integer, False),
        unit=np.append(matrix.unit, 1.0),
        coefficients=entries,
        row_lower=np.append(matrix.row_lower, np.full(len(blocks), -np.inf)),
        row_upper=np.append(matrix.row_upper, references - [each.offset for each in blocks]),
        column_blocks=[*matrix.column_blocks, ("worst_excess", 1)],
    )
