"""For a network with charges on its lanes: keep the sites, and anneal the flows."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import noise_of, read_plan
from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.data.unit_costs import lane_charges
from clsc_core.solvers.auto.annealing.graph import as_graph
from clsc_core.solvers.auto.annealing.pivots import Graph, TreeSolution, anneal
from clsc_core.solvers.auto.neighbourhoods.builder import SubproblemBuilder
from clsc_core.solvers.auto.neighbourhoods.linearising import with_options_held
from clsc_core.solvers.auto.shared.tuning import Tuning
from clsc_core.solvers.common.incumbent import Incumbent


def has_routes_to_anneal(net: Resolved) -> bool:
    """Pivots neither open nor close a lane with a minimum, or one from a site with a single outlet."""
    arcs, pools = net.arcs, net.arcs.pools
    is_held = net.sites.single_outlet[arcs.origin, arcs.period]
    is_held[pools.member[pools.minimum[pools.pool] > 0]] = True
    return bool(((pools.charge[pools.pool] > 0) & ~is_held[pools.member]).any())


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
        # A pivot changes only flows, so it could not change a throughput that the options' columns must add up to.
        net = with_options_held(subproblem.net, plan)
        model = Formulation(net).build(Purpose.PIVOTING)
        start = replace(subproblem.restrict(plan), option=plan.option[:0])
        solution = start_from(model, start, incumbent.seconds_left)
        if solution is None:
            return
        solution[solution < noise_of(net)] = 0.0
        graph, tree, columns = as_graph(model, replace(net.arcs.pools, charge=lane_charges(net)), solution)
        if not len(columns):
            return
        seconds = min(tuning.annealing_step_factor * seconds, tuning.annealing_time_left_share * incumbent.seconds_left)
        flow = self._cool(graph, tree, seconds)
        solution[columns] = flow[: len(columns)]
        annealed = replace(read_plan(net, model.variables, solution), option=plan.option)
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
