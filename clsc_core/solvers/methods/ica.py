"""`ica`: the robust paper's imperialist competitive algorithm (its section 4.2)."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Floats, Ints, sum_by
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.methods.encodings.keys import KeyParameters, Keys
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import as_printed
from clsc_core.solvers.methods.framework.selection import roulette
from clsc_core.tables.problems import InputError

_REDRAWN_IN_A_REVOLUTION = 0.1


@dataclass(frozen=True)
class Parameters(KeyParameters):
    PRESETS = as_printed(
        {
            "paper": {"inertia": 0},
            "paper-small": {"inertia": 0, "countries": 100, "revolution_rate": 0.3},
            "paper-medium": {"inertia": 0, "deflection": 0.3},
        }
    )
    countries: int = number(200, "Designs in the world.", 2, 2000)
    empires: int = number(20, "The best countries at the start, which share the others as colonies.", 1, 1000)
    revolution_rate: float = number(0.5, "The chance that a colony redraws a tenth of its keys.", 0, 1)
    deflection: float = number(0.5, "How far a colony strays from the straight way to its imperialist.", 0, 1)
    assimilation: float = number(2.0, "A colony moves up to this many times the way to its imperialist.", 0, 4)
    colony_weight: float = number(0.1, "How much its colonies count in an empire's power.", 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.empires >= self.countries:
            raise InputError(f"There must be more countries ({self.countries}) than empires ({self.empires}).")


def assimilate(colonies: Floats, rulers: Floats, stride: Floats, sway: Floats, p: Parameters) -> Floats:
    """`stride` in [0, 1] is drawn for each colony, and `sway` in [-1, 1] for each key."""
    return (colonies + p.assimilation * (stride + p.deflection * sway) * (rulers - colonies)).clip(0, 1)


def crown(ruler: Ints, values: Floats) -> None:
    """`ruler` gives each country's imperialist, which is its own. A colony that is better takes its place."""
    for imperialist in np.unique(ruler):
        members = np.flatnonzero(ruler == imperialist)
        if values[members].min() < values[imperialist]:
            ruler[members] = members[values[members].argmin()]


def total_costs(ruler: Ints, values: Floats, colony_weight: float) -> tuple[Ints, Floats]:
    """The imperialists, and for each its cost plus a share of its colonies' mean."""
    imperialists, empire = np.unique(ruler, return_inverse=True)
    colonies = np.bincount(empire) - 1
    mean = (sum_by(empire, values, len(imperialists)) - values[imperialists]) / colonies.clip(1)
    return imperialists, values[imperialists] + colony_weight * np.where(colonies, mean, values.max())


def compete(rng: np.random.Generator, ruler: Ints, values: Floats, colony_weight: float) -> None:
    """The weakest empire loses its weakest colony, likelier to a strong one. With none left, it falls."""
    imperialists, costs = total_costs(ruler, values, colony_weight)
    if len(imperialists) > 1:
        weakest = costs.argmax()
        winner = np.delete(imperialists, weakest)[roulette(rng, np.delete(costs, weakest), 1)[0]]
        members = np.flatnonzero(ruler == imperialists[weakest])
        colonies = members[members != imperialists[weakest]]
        ruler[members if len(colonies) <= 1 else colonies[values[colonies].argmax()]] = winner


def conquer(fitness: Fitness, p: Parameters) -> Steps:
    keys, rng = Keys(fitness, p), fitness.rng
    countries = keys.random(p.countries)
    values = keys.values(countries)
    imperialists = np.argsort(values, kind="stable")[: p.empires]
    ruler = imperialists[roulette(rng, values[imperialists], p.countries)]
    ruler[imperialists] = imperialists
    while True:
        keys.improve(countries, values)
        yield values
        crown(ruler, values)
        compete(rng, ruler, values, p.colony_weight)
        colonies = np.flatnonzero(ruler != np.arange(p.countries))
        stride, sway = rng.random((len(colonies), 1)), rng.uniform(-1, 1, (len(colonies), keys.size))
        moved = assimilate(countries[colonies], countries[ruler[colonies]], stride, sway, p)
        revolts = rng.random((len(colonies), 1)) < p.revolution_rate
        redrawn = revolts & (rng.random(moved.shape) < _REDRAWN_IN_A_REVOLUTION)
        countries[colonies] = np.where(redrawn, keys.random(len(colonies)), moved)
        values[colonies] = keys.values(countries[colonies])


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, conquer)
