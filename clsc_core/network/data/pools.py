"""From the amounts of a pool's members to its total, and from its limits back to its members."""

from clsc_core.network.data.arrays import Floats, max_by, min_by, sum_by
from clsc_core.network.data.resolved import Pools


def weighted_totals(pools: Pools, amounts: Floats) -> Floats:
    """For each pool. `amounts` has one for each arc, operation or stock."""
    return sum_by(pools.pool, pools.coefficient * amounts[pools.member], len(pools))


def member_capacities(pools: Pools, count: int) -> Floats:
    """For each of `count` arcs, operations or stocks, the units with which it alone would fill its tightest pool."""
    return min_by(pools.member, pools.capacity[pools.pool] / pools.coefficient, count)


def member_minimums(pools: Pools, count: int) -> Floats:
    """Likewise, the units with which it alone would reach the minimums of all its pools."""
    return max_by(pools.member, pools.minimum[pools.pool] / pools.coefficient, count)
