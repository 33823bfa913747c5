"""`abc`: the robust paper's artificial bee colony (its section 4.4)."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.methods.encodings.keys import KeyParameters, Keys
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import as_printed
from clsc_core.solvers.methods.framework.selection import roulette


@dataclass(frozen=True)
class Parameters(KeyParameters):
    PRESETS = as_printed(
        {
            "paper": {"inertia": 0},
            "paper-small": {"inertia": 0, "bees": 150},
            "paper-medium": {"inertia": 0, "bees": 100, "limit": 50},
        }
    )
    bees: int = number(200, "Half of them each work one design; the others follow the best dancers.", 4, 4000)
    limit: int = number(150, "Fruitless visits after which a design is given up for a random one.", 1, 100_000)
    reach: float = number(0.1, "The share of the keys that a visit changes; always at least one.", 0, 1)


def forage(source: Floats, other: Floats, changed: Ints, steps: Floats) -> Floats:
    """Some keys move away from another source's or towards them, by `steps` in [-1, 1] of the distance."""
    nearby = source.copy()
    nearby[changed] += steps * (source[changed] - other[changed])
    return nearby.clip(0, 1)


def swarm(fitness: Fitness, p: Parameters) -> Steps:
    keys, rng, count = Keys(fitness, p), fitness.rng, p.bees // 2
    sources = keys.random(count)
    values, fruitless = keys.values(sources), np.zeros(count, int)

    def visit(source: int) -> None:
        other = sources[(source + rng.integers(1, count)) % count]
        changed = np.union1d(np.flatnonzero(rng.random(keys.size) < p.reach), [keys.pick()])
        nearby = forage(sources[source], other, changed, rng.uniform(-1, 1, len(changed)))
        value = keys.value(nearby)
        fruitless[source] = 0 if value < values[source] else fruitless[source] + 1
        if value <= values[source]:
            sources[source], values[source] = nearby, value

    while True:
        for employed in range(count):
            visit(employed)
        for followed in roulette(rng, values, p.bees - count):
            visit(followed)
        spent = fruitless >= p.limit
        sources[spent], fruitless[spent] = keys.random(spent.sum()), 0
        values[spent] = keys.values(sources[spent])
        keys.improve(sources, values)
        yield values


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, swarm)
