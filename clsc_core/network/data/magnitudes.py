"""How large each product's amounts are. Steel in grams and gold in tonnes cannot share one tolerance."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, max_by, min_by, sum_by
from clsc_core.network.data.resolved import Resolved


@dataclass(frozen=True, eq=False)
class Magnitudes:
    """By product, roughly; 0 for one that has no reason to move."""

    least: Floats  # for the smallest order or return
    total: Floats


def finest_amount(net: Resolved) -> float:
    """The amount of which a tolerance must be a small part: the smallest order or product's total, or else 1."""
    amounts = np.append(net.demand.quantity, magnitudes(net).total)
    return float(amounts[amounts > 0].min(initial=1.0))


def magnitudes(net: Resolved) -> Magnitudes:
    quantity, returns, stock, products = net.demand.quantity, net.returns, net.stock, net.shape[1]
    least = np.where(quantity > 0, quantity, np.inf).min(axis=(0, 2), initial=np.inf)
    total = quantity.sum(axis=(0, 2))
    returned = returns.quantity + returns.rate * quantity[returns.site, returns.product, returns.period]
    for product, amounts in ((returns.returned_as, returned), (stock.product, stock.initial)):
        least = np.minimum(least, min_by(product, np.where(amounts > 0, amounts, np.inf), products))
        total = total + sum_by(product, amounts, products)
    least[total == 0] = 0.0
    return Magnitudes(_through_recipes(net, least), _through_recipes(net, total))


def _through_recipes(net: Resolved, amounts: Floats) -> Floats:
    """Give each product with no amount of its own the one that follows from those it is made or recovered with."""
    inputs, outputs = net.operations.inputs, net.operations.outputs
    operation: Ints = np.append(inputs.operation, outputs.operation)
    product: Ints = np.append(inputs.product, outputs.product)
    quantity = np.append(inputs.quantity, outputs.quantity)
    while not amounts.all():
        runs = max_by(operation, amounts[product] / quantity, len(net.operations))
        filled = np.where(amounts > 0, amounts, max_by(product, runs[operation] * quantity, len(amounts)))
        if np.array_equal(filled, amounts):
            break
        amounts = filled
    return amounts
