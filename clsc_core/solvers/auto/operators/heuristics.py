"""The construction heuristic, the evaluator and the local search that two of a worker's operators share."""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.construction.greedy import BY_PATH
from clsc_core.solvers.evaluation.design import DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.repair import repair
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.iterated_search import IteratedLocalSearch


class Heuristics:
    """Site descent feeds the designs that it has evaluated to the local search, which goes on from the best."""

    def __init__(self, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self.incumbent = incumbent
        self.space = DesignSpace(incumbent.net)
        self.decoder = Decoder(self.space)
        self.evaluator = Evaluator(incumbent, self.space)
        self.local_search = IteratedLocalSearch(self.evaluator, rng)
        self.last_evaluation: Evaluation | None = None

    def construct_with_sites(self, is_open: Flags) -> Solution:
        policy = self.decoder.policy(allowed=is_open | self.space.is_costless)
        return self.decoder.decode(policy).solution

    def construct_greedily(self, first_period: int = 0) -> Solution:
        """Each order takes the path that is cheapest with a share of the sites' costs. No site opens earlier."""
        net = self.incumbent.net
        site_count, _, period_count = net.shape
        no_paths = np.full((site_count, len(net.role_names)), -1)
        allowed = self.space.is_costless | (np.arange(period_count) >= first_period)
        policy = self.decoder.policy(rule=BY_PATH, path=no_paths, allowed=allowed)
        return self.decoder.decode(policy).solution

    def evaluate_and_repair(self, solution: Solution) -> Evaluation:
        """The evaluator offers the result to the incumbent."""
        design = self.space.design_of(solution)
        evaluation = self.evaluator.evaluate(design)
        if evaluation.slack:
            evaluation = repair(self.evaluator, evaluation, design, self.incumbent.plan is None)
        self.last_evaluation = evaluation
        self.local_search.consider(evaluation)
        return evaluation
