"""`pso`: the robust paper's particle swarm (its section 4.3, equations 37 and 38)."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.methods.encodings.keys import KeyParameters, Keys
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import as_printed


@dataclass(frozen=True)
class Parameters(KeyParameters):
    PRESETS = as_printed(
        {
            "paper": {"inertia": 0},
            "paper-small": {"inertia": 0, "swarm_pull": 1.5},
            "paper-medium": {"inertia": 0, "damping": 0.3, "own_pull": 2},
        }
    )
    particles: int = number(200, "Designs in the swarm.", 1, 2000)
    damping: float = number(0.5, "The share of its velocity that a particle keeps (the paper's D).", 0, 1)
    own_pull: float = number(1.5, "The pull of a particle's own best place (C1).", 0, 4)
    swarm_pull: float = number(2.0, "The pull of the swarm's best place (C2).", 0, 4)
    top_speed: float = number(0.5, "The most that a key moves in one iteration.", 0.001, 1)


def accelerate(velocity: Floats, to_own: Floats, to_swarm: Floats, draws: Floats, p: Parameters) -> Floats:
    pull = p.own_pull * draws[0] * to_own + p.swarm_pull * draws[1] * to_swarm
    return (p.damping * velocity + pull).clip(-p.top_speed, p.top_speed)


def fly(fitness: Fitness, p: Parameters) -> Steps:
    keys = Keys(fitness, p)
    place = keys.random(p.particles)
    velocity, values = np.zeros(place.shape), keys.values(place)
    own_best, own_values = place.copy(), values.copy()
    while True:
        keys.improve(own_best, own_values)
        yield values
        swarm_best, draws = own_best[own_values.argmin()], fitness.rng.random((2, *place.shape))
        velocity = accelerate(velocity, own_best - place, swarm_best - place, draws, p)
        place = (place + velocity).clip(0, 1)
        values = keys.values(place)
        gains = values < own_values
        own_best[gains], own_values[gains] = place[gains], values[gains]


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, fly)
