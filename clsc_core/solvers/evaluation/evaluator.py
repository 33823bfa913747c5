"""The evaluator: solve the linear program for a design, cost the result, and offer each better plan as incumbent."""

import math
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.engines.warm import WarmProgram
from clsc_core.milp.variables import noise_of, read_plan
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.plan.plan import Plan
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.stopping import StopSearch
from clsc_core.solvers.evaluation.design import OPEN, Design, DesignSpace
from clsc_core.solvers.evaluation.lp_update import apply_design, site_slopes
from clsc_core.solvers.evaluation.option_costs import options_run
from clsc_core.solvers.evaluation.program import build_program
from clsc_core.solvers.evaluation.schedule import count_open
from clsc_core.solvers.evaluation.solution import Quantities, Solution

_CACHE_BYTES = 200e6


@dataclass(frozen=True, eq=False)
class Evaluation:
    solution: Solution
    slack: float  # by how many units the design is infeasible
    value: float  # the cost, with a penalty for slack
    breaks_a_limit: bool = False  # one that must hold
    misses_a_limit: bool = False  # that, or one with a penalty


class Evaluator:
    def __init__(self, incumbent: Incumbent, space: DesignSpace) -> None:
        self.space, self._incumbent = space, incumbent
        self.best: Evaluation | None = None
        self.solves = 0
        self._program = program = build_program(space)
        self._warm = WarmProgram(program.matrix)
        self._cache: dict[bytes, Evaluation] = {}
        self._noise = noise_of(space.net)
        x, cost_data = program.x, space.cost_data
        self.columns = len(program.matrix.cost)
        self.rows = len(program.matrix.row_lower)
        self._arc = np.full(self.columns, ABSENT)
        self._arc[x.flow[x.flow != ABSENT]] = np.flatnonzero(x.flow != ABSENT)
        others = np.concatenate([each.ravel() for each in (x.stock, x.delivered, x.dropped, x.owed, x.uncollected)])
        self._limit_missed = np.flatnonzero(program.matrix.columns_of("limit_missed"))
        further = np.flatnonzero(program.matrix.columns_of("collected", "limit_missed"))
        self._others = np.append(others[others != ABSENT], further)
        self._other_costs = program.matrix.cost[self._others]
        self._values = np.zeros(self.columns + 1)
        # No saving on sites and lanes makes up for being infeasible.
        fixed_costs = (
            cost_data.fixed_cost,
            cost_data.opening_cost,
            cost_data.closing_cost,
            cost_data.pool_charge,
            cost_data.step_cost,
            np.outer(space.options.fixed_cost + space.options.start_cost, space.net.discount),
        )
        self._fixed_penalty = sum(float(np.abs(each).sum()) for each in fixed_costs) + program.penalty
        if space.inventories:
            self._fixed_penalty += space.inventories.cost(space.upper.throughput)
        # A slope that keeps goods off a lane unless there is no other way.
        self.steep_slope = program.penalty / 200
        # These rules tie sites and periods together, so that a schedule can break them.
        self._checks_schedule = space.has_needs or cost_data.groups.shape[1] > 1 or space.net.stock.pools.minimum.any()
        bytes_each = 2000 + 40 * (len(program.matrix.row_lower) + len(cost_data.pool_charge))
        self.most_cached = max(int(_CACHE_BYTES / bytes_each), 16)

    def evaluate(self, design: Design) -> Evaluation:
        """For a complete design, which relaxes no choice. Results are cached."""
        key = design.key()
        if key not in self._cache:
            if len(self._cache) >= self.most_cached:
                self._cache.clear()
            evaluation = self.solve(design)
            if not evaluation.slack and evaluation.value < self._incumbent.objective - 1e-10 * abs(evaluation.value):
                evaluation = self._offer(evaluation)
            self._cache[key] = evaluation
        return self._cache[key]

    def solve(self, design: Design) -> Evaluation:
        """Where the design relaxes a choice, the quantities may break the rules on it."""
        incumbent, warm = self._incumbent, self._warm
        if incumbent.is_over():
            raise StopSearch
        apply_design(self.space, self._program, design, warm.cost, warm.lower, warm.upper)
        optimum = warm.solve(lambda: incumbent.seconds_left)
        self.solves += 1
        if optimum is None and incumbent.is_over():
            raise StopSearch
        columns, values = optimum or (np.zeros(0, np.int64), np.zeros(0))
        kept = (values > self._noise) & (warm.upper[columns] > 0)
        columns, values = columns[kept], values[kept]
        quantities = self._quantities(columns, values)
        wanted = site_slopes(self.space, design) == OPEN
        solution = self.space.solution_of(quantities, wanted)
        slack = float(values[columns >= self._program.first_slack].sum()) if optimum else 1e12
        if len(self.space.with_minimum):
            slack += self._short_units(solution)
        if self._checks_schedule:
            slack += self._schedule_breaches(solution, wanted)
        evaluation = self._with_penalty(solution, slack)
        if len(self.space.net.limits):
            breaks, pays = (bool(self._values[each].any()) for each in (self._program.limit_slack, self._limit_missed))
            return replace(evaluation, breaks_a_limit=breaks, misses_a_limit=breaks or pays)
        return evaluation

    def _short_units(self, solution: Solution) -> float:
        """How far the lanes are from carrying their minimum or nothing."""
        space = self.space
        short = space.short_lanes(solution)
        load = solution.load[space.lanes[short]]
        return float((np.minimum(load, space.lane_minimum[short] - load) / space.lane_counts[short]).sum())

    def _schedule_breaches(self, solution: Solution, wanted: Flags) -> int:
        """The sites too many or too few, and those that had to open without the goods that this calls for."""
        cost_data = self.space.cost_data
        count = count_open(cost_data, solution.open)
        off_count = np.maximum(cost_data.min_open - count, count - cost_data.max_open).clip(0).sum()
        return int(off_count + (solution.open & ~wanted & ~cost_data.may_idle).sum())

    def _with_penalty(self, solution: Solution, slack: float) -> Evaluation:
        penalty = self._fixed_penalty + self._program.penalty * slack if slack else 0.0
        return Evaluation(solution, slack, solution.cost + penalty)

    def _quantities(self, columns: Ints, values: Floats) -> Quantities:
        program, dense = self._program, self._values
        shape = self.space.is_free.shape
        dense[:] = 0.0
        dense[columns] = values
        arcs = self._arc[columns]
        busy = np.zeros(math.prod(shape) + 1, bool)
        busy[program.column_map.needs_open[columns]] = True
        other_cost = float(dense[self._others] @ self._other_costs) + program.matrix.offset
        is_arc = arcs != ABSENT
        return Quantities(
            arcs[is_arc], values[is_arc], dense[program.x.operation], busy[:-1].reshape(shape), other_cost
        )

    def plan(self, evaluation: Evaluation) -> Plan:
        """Of the design that was solved last."""
        plan, solution = read_plan(self.space.net, self._program.x, self._values[:-1]), evaluation.solution
        return replace(plan, open=solution.open, option=options_run(self.space.options, solution.option))

    def _offer(self, evaluation: Evaluation) -> Evaluation:
        if self._incumbent.offer(self.plan(evaluation)) is None:
            return self._with_penalty(evaluation.solution, 1.0)
        self.best = evaluation
        return evaluation
