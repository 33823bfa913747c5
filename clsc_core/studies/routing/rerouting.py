"""Route the goods through sites that are settled, for sample after sample, in one linear program.

Demand and returns that must be served are given up only where no route can take them. The audit costs every plan.
Under a rule that the update of the matrix does not know, each sample gets a model of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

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
from clsc_core.network.data.arrays import Floats, group, max_by, sum_by
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.restriction import has_both_ends_open, restricted
from clsc_core.network.data.unit_costs import arc_unit_costs
from clsc_core.plan.audit import Audit, audit
from clsc_core.plan.plan import Plan
from clsc_core.studies.routing.sampling import Sample, as_stated

# Giving a unit up counts this many times the dearest thing that a unit can meet.
_LAST_RESORT = 1e3
# A lane with a charge that the plan does not pay is taken to run this many times emptier than it could.
_RELUCTANCE = 10.0
_MOST_SECONDS_FOR_CHOICES = 20.0
MOST_SECONDS_TO_BRANCH = 5.0
# A model with few columns gets this long to choose its single sources again.
_SECONDS_FOR_SOURCES, _FEW_COLUMNS = 0.5, 5000


@dataclass(frozen=True)
class Routed:
    report: Audit
    given_up: float  # of demand and returns that must be served


class Rerouter:
    """`net` has each site forced open or closed. No sample may ask for more than the `largest`."""

    def __init__(self, net: Resolved, largest: Sample, planned_flow: Floats | None, missed_cost: float) -> None:
        sites, arcs = net.sites, net.arcs
        self._for_sample = partial(Rerouter, net, planned_flow=planned_flow, missed_cost=missed_cost)
        self._updates_matrix = MATRIX_UPDATES.is_valid_for(net)
        self._kept = np.flatnonzero(has_both_ends_open(net, sites.must_close))
        self._net = restricted(net, self._kept, np.zeros(len(self._kept), bool), sites.must_open, sites.must_close)
        self._arcs, self._largest, self._missed_cost = len(arcs), largest, missed_cost
        widest = self._sampled(largest)
        formulation = Formulation(widest)
        self._model = model = formulation.build(Purpose.ROUTING)
        self._x, self._matrix = model.variables, self._with_last_resorts(model)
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

    def route(self, sample: Sample, seconds: float, seconds_to_branch: float = 0.0) -> Routed | None:
        """None if not even giving up all demand keeps the rules."""
        if not self._updates_matrix and sample is not self._largest:
            return self._for_sample(sample).route(sample, seconds, seconds_to_branch)
        net, matrix = self._sampled(sample), self._matrix_for(sample)
        solutions = self._solutions(matrix, seconds)
        best = self._best(net, solutions)
        if net.sites.single_source.any() and len(matrix.cost) <= _FEW_COLUMNS and self._may_serve_more(best, solutions):
            seconds_to_branch = max(seconds_to_branch, _SECONDS_FOR_SOURCES)
        elif best is None:
            # The linear program cannot keep some discrete rule.
            seconds_to_branch = max(seconds_to_branch, min(seconds, MOST_SECONDS_TO_BRANCH))
        if solutions and seconds_to_branch and not self.is_exact:
            solutions.append(complete(matrix, np.zeros(0, np.int64), np.zeros(0), seconds_to_branch))
            best = self._best(net, solutions)
        if solutions and best is None:
            raise EngineError("No routes were found that pass the audit.")
        return best

    def _may_serve_more(self, best: Routed | None, solutions: Sequence[Floats | None]) -> bool:
        """Other sources may serve what these routes give up, or what they miss and relaxed ones deliver."""
        if best is None or best.given_up:
            return True
        least = min(np.append(each, 0.0)[self._x.dropped].sum() for each in solutions if each is not None)
        return bool(best.report.ledger.plan.dropped.sum() > least + 1e-6)

    def _best(self, net: Resolved, solutions: Sequence[Floats | None]) -> Routed | None:
        routes = []
        for solution in (each for each in solutions if each is not None):
            plan = read_plan(net, self._x, solution)
            report = audit(net, plan)
            if report.passed:
                must_serve, must_collect = self._net.demand.shortage_cost, self._net.returns.uncollected_cost
                given_up = plan.dropped[np.isnan(must_serve)].sum() + plan.uncollected[np.isnan(must_collect)].sum()
                routes.append(Routed(report, float(given_up)))
        return min(routes, key=lambda each: (round(each.given_up, 5), each.report.costing.objective), default=None)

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
        if solution is not None and self._net.sites.single_source.any():
            found.append(self._program.solve(self._from_main_sources(free, solution), seconds))
        return [each for each in found if each is not None]

    def _from_main_sources(self, matrix: Matrix, solution: Floats) -> Matrix:
        arcs, flow = self._net.arcs, np.append(solution, 0.0)[self._x.flow]
        source, first = group(arcs.destination, arcs.arrival, arcs.origin)
        place, places = group(arcs.destination[first], arcs.arrival[first])
        rank = np.argsort(np.argsort(sum_by(source, flow, len(first)))).astype(float)
        is_minor = (rank < max_by(place, rank, len(places))[place])[source]
        shut = self._x.flow[is_minor & self._net.sites.single_source[arcs.destination, arcs.arrival]]
        upper = matrix.upper.copy()
        upper[shut[shut != ABSENT]] = 0.0
        return replace(matrix, upper=upper)

    def _choices(self, stated: Sample, planned_flow: Floats) -> Floats | None:
        net, nothing = self._net, np.zeros(0)
        plan = Plan(net.sites.must_open, planned_flow[self._kept], nothing, nothing, nothing, nothing, nothing)
        solution = start_from(replace(self._model, matrix=self._matrix_for(stated)), plan, _MOST_SECONDS_FOR_CHOICES)
        return None if solution is None else solution.round()

    def _sampled(self, sample: Sample) -> Resolved:
        net, price = self._net, self._missed_cost
        demand, returns, arcs = net.demand, net.returns, net.arcs
        return replace(
            net,
            demand=replace(
                demand, quantity=sample.quantity, shortage_cost=np.nan_to_num(demand.shortage_cost, nan=price)
            ),
            returns=replace(
                returns,
                rate=returns.rate * sample.returns,
                quantity=returns.quantity * sample.returns,
                uncollected_cost=np.nan_to_num(returns.uncollected_cost, nan=price),
            ),
            arcs=replace(
                arcs,
                unit_cost=sample.unit_cost[self._kept],
                pools=replace(arcs.pools, charge=arcs.pools.charge * sample.charges),
            ),
        )

    def _with_last_resorts(self, model: Model) -> Matrix:
        matrix, x, net = model.matrix, model.variables, self._net
        columns = np.append(
            x.dropped[np.isnan(net.demand.shortage_cost)], x.uncollected[np.isnan(net.returns.uncollected_cost)]
        )
        cost = matrix.cost.copy()
        by_unit = ~matrix.is_integer & ~matrix.columns_of("opened", "closed")
        cost[columns[columns != ABSENT]] = _LAST_RESORT * np.abs(cost[by_unit]).max(initial=1e-3)
        return replace(matrix, cost=cost)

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
