"""Constraint families on how goods move: balances, demand, returns, splits and CO2."""

import numpy as np

from clsc_core.milp.constraints.variables import Draft
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.network.data.arrays import Flags, Floats, Ints, sum_by


def arrivals(d: Draft) -> Ints:
    """What arrives, with stock kept before the operation, is taken in or delivered."""
    inputs = d.net.operations.inputs
    row = _balance_rows(d, "arrivals", ~d.net.stock.after_operation, np.zeros(d.nodes.count))
    d.matrix.add(row[d.nodes.arc_destination], d.x.flow)
    d.matrix.add(row[d.nodes.input], d.x.operation[inputs.operation], -inputs.quantity)
    d.matrix.add(row, d.x.delivered.ravel(), -1)
    return row


def departures(d: Draft) -> Ints:
    """What is given out or returned, with stock kept after the operation, leaves or is left uncollected."""
    outputs, returns, nodes = d.net.operations.outputs, d.net.returns, d.nodes
    row = _balance_rows(
        d, "departures", d.net.stock.after_operation, sum_by(nodes.returned, returns.quantity, nodes.count)
    )
    d.matrix.add(row[nodes.arc_origin], d.x.flow, -1)
    d.matrix.add(row[nodes.output], d.x.operation[outputs.operation], outputs.quantity)
    d.matrix.add(row[nodes.returned], _sold(d), returns.rate)
    d.matrix.add(row[nodes.returned], d.x.uncollected, -1)
    return row


def _balance_rows(d: Draft, name: str, side: Flags, given: Floats) -> Ints:
    nodes = d.nodes
    given = given + sum_by(nodes.stock, d.net.stock.initial * side, nodes.count)
    row = d.matrix.rows(name, nodes.count, -given, -given)
    carries = side & (nodes.stock_next >= 0)
    d.matrix.add(row[nodes.stock[side]], d.x.stock[side], -1)
    d.matrix.add(row[nodes.stock_next[carries]], d.x.stock[carries])
    return row


def _sold(d: Draft) -> Ints:
    """For each return, the column of the delivery that it follows from."""
    return np.append(d.x.delivered, ABSENT)[d.nodes.sold]


def demand(d: Draft) -> None:
    """What is wanted or still owed is delivered, dropped or owed on."""
    quantity = d.net.demand.quantity
    row = d.matrix.rows("demand", d.most.delivered > 0, quantity, quantity)
    for column in (d.x.delivered, d.x.dropped, d.x.owed):
        d.matrix.add(row, column)
    d.matrix.add(row[..., 1:], d.x.owed[..., :-1], -1)


def uncollected_limit(d: Draft) -> None:
    """Where products come back under one name, none is left in greater amount than it is returned."""
    returns = d.net.returns
    shared = np.bincount(d.nodes.returned)[d.nodes.returned] > 1
    row = d.matrix.rows("uncollected_limit", shared & (d.x.uncollected != ABSENT), upper=returns.quantity)
    d.matrix.add(row, d.x.uncollected)
    d.matrix.add(row, _sold(d), -returns.rate)


def splits(d: Draft) -> None:
    """The flow to a destination keeps within its shares of all that leaves."""
    least, most = d.net.splits.min_share, d.net.splits.max_share
    split, arc, goes_there = d.nodes.split_arcs
    exact = least == most
    at_least = d.matrix.rows("split_share", exact | (least > 0), 0.0, np.where(exact, 0.0, np.inf))
    d.matrix.add(at_least[split], d.x.flow[arc], goes_there - least[split])
    at_most = d.matrix.rows("split_max_share", ~exact & (most < 1), upper=0.0)
    d.matrix.add(at_most[split], d.x.flow[arc], goes_there - most[split])


def co2_cap(d: Draft) -> None:
    """Lanes and operations together emit no more than the cap."""
    if np.isfinite(d.net.co2_cap):
        row = d.matrix.rows("co2_cap", 1, upper=d.net.co2_cap)
        d.matrix.add(row, d.x.flow, d.net.arcs.co2)
        d.matrix.add(row, d.x.operation, d.net.operations.co2)
