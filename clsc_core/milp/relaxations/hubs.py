"""Shrink a relaxation, and keep its bound valid: the arcs between two roles all pass through one hub.

An arc is split into the part that leaves its origin and the part that reaches its destination, at costs that add up
to no more than its own. A row that needs only one end of each arc, such as a balance, moves to those parts. Any other
row, such as a limit on one lane, keeps only the side that still holds without the arcs.
"""

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.relaxations.linked import Relaxation
from clsc_core.milp.shortcuts import HUBS
from clsc_core.network.data.arrays import Flags, Ints, group, min_by, sum_by
from clsc_core.network.data.nodes import Nodes


def through_hubs(nodes: Nodes, relaxation: Relaxation) -> Matrix | None:
    """None if a rule is in force for which the shortcut is not declared."""
    if not HUBS.is_valid_for(nodes.net):
        return None
    arcs, role, flow = nodes.net.arcs, nodes.net.sites.role, relaxation.x.flow
    matrix = relaxation.matrix.with_rows(np.flatnonzero(~relaxation.is_link))
    arc = np.flatnonzero(~_kept_apart(nodes) & (flow != ABSENT))
    column = flow[arc]
    hub, hubs = group(role[arcs.origin[arc]], role[arcs.destination[arc]], arcs.product[arc], arcs.period[arc])
    leaving, leavers = group(hub, arcs.origin[arc])
    arriving, arrivers = group(hub, arcs.destination[arc], arcs.arrival[arc])

    on_arcs = matrix.coefficients[:, column]
    by_origin = ~_rows_with(on_arcs != on_arcs[:, leavers[leaving]])
    by_destination = ~by_origin & ~_rows_with(on_arcs != on_arcs[:, arrivers[arriving]])
    parts = [_in_rows(on_arcs[:, leavers], by_origin), _in_rows(on_arcs[:, arrivers], by_destination)]
    loses_arcs = ~by_origin & ~by_destination
    row_lower = np.where(loses_arcs & _rows_with(on_arcs > 0), -np.inf, matrix.row_lower)
    row_upper = np.where(loses_arcs & _rows_with(on_arcs < 0), np.inf, matrix.row_upper)

    arriving_cost = min_by(arriving, matrix.cost[column], len(arrivers))
    leaving_cost = min_by(leaving, matrix.cost[column] - arriving_cost[arriving], len(leavers))
    most = [sum_by(end, matrix.upper[column], len(first)) for end, first in ((leaving, leavers), (arriving, arrivers))]
    ends = np.append(leavers, arrivers)
    signs = np.repeat([1.0, -1.0], [len(leavers), len(arrivers)])
    balance = sparse.csc_array((signs, (hub[ends], np.arange(len(ends)))), (len(hubs), len(ends)))
    rest = matrix.with_columns(np.delete(np.arange(len(matrix.cost)), column))
    return Matrix(
        cost=np.concatenate([rest.cost, leaving_cost, arriving_cost]),
        offset=rest.offset,
        lower=np.append(rest.lower, np.zeros(len(ends))),
        upper=np.concatenate([rest.upper, *most]),
        is_integer=np.append(rest.is_integer, np.zeros(len(ends), bool)),
        unit=np.append(rest.unit, matrix.unit[column[ends]]),
        coefficients=sparse.block_array([[rest.coefficients, sparse.hstack(parts)], [None, balance]], format="csc"),
        row_lower=np.append(row_lower, np.zeros(len(hubs))),
        row_upper=np.append(row_upper, np.zeros(len(hubs))),
        column_blocks=[],
        row_blocks=[],
    )


def _kept_apart(nodes: Nodes) -> Flags:
    """Arcs that would cost the bound a whole row: those that absorb CO2, and those with a site's or group's share."""
    split, arc, goes_there = nodes.split_arcs
    is_kept = nodes.net.arcs.co2 < 0
    is_kept[arc[goes_there & (nodes.net.splits.to_role[split] < 0)]] = True
    return is_kept


def _rows_with(flags: sparse.csc_array) -> Flags:
    rows: Ints = flags.nonzero()[0]
    return np.bincount(rows, minlength=flags.shape[0]) > 0


def _in_rows(entries: sparse.csc_array, rows: Flags) -> sparse.csc_array:
    kept = sparse.csc_array(entries.multiply(rows[:, None]))
    kept.eliminate_zeros()
    return kept
