"""Route the goods through sites that are settled, for sample after sample, in one linear program.

Demand and returns that must be served are given up only where no route can take them, and a rule of `limits` is
missed only where that saves them, or where no routes keep it. The audit costs every plan.
Under a rule that the update of the matrix does not know, each sample gets a model of its own.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from clsc_core.milp.constraints.part_loads import PartLoads
from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.engines.contract import EngineError
from clsc_core.milp.engines.highs import complete
from clsc_core.milp.engines.matrix import ABSENT, Matrix
from clsc_core.milp.engines.repeated import RepeatedProgram
from clsc_core.milp.model import Formulation, Model
from clsc_core.milp.shortcuts import MATRIX_UPDATES
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import read_plan
from clsc_core.network.data.arrays import Flags, Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.restriction import has_both_ends_open, restricted
from clsc_core.network.data.unit_costs import arc_unit_costs, operation_unit_costs
from clsc_core.plan.audit import Audit, audit
from clsc_core.plan.limit_table import missed_amounts
from clsc_core.plan.plan import Plan
from clsc_core.studies.framework.missed_orders import MissedCost
from clsc_core.studies.framework.rules import must_hold
from clsc_core.studies.routing.rounding import arcs_to_shut, has_discrete_lanes
from clsc_core.studies.routing.sampling import Sample, as_stated

# Giving a unit up counts this many times the dearest thing that a unit can meet.
_LAST_RESORT = 1e3
# Missing a rule by a unit counts this many times that thing. Giving a unit up is then dearer again.
_RULE_WEIGHT = 1e2
_NOT_BY_UNIT = ("opened", "closed", "option_move", "option_start", "limit_missed")
_MOST_ROUNDINGS = 4
# A lane with a charge that the plan does not pay is taken to run this many times emptier than it could.
_RELUCTANCE = 10.0
_MOST_SECONDS_FOR_CHOICES = 20.0
MOST_SECONDS_TO_BRANCH = 5.0
# A model with few columns gets this long to choose its single sources, single outlets and lanes with a minimum again.
_SECONDS_FOR_SOURCES, _FEW_COLUMNS = 0.5, 5000


@dataclass(frozen=True)
class Routed:
    report: Audit
    given_up: float  # of demand and returns that must be served
    missed: Floats  # for each limit that must hold, by how much it does not; 0 for the others

    @property
    def keeps_all(self) -> bool:
        return not (self.given_up or self.missed.any())


def _rank(routed: Routed) -> tuple[float, float, float]:
    return round(routed.given_up, 5), round(routed.missed.sum(), 5), routed.report.costing.objective


def _heaviest(net: Resolved) -> Floats:
    """For each limit, the most that one unit counts toward it."""
    rules = net.limits.rules
    return np.max(rules.counts, axis=1, where=rules.products, initial=1e-9)[net.limits.rule]


def _dearest_miss(net: Resolved, penalty: Floats) -> float:
    """The most in penalties that one unit can cause under one limit."""
    return float(np.nan_to_num(penalty * _heaviest(net)).max())


def _with_dear_misses(net: Resolved, limits: Flags) -> Resolved:
    """With a penalty on these limits that no saving in cost makes up for."""
    demand, returns = net.demand, net.returns
    costs = [arc_unit_costs(net, net.arcs.unit_cost), operation_unit_costs(net, net.operations.unit_cost)]
    costs += [demand.price, demand.shortage_cost, returns.uncollected_cost, returns.collection_cost]
    dearest = max(np.abs(np.nan_to_num(each)).max(initial=1e-3) for each in costs)
    penalty = _RULE_WEIGHT * max(dearest, _dearest_miss(net, net.limits.penalty)) / _heaviest(net)
    return replace(net, limits=replace(net.limits, penalty=np.where(limits, penalty, net.limits.penalty)))


class Rerouter:
    """`net` has each site forced open or closed. No sample may ask for more than the `largest`."""

    def __init__(
        self,
        net: Resolved,
        largest: Sample,
        planned_flow: Floats | None,
        missed_cost: MissedCost,
        is_lenient: bool = False,
    ) -> None:
        """If it `is_lenient`, the limits that must hold may be missed, as little as can be, and nothing is paid."""
        sites, arcs = net.sites, net.arcs
        self._like_this = partial(Rerouter, net, planned_flow=planned_flow, missed_cost=missed_cost)
        self._is_lenient, self._must_hold = is_lenient, must_hold(net)
        self._updates_matrix = MATRIX_UPDATES.is_valid_for(net)
        self._kept = np.flatnonzero(has_both_ends_open(net, sites.must_close))
        self._net = restricted(net, self._kept, np.zeros(len(self._kept), bool), sites.must_open, sites.must_close)
        self._arcs, self._largest, self._missed_cost = len(arcs), largest, missed_cost
        stated = net.demand.shortage_cost
        self._shortage_cost = np.where(np.isnan(stated), missed_cost.of_demand(net), stated)
        widest = self._sampled(largest)
        formulation = Formulation(_with_dear_misses(widest, self._must_hold) if is_lenient else widest)
        self._model = model = formulation.build(Purpose.ROUTING)
        self._x = model.variables
        self._matrix = self._with_options_held(self._with_last_resorts(model, formulation.nodes.net.limits.penalty))
        at_one = replace(widest, arcs=replace(widest.arcs, unit_cost=np.ones(len(self._kept))))
        self._charged_units = PartLoads(at_one, formulation.upper).linear_freight()
        self._is_choice = self._matrix.is_integer & (self._matrix.lower < self._matrix.upper)
        self.is_exact = formulation.is_exact and not self._is_choice.any()
        self._find_returns()
        self._planned: Floats | None = None
        if not self.is_exact and planned_flow is not None:
            self._planned = self._choices(as_stated(net), planned_flow)
        self._program = RepeatedProgram(self._matrix)
        self._planned_program = None if self._planned is None else RepeatedProgram(self._matrix)

    @cached_property
    def _lenient(self) -> "Rerouter":
        return self._like_this(self._largest, is_lenient=True)

    def route(self, sample: Sample, seconds: float, seconds_to_branch: float = 0.0) -> Routed | None:
        """None if not even giving up all demand, and missing the rules of `limits`, keeps the other rules."""
        if not self._must_hold.any():
            return self._route(sample, seconds, seconds_to_branch)
        strict = None
        with contextlib.suppress(EngineError):
            strict = self._route(sample, seconds, seconds_to_branch)
        if strict is not None and not strict.given_up:
            return strict
        lenient = self._lenient._route(sample, seconds, seconds_to_branch)
        return min(filter(None, (strict, lenient)), key=_rank, default=None)

    def _route(self, sample: Sample, seconds: float, seconds_to_branch: float) -> Routed | None:
        if not self._updates_matrix and sample is not self._largest:
            return self._like_this(sample, is_lenient=self._is_lenient)._route(sample, seconds, seconds_to_branch)
        net, matrix = self._sampled(sample), self._matrix_for(sample)
        solutions = self._solutions(matrix, seconds)
        best = self._best(net, solutions)
        if best is not None and has_discrete_lanes(net) and len(matrix.cost) <= _FEW_COLUMNS:
            seconds_to_branch = max(seconds_to_branch, _SECONDS_FOR_SOURCES * self._may_serve_more(best, solutions))
        elif best is None:
            # The linear program cannot keep some discrete rule.
            seconds_to_branch = max(seconds_to_branch, min(seconds, MOST_SECONDS_TO_BRANCH))
        if solutions and seconds_to_branch and not self.is_exact:
            solutions.append(complete(matrix, np.zeros(0, np.int64), np.zeros(0), seconds_to_branch))
            best = self._best(net, solutions)
        if solutions and best is None:
            raise EngineError("No routes were found that pass the audit.")
        return best

    def _may_serve_more(self, best: Routed, solutions: Sequence[Floats | None]) -> bool:
        """Other lanes may serve what these routes give up, or what they miss and relaxed ones deliver."""
        if not best.keeps_all:
            return True
        least = min(np.append(each, 0.0)[self._x.dropped].sum() for each in solutions if each is not None)
        return bool(best.report.ledger.plan.dropped.sum() > least + 1e-6)

    def _best(self, net: Resolved, solutions: Sequence[Floats | None]) -> Routed | None:
        routes, none = [], np.zeros(len(net.limits))
        for solution in (each for each in solutions if each is not None):
            plan = read_plan(net, self._x, solution)
            report = audit(net, plan)
            if report.passed:
                must_serve, must_collect = self._net.demand.shortage_cost, self._net.returns.uncollected_cost
                given_up = plan.dropped[np.isnan(must_serve)].sum() + plan.uncollected[np.isnan(must_collect)].sum()
                missed = missed_amounts(report.ledger).sum(axis=0) * self._must_hold if self._is_lenient else none
                routes.append(Routed(report, float(given_up), missed))
        return min(routes, key=_rank, default=None)

    def whole(self, plan: Plan) -> Plan:
        flow = np.zeros(self._arcs)
        flow[self._kept] = plan.flow
        return replace(plan, flow=flow)

    def _solutions(self, matrix: Matrix, seconds: float) -> list[Floats | None]:
        """With the plan's own lanes, sources, discounts and sizes, and then with those left free."""
        found, free = [], matrix
        if self._planned is not None and self._planned_program is not None:
            lower, upper = (np.where(self._is_choice, self._planned, limit) for limit in (matrix.lower, matrix.upper))
            found.append(self._planned_program.solve(replace(matrix, lower=lower, upper=upper), seconds))
            weight = np.where(matrix.columns_of("lane_used"), _RELUCTANCE * (self._planned == 0), 1.0)
            free = replace(matrix, cost=matrix.cost * weight)
        found.append(solution := self._program.solve(free, seconds))
        # Shutting one lane that is below its minimum can leave another below its own.
        rounds = _MOST_ROUNDINGS if self._net.arcs.pools.minimum.any() else has_discrete_lanes(self._net)
        for _ in range(rounds):
            if solution is None:
                break
            shut = self._x.flow[arcs_to_shut(self._net, np.append(solution, 0.0)[self._x.flow])]
            upper = free.upper.copy()
            upper[shut[shut != ABSENT]] = 0.0
            if (upper == free.upper).all():
                break
            free = replace(free, upper=upper)
            found.append(solution := self._program.solve(free, seconds))
        return [each for each in found if each is not None]

    def _choices(self, stated: Sample, planned_flow: Floats) -> Floats | None:
        net, nothing = self._net, np.zeros(0)
        plan = Plan(net.sites.must_open, planned_flow[self._kept], nothing, nothing, nothing, nothing, nothing)
        # Its options are not given: they are held already, or else follow from its flows.
        model = replace(
            self._model, matrix=self._matrix_for(stated), variables=replace(self._x, option=self._x.option[:0])
        )
        solution = start_from(model, plan, _MOST_SECONDS_FOR_CHOICES)
        return None if solution is None else solution.round()

    def _sampled(self, sample: Sample) -> Resolved:
        net = self._net
        demand, returns, arcs = net.demand, net.returns, net.arcs
        if self._is_lenient:
            net = replace(net, limits=replace(net.limits, penalty=np.nan_to_num(net.limits.penalty)))
        return replace(
            net,
            demand=replace(demand, quantity=sample.quantity, shortage_cost=self._shortage_cost),
            returns=replace(
                returns,
                rate=returns.rate * sample.returns,
                quantity=returns.quantity * sample.returns,
                uncollected_cost=np.nan_to_num(returns.uncollected_cost, nan=self._missed_cost.each),
            ),
            arcs=replace(
                arcs,
                unit_cost=sample.unit_cost[self._kept],
                pools=replace(arcs.pools, charge=arcs.pools.charge * sample.charges),
            ),
        )

    def _with_last_resorts(self, model: Model, penalty: Floats) -> Matrix:
        matrix, x, net = model.matrix, model.variables, self._net
        columns = np.append(
            x.dropped[np.isnan(net.demand.shortage_cost)], x.uncollected[np.isnan(net.returns.uncollected_cost)]
        )
        cost = matrix.cost.copy()
        by_unit = ~matrix.is_integer & ~matrix.columns_of(*_NOT_BY_UNIT)
        dearest = np.abs(cost[by_unit]).max(initial=1e-3)
        if len(net.limits):
            dearest = max(dearest, _dearest_miss(net, penalty))
        cost[columns[columns != ABSENT]] = _LAST_RESORT * dearest
        return replace(matrix, cost=cost)

    def _with_options_held(self, matrix: Matrix) -> Matrix:
        """The rows imply these bounds. With them, an option that is forced is no choice."""
        options, sites, columns = self._net.options, self._net.sites, self._x.option
        allowed = np.zeros(sites.must_open.shape)
        np.add.at(allowed, options.site, options.is_allowed)
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        lower[columns[options.is_allowed & (sites.must_open & (allowed == 1))[options.site]]] = 1.0
        upper[columns[options.is_allowed & sites.must_close[options.site]]] = 0.0
        return replace(matrix, lower=lower, upper=upper)

    def _find_returns(self) -> None:
        """Each return has a column for leaving it, and the rows of those columns are the ones about returns."""
        matrix, entries = self._matrix, self._matrix.coefficients
        self._return_rows = np.unique(entries[:, matrix.columns_of("uncollected")].indices)
        of_deliveries = np.repeat(matrix.columns_of("delivered"), np.diff(entries.indptr))
        self._rate_entries = of_deliveries & np.isin(entries.indices, self._return_rows)

    def _matrix_for(self, sample: Sample) -> Matrix:
        if not self._updates_matrix:
            return self._matrix
        matrix, x, net = self._matrix, self._x, self._net
        cost, upper = matrix.cost.copy(), matrix.upper.copy()
        limits = np.array([matrix.row_lower, matrix.row_upper])
        by_arc = arc_unit_costs(net, self._charged_units * sample.unit_cost[self._kept])
        cost[x.flow[x.flow != ABSENT]] = by_arc[x.flow != ABSENT]
        cost[matrix.columns_of("lane_used")] *= sample.charges
        limits[:, matrix.rows_of("demand")] = sample.quantity[x.delivered != ABSENT]
        upper[x.dropped[x.dropped != ABSENT]] = sample.quantity[x.dropped != ABSENT]
        # A factor of 0 would take entries out of the engine's matrix.
        entries, share = matrix.coefficients.copy(), max(sample.returns, 1e-8) / self._largest.returns
        entries.data[self._rate_entries] *= share
        limits[:, self._return_rows] *= share
        return replace(matrix, cost=cost, upper=upper, row_lower=limits[0], row_upper=limits[1], coefficients=entries)
