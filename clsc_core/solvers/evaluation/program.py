"""The linear program of a network's quantities. A design only sets its columns' costs and bounds.

Slack columns make every design solvable, so that an infeasible one still tells by how much it is.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from clsc_core.milp.constraints import sites
from clsc_core.milp.constraints.draft import Draft, Variables
from clsc_core.milp.constraints.rule import Miss, Purpose, Rule
from clsc_core.milp.constraints.rules import add_rules
from clsc_core.milp.engines.matrix import ABSENT, Matrix, MatrixBuilder
from clsc_core.milp.variables import add_variables
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.solvers.common.compiling import contiguous
from clsc_core.solvers.evaluation.design import DesignSpace

_PENALTY, _FORCED_PENALTY = 1000.0, 20.0


class ColumnMap(NamedTuple):
    """Which columns each choice acts on."""

    cost: Floats  # column
    upper: Floats
    needs_open: Ints  # column, 2: the sites and periods that must not be closed; one past the last for none
    lanes: Ints  # column, 2: places in DesignSpace.lanes, likewise
    receiver: Ints  # column: its place in DesignSpace.receivers, likewise
    origin: Ints
    open: Ints  # site and period: its column
    open_cost: Floats
    supply: Ints  # for each of DesignSpace.supplies: its column
    threshold: Ints  # and the column that holds its level's least quantity
    level_from: Floats
    level_saving: Floats
    size: Ints  # for each of DesignSpace.sized: the column of the size paid for
    extra: Ints  # and of size beyond it
    size_step: Floats
    curved: Ints  # for each of DesignSpace.curved: its column
    curve: Floats
    vehicle: Floats
    full_load_cost: Floats


@dataclass(frozen=True, eq=False)
class FlowProgram:
    matrix: Matrix
    x: Variables
    column_map: ColumnMap
    first_slack: int
    penalty: float  # for each unit of slack


def build_program(space: DesignSpace) -> FlowProgram:
    net, nodes, cost_data = space.net, space.nodes, space.cost_data
    builder = MatrixBuilder()
    x = add_variables(builder, net, space.upper, space.freight)
    draft = Draft(net, nodes, space.upper, builder, x)
    row_blocks = add_rules(draft, Purpose.EVALUATION)
    arrivals, departures = draft.balances["arrivals"], draft.balances["departures"]
    size, extra = _sizes(draft, space.sized)
    threshold, missed = _thresholds(draft, space.supplies)

    # Goods that are there whatever the design: returns, and stock at the start.
    initial, after = net.stock.initial > 0, net.stock.after_operation
    given = np.concatenate(
        [departures[nodes.returned], departures[nodes.stock[initial & after]], arrivals[nodes.stock[initial & ~after]]]
    )
    stranded = builder.columns("stranded", len(given), np.inf)
    builder.add(given, stranded, -1)
    matrix = builder.finish()
    first_slack = len(matrix.cost) - len(given)
    dearest = np.abs(np.delete(matrix.cost, x.open[x.open != ABSENT])).max(initial=0.0)
    penalty = max(_PENALTY * (dearest + space.fixed_per_unit), _forced_cost(draft, matrix)) or 1.0
    matrix.cost[stranded] = penalty
    # A level that is missed costs nothing in truth; it only must not be bought with slack that does.
    matrix.cost[missed] = penalty / 100
    matrix = _with_slack(matrix, row_blocks, penalty)
    columns = len(matrix.cost)

    upper = matrix.upper.copy()
    upper[x.flow[~space.usable & (x.flow != ABSENT)]] = 0.0
    lane = np.full(len(cost_data.pool_charge), len(space.lanes))
    lane[space.lanes] = np.arange(len(space.lanes))
    periods_left = np.arange(net.shape[2], 0, -1)
    opening_cost_per_period = np.abs(cost_data.opening_cost) / periods_left
    column_map = ColumnMap(
        **contiguous(
            cost=matrix.cost,
            upper=upper,
            needs_open=_needs_open(draft, columns),
            lanes=_spread(np.full((columns, 2), len(space.lanes)), x.flow, lane[cost_data.arc_pools]),
            receiver=_spread(np.full(columns, len(space.receivers)), x.flow, space.arc_receiver),
            origin=_spread(np.zeros(columns, np.int64), x.flow, net.arcs.origin),
            open=x.open.ravel(),
            open_cost=(cost_data.fixed_cost.clip(0) + opening_cost_per_period).ravel(),
            supply=x.operation[space.supplies],
            threshold=threshold,
            level_from=cost_data.level_from,
            level_saving=cost_data.level_saving,
            size=size,
            extra=extra,
            size_step=cost_data.size_step[space.sized],
            curved=x.flow[space.curved],
            curve=cost_data.arc_curve[space.curved],
            vehicle=cost_data.arc_vehicle[space.curved],
            full_load_cost=cost_data.arc_cost[space.curved],
        )
    )
    return FlowProgram(matrix, x, column_map, first_slack, penalty)


def _forced_cost(draft: Draft, matrix: Matrix) -> float:
    """More than a unit of demand can cost where shares or recipes force many units along for each one."""
    moved = matrix.columns_of("flow", "operation")
    dearest = np.abs(matrix.cost[moved] * matrix.upper[moved]).max(initial=0.0)
    wanted = draft.upper.delivered.sum() + draft.upper.returned.sum()
    return float(_FORCED_PENALTY * dearest / wanted) if wanted else 0.0


def _spread(by_column: Ints, columns: Ints, values: Ints) -> Ints:
    by_column[columns[columns != ABSENT]] = values[columns != ABSENT]
    return by_column


def _needs_open(draft: Draft, columns: int) -> Ints:
    net, periods = draft.net, draft.net.shape[2]
    arcs, operations, stock = net.arcs, net.operations, net.stock
    none = draft.x.open.size

    def place(site: Ints, period: Ints) -> Ints:
        return np.where(net.sites.is_customer[site] | (period == periods), none, site * periods + period)

    needs_open = np.full((columns, 2), none)
    for column, one, other in (
        (draft.x.flow, place(arcs.origin, arcs.period), place(arcs.destination, arcs.arrival)),
        (draft.x.operation, place(operations.site, operations.period), np.full(len(operations), none)),
        (draft.x.stock, place(stock.site, stock.period), place(stock.site, stock.period + 1)),
    ):
        _spread(needs_open, column, np.column_stack([one, other]))
    return needs_open


def _sizes(draft: Draft, sized: Ints) -> tuple[Ints, Ints]:
    size, extra = (draft.matrix.columns(name, len(sized), np.inf) for name in ("size", "extra_size"))
    is_sized = np.zeros(draft.x.open.shape, bool)
    is_sized[sized] = True
    row = draft.matrix.rows("size_fits", is_sized, upper=0.0)
    sites.add_throughput(draft, row)
    for column in (size, extra):
        draft.matrix.add(row[sized], column[:, None], -1)
    return size, extra


def _thresholds(draft: Draft, supplies: Ints) -> tuple[Ints, Ints]:
    threshold, missed = (draft.matrix.columns(name, len(supplies), np.inf) for name in ("threshold", "missed"))
    row = draft.matrix.rows("discount_from", len(supplies), lower=0.0)
    for column, sign in ((draft.x.operation[supplies], 1), (missed, 1), (threshold, -1)):
        draft.matrix.add(row, column, sign)
    return threshold, missed


def _with_slack(matrix: Matrix, row_blocks: dict[Rule, list[str]], penalty: float) -> Matrix:
    """With a column for each side on which a row may be missed."""

    def may_miss(side: Miss) -> Flags:
        names = [name for rule, names in row_blocks.items() if side in rule.may_be_missed for name in names]
        return matrix.rows_of(*names)

    below = may_miss(Miss.BELOW) & np.isfinite(matrix.row_lower)
    above = may_miss(Miss.ABOVE) & np.isfinite(matrix.row_upper)
    rows, is_above = np.nonzero(np.column_stack([below, above]))
    signs = np.where(is_above, -1.0, 1.0)
    slack = sparse.csc_array((signs, (rows, np.arange(len(rows)))), (len(matrix.row_lower), len(rows)))
    return Matrix(
        cost=np.append(matrix.cost, np.full(len(rows), penalty)),
        offset=matrix.offset,
        lower=np.zeros(len(matrix.cost) + len(rows)),
        upper=np.append(matrix.upper, np.full(len(rows), np.inf)),
        is_integer=np.zeros(len(matrix.cost) + len(rows), bool),
        unit=np.append(matrix.unit, np.full(len(rows), np.nan)),
        coefficients=sparse.hstack([matrix.coefficients, slack], format="csc"),
        row_lower=matrix.row_lower,
        row_upper=matrix.row_upper,
        column_blocks=[*matrix.column_blocks, ("slack", len(rows))],
        row_blocks=matrix.row_blocks,
    )
