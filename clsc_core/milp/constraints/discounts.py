"""The constraint family for all-units discounts."""

import numpy as np

from clsc_core.milp.constraints.variables import Draft
from clsc_core.network.data.arrays import Ints, group


def discounts(d: Draft) -> None:
    """A supply falls into at most one price level, and saves that level's difference on every unit."""
    level = _worthwhile_levels(d)
    operation, start = d.net.discounts.operation[level], d.net.discounts.from_quantity[level]
    saving = d.net.operations.unit_cost[operation] - d.net.discounts.unit_cost[level]
    supply, first = group(operation)
    end = d.most.operation[operation]
    has_next = np.flatnonzero(np.diff(operation) == 0)
    end[has_next] = start[has_next + 1]

    chosen = d.matrix.binaries("discount_level", len(level))
    units = d.matrix.columns("discounted", len(level), end, -saving)
    for name, bound, lower, upper in (("discount_from", start, 0.0, np.inf), ("discount_to", end, -np.inf, 0.0)):
        row = d.matrix.rows(name, len(level), lower, upper)
        d.matrix.add(row, units)
        d.matrix.add(row, chosen, -bound)
    # The list price is a level too, from 0 to the first threshold.
    at_list_price = d.matrix.columns("at_list_price", len(first), start[first])
    row = d.matrix.rows("discount_total", len(first), 0.0, 0.0)
    d.matrix.add(row[supply], units)
    d.matrix.add(row, at_list_price)
    d.matrix.add(row, d.x.operation[operation[first]], -1)
    row = d.matrix.rows("one_discount_level", len(first), upper=1.0)
    d.matrix.add(row[supply], chosen)
    row = d.matrix.rows("list_price_to", len(first), upper=start[first])
    d.matrix.add(row, at_list_price)
    d.matrix.add(row[supply], chosen, start[first][supply])


def _worthwhile_levels(d: Draft) -> Ints:
    """Levels within reach that are cheaper than the list price and than every lower level."""
    levels = d.net.discounts
    most = d.most.operation[levels.operation]
    price_so_far = np.array(d.net.operations.unit_cost)
    worthwhile = (levels.from_quantity <= most) & (most > 0)
    rank = np.arange(len(most)) - np.searchsorted(levels.operation, levels.operation)
    for step in range(rank.max(initial=-1) + 1):
        these = np.flatnonzero(rank == step)
        operation, price = levels.operation[these], levels.unit_cost[these]
        worthwhile[these] &= price < price_so_far[operation]
        price_so_far[operation] = np.minimum(price_so_far[operation], price)
    return np.flatnonzero(worthwhile)
