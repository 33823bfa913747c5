"""`memetic`: the flexible-delivery paper's memetic algorithm (its Algorithms 1 to 4)."""

from dataclasses import dataclass

import numpy as np

from clsc_core.network.data.arrays import Ints
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.methods.encodings.paths import Paths
from clsc_core.solvers.methods.framework.fitness import Fitness
from clsc_core.solvers.methods.framework.loop import Steps, explore
from clsc_core.solvers.methods.framework.parameters import Common, as_printed
from clsc_core.solvers.methods.framework.selection import fittest, roulette


@dataclass(frozen=True)
class Parameters(Common):
    PRESETS = as_printed({"paper": {"iterations": 100}})
    population: int = number(60, "Designs in each generation.", 2, 2000)
    crossover_rate: float = number(0.5, "Children in each generation, for each member.", 0.01, 2)
    local_searches: int = number(1, "Genes of the best design that are redrawn in each generation.", 0, 10_000)


def two_point_crossover(one: Ints, other: Ints, start: int, end: int) -> tuple[Ints, Ints]:
    inside = (start <= np.arange(len(one))) & (np.arange(len(one)) < end)
    return np.where(inside, other, one), np.where(inside, one, other)


def redrawn(rng: np.random.Generator, genes: Ints, position: int, values: int) -> Ints:
    """Algorithm 3: copies that each draw this gene anew, 30% to 70% as many as it has values."""
    copies = np.tile(genes, (max(round(rng.uniform(0.3, 0.7) * values), 1), 1))
    copies[:, position] = rng.integers(values, size=len(copies))
    return copies


def evolve(fitness: Fitness, p: Parameters) -> Steps:
    paths, rng = Paths(fitness), fitness.rng
    population = paths.random(p.population)
    values, genes = paths.values(population), len(paths.domain)
    while True:
        couples = population[roulette(rng, values, (int(np.ceil(p.crossover_rate * p.population / 2)), 2))]
        cuts = np.sort(rng.integers(genes + 1, size=(len(couples), 2)))
        children = np.vstack([two_point_crossover(*pair, *cut) for pair, cut in zip(couples, cuts, strict=True)])
        everyone = np.vstack([population, children])
        population, values = fittest(everyone, np.append(values, paths.values(children)), p.population)

        for position in rng.integers(genes, size=p.local_searches) if genes else ():
            copies = redrawn(rng, population[0], position, paths.domain[position])
            if (tried := paths.values(copies)).min() < values[0]:
                population[0], values[0] = copies[tried.argmin()], tried.min()

        if (found := fitness.end_iteration()) and found.value < values[0]:
            population[-1] = paths.encode(found.solution, population[0])
            values[-1] = paths.value(population[-1])
        yield values


def run(incumbent: Incumbent, parameters: Parameters) -> None:
    explore(incumbent, parameters, evolve)
