"""What a valid plan does that the planner may not have meant to allow."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.data.arrays import Ints, sum_by
from clsc_core.network.data.resolved import Operation
from clsc_core.plan.ledger import Ledger
from clsc_core.wording import amount, listing


def plan_notes(ledger: Ledger) -> list[str]:
    return [note for find in (_final_stock, _circles, _new_goods_disposed, _free_recovery) for note in find(ledger)]


def _sites(ledger: Ledger, sites: Ints) -> str:
    return listing([ledger.net.site_names[site] for site in np.unique(sites)])


def _final_stock(ledger: Ledger) -> Iterator[str]:
    stock = ledger.net.stock
    left = (stock.period == ledger.net.shape[2] - 1) & ledger.exceeds(ledger.plan.stock, 0.0)
    if left.any():
        units = amount(ledger.plan.stock[left].sum())
        yield f"The plan ends with {units} units in stock at {_sites(ledger, stock.site[left])}."


def _circles(ledger: Ledger) -> Iterator[str]:
    net, arcs = ledger.net, ledger.net.arcs
    used = ledger.used_arcs[~net.sites.is_customer[arcs.origin[ledger.used_arcs]]]
    ends = [(side[used], arcs.product[used], arcs.period[used]) for side in (arcs.origin, arcs.destination)]
    start, end = (np.ravel_multi_index(place, net.shape) for place in ends)
    graph = sparse.csr_array((np.ones(len(used)), (start, end)), (ledger.arrives.size,) * 2)
    _, circle = connected_components(graph, connection="strong")
    if (circling := circle[start] == circle[end]).any():
        yield (
            f"The plan sends goods in a circle through {_sites(ledger, arcs.origin[used[circling]])}. "
            "A minimum, a share or a lane that costs nothing can cause this."
        )


def _new_goods_disposed(ledger: Ledger) -> Iterator[str]:
    """Of a product, more is disposed of than was ever recovered, so the rest was new."""
    net, units = ledger.net, ledger.plan.operation
    operations, outputs = net.operations, net.operations.outputs
    recovers = operations.kind[outputs.operation] == Operation.RECOVER
    recovered = sum_by(outputs.product, recovers * outputs.quantity * units[outputs.operation], net.shape[1])
    disposes = (operations.kind == Operation.DISPOSE) & (units > 0)
    disposed = sum_by(operations.product, disposes * units, net.shape[1])
    for product in np.flatnonzero(~net.is_returned & ledger.exceeds(disposed, recovered)):
        where = _sites(ledger, operations.site[disposes & (operations.product == product)])
        yield (
            f"The plan disposes of {amount(disposed[product] - recovered[product])} new units of "
            f"{net.product_names[product]} at {where}. A minimum, a share, a discount or an income can cause this."
        )


def _free_recovery(ledger: Ledger) -> Iterator[str]:
    net, operations = ledger.net, ledger.net.operations
    outputs = operations.outputs
    is_whole = np.zeros(len(operations), bool)
    is_whole[outputs.operation] = (outputs.quantity == 1) & np.isin(outputs.product, net.returns.product)
    at_plant = np.array(net.role_names)[net.sites.role[operations.site]] == "plant"
    free = (operations.kind == Operation.RECOVER) & operations.by_default & at_plant & is_whole
    if (free := free & (ledger.plan.operation > 0)).any():
        yield (
            f"At {_sites(ledger, operations.site[free])}, each returned unit becomes a whole new one with no recovery "
            "cost: that is a plant's default. To price it or to lose a part, add rows to operations or recipes."
        )
