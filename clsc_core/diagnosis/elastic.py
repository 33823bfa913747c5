"""The MILP with no costs, in which some rules may be broken by measured amounts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from clsc_core.diagnosis.clock import Clock
from clsc_core.diagnosis.rules.rule import ElasticDraft, Rule
from clsc_core.milp import goods, lanes
from clsc_core.milp.engine import Ending, Task
from clsc_core.milp.highs import complete, solve_with_highs
from clsc_core.milp.matrix import ABSENT, Matrix, MatrixBuilder
from clsc_core.milp.model import FAMILIES
from clsc_core.milp.variables import Draft, Variables, add_variables
from clsc_core.network.arrays import Flags, Floats, Ints
from clsc_core.network.ceilings import find_ceilings
from clsc_core.network.nodes import Nodes
from clsc_core.network.resolved import Discounts, Resolved

# The links only sharpen a bound on fixed costs.
_OTHER_FAMILIES = [each for each in FAMILIES if each not in (goods.arrivals, goods.departures, lanes.customer_links)]


def without_costs(net: Resolved) -> Resolved:
    """An empty cost that forbids something stays empty."""

    def zeroed(part: Any, *names: str) -> Any:
        return replace(part, **{name: 0.0 * getattr(part, name) for name in names})

    none = np.zeros(0)
    return replace(
        net,
        sites=zeroed(net.sites, "fixed_cost", "opening_cost", "closing_cost", "unit_cost", "base_cost"),
        operations=zeroed(net.operations, "unit_cost"),
        arcs=replace(zeroed(net.arcs, "unit_cost"), pools=zeroed(net.arcs.pools, "charge")),
        stock=zeroed(net.stock, "holding_cost"),
        modes=zeroed(net.modes, "load_slope"),
        discounts=Discounts(none.astype(np.int64), none, none),
        co2_price=0.0,
    )


@dataclass(frozen=True, eq=False)
class Elastic:
    matrix: Matrix
    variables: Variables
    # For each rule that may be broken: the columns that say how far, and their weights.
    slacks: dict[Rule, tuple[Ints, Floats]]

    def breach(self, rule: Rule, solution: Floats) -> float:
        columns, weights = self.slacks[rule]
        return float(solution[columns] @ weights)

    def minimising(self, columns: Ints, weights: Floats) -> Matrix:
        cost = np.zeros(len(self.matrix.cost))
        cost[columns] = weights
        return replace(self.matrix, cost=cost, offset=0.0)


def build_elastic(
    net: Resolved, bent: Mapping[Rule, float], lifted: Iterable[Rule], usable: Flags | bool = True
) -> Elastic:
    """`net` has no costs. Each rule in `bent` may be broken by at most so much; only `usable` arcs carry goods."""

    def without(start: Resolved, rules: Iterable[Rule]) -> Resolved:
        return reduce(lambda so_far, rule: rule.lifted(so_far), rules, start)

    for_ceilings = without(without(net, lifted), (rule for rule in bent if not rule.shapes_ceilings))
    nodes, matrix = Nodes(for_ceilings), MatrixBuilder()
    most = find_ceilings(nodes)
    most.flow *= usable
    x = add_variables(matrix, for_ceilings, most, np.zeros(len(net.arcs)))
    plain = Draft(without(for_ceilings, (rule for rule in bent if rule.shapes_ceilings)), nodes, most, matrix, x)
    draft = ElasticDraft(**vars(plain), arrivals=goods.arrivals(plain), departures=goods.departures(plain))
    for family in _OTHER_FAMILIES:
        family(draft)
    slacks = {}
    for rule, allowed in bent.items():
        parts = [np.broadcast_arrays(*part) for part in rule.add_slack(draft)]
        columns, weights = (np.concatenate([part[side].ravel() for part in parts]) for side in (0, 1))
        slacks[rule] = columns[columns != ABSENT], weights[columns != ABSENT]
        if np.isfinite(allowed):
            matrix.add(matrix.rows("allowed", 1, upper=allowed), columns, weights)
    return Elastic(matrix.finish(), x, slacks)


@dataclass(frozen=True, eq=False)
class Least:
    solution: Floats
    is_proven: bool


def minimise(matrix: Matrix, clock: Clock, share: float = 1.0) -> Least | None:
    """None if there is no solution, or none in time. Once it has one, it takes only that share of the time left."""
    is_free = matrix.is_integer & (matrix.lower < matrix.upper)
    if not len(matrix.cost):
        return Least(np.zeros(0), True) if not len(matrix.row_lower) else None
    found: list[Floats] = []
    enough = (1 - share) * clock.seconds_left
    task = Task(
        seconds=clock.seconds_left,
        gap=1e-7,
        seed=0,
        on_solution=found.append,
        on_bound=lambda bound: None,
        on_note=lambda note: None,
        should_stop=lambda: clock.seconds_left <= (enough if found else 0),
        strict=True,
    )
    ending = solve_with_highs(replace(matrix, is_integer=is_free), task)
    if not found:
        return None
    integers = np.flatnonzero(is_free)
    settled = complete(matrix, integers, found[-1][integers].round(), 1 + clock.seconds_left) if len(integers) else None
    return Least(found[-1] if settled is None else settled, ending is Ending.PROVEN)
