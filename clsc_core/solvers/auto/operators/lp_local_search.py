"""Local search on the design, in which a warm-started LP evaluates each move."""

import time
from collections.abc import Callable

import numpy as np

from clsc_core.plan.plan import Plan
from clsc_core.solvers.auto.operators.heuristics import Heuristics
from clsc_core.solvers.evaluation.evaluator import Evaluation
from clsc_core.solvers.evaluation.solution import Quantities, Solution


class LpLocalSearchOperator:
    name = "LP local search"

    def __init__(self, heuristics: Heuristics, is_over: Callable[[], bool]) -> None:
        self._heuristics = heuristics
        self._incumbent = heuristics.incumbent
        self._is_over = is_over
        self._known_plan: Plan | None = None

    def is_ready(self) -> bool:
        return True

    def measure(self) -> float:
        return self._incumbent.objective

    def step(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        plan = self._incumbent.plan
        if plan is not None and plan is not self._known_plan:
            self._heuristics.evaluate_and_repair(self._as_solution(plan))
        while time.monotonic() < deadline and not self._is_over():
            self._heuristics.local_search.run(1, self._restart_point)
        self._known_plan = self._incumbent.plan

    def _as_solution(self, plan: Plan) -> Solution:
        arcs = np.flatnonzero(plan.flow)
        quantities = Quantities(arcs, plan.flow[arcs], plan.operation, plan.open, 0.0)
        return self._heuristics.space.solution_of(quantities, plan.open)

    def _restart_point(self) -> Evaluation:
        heuristics = self._heuristics
        return heuristics.last_evaluation or heuristics.evaluate_and_repair(heuristics.construct_greedily())
