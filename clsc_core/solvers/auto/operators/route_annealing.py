"""For a network with charges on its lanes: keep the sites, and anneal the routes."""

import time
from collections.abc import Callable

import numpy as np

from clsc_core.milp.constraints.rule import Purpose
from clsc_core.milp.model import Formulation
from clsc_core.milp.starts import start_from
from clsc_core.milp.variables import noise_of, read_plan
from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.auto.annealing.graph import as_graph
from clsc_core.solvers.auto.annealing.pivots import Graph, State, anneal
from clsc_core.solvers.auto.neighbourhoods.builder import Neighbourhoods
from clsc_core.solvers.common.incumbent import Incumbent

_MOVES_AT_A_TIME = 20_000
# Short lists anneal best in a short time, but may leave out a lane that the best plan needs.
_LEAST_LANES_ON_A_LIST, _ODDS_OF_NO_MORE = 5, 0.35
# Temperatures, as shares of the mean charge that the plan pays.
_HOTTEST, _COLDEST = (2.0, 5.0), 0.03


def reroute(
    incumbent: Incumbent,
    neighbourhoods: Neighbourhoods,
    rng: np.random.Generator,
    is_over: Callable[[], bool],
    seconds: float,
) -> None:
    plan = incumbent.plan
    assert plan is not None
    lanes_on_a_list = _LEAST_LANES_ON_A_LIST + rng.geometric(_ODDS_OF_NO_MORE) - 1
    neighbourhood = neighbourhoods.lanes(plan, lanes_on_a_list, odds_of_reduced_costs=0.8)
    model = Formulation(neighbourhood.net).build(Purpose.PIVOTING)
    solution = start_from(model, neighbourhood.part_of(plan), incumbent.seconds_left)
    if solution is None:
        return
    solution[solution < noise_of(neighbourhood.net)] = 0.0
    graph, state, columns = as_graph(model, neighbourhood.net.arcs.pools, solution)
    if len(columns):
        solution[columns] = _cool(graph, state, min(2 * seconds, 0.9 * incumbent.seconds_left), rng, is_over)[
            : len(columns)
        ]
        incumbent.offer(neighbourhood.whole_of(read_plan(neighbourhood.net, model.variables, solution), incumbent.net))


def _cool(graph: Graph, state: State, seconds: float, rng: np.random.Generator, is_over: Callable[[], bool]) -> Floats:
    free, used = np.flatnonzero(graph.upper > graph.lower), np.flatnonzero(state.flow)
    # The edges in use make the first tree.
    cost, best = anneal(graph, state, used, np.zeros(len(used)), 0.0, 0.0, 0.0)
    paid = graph.charge[(state.users > 0) & (graph.charge > 0)]
    scale = paid.mean() if len(paid) else 0.0
    hottest, started = np.exp(rng.uniform(*np.log(_HOTTEST))), time.monotonic()
    while len(free) and (spent := time.monotonic() - started) < seconds and not is_over():
        heat = scale * hottest * (_COLDEST / hottest) ** (spent / seconds)
        edges, draws = rng.choice(free, _MOVES_AT_A_TIME), rng.exponential(size=_MOVES_AT_A_TIME)
        cost, best = anneal(graph, state, edges, draws, float(heat), cost, best)
    return state.flow if cost < best else state.best_flow
