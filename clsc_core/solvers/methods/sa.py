"""`sa`: the robust paper's simulated annealing (its section 4.5)."""

import math
from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number, switch
from clsc_core.solvers.methods.encodings.keys import KeyParameters, Keys
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import as_printed

# The paper's temperature of 2,000 goes with costs of about this size.
_PAPERS_COST = 14e6
_FROZEN = 1e-4


@dataclass(frozen=True)
class Parameters(KeyParameters):
    PRESETS = as_printed(
        {
            "paper": {"inertia": 0, "scaled": False},
            "paper-medium": {"inertia": 0, "scaled": False, "cooling": 0.9},
        }
    )
    temperature: float = number(2000.0, "At the start: a change that costs this much passes 37% of tries.", 0, 1e12)
    scaled: bool = switch(True, "Take the temperature as for a cost of 14 million, and scale it to this network's.")
    cooling: float = number(0.8, "The share of the temperature that is left after each iteration.", 0.01, 0.9999)
    moves: int = number(200, "Neighbours tried at each temperature.", 1, 100_000)


def acceptance(rise: float, temperature: float) -> float:
    return 1.0 if rise <= 0 else math.exp(-rise / temperature) if temperature else 0.0


def exchange(keys: Floats, one: int, other: int) -> Floats:
    neighbour = keys.copy()
    neighbour[[one, other]] = keys[[other, one]]
    return neighbour


def anneal(fitness: Fitness, p: Parameters) -> Steps:
    keys, rng = Keys(fitness, p), fitness.rng
    now = keys.random(1)
    value, heat = keys.values(now), 1.0
    while True:
        visited = np.zeros(p.moves)
        for move in range(p.moves):
            neighbour = exchange(now[0], keys.pick(), keys.pick())
            if rng.random() < 0.5:
                neighbour[keys.pick()] = rng.random()
            tried = keys.value(neighbour)
            scale = abs(fitness.best_value) / _PAPERS_COST if p.scaled else 1.0
            if rng.random() < acceptance(tried - value[0], heat * scale * p.temperature):
                now[0], value[0] = neighbour, tried
            visited[move] = value[0]
        keys.improve(now, value)
        yield visited
        heat = heat * p.cooling if heat > _FROZEN else 1.0


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, anneal)
