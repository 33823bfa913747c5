"""Local search for large networks: a descent over the open sites, judged by the construction heuristic."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.construction.decoder import Decoder
from clsc_core.solvers.construction.limit_penalties import LimitPenalties
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.shortlist import Shortlist
from clsc_core.solvers.local_search.site_moves import SiteMoves

_TRIES_FOR_EACH_EVALUATION, _PATIENCE_FOR_EACH_SITE = 4, 15
_MOVES_IN_A_PERTURBATION = 5
_CHANCE_OF_TWO_MOVES, _CHANCE_OF_REPAIR = 0.3, 0.5
# Of each of the two moves that change all roles at once.
_CHANCE_OF_A_LARGE_MOVE = 0.05
# A constructed solution is worth evaluating if it seems to miss the cost to beat by less than this share.
_MARGIN = 0.002


class SiteDescent:
    """Its state lasts from call to call. It restarts in turn from the caller's start and from its best, perturbed."""

    def __init__(self, decoder: Decoder, rng: np.random.Generator) -> None:
        self._decoder, self._rng = decoder, rng
        self._moves = SiteMoves(decoder.space, rng)
        self._current: Solution | None = None
        self._best: Solution | None = None
        self._failures = self._restarts = 0
        self._shortlist = Shortlist()
        self._limit_penalties = LimitPenalties(decoder.space)
        self._saving = 0.0  # by which the linear program last undercut a constructed solution

    @property
    def is_stuck(self) -> bool:
        return self._failures >= _PATIENCE_FOR_EACH_SITE * len(self._moves.sites)

    @property
    def restarts(self) -> int:
        return self._restarts

    def run(self, start: Solution, evaluations: int, is_over: Callable[[], bool]) -> Solution:
        """Try a few moves for each of the caller's `evaluations`, from `start` if that beats all seen so far."""
        if not len(self._moves.sites):
            return start
        if self.has_penalties:
            start = self._construct(start.open, repairs=False)
        if self._current is None or self._best is None or start.cost < self._best.cost:
            self._current, self._failures = start, 0
        elif self.is_stuck:
            self._current = self._restart(start, self._best)
        for _ in range(_TRIES_FOR_EACH_EVALUATION * evaluations):
            if self.is_stuck or is_over():
                break
            moves = 2 if self._rng.random() < _CHANCE_OF_TWO_MOVES else 1
            neighbour = self._neighbour(self._current, moves)
            self._failures += 1
            if neighbour.cost < self._current.cost - 1e-9 * abs(neighbour.cost):
                self._current, self._failures = neighbour, 0
        self._best = min(self._best or self._current, self._current, key=lambda each: each.cost)
        return self._current

    def reset(self) -> None:
        """The next run goes from its start, even if cheaper solutions have been seen."""
        self._current = self._best = None

    def drop_sites(self, is_over: Callable[[], bool]) -> None:
        """The drop heuristic: try closing each open site once, the least used first.

        Random moves take far longer to remove a surplus of sites.
        """
        if self._current is None or self._best is None or self.is_stuck:
            return
        for site in self._moves.least_used_first(self._current):
            if is_over():
                break
            is_open = self._current.open.copy()
            is_open[site] = self._decoder.space.cost_data.must_open[site]
            neighbour = self._construct(is_open, repairs=False)
            if neighbour.cost < self._current.cost:
                self._current, self._failures = neighbour, 0
        self._best = min(self._best, self._current, key=lambda each: each.cost)

    def evaluate_next(self, evaluator: Evaluator, to_beat: float) -> Evaluation | None:
        """Evaluate the cheapest solution on the shortlist, if it may beat that cost."""
        constructed = self._shortlist.take(to_beat + self._saving + _MARGIN * abs(to_beat))
        if constructed is None:
            return None
        evaluation = evaluator.evaluate(evaluator.space.design_of(constructed))
        quantities = constructed.quantities
        if not evaluation.slack:
            self._saving = max(constructed.cost - evaluation.value, 0.0)
        elif not self.penalises_co2 and self._decoder.excess_co2(
            quantities.arcs, quantities.flow, quantities.operation
        ):
            self.penalise_co2(constructed)
        if self._limit_penalties.learn(evaluation):
            self._restart_with_penalties(constructed, self._decoder.co2_penalty)
        return evaluation

    @property
    def has_penalties(self) -> bool:
        return self.penalises_co2 or self._limit_penalties.is_active

    @property
    def penalises_co2(self) -> bool:
        return bool(self._decoder.co2_penalty)

    def penalise_co2(self, solution: Solution, weight: float = 1.0) -> None:
        """Restart from this solution, with a penalty of about `weight` percent for passing the CO2 cap by 1%."""
        penalty = weight * (abs(solution.cost) + 1) / max(self._decoder.space.net.co2_cap, 1)
        self._restart_with_penalties(solution, penalty)

    def _restart_with_penalties(self, solution: Solution, co2_penalty: float) -> None:
        space, limits = self._decoder.space, self._limit_penalties
        if limits.is_active:
            self._decoder = Decoder(space, co2_penalty, limits.arc_costs(), limits.cost)
        else:
            self._decoder = Decoder(space, co2_penalty)
        self._shortlist, self._failures = Shortlist(), 0
        self._current = self._best = self._construct(solution.open, repairs=False)

    def _restart(self, start: Solution, best: Solution) -> Solution:
        self._restarts += 1
        self._failures = 0
        has_periods = best.open.shape[1] > 1
        if has_periods and self._restarts % 2:
            return self._construct(self._moves.start_together(best), repairs=self._rng.random() < _CHANCE_OF_REPAIR)
        if self._restarts % 3 == 1:
            return self._construct(self._moves.drop_in_each_role(best), repairs=self._restarts % 2 == 0)
        if self._restarts % 3 == 2:
            return start
        return self._neighbour(best, _MOVES_IN_A_PERTURBATION)

    def _neighbour(self, current: Solution, moves: int) -> Solution:
        is_open = current.open
        draw = self._rng.random()
        if draw < _CHANCE_OF_A_LARGE_MOVE:
            is_open = self._moves.drop_in_each_role(current)
            moves -= 1
        elif draw < 2 * _CHANCE_OF_A_LARGE_MOVE and is_open.shape[1] > 1:
            is_open = self._moves.start_together(current)
            moves -= 1
        for _ in range(moves):
            is_open = self._moves.apply(self._moves.draw(current), is_open)
        return self._construct(is_open, repairs=self._rng.random() < _CHANCE_OF_REPAIR)

    def _construct(self, is_open: Flags, repairs: bool) -> Solution:
        decoder = self._decoder
        # Repair picks at random, but first among the sites that are open in some period.
        site_rank = (self._rng.random((len(is_open), 1)) + is_open.any(axis=1, keepdims=True)) / 2
        rank = np.repeat(site_rank, is_open.shape[1], axis=1)
        policy = decoder.policy(allowed=is_open | decoder.space.is_costless, rank=rank, repairs=repairs)
        solution = decoder.decode(policy).solution
        self._shortlist.add(solution)
        return solution
