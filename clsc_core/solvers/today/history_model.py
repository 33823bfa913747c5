"""The MILP for what history leaves open. History's flows are fixed, so any rule may have to be broken."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from clsc_core.milp.constraints.draft import Draft
from clsc_core.milp.constraints.sites import plain_site_capacity
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.model import Formulation
from clsc_core.milp.shortcuts import variable_bounds
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Flags, Floats, Ints, group, max_by, sum_by
from clsc_core.network.data.as_run import AsRun, with_todays_sites_held
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved, Returns
from clsc_core.network.data.site_options import throughput_limits
from clsc_core.network.data.unit_costs import throughputs
from clsc_core.network.presolve.variable_bounds import VariableBounds, most_delivered
from clsc_core.plan.plan import Plan

# The blocks of rows that may be missed. If history breaks a rule that is not named here, Today has no plan.
_ELASTIC_ROWS = (
    *("site_capacity", "min_throughput", "operation_capacity", "operation_minimum", "stock_capacity", "stock_minimum"),
    *("lane_limits", "lane_runs", "lane_minimum", "split_share", "split_max_share", "co2_cap"),
    *("limit_min", "limit_max", "limit_min_share", "limit_max_share"),
)
# Goods that come from nowhere are worse than an order that is not served. If they must, they pass the site's work.
_BEFORE_THE_OPERATION, _AFTER_THE_OPERATION = 2.0, 3.0


class HistoryModel:
    """`deviations` are weights by column, the worst kind first. Each is to be made least in turn, and then the cost."""

    def __init__(self, today: AsRun, formulation: Formulation) -> None:
        self._today, self.net = today, formulation.nodes.net
        self._imbalances: list[tuple[Ints, float]] = []
        model = formulation.build(more=self._add_rows)
        self._x = model.variables
        matrix = self._with_history_fixed(model.matrix)
        self.matrix, broken_rules = _with_slack(matrix)
        topped_up = np.zeros(len(self.matrix.cost))
        column = self._x.flow[today.may_top_up]
        topped_up[column[column != ABSENT]] = 1.0
        self.deviations = [self._missing_goods(), topped_up, broken_rules]

    def _add_rows(self, draft: Draft) -> None:
        plain_site_capacity(draft)
        today, nodes = self._today, draft.nodes
        shipped = np.nan_to_num(today.shipped)
        is_facility = np.repeat(~self.net.sites.is_customer, nodes.count // self.net.shape[0])
        leaves = sum_by(nodes.arc_origin, shipped, nodes.count) * is_facility
        arrives = sum_by(nodes.arc_destination, shipped, nodes.count) * is_facility
        for side, most, sign, weight in (
            ("arrivals", leaves, 1, _BEFORE_THE_OPERATION),
            ("arrivals", arrives, -1, _BEFORE_THE_OPERATION),
            ("departures", leaves, 1, _AFTER_THE_OPERATION),
        ):
            column = draft.matrix.columns("imbalance", most > 0, most)
            draft.matrix.add(draft.balances[side], column, sign)
            self._imbalances.append((column, weight))

    def _with_history_fixed(self, matrix: Matrix) -> Matrix:
        lower, upper, today = matrix.lower.copy(), matrix.upper.copy(), self._today
        arc = np.flatnonzero(~np.isnan(today.shipped) & (self._x.flow != ABSENT))
        lower[self._x.flow[arc]] = today.shipped[arc]
        is_barred = today.is_lacking | (self.net.arcs.too_far_by > 0)
        fixed = arc[(~today.may_top_up | is_barred)[arc]]
        upper[self._x.flow[fixed]] = today.shipped[fixed]
        return replace(matrix, lower=lower, upper=upper)

    def _missing_goods(self) -> Floats:
        true = self._today.net
        must_collect = np.isnan(true.returns.uncollected_cost[self._today.open_returns])
        unserved = self._x.dropped[np.isnan(true.demand.shortage_cost)]
        left = self._x.uncollected[: len(must_collect)][must_collect]
        weights = np.zeros(len(self.matrix.cost))
        for column, weight in [*self._imbalances, (unserved, 1.0), (left, 1.0)]:
            weights[column[column != ABSENT]] = weight
        return weights

    def plan(self, solution: Floats) -> Plan:
        """For `self.net`. History's own figures replace the engine's, which differ by its rounding."""
        plan, shipped = read_plan(self.net, self._x, solution), self._today.shipped
        is_history = ~np.isnan(shipped) & ~(plan.flow > shipped * (1 + 1e-9) + 1e-7)
        return replace(plan, flow=np.where(is_history, shipped, plan.flow))


def history_formulation(today: AsRun) -> Formulation:
    net = _fitted_to_history(today)
    return Formulation(net, upper=_variable_bounds(today, net))


def _fitted_to_history(today: AsRun) -> Resolved:
    """Where history speaks, customers want and return just what it says. Elsewhere they may have to go without."""
    net = with_todays_sites_held(today.net)
    demand, arcs = net.demand, net.arcs
    delivered = today.delivered.reshape(net.shape)
    is_given = ~np.isnan(delivered)
    is_given_next = np.pad(is_given[..., 1:], ((0, 0), (0, 0), (0, 1)))
    demand = replace(
        demand,
        listed=demand.listed | is_given,
        quantity=np.where(is_given, delivered, demand.quantity),
        shortage_cost=np.where(is_given, np.nan, np.nan_to_num(demand.shortage_cost)),
        backorder_cost=np.where(is_given | is_given_next, np.nan, demand.backorder_cost),
    )
    moved = np.flatnonzero(today.shipped > 0)

    def with_several(site: Ints, period: Ints, other: Ints) -> Flags:
        first = moved[group(site[moved], period[moved], other[moved])[1]]
        partners = np.zeros(net.sites.must_open.shape)
        np.add.at(partners, (site[first], period[first]), 1)
        return partners > 1

    sites = replace(
        net.sites,
        capacity=throughput_limits(net),
        single_source=net.sites.single_source & ~with_several(arcs.destination, arcs.arrival, arcs.origin),
        single_outlet=net.sites.single_outlet & ~with_several(arcs.origin, arcs.period, arcs.destination),
    )
    options = replace(net.options, capacity=np.where(net.options.is_current, np.inf, net.options.capacity))
    return replace(net, demand=demand, returns=_returns(today), sites=sites, options=options)


def _returns(today: AsRun) -> Returns:
    """Those that history leaves open, and then one for each node that it collects from."""
    returns, is_open, collected = today.net.returns, today.open_returns, today.collected
    node = np.flatnonzero(~np.isnan(collected))
    site, product, period = np.unravel_index(node, today.net.shape)
    given = {"site": site, "product": product, "returned_as": product, "period": period, "quantity": collected[node]}
    given["uncollected_cost"] = np.full(len(node), np.nan)
    kept = vars(returns) | {"uncollected_cost": np.nan_to_num(returns.uncollected_cost)}
    columns: dict[str, Any] = {
        name: np.append(values[is_open], given.get(name, np.zeros(len(node), values.dtype)))
        for name, values in kept.items()
    }
    return Returns(**columns)


def _variable_bounds(today: AsRun, net: Resolved) -> VariableBounds:
    """With room for history, and for all that it draws along, whatever the capacities."""
    nodes, shipped = Nodes(net), np.nan_to_num(today.shipped)
    to_facilities = sum_by(nodes.arc_destination, shipped * today.is_inner, nodes.count).reshape(net.shape)
    drawing = replace(net, demand=replace(net.demand, quantity=net.demand.quantity + to_facilities))
    upper = variable_bounds(Nodes(_without_capacities(drawing)))
    if not np.isfinite(upper.joined()).all():  # Only capacities keep some income from being endless.
        upper = variable_bounds(Nodes(drawing))
    outputs, leaves = net.operations.outputs, sum_by(nodes.arc_origin, shipped, nodes.count)
    to_send = max_by(outputs.operation, leaves[nodes.output] / outputs.quantity, len(net.operations))
    operation = np.maximum(upper.operation, to_send)
    return replace(
        upper,
        flow=np.maximum(upper.flow, shipped),
        operation=operation,
        throughput=throughputs(net, operation),
        delivered=most_delivered(net),
    )


def _without_capacities(net: Resolved) -> Resolved:
    lifted: dict[str, Any] = {"sites": replace(net.sites, capacity=np.full(net.sites.capacity.shape, np.inf))}
    for name in ("arcs", "operations", "stock"):
        things = getattr(net, name)
        lifted[name] = replace(things, pools=replace(things.pools, capacity=np.full(len(things.pools), np.inf)))
    return replace(net, **lifted)


def _with_slack(matrix: Matrix) -> tuple[Matrix, Floats]:
    """A column for each side on which an elastic row can be missed, and weights that count the misses in goods."""
    is_elastic = matrix.rows_of(*_ELASTIC_ROWS)
    below, above = (np.flatnonzero(is_elastic & np.isfinite(side)) for side in (matrix.row_lower, matrix.row_upper))
    row, count = np.append(below, above), len(below) + len(above)
    entries = matrix.coefficients[:, ~matrix.is_integer]
    size = max_by(entries.indices, np.abs(entries.data), len(is_elastic))[row]
    sign = np.repeat([1.0, -1.0], [len(below), len(above)])
    slack = sparse.csc_array((sign * np.where(size > 0, size, 1.0), (row, np.arange(count))), (len(is_elastic), count))
    # Engines are told that every column is bounded. No miss is greater than all amounts and limits together.
    limits = np.append(matrix.row_lower[below], matrix.row_upper[above])
    most = ((abs(matrix.coefficients) @ matrix.upper)[row] + np.abs(limits)) / np.where(size > 0, size, 1.0)
    wider = replace(
        matrix,
        cost=np.append(matrix.cost, np.zeros(count)),
        lower=np.append(matrix.lower, np.zeros(count)),
        upper=np.append(matrix.upper, most),
        is_integer=np.append(matrix.is_integer, np.zeros(count, bool)),
        unit=np.append(matrix.unit, np.full(count, np.nan)),
        coefficients=sparse.hstack([matrix.coefficients, slack], format="csc"),
        column_blocks=[*matrix.column_blocks, ("slack", count)],
    )
    return wider, np.append(np.zeros(len(matrix.cost)), np.ones(count))
