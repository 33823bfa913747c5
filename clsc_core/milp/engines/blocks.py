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
    count, columns = len(shared[0]), []
    for block, own in zip(blocks, shared, strict=True):
        place = np.full(len(block.cost), ABSENT)
        place[own[own != ABSENT]] = np.flatnonzero(own != ABSENT)
        private = np.flatnonzero(place == ABSENT)
        place[private] = count + np.arange(len(private))
        count += len(private)
        columns.append(place)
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
    return Blocks(Matrix(cost, offset, lower, upper, is_integer, unit, entries, row_lower, row_upper, [], []), columns)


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
    )
