"""How recipes turn amounts of one product into amounts of another."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.data.arrays import Flags, Floats, Ints, group, join, max_by
from clsc_core.network.data.resolved import Operation, Resolved

# Far beyond any bound that is used, and far short of an overflow.
_ENDLESS = 1e100


class Conversions:
    """Product by product: the most that one unit `yields`, `needs`, and gives as `by_products` if it is bought."""

    def __init__(self, net: Resolved, can_be_bought: Flags) -> None:
        operations, products = net.operations, net.shape[1]
        inputs, outputs = operations.inputs, operations.outputs
        taken, given = join(inputs.operation, outputs.operation)
        source, result, operation = inputs.product[taken], outputs.product[given], inputs.operation[taken]
        ratio = outputs.quantity[given] / inputs.quantity[taken]
        converts = source != result
        only_passes = (ratio == 1) & (np.bincount(operation)[operation] == 1)

        def matrix(rows: Ints, columns: Ints, values: Floats) -> sparse.csr_array:
            kept = converts & (values > 0)
            rows, columns = rows[kept], columns[kept]
            pair, first = group(rows, columns)
            largest = max_by(pair, values[kept], len(first))
            return sparse.csr_array((largest, (rows[first], columns[first])), (products, products))

        recovers = operations.kind[operation] == Operation.RECOVER
        self.yields = matrix(result, source, ratio)
        self.needs = matrix(source, result, can_be_bought[source] / ratio)
        self.by_products = matrix(result, source, ratio * (recovers & can_be_bought[source]))
        # A product that comes out of its own recipes can be worked any number of times.
        makes_itself = bool((~converts & ~only_passes).any())
        has_loop = self.yields.nnz > 0 and connected_components(self.yields, connection="strong")[0] < products
        self.has_cycle = makes_itself or has_loop


def through(conversion: sparse.csr_array, base: Floats, amplification: Floats | float = 1.0) -> Floats:
    """Add what `base` causes through every level of recipes."""
    total = np.minimum(amplification * base, _ENDLESS)
    for _ in range(conversion.shape[0]):
        total, earlier = np.minimum(amplification * (base + conversion @ total), _ENDLESS), total
        if np.array_equal(total, earlier):
            break
    return total
