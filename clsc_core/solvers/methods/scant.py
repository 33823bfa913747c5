"""`scant`: SCAnt-NLDesign, the ant colony of the scale-economies paper (its section 5)."""

import itertools
from dataclasses import dataclass

import numpy as np

from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.construction.greedy import BY_TRAIL
from clsc_core.solvers.methods.encodings.pheromone import StretchTrail
from clsc_core.solvers.methods.encodings.scant_pheromone import Connections, Lots, Sequence, Structure
from clsc_core.solvers.methods.framework.fitness import Fitness, Trial
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import MOST_COUNT, Common, as_printed

_DRAWS_FOR_EACH_LOT = 12
# A smaller gain than this does not end a stagnation.
_EPSILON = 0.01


@dataclass(frozen=True)
class Parameters(Common):
    PRESETS = as_printed({"paper": {"ants": 2, "beta": 2, "horizon": 400_000, "iterations": 400_000}})
    ants: int = number(20, "Designs built in each iteration.", 1, 100_000)
    alpha: float = number(1.0, "The weight of pheromone.", 0, 10)
    beta: float = number(4.0, "The weight of nearness, or of cheapness where a lane has no distance.", 0, 20)
    persistence: float = number(0.9, "The share of pheromone that is left after each iteration.", 0.01, 1)
    lot: float = number(0.0, "The most units in one delivery; 0 for a vehicle's load, or whole orders.", 0, 1e12)
    stagnation: int = number(
        100, "Iterations with no gain after which one family of pheromone is reset.", 1, MOST_COUNT
    )
    horizon: int = number(1000, "Iterations over which the best ant so far comes to lay the trails.", 1, MOST_COUNT)


def chance_of_best_so_far(iteration: int, horizon: int) -> float:
    """Equations 29 and 30, normalised."""
    done = min(iteration / horizon, 1.0)
    best_so_far, iteration_best = 0.1 + 0.9 * done, 1 - 0.1 * (1 - done)
    return best_so_far / (best_so_far + iteration_best)


def forage(fitness: Fitness, p: Parameters) -> Steps:
    decoder, rng = fitness.decoder, fitness.rng
    lots, stretches = Lots(fitness, p.lot), StretchTrail(fitness)
    sequence, connections, structure = Sequence(fitness, lots), Connections(fitness, p.beta), Structure(fitness)
    resets = itertools.cycle([sequence.reset, connections.reset, structure.reset])
    best: tuple[Trial, np.ndarray] | None = None
    stagnant = 0
    for iteration in itertools.count(1):
        trail, ants = connections.weights(p.alpha), []
        for _ in range(p.ants):
            allowed, rank = structure.draw()
            turns, draws = sequence.draw(), rng.random(_DRAWS_FOR_EACH_LOT * len(lots.order) + 1)
            guide = decoder.guide(rule=BY_TRAIL, allowed=allowed, rank=rank, trail=trail, draws=draws)
            sketch = decoder.decode(guide, lots.order[turns], lots.part[turns])
            ants.append((fitness.evaluate(sketch, stretches.draw()), turns))
        leader = min(ants, key=lambda ant: ant[0].value)
        if (found := fitness.end_iteration()) and found.value < leader[0].value:
            leader = found, leader[1]
        stagnant = 0 if best is None or leader[0].value < best[0].value - _EPSILON else stagnant + 1
        best = leader if best is None or leader[0].value < best[0].value else best

        trial, turns = best if rng.random() < chance_of_best_so_far(iteration, p.horizon) else leader
        sequence.update(turns, p.persistence)
        connections.update(trial.solution, p.persistence)
        structure.update(trial.solution, p.persistence)
        stretches.update(trial, p.persistence)
        if stagnant >= p.stagnation:
            next(resets)()
            stagnant = 0
        yield np.array([trial.value for trial, _ in ants])


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, forage)
