"""The MILP with no costs, in which some rules may be broken by measured amounts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from clsc_core.diagnosis.elastic.clock import Clock, Deadline
from clsc_core.diagnosis.rules.options import roomiest
from clsc_core.diagnosis.rules.rule import ElasticRule
from clsc_core.milp.constraints.cuts import customer_links_if_few
from clsc_core.milp.constraints.draft import Draft, Variables
from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.constraints.rules import add_rules
from clsc_core.milp.engines.contract import Ending, Task
from clsc_core.milp.engines.highs import complete, solve_with_highs
from clsc_core.milp.engines.matrix import ABSENT, Matrix, MatrixBuilder
from clsc_core.milp.shortcuts import variable_bounds
from clsc_core.milp.variables import add_variables
from clsc_core.network.data.arrays import Flags, Floats, Ints
from clsc_core.network.data.flow_limits import without_limits
from clsc_core.network.data.nodes import Nodes
from clsc_core.network.data.resolved import Resolved
from clsc_core.plan.cost_items import without_costs
from clsc_core.plan.plan import Plan

_MOST_COLUMNS_SIMPLIFIED = 200_000


@dataclass(frozen=True, eq=False)
class Elastic:
    matrix: Matrix
    variables: Variables
    # For each rule that may be broken: the columns that say how far, and their weights.
    slacks: dict[ElasticRule, tuple[Ints, Floats]]
    # The cap on its variable bounds may cut plans off, so a least amount above 0 is not proven.
    is_capped: bool

    def violation(self, rule: ElasticRule, solution: Floats) -> float:
        columns, weights = self.slacks[rule]
        return float(solution[columns] @ weights)

    def completed(self, matrix: Matrix, plan: Plan, clock: Clock) -> Floats | None:
        """An earlier plan as a solution to start from, where there is branching to do."""
        if not _undecided(matrix).any():
            return None
        columns, values = np.append(self.variables.open, self.variables.flow), np.append(plan.open, plan.flow)
        return complete(matrix, columns[columns != ABSENT], values[columns != ABSENT], clock.seconds_left)

    def breaking_least(self, rules: Iterable[ElasticRule]) -> Matrix:
        columns, weights = zip(*(self.slacks[rule] for rule in rules), strict=True)
        return self.minimising(np.concatenate(columns), np.concatenate(weights))

    def minimising(self, columns: Ints, weights: Floats) -> Matrix:
        cost = np.zeros(len(self.matrix.cost))
        cost[columns] = weights
        return replace(self.matrix, cost=cost, offset=0.0)


def only_rules(net: Resolved) -> Resolved:
    """With no costs, and so with no limit that may be missed, and no option that a larger one could replace."""
    free = without_costs(net)
    limits = without_limits(free.limits, ~np.isnan(net.limits.penalty))
    return replace(free, limits=limits, options=replace(free.options, is_allowed=roomiest(net)))


def build_elastic(
    net: Resolved, bent: Mapping[ElasticRule, float], lifted: Iterable[ElasticRule], usable: Flags | bool = True
) -> Elastic:
    """`net` has no costs. Each rule in `bent` may be broken by at most so much; only `usable` arcs carry goods."""

    def without(start: Resolved, rules: Iterable[ElasticRule]) -> Resolved:
        return reduce(lambda so_far, rule: rule.lifted(so_far), rules, start)

    for_bounds = without(without(net, lifted), (rule for rule in bent if not rule.shapes_bounds))
    nodes, matrix = Nodes(for_bounds), MatrixBuilder()
    most = variable_bounds(nodes)
    most.flow *= usable
    x = add_variables(matrix, for_bounds, most, np.zeros(len(net.arcs)))
    kept = without(for_bounds, (rule for rule in bent if rule.shapes_bounds))
    draft = Draft(kept, nodes, most, matrix, x)
    add_rules(draft, Purpose.ELASTIC)
    if len(net.limits):
        # With a few sites for a service level, the relaxation is far too weak without these.
        customer_links_if_few(draft)
    slacks = {}
    for rule, allowed in bent.items():
        parts = [np.broadcast_arrays(*part) for part in rule.add_slack(draft)]
        columns, weights = (np.concatenate([part[side].ravel() for part in parts]) for side in (0, 1))
        slacks[rule] = columns[columns != ABSENT], weights[columns != ABSENT]
        if np.isfinite(allowed):
            matrix.add(matrix.rows("allowed", 1, upper=allowed), columns, weights)
    return Elastic(matrix.finish(), x, slacks, most.uncapped is not None)


@dataclass(frozen=True, eq=False)
class Least:
    solution: Floats
    is_proven: bool
    bound: float = 0.0


def _undecided(matrix: Matrix) -> Flags:
    return matrix.is_integer & (matrix.lower < matrix.upper)


def minimise(matrix: Matrix, clock: Clock, patience: float = np.inf, start: Floats | None = None) -> Least | None:
    """None if there is no solution, or none in time. Once it has one, it stops after `patience` seconds."""
    if not len(matrix.cost):
        return None if len(matrix.row_lower) else Least(np.zeros(0), True)
    found, bounds = [] if start is None else [start], [0.0]
    integers, soon = np.flatnonzero(_undecided(matrix)), Deadline(patience)
    task = Task(
        seconds=clock.seconds_left if start is None else min(clock.seconds_left, patience),
        gap=1e-7,
        seed=0,
        on_solution=found.append,
        on_bound=bounds.append,
        on_note=lambda note: None,
        should_stop=lambda: not clock.seconds_left or bool(found and not soon.seconds_left),
        strict=True,
        start=start,
        simplify=len(matrix.cost) < _MOST_COLUMNS_SIMPLIFIED,
    )
    ending = solve_with_highs(replace(matrix, is_integer=_undecided(matrix)), task)
    if not found:
        return None
    best = min(reversed(found), key=lambda solution: round(float(matrix.cost @ solution), 6))
    settled = complete(matrix, integers, best[integers].round(), 1 + clock.seconds_left) if len(integers) else None
    return Least(best if settled is None else settled, ending is Ending.PROVEN, max(bounds))
