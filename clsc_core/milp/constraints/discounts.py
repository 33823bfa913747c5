"""The constraints for all-units discounts."""

import numpy as np

from clsc_core.milp.constraints.draft import Draft
from clsc_core.network.data.arrays import Ints, group
from clsc_core.network.data.unit_costs import discount_savings


def discounts(draft: Draft) -> None:
    """A supply falls into at most one price level, and saves that level's difference on every unit."""
    level = _worthwhile_levels(draft)
    operation, start = draft.net.discounts.operation[level], draft.net.discounts.from_quantity[level]
    saving = discount_savings(draft.net)[level]
    supply, first = group(operation)
    end = draft.upper.operation[operation]
    has_next = np.flatnonzero(np.diff(operation) == 0)
    end[has_next] = start[has_next + 1]

    chosen = draft.matrix.binaries("discount_level", len(level))
    units = draft.matrix.columns("discounted", len(level), end, -saving)
    for name, bound, lower, upper in (("discount_from", start, 0.0, np.inf), ("discount_to", end, -np.inf, 0.0)):
        row = draft.matrix.rows(name, len(level), lower, upper)
        draft.matrix.add(row, units)
        draft.matrix.add(row, chosen, -bound)
    # The list price is a level too, from 0 to the first threshold.
    at_list_price = draft.matrix.columns("at_list_price", len(first), start[first])
    row = draft.matrix.rows("discount_total", len(first), 0.0, 0.0)
    draft.matrix.add(row[supply], units)
    draft.matrix.add(row, at_list_price)
    draft.matrix.add(row, draft.x.operation[operation[first]], -1)
    row = draft.matrix.rows("one_discount_level", len(first), upper=1.0)
    draft.matrix.add(row[supply], chosen)
    row = draft.matrix.rows("list_price_to", len(first), upper=start[first])
    draft.matrix.add(row, at_list_price)
    draft.matrix.add(row[supply], chosen, start[first][supply])


def _worthwhile_levels(draft: Draft) -> Ints:
    """Levels within reach that are cheaper than the list price and than every lower level."""
    levels = draft.net.discounts
    most = draft.upper.operation[levels.operation]
    price_so_far = np.array(draft.net.operations.unit_cost)
    worthwhile = (levels.from_quantity <= most) & (most > 0)
    rank = np.arange(len(most)) - np.searchsorted(levels.operation, levels.operation)
    for step in range(rank.max(initial=-1) + 1):
        these = np.flatnonzero(rank == step)
        operation, price = levels.operation[these], levels.unit_cost[these]
        worthwhile[these] &= price < price_so_far[operation]
        price_so_far[operation] = np.minimum(price_so_far[operation], price)
    return np.flatnonzero(worthwhile)
