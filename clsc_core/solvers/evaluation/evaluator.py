"""Price a design: settle its amounts by the linear program, cost them truly, and hand in each better plan."""

import math
from dataclasses import dataclass, replace

import numpy as np

from clsc_core.milp.constraints.variables import noise_of, read_plan
from clsc_core.milp.engines.matrix import ABSENT
from clsc_core.milp.engines.warm import WarmProgram
from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.plan.plan import Plan
from clsc_core.solvers.common.incumbent import Search
from clsc_core.solvers.common.over import OverError
from clsc_core.solvers.evaluation.design import OPEN, Choices, Design
from clsc_core.solvers.evaluation.program import build_program
from clsc_core.solvers.evaluation.schedule import cheapest_calendar
from clsc_core.solvers.evaluation.solution import Amounts, Reckoning, reckon
from clsc_core.solvers.evaluation.switching import switch

_CACHE_BYTES = 200e6


@dataclass(frozen=True, eq=False)
class Priced:
    reckoning: Reckoning
    slack: float  # units by which the design misses a plan
    value: float  # the cost, with a penalty for slack


class Pricer:
    def __init__(self, search: Search, choices: Choices) -> None:
        self.choices, self._search = choices, search
        self.best: Priced | None = None
        self.solves = 0
        self._program = program = build_program(choices)
        self._warm = WarmProgram(program.matrix)
        self._cache: dict[bytes, Priced] = {}
        self._noise = noise_of(choices.net)
        x, tariff, self.columns = program.x, choices.tariff, len(program.matrix.cost)
        self.rows = len(program.matrix.row_lower)
        self._arc = np.full(self.columns, ABSENT)
        self._arc[x.flow[x.flow != ABSENT]] = np.flatnonzero(x.flow != ABSENT)
        others = np.concatenate([each.ravel() for each in (x.stock, x.delivered, x.dropped, x.owed, x.uncollected)])
        self._others = others[others != ABSENT]
        self._other_costs = program.matrix.cost[self._others]
        self._values = np.zeros(self.columns + 1)
        # No saving on sites and lanes makes up for having no plan.
        lumps = (tariff.fixed_cost, tariff.opening_cost, tariff.closing_cost, tariff.pool_charge, tariff.step_cost)
        self._lump_penalty = sum(float(np.abs(each).sum()) for each in lumps) + program.penalty
        bytes_each = 2000 + 40 * (len(program.matrix.row_lower) + len(tariff.pool_charge))
        self.most_cached = max(int(_CACHE_BYTES / bytes_each), 16)

    def price(self, design: Design) -> Priced:
        """For a design that makes every choice."""
        key = design.key()
        if key not in self._cache:
            if len(self._cache) >= self.most_cached:
                self._cache.clear()
            priced = self.solve(design)
            if not priced.slack and priced.value < self._search.objective - 1e-10 * abs(priced.value):
                priced = self._hand_in(priced)
            self._cache[key] = priced
        return self._cache[key]

    def solve(self, design: Design) -> Priced:
        """Where the design leaves choices open, the amounts may break the rules on them."""
        search, warm = self._search, self._warm
        if search.is_over():
            raise OverError
        switch(self._program.wiring, design, warm.cost, warm.lower, warm.upper)
        solution = warm.solve(lambda: search.seconds_left)
        self.solves += 1
        if solution is None and search.is_over():
            raise OverError
        columns, values = solution or (np.zeros(0, np.int64), np.zeros(0))
        kept = (values > self._noise) & (warm.upper[columns] > 0)
        columns, values = columns[kept], values[kept]
        amounts, tariff = self._amounts(columns, values), self.choices.tariff
        reckoning = reckon(tariff, amounts, cheapest_calendar(tariff, amounts.busy, design.site_toll == OPEN))
        slack = float(values[columns >= self._program.first_slack].sum()) if solution else 1e12
        return self._valued(reckoning, slack)

    def _valued(self, reckoning: Reckoning, slack: float) -> Priced:
        penalty = self._lump_penalty + self._program.penalty * slack if slack else 0.0
        return Priced(reckoning, slack, reckoning.cost + penalty)

    def _amounts(self, columns: Ints, values: Floats) -> Amounts:
        program, dense, shape = self._program, self._values, self.choices.is_free.shape
        dense[:] = 0.0
        dense[columns] = values
        arcs = self._arc[columns]
        busy = np.zeros(math.prod(shape) + 1, bool)
        busy[program.wiring.gates[columns]] = True
        other_cost = float(dense[self._others] @ self._other_costs) + program.matrix.offset
        is_arc = arcs != ABSENT
        return Amounts(arcs[is_arc], values[is_arc], dense[program.x.operation], busy[:-1].reshape(shape), other_cost)

    def plan(self, priced: Priced) -> Plan:
        """Of the design that was solved last."""
        return replace(read_plan(self.choices.net, self._program.x, self._values[:-1]), open=priced.reckoning.open)

    def _hand_in(self, priced: Priced) -> Priced:
        if self._search.offer(self.plan(priced)) is None:
            return self._valued(priced.reckoning, 1.0)
        self.best = priced
        return priced
