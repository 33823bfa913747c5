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
from clsc_core.network.data.arrays import Flags, Floats, Ints, min_by
from clsc_core.solvers.common.compiling import contiguous
from clsc_core.solvers.evaluation.design import DesignSpace

_PENALTY, _FORCED_PENALTY = 1000.0, 20.0
_LIMIT_ROWS = ("limit_min", "limit_max", "limit_min_share", "limit_max_share")
# These count goods in some measure.
_MEASURED_ROWS = ("min_throughput", "stock_minimum", *_LIMIT_ROWS)


class ColumnMap(NamedTuple):
    """Which columns each choice acts on."""

    cost: Floats  # column
    upper: Floats
    needs_open: Ints  # column, 2: the sites and periods that must not be closed; one past the last for none
    lanes: Ints  # column, several: places in DesignSpace.lanes, likewise
    counts: Floats  # column: what a unit adds to their loads
    choice: Ints  # column, several: places in DesignSpace.partners, likewise
    partner: Ints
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
    least_load: Ints  # for each of DesignSpace.with_minimum: the column that holds the minimum while it runs
    limit_slack: Ints  # the slack columns of the limits on flows
    first_slack: int
    penalty: float  # for each unit of slack


def build_program(space: DesignSpace) -> FlowProgram:
    net, nodes, cost_data = space.net, space.nodes, space.cost_data
    periods_left = np.arange(net.shape[2], 0, -1)
    builder = MatrixBuilder()
    x = add_variables(builder, net, space.upper, space.freight)
    draft = Draft(net, nodes, space.upper, builder, x)
    row_blocks = add_rules(draft, Purpose.EVALUATION)
    arrivals, departures = draft.balances["arrivals"], draft.balances["departures"]
    size, extra = _sizes(draft, space.sized)
    threshold, missed = _thresholds(draft, space.supplies)
    least_load, short = _least_loads(draft, space)

    # Goods that are there whatever the design: returns, and stock at the start.
    initial, after = net.stock.initial > 0, net.stock.after_operation
    given = np.concatenate(
        [departures[nodes.returned], departures[nodes.stock[initial & after]], arrivals[nodes.stock[initial & ~after]]]
    )
    stranded = builder.columns("stranded", len(given), np.inf)
    builder.add(given, stranded, -1)
    matrix = builder.finish()
    first_slack = len(matrix.cost) - len(given)
    dearest = np.abs(matrix.cost[~matrix.columns_of("open", "option")]).max(initial=0.0)
    dearest += _dearest_throughput(space)
    penalty = max(_PENALTY * (dearest + space.fixed_per_unit), _forced_cost(draft, matrix)) or 1.0
    matrix.cost[stranded] = penalty
    # A level that is missed costs nothing in truth; it only must not be bought with slack that does.
    matrix.cost[missed] = penalty / 100
    # Nor does a lane that carries nothing miss its minimum. The evaluator counts what the others miss.
    matrix.cost[short] = penalty / 100
    option_cost = space.options.fixed_cost[:, None] + space.options.start_cost[:, None] / periods_left
    matrix.cost[x.option[x.option != ABSENT]] = (option_cost * net.discount)[x.option != ABSENT]
    matrix = _with_slack(matrix, row_blocks, penalty)
    columns = len(matrix.cost)

    upper = matrix.upper.copy()
    upper[x.flow[~space.usable & (x.flow != ABSENT)]] = 0.0
    lane = np.full(len(cost_data.pool_charge), len(space.lanes))
    lane[space.lanes] = np.arange(len(space.lanes))
    opening_cost_per_period = np.abs(cost_data.opening_cost) / periods_left
    column_map = ColumnMap(
        **contiguous(
            cost=matrix.cost,
            upper=upper,
            needs_open=_needs_open(draft, columns),
            lanes=_by_column(draft, columns, lane[cost_data.arc_pools], len(space.lanes)),
            counts=_by_column(draft, columns, cost_data.arc_counts, 1.0),
            choice=_by_column(draft, columns, space.partners.arc_choice, len(space.partners)),
            partner=_by_column(draft, columns, space.partners.arc_partner, 0),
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
    return FlowProgram(matrix, x, column_map, least_load, _limit_slack(matrix), first_slack, penalty)


def _limit_slack(matrix: Matrix) -> Ints:
    slack, rows = np.flatnonzero(matrix.columns_of("slack")), matrix.rows_of(*_LIMIT_ROWS)
    return slack[rows[matrix.coefficients[:, slack].indices]]


def _dearest_throughput(space: DesignSpace) -> float:
    """The most that an option and inventory add to the cost of a unit, at a site that is well used."""
    net, inventories = space.net, space.inventories
    for_each = np.abs(net.options.unit_cost).max(initial=0.0) + inventories.slopes(np.zeros(len(inventories))).max()
    return float(for_each * net.operations.counts.max(initial=0.0))


def _forced_cost(draft: Draft, matrix: Matrix) -> float:
    """More than a unit of demand can cost where shares or recipes force many units along for each one."""
    moved = matrix.columns_of("flow", "operation")
    dearest = np.abs(matrix.cost[moved] * matrix.upper[moved]).max(initial=0.0)
    wanted = draft.upper.delivered.sum() + draft.upper.returned.sum()
    return float(_FORCED_PENALTY * dearest / wanted) if wanted else 0.0


def _by_column(draft: Draft, columns: int, by_arc: np.ndarray, default: float) -> np.ndarray:
    return _spread(np.full((columns, *by_arc.shape[1:]), default, by_arc.dtype), draft.x.flow, by_arc)


def _spread(by_column: np.ndarray, columns: Ints, values: np.ndarray) -> np.ndarray:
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


def _least_loads(draft: Draft, space: DesignSpace) -> tuple[Ints, Ints]:
    pools, each = draft.net.arcs.pools, space.with_minimum
    least, short = (draft.matrix.columns(name, len(each), np.inf) for name in ("least_load", "short_load"))
    row = np.full(len(pools), ABSENT)
    row[space.lanes[each]] = rows = draft.matrix.rows("lane_minimum", len(each), lower=0.0)
    draft.add_pool_totals(row, pools, draft.x.flow)
    draft.matrix.add(rows, short, space.lane_counts[each])
    draft.matrix.add(rows, least, -1)
    return least, short


def _slack_units(matrix: Matrix) -> Floats:
    """For each row, what a unit of slack counts. A tonne that is missed must weigh as much as the units in it."""
    rows = np.flatnonzero(matrix.rows_of(*_MEASURED_ROWS))
    units = np.ones(len(matrix.row_lower))
    if len(rows):
        terms = matrix.coefficients[:, matrix.columns_of("flow", "operation", "stock")][rows].tocoo()
        units[rows] = min_by(terms.row, np.abs(terms.data), len(rows)).clip(max=1)
    return units


def _with_slack(matrix: Matrix, row_blocks: dict[Rule, list[str]], penalty: float) -> Matrix:
    """With a column for each side on which a row may be missed."""

    def may_miss(side: Miss) -> Flags:
        names = [name for rule, names in row_blocks.items() if side in rule.may_be_missed for name in names]
        return matrix.rows_of(*names) & ~matrix.rows_of("limit_base")

    below = may_miss(Miss.BELOW) & np.isfinite(matrix.row_lower)
    above = may_miss(Miss.ABOVE) & np.isfinite(matrix.row_upper)
    rows, is_above = np.nonzero(np.column_stack([below, above]))
    signs = np.where(is_above, -1.0, 1.0) * _slack_units(matrix)[rows]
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
