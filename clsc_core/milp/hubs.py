"""Shrink a relaxation, and keep its bound valid: the arcs between two roles all pass through one hub.

An arc is split into the part that leaves its origin and the part that reaches its destination, at costs that add up
to no more than its own. Limits on lanes, links and CO2 do not see the hubs.
"""

import numpy as np
from scipy import sparse

from clsc_core.milp.matrix import ABSENT, Matrix
from clsc_core.milp.relaxation import Relaxation
from clsc_core.network.arrays import Ints, group, min_by, sum_by
from clsc_core.network.nodes import Nodes


def through_hubs(nodes: Nodes, relaxation: Relaxation) -> Matrix:
    net, matrix, flow = nodes.net, relaxation.matrix, relaxation.x.flow
    arcs, role, rows = net.arcs, net.sites.role, np.flatnonzero(~relaxation.is_link)
    # A share for one site sets its arc apart from the others to that role, and an arc that absorbs CO2 cannot hide.
    split, split_arc, goes_there = nodes.split_arcs
    is_kept = arcs.co2 < 0
    is_kept[split_arc[goes_there & (net.splits.to_site[split] >= 0)]] = True
    arc = np.flatnonzero(~is_kept & (flow != ABSENT))
    column = flow[arc]
    hub, hubs = group(role[arcs.origin[arc]], role[arcs.destination[arc]], arcs.product[arc], arcs.period[arc])
    leaving, leavers = group(hub, arcs.origin[arc])
    arriving, arrivers = group(hub, arcs.destination[arc])

    def part(first: Ints, *blocks: str) -> sparse.csc_array:
        return sparse.csc_array(matrix.coefficients[:, column[first]].multiply(matrix.rows_of(*blocks)[:, None]))

    outward, inward = part(leavers, "departures", "split_share", "split_max_share"), part(arrivers, "arrivals")
    arriving_cost = min_by(arriving, matrix.cost[column], len(arrivers))
    leaving_cost = min_by(leaving, matrix.cost[column] - arriving_cost[arriving], len(leavers))
    most = [sum_by(end, matrix.upper[column], len(first)) for end, first in ((leaving, leavers), (arriving, arrivers))]
    count = len(leavers) + len(arrivers)
    signs = np.repeat([1.0, -1.0], [len(leavers), len(arrivers)])
    balance = sparse.csc_array((signs, (hub[np.append(leavers, arrivers)], np.arange(count))), (len(hubs), count))
    rest = matrix.with_columns(np.delete(np.arange(len(matrix.cost)), column)).with_rows(rows)
    blocks = [[rest.coefficients, sparse.hstack([outward, inward], format="csr")[rows]], [None, balance]]
    return Matrix(
        cost=np.concatenate([rest.cost, leaving_cost, arriving_cost]),
        offset=rest.offset,
        lower=np.append(rest.lower, np.zeros(count)),
        upper=np.concatenate([rest.upper, *most]),
        is_integer=np.append(rest.is_integer, np.zeros(count, bool)),
        coefficients=sparse.block_array(blocks, format="csc"),
        row_lower=np.append(rest.row_lower, np.zeros(len(hubs))),
        row_upper=np.append(rest.row_upper, np.zeros(len(hubs))),
        column_blocks=[],
        row_blocks=[],
    )
