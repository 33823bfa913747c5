"""What being open obliges a site to do."""

from clsc_core.network.data.arrays import Flags
from clsc_core.network.data.resolved import Resolved


def has_minimums(net: Resolved) -> Flags:
    """Sites that must handle, make or stock something while they are open."""
    pools = net.operations.pools
    is_obliged = net.sites.min_throughput.max(axis=1) > 0
    is_obliged[net.stock.site[net.stock.pools.first[net.stock.pools.minimum > 0]]] = True
    is_obliged[net.operations.site[pools.first[pools.minimum > 0]]] = True
    return is_obliged
