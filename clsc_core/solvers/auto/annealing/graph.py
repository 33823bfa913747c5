"""See a model as goods on a graph: its balances are the nodes, and a column that joins two of them is an edge."""

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.model import Model
from clsc_core.network.data.arrays import Floats, Ints, max_by, min_by, sum_by
from clsc_core.network.data.resolved import Pools
from clsc_core.solvers.auto.annealing.pivots import Graph, State
from clsc_core.solvers.common.compiling import uniform


def as_graph(model: Model, lanes: Pools, solution: Floats) -> tuple[Graph, State, Ints]:
    """Returns each edge's column too. All other columns keep their values, and all other rows are limits."""
    matrix = model.matrix
    is_balance = matrix.rows_of("arrivals", "departures", "demand")
    balances, count = matrix.coefficients[is_balance].tocoo(), len(matrix.cost)
    nodes = balances.shape[0] + 1
    ends, is_edge = [], ~matrix.is_integer
    for side in (balances.data < 0, balances.data > 0):
        column = balances.col[side]
        is_edge &= np.bincount(column, minlength=count) <= 1
        is_edge[column[abs(balances.data[side]) != 1]] = False
        ends.append(sum_by(column, balances.row[side] + 1.0, count).astype(np.int64))
    columns = np.flatnonzero(is_edge & (ends[0] != ends[1]))
    flow = solution[columns]

    others = matrix.with_rows(np.flatnonzero(~is_balance))
    level, terms = others.coefficients @ solution, others.coefficients[:, columns].tocoo()
    below, above = (level - others.row_lower).clip(0), (others.row_upper - level).clip(0)
    # A limit on one edge alone is quicker to keep as its bounds.
    is_alone = np.bincount(terms.row, minlength=len(level))[terms.row] == 1
    row, edge = terms.row[is_alone], terms.col[is_alone]
    steps = np.stack([-below[row], above[row]]) / terms.data[is_alone]
    lower = np.maximum(matrix.lower[columns], flow + max_by(edge, steps.min(axis=0), len(flow), -np.inf))
    upper = np.minimum(matrix.upper[columns], flow + min_by(edge, steps.max(axis=0), len(flow)))

    edges, nothing = len(columns) + nodes, np.zeros(nodes)
    limits = sparse.csr_array(
        (terms.data[~is_alone], (terms.col[~is_alone], terms.row[~is_alone])), (edges, len(level))
    )
    edge_of = np.full(count + 1, ABSENT)
    edge_of[columns] = np.arange(len(columns))
    lane_column = model.variables.flow[lanes.member]
    pays = (edge_of[lane_column] != ABSENT) & (lanes.charge[lanes.pool] > 0)
    pools = sparse.csr_array((pays[pays], (edge_of[lane_column[pays]], lanes.pool[pays])), (edges, len(lanes)))
    graph = uniform(
        tail=np.append(ends[0][columns], np.zeros(nodes, np.int64)),
        head=np.append(ends[1][columns], np.arange(nodes)),
        cost=np.append(matrix.cost[columns], nothing),
        lower=np.append(lower, nothing),
        upper=np.append(upper, nothing),
        first_pool=pools.indptr.astype(np.int64),
        pool=pools.indices.astype(np.int64),
        charge=lanes.charge,
        first_term=limits.indptr.astype(np.int64),
        limit=limits.indices.astype(np.int64),
        weight=limits.data,
    )
    state = State(
        flow=np.append(flow, nothing),
        best_flow=np.append(flow, nothing),
        users=np.bincount(lanes.pool[np.append(solution, 0.0)[lane_column] > 0], minlength=len(lanes)),
        room_below=below,
        room_above=above,
        parent=np.zeros(nodes, np.int64),
        parent_edge=len(columns) + np.arange(nodes),
        mark=np.zeros(nodes, np.int64),
        cycle=np.zeros(nodes + 1, np.int64),
        sign=np.zeros(nodes + 1),
        below=np.zeros(nodes + 1, np.int64),
        change=np.zeros(len(level)),
    )
    return Graph(**graph), state, columns
