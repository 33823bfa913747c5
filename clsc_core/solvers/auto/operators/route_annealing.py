"""For a network with charges on its lanes: keep the sites, and anneal the flows."""

import time
from collections.abc import Callable

import numpy as np

from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import noise_of, read_plan
from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.auto.annealing.graph import as_graph
from clsc_core.solvers.auto.annealing.pivots import Graph, TreeSolution, anneal
from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.shared.tuning import Tuning
from clsc_core.solvers.common.incumbent import Incumbent


class RouteAnnealingOperator:
    name = "route annealing"

    def __init__(
        self,
        incumbent: Incumbent,
        builder: SubproblemBuilder,
        tuning: Tuning,
        rng: np.random.Generator,
        is_over: Callable[[], bool],
    ) -> None:
        self._incumbent = incumbent
        self._builder = builder
        self._tuning = tuning
        self._rng = rng
        self._is_over = is_over

    def is_ready(self) -> bool:
        return self._incumbent.plan is not None

    def measure(self) -> float:
        return self._incumbent.objective

    def step(self, seconds: float) -> None:
        incumbent, tuning = self._incumbent, self._tuning
        plan = incumbent.plan
        assert plan is not None
        further_candidates = self._rng.geometric(tuning.annealing_candidates_stop) - 1
        candidates = tuning.least_annealing_candidates + further_candidates
        subproblem = self._builder.with_sites_fixed(plan, candidates, tuning.annealing_reduced_cost_probability)
        model = Formulation(subproblem.net).build(Purpose.PIVOTING)
        solution = start_from(model, subproblem.restrict(plan), incumbent.seconds_left)
        if solution is None:
            return
        solution[solution < noise_of(subproblem.net)] = 0.0
        graph, tree, columns = as_graph(model, subproblem.net.arcs.pools, solution)
        if not len(columns):
            return
        seconds = min(tuning.annealing_step_factor * seconds, tuning.annealing_time_left_share * incumbent.seconds_left)
        flow = self._cool(graph, tree, seconds)
        solution[columns] = flow[: len(columns)]
        annealed = read_plan(subproblem.net, model.variables, solution)
        incumbent.offer(subproblem.extend(annealed, incumbent.net))

    def _cool(self, graph: Graph, tree: TreeSolution, seconds: float) -> Floats:
        """Lower the temperature geometrically over that time. Returns the cheapest flows that were met."""
        tuning, rng = self._tuning, self._rng
        movable = np.flatnonzero(graph.upper > graph.lower)
        # Pivoting on the edges in use, at a temperature of 0, makes the first spanning tree.
        used = np.flatnonzero(tree.flow)
        cost, best = anneal(graph, tree, used, np.zeros(len(used)), 0.0, 0.0, 0.0)
        charges_paid = graph.charge[(tree.users > 0) & (graph.charge > 0)]
        mean_charge = charges_paid.mean() if len(charges_paid) else 0.0
        first = np.exp(rng.uniform(*np.log(tuning.first_temperature)))
        started = time.monotonic()
        while len(movable) and (spent := time.monotonic() - started) < seconds and not self._is_over():
            temperature = mean_charge * first * (tuning.last_temperature / first) ** (spent / seconds)
            edges = rng.choice(movable, tuning.moves_per_temperature)
            draws = rng.exponential(size=tuning.moves_per_temperature)
            cost, best = anneal(graph, tree, edges, draws, float(temperature), cost, best)
        return tree.flow if cost < best else tree.best_flow
