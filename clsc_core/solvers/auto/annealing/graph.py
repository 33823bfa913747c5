"""See a model as a network flow problem: its balance rows are the nodes, and a column that joins two is an edge."""

import numpy as np
from scipy import sparse

from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import Model
from clsc_core.network.data.arrays import Flags, Floats, Ints, max_by, min_by, sum_by
from clsc_core.network.data.resolved import Pools
from clsc_core.solvers.auto.annealing.pivots import Graph, TreeSolution
from clsc_core.solvers.common.compiling import contiguous


def as_graph(model: Model, lanes: Pools, solution: Floats) -> tuple[Graph, TreeSolution, Ints]:
    """Returns each edge's column too. All other columns keep their values, and all other rows are side constraints."""
    matrix = model.matrix
    is_balance = matrix.rows_of("arrivals", "departures", "demand")
    columns, tail, head = _edges(matrix, is_balance)
    flow = solution[columns]
    node_count = int(is_balance.sum()) + 1
    edge_count = len(columns) + node_count  # with an artificial edge to each node

    side = matrix.with_rows(np.flatnonzero(~is_balance))
    activity = side.coefficients @ solution
    room_below = (activity - side.row_lower).clip(0)
    room_above = (side.row_upper - activity).clip(0)
    terms = side.coefficients[:, columns].tocoo()

    # A side constraint on one edge alone is quicker to keep as that edge's variable bounds.
    is_alone = np.bincount(terms.row, minlength=len(activity))[terms.row] == 1
    row, edge = terms.row[is_alone], terms.col[is_alone]
    changes = np.stack([-room_below[row], room_above[row]]) / terms.data[is_alone]
    lower = np.maximum(matrix.lower[columns], flow + max_by(edge, changes.min(axis=0), len(flow), -np.inf))
    upper = np.minimum(matrix.upper[columns], flow + min_by(edge, changes.max(axis=0), len(flow)))
    shared_terms = (terms.data[~is_alone], (terms.col[~is_alone], terms.row[~is_alone]))
    constraints = sparse.csr_array(shared_terms, (edge_count, len(activity)))

    member_columns = model.variables.flow[lanes.member]
    edge_of_column = np.full(len(matrix.cost) + 1, ABSENT)
    edge_of_column[columns] = np.arange(len(columns))
    pools = _charged_pools(lanes, edge_of_column[member_columns], edge_count)
    member_has_flow = np.append(solution, 0.0)[member_columns] > 0

    artificial = np.zeros(node_count)
    graph = contiguous(
        tail=np.append(tail, np.zeros(node_count, np.int64)),
        head=np.append(head, np.arange(node_count)),
        cost=np.append(matrix.cost[columns], artificial),
        lower=np.append(lower, artificial),
        upper=np.append(upper, artificial),
        first_pool=pools.indptr.astype(np.int64),
        pool=pools.indices.astype(np.int64),
        charge=lanes.charge,
        first_term=constraints.indptr.astype(np.int64),
        constraint=constraints.indices.astype(np.int64),
        coefficient=constraints.data,
    )
    tree = TreeSolution(
        flow=np.append(flow, artificial),
        best_flow=np.append(flow, artificial),
        users=np.bincount(lanes.pool[member_has_flow], minlength=len(lanes)),
        room_below=room_below,
        room_above=room_above,
        parent=np.zeros(node_count, np.int64),
        parent_edge=len(columns) + np.arange(node_count),
        mark=np.zeros(node_count, np.int64),
        cycle=np.zeros(node_count + 1, np.int64),
        sign=np.zeros(node_count + 1),
        child=np.zeros(node_count + 1, np.int64),
        change=np.zeros(len(activity)),
    )
    return Graph(**graph), tree, columns


def _edges(matrix: Matrix, is_balance: Flags) -> tuple[Ints, Ints, Ints]:
    """The continuous columns with at most one -1 and one +1 in the balance rows, and their tails and heads."""
    balances = matrix.coefficients[is_balance].tocoo()
    column_count = len(matrix.cost)
    is_edge = ~matrix.is_integer
    ends = []
    for is_this_end in (balances.data < 0, balances.data > 0):
        column = balances.col[is_this_end]
        is_edge &= np.bincount(column, minlength=column_count) <= 1
        is_edge[column[abs(balances.data[is_this_end]) != 1]] = False
        # A column with no entry at this end gets node 0, the root.
        ends.append(sum_by(column, balances.row[is_this_end] + 1.0, column_count).astype(np.int64))
    tail, head = ends
    columns = np.flatnonzero(is_edge & (tail != head))
    return columns, tail[columns], head[columns]


def _charged_pools(lanes: Pools, member_edges: Ints, edge_count: int) -> sparse.csr_array:
    """By edge and pool: whether flow on that edge incurs that pool's charge."""
    pays = (member_edges != ABSENT) & (lanes.charge[lanes.pool] > 0)
    entries = (pays[pays], (member_edges[pays], lanes.pool[pays]))
    return sparse.csr_array(entries, (edge_count, len(lanes)))
