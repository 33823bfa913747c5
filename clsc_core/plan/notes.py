"""What a valid plan does that the planner may not have meant to allow."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from clsc_core.network.data.arrays import Ints, sum_by
from clsc_core.network.data.resolved import Operation
from clsc_core.plan.ledger import Ledger, pool_totals, pool_units
from clsc_core.plan.limit_table import missed_amounts, rule_labels
from clsc_core.wording import listing, rounded


def plan_notes(ledger: Ledger) -> list[str]:
    kinds = (_missed_rules, _final_stock, _cycles, _new_goods_disposed, _free_recovery, _split_returns)
    return [note for notes in kinds for note in notes(ledger)]


def _sites(ledger: Ledger, sites: Ints) -> str:
    return listing([ledger.net.site_names[site] for site in np.unique(sites)])


def _missed_rules(ledger: Ledger) -> Iterator[str]:
    limits = ledger.net.limits
    missed = np.unique(limits.rule[missed_amounts(ledger).any(axis=0)])
    if len(missed):
        labels = rule_labels(limits.rules)
        names = listing([f'"{labels[rule]}"' for rule in missed])
        which = (
            f"rule {names}, which its penalty allows"
            if len(missed) == 1
            else f"rules {names}, as their penalties allow"
        )
        yield f"The plan misses the {which}."


def _final_stock(ledger: Ledger) -> Iterator[str]:
    """Stock that only fills a minimum was asked for."""
    stock, pools, units = ledger.net.stock, ledger.net.stock.pools, ledger.plan.stock
    has_minimum = pools.minimum > 0
    at_minimum = has_minimum & ~ledger.exceeds(pool_totals(pools, units), pools.minimum, pool_units(pools))
    left = (stock.period == ledger.net.shape[2] - 1) & ledger.exceeds(units, 0.0)
    unasked = left.copy()
    unasked[pools.member[at_minimum[pools.pool]]] = False
    if unasked.any():
        there = left & np.isin(stock.site, stock.site[unasked])
        beyond = (
            ", which is more than the minimum asks for" if there[pools.member[has_minimum[pools.pool]]].any() else ""
        )
        where = _sites(ledger, stock.site[there])
        yield f"The plan ends with {rounded(units[there].sum())} units in stock at {where}{beyond}."


def _split_returns(ledger: Ledger) -> Iterator[str]:
    sites, arcs = ledger.net.sites, ledger.net.arcs
    used = ledger.used_arcs[ledger.exceeds(ledger.plan.flow[ledger.used_arcs], 0.0)]
    used = used[sites.is_customer[arcs.origin[used]] & sites.single_source[arcs.origin[used], arcs.period[used]]]
    outlets = np.unique([arcs.origin[used], arcs.period[used], arcs.destination[used]], axis=1)
    (customer, _), counts = np.unique(outlets[:2], axis=1, return_counts=True)
    if (counts > 1).any():
        yield (
            f"The returns of {_sites(ledger, customer[counts > 1])} go to more than one site in a period: "
            "single_source holds only for what a customer receives. To keep its returns together, set single_outlet."
        )


def _cycles(ledger: Ledger) -> Iterator[str]:
    net, arcs = ledger.net, ledger.net.arcs
    from_customer = net.sites.is_customer[arcs.origin[ledger.used_arcs]]
    used = ledger.used_arcs[~from_customer]
    start = np.ravel_multi_index((arcs.origin[used], arcs.product[used], arcs.period[used]), net.shape)
    end = np.ravel_multi_index((arcs.destination[used], arcs.product[used], arcs.arrival[used]), net.shape)
    nodes = ledger.arrives.size
    graph = sparse.csr_array((np.ones(len(used)), (start, end)), (nodes, nodes))
    _, component = connected_components(graph, connection="strong")
    in_cycle = component[start] == component[end]
    if in_cycle.any():
        yield (
            f"The plan sends goods in a circle through {_sites(ledger, arcs.origin[used[in_cycle]])}. "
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
            f"The plan disposes of {rounded(disposed[product] - recovered[product])} new units of "
            f"{net.product_names[product]} at {where}. A minimum, a share, a discount or an income can cause this."
        )


def _free_recovery(ledger: Ledger) -> Iterator[str]:
    net, operations = ledger.net, ledger.net.operations
    outputs = operations.outputs
    is_whole = np.zeros(len(operations), bool)
    is_whole[outputs.operation] = (outputs.quantity == 1) & np.isin(outputs.product, net.returns.product)
    at_plant = np.array(net.role_names)[net.sites.role[operations.site]] == "plant"
    free = (operations.kind == Operation.RECOVER) & operations.by_default & at_plant & is_whole
    free &= ledger.plan.operation > 0
    if free.any():
        yield (
            f"At {_sites(ledger, operations.site[free])}, each returned unit becomes a whole new one with no recovery "
            "cost: that is a plant's default. To price it or to lose a part, add rows to operations or recipes."
        )
