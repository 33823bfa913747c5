"""Iterated local search on designs: change a choice or two, and let the linear program re-optimise the rest."""

from collections.abc import Callable

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import CLOSED, LIST_PRICE, OPEN, Design
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.option_costs import NO_OPTION
from clsc_core.solvers.evaluation.partners import ANY_PARTNER
from clsc_core.solvers.evaluation.repair import complete_design
from clsc_core.solvers.evaluation.solution import Solution
from clsc_core.solvers.local_search.site_moves import SiteMoves

# The search restarts after this many tries in a row with no gain.
_LEAST_PATIENCE, _PATIENCE_FOR_EACH_CHOICE = 40, 3
_MOVES_IN_A_PERTURBATION = 4
_CHANCE_OF_TWO_MOVES, _CHANCE_OF_SLOPE_SCALING = 0.25, 0.4
# The annealing temperature just before a restart, as a share of the cost.
_HIGHEST_TEMPERATURE = 0.03
# A kind of move is drawn in proportion to the square root of its weight: the number of its choices, scaled by these.
_WEIGHT_OF_A_SITE, _SUPPLIES_FOR_EACH_WEIGHT, _PART_LOADS_FOR_EACH_WEIGHT = 4, 10, 30

# Each try relaxes a share of the choices of each kind, drawn from these.
_SHARES_OF_USED_LANES, _USUAL_SHARES = (0, 0, 0.2, 0.6), (0.3, 1, 1)
_SHARES_OF_SIZES_FROM_ZERO, _SHARES_OF_PART_LOADS = (0, 0, 0.5, 1), (0.1, 0.5, 1)
_SHARES_OF_OPTIONS, _SHARES_OF_MINIMUMS = (0, 0.5, 1), (0, 1, 1)
# The range of the random factor on the slope of a relaxed size, and the highest slope of a relaxed site.
_SIZE_SLOPE_NOISE, _HIGHEST_SITE_SLOPE = (0.3, 2), 3
# A site move may also relax other sites: up to so many of the same role, and about twice as many of any role.
_MOST_PEERS_RELAXED, _CHANCE_TO_RELAX_PEERS = 8, 0.6
_CHANCE_TO_RELAX_ANY_SITES, _CHANCE_TO_RELAX_ANY_AFTER_A_DELAY = 0.3, 0.7
_CHANCE_TO_CLOSE_A_LANE = 0.6
_CHANCE_TO_RELAX_SITES_FOR_A_LEVEL, _CHANCE_OF_LIST_PRICE = 0.5, 0.4
_CHANCE_TO_LEAVE_A_LEVEL, _CHANCE_OF_A_FURTHER_LEVEL = 0.9, 0.4
_LARGEST_SIZE_CHANGE, _CHANCE_TO_GROW = 0.3, 0.4
# The spread of the logarithm of the factor by which a site's planned throughput changes.
_THROUGHPUT_NOISE = 1.5


class IteratedLocalSearch:
    """Its state lasts from call to call. It restarts in turn from the caller's start and from the best, perturbed."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._rng = evaluator, rng
        self._space = space = evaluator.space
        self._site_moves = SiteMoves(space, rng)
        self._current: Evaluation | None = None
        self._failures = self._restarts = 0
        self._best_since_restart = np.inf
        sites = len(self._site_moves.sites)
        weight_of = {
            self._move_sites: _WEIGHT_OF_A_SITE * sites,
            self._move_lane: len(space.lanes),
            self._move_partner: len(space.partners),
            self._move_level: len(space.supplies) / _SUPPLIES_FOR_EACH_WEIGHT,
            self._move_size: len(space.sized),
            self._move_part_load: len(space.curved) / _PART_LOADS_FOR_EACH_WEIGHT,
            self._move_option: len(space.options.owner),
            self._move_inventory: len(np.unique(space.inventories.at[0])),
        }
        weights = np.array(list(weight_of.values()))
        self._moves = list(weight_of)
        self._cumulative_odds = np.cumsum(np.sqrt(weights))
        # For the patience, a site counts once.
        choice_count = weights.sum() - (_WEIGHT_OF_A_SITE - 1) * sites
        self._patience = _LEAST_PATIENCE + _PATIENCE_FOR_EACH_CHOICE * choice_count

    def consider(self, evaluation: Evaluation) -> None:
        """Go on from a design that was found elsewhere, if it is better than the current one."""
        if self._current is None or evaluation.value < self._current.value:
            self._current = evaluation
            self._best_since_restart = evaluation.value
            self._failures = 0

    def run(self, tries: int, start: Callable[[], Evaluation]) -> Evaluation | None:
        """Returns the best design that it reached, if that is feasible."""
        found = self._current = self._current or start()
        has_moves = self._cumulative_odds[-1] > 0
        for _ in range(tries if has_moves else 0):
            if self._failures >= self._patience:
                self._current = self._restart(start)
            moves = 2 if self._rng.random() < _CHANCE_OF_TWO_MOVES else 1
            neighbour = self._neighbour(self._current.solution, moves)
            self._failures += 1
            if neighbour.value < self._best_since_restart - 1e-9 * abs(neighbour.value):
                self._best_since_restart, self._failures = neighbour.value, 0
            if self._accepts(neighbour, self._current):
                self._current = neighbour
            found = min(found, self._current, key=lambda each: each.value)
        return None if found.slack else found

    def _restart(self, start: Callable[[], Evaluation]) -> Evaluation:
        self._restarts += 1
        self._failures = 0
        best = self._evaluator.best
        if self._restarts % 2 or best is None:
            restarted = start()
        else:
            restarted = self._neighbour(best.solution, _MOVES_IN_A_PERTURBATION)
        self._best_since_restart = restarted.value
        return restarted

    def _accepts(self, neighbour: Evaluation, current: Evaluation) -> bool:
        """The Metropolis rule, at a temperature that rises with the failures. An infeasible design must be better."""
        temperature = _HIGHEST_TEMPERATURE * self._failures / self._patience * abs(self._best_since_restart)
        allowed_rise = temperature * self._rng.exponential()
        return neighbour.value < current.value + (0 if neighbour.slack else allowed_rise)

    def _neighbour(self, current: Solution, moves: int) -> Evaluation:
        rng, odds = self._rng, self._cumulative_odds
        design = self._space.design_of(current)
        self._relax_some(design, current)
        for _ in range(moves):
            move = self._moves[np.searchsorted(odds, rng.random() * odds[-1])]
            move(design, current)
        if self._space.is_complete(design):
            return self._evaluator.evaluate(design)
        rounds = 1 if rng.random() < _CHANCE_OF_SLOPE_SCALING else 0
        return complete_design(self._evaluator, design, slope_scaling_rounds=rounds)

    def _random_subset(self, count: int, shares: tuple[float, ...]) -> Flags:
        """About one of these shares of `count` things."""
        return self._rng.random(count) < shares[self._rng.integers(len(shares))]

    def _relax_some(self, design: Design, current: Solution) -> None:
        """Leave a random part of the lanes, partners, sizes and options to the linear program."""
        space, rng = self._space, self._rng
        if count := len(space.lanes):
            load = current.load[space.lanes]
            if_used = self._random_subset(count, _SHARES_OF_USED_LANES)
            if_unused = self._random_subset(count, _USUAL_SHARES)
            relaxed = np.where(load > 0, if_used, if_unused)
            if len(each := space.with_minimum):
                # Most such lanes are far from their minimum, and to hold them would only hinder the move.
                relaxed[each] |= self._random_subset(len(each), _SHARES_OF_MINIMUMS)
            least_fill = rng.uniform(0.1, 1)
            guessed_load = space.lane_upper * rng.uniform(least_fill, 1, count)
            design.lane_slope[relaxed] = space.mean_lane_charge(np.where(load > 0, load, guessed_load))[relaxed]
        if count := len(space.partners):
            design.partner[self._random_subset(count, _USUAL_SHARES) | (design.partner < 0)] = ANY_PARTNER
        if count := len(space.sized):
            relaxed = self._random_subset(count, _USUAL_SHARES)
            slope = space.mean_size_cost(design.steps + 1) * rng.uniform(*_SIZE_SLOPE_NOISE, count)
            design.size_slope[relaxed] = slope[relaxed]
            design.steps[relaxed & self._random_subset(count, _SHARES_OF_SIZES_FROM_ZERO)] = 0
        if count := len(design.option):
            design.option[self._random_subset(count, _SHARES_OF_OPTIONS)] = NO_OPTION

    def _move_sites(self, design: Design, current: Solution) -> None:
        space, rng = self._space, self._rng
        move = self._site_moves.draw(current)
        is_open = self._site_moves.apply(move, current.open)
        changed = is_open != current.open
        design.site_slope[changed] = np.where(is_open[changed], OPEN, CLOSED)
        is_added = (space.sized[:, None] == move.added).any(axis=1)
        design.size_slope[is_added] = space.mean_size_cost(design.steps + 2)[is_added] * rng.random()
        relaxed = np.zeros(len(is_open), bool)
        if rng.random() < _CHANCE_TO_RELAX_PEERS:
            relaxed[move.others[: rng.integers(1, _MOST_PEERS_RELAXED + 1)]] = True
        if rng.random() < (_CHANCE_TO_RELAX_ANY_AFTER_A_DELAY if move.is_delay else _CHANCE_TO_RELAX_ANY_SITES):
            relaxed |= self._random_sites()
        relaxed[move.dropped] = relaxed[move.added] = False
        # What a late site misses may have to be caught up, by more sites in any period.
        periods = ~current.open if move.is_delay else move.periods
        self._relax_sites(design, relaxed[:, None] & periods)

    def _random_sites(self) -> Flags:
        usual_share = min(2 * _MOST_PEERS_RELAXED / max(len(self._site_moves.sites), 1), 1)
        share = self._rng.uniform(0.3, 1.5) * usual_share
        return self._rng.random(len(self._space.is_free)) < share

    def _relax_sites(self, design: Design, where: Flags) -> None:
        """Leave these sites to the linear program, each at a random multiple of its linearised fixed cost."""
        relaxed = where & self._space.is_free & ~self._space.is_costless
        slope = _HIGHEST_SITE_SLOPE ** self._rng.random((len(relaxed), 1))
        np.copyto(design.site_slope, slope, where=relaxed)

    def _move_lane(self, design: Design, current: Solution) -> None:
        space, rng = self._space, self._rng
        used = np.flatnonzero(current.load[space.lanes])
        if len(used) and rng.random() < _CHANCE_TO_CLOSE_A_LANE:
            design.lane_slope[used[rng.integers(len(used))]] = CLOSED
        else:
            lane = rng.integers(len(space.lanes))
            design.lane_slope[lane] = OPEN
            self._relax_ends(design, space.net.arcs.pools.first[space.lanes[lane]])

    def _move_partner(self, design: Design, current: Solution) -> None:
        space, partners = self._space, self._space.partners
        choice = self._rng.integers(len(partners))
        arcs, ends = np.nonzero(space.usable[:, None] & (partners.arc_choice == choice))
        if len(arcs):
            each = self._rng.integers(len(arcs))
            design.partner[choice] = partners.arc_partner[arcs[each], ends[each]]
            self._relax_ends(design, arcs[each])

    def _relax_ends(self, design: Design, arc: int) -> None:
        """Let the linear program use a closed site at either end of the arc."""
        arcs = self._space.net.arcs
        for end in ((arcs.origin[arc], arcs.period[arc]), (arcs.destination[arc], arcs.arrival[arc])):
            if design.site_slope[end] == CLOSED and self._space.is_free[end]:
                design.site_slope[end] = 1.0

    def _move_level(self, design: Design, current: Solution) -> None:
        space, rng, cost_data = self._space, self._rng, self._space.cost_data
        if rng.random() < _CHANCE_TO_RELAX_SITES_FOR_A_LEVEL:
            # Buying more may need somewhere to put the surplus.
            self._relax_sites(design, self._random_sites()[:, None])
        site, period = cost_data.operation_site[space.supplies], cost_data.operation_period[space.supplies]
        supplies = np.flatnonzero(design.site_slope[site, period] != CLOSED)
        if len(supplies):
            supply = supplies[rng.integers(len(supplies))]
            old_level = design.level[supply]
            level = LIST_PRICE if rng.random() < _CHANCE_OF_LIST_PRICE else old_level
            while rng.random() < (_CHANCE_TO_LEAVE_A_LEVEL if level == old_level else _CHANCE_OF_A_FURTHER_LEVEL):
                level = space.next_level(supply, level)
            design.level[supply] = level

    def _move_size(self, design: Design, current: Solution) -> None:
        rng = self._rng
        each = rng.integers(len(self._space.sized))
        steps = current.steps[self._space.sized[each]]
        change = np.ceil(_LARGEST_SIZE_CHANGE * rng.random() ** 2 * max(steps, 1))
        grows = rng.random() < _CHANCE_TO_GROW
        design.steps[each] = steps + change if grows else max(steps - change, 0)
        design.size_slope[each] = CLOSED

    def _move_part_load(self, design: Design, current: Solution) -> None:
        """Linearise the cost of some lanes as if they carried their most, and of one as if it were all but empty."""
        used = np.flatnonzero(design.planned_flow)
        design.planned_flow[self._random_subset(len(design.planned_flow), _SHARES_OF_PART_LOADS)] = 0
        if len(used):
            each = used[self._rng.integers(len(used))]
            design.planned_flow[each] = 1e-6 * self._space.cost_data.arc_vehicle[self._space.curved[each]]

    def _move_option(self, design: Design, current: Solution) -> None:
        """A site in use runs some option in some periods. Other sites may have to make up for it."""
        space, rng, options = self._space, self._rng, self._space.options
        in_use = np.flatnonzero(current.open[options.sites].any(axis=1))
        each = in_use[rng.integers(len(in_use))] if len(in_use) else rng.integers(len(options.sites))
        if rng.random() < _CHANCE_TO_RELAX_ANY_SITES:
            self._relax_sites(design, self._random_sites()[:, None] & ~current.open)
        option = rng.integers(options.first[each], options.first[each + 1])
        space.plan_option(design, int(each), int(option), self._site_moves.draw_periods())

    def _move_inventory(self, design: Design, current: Solution) -> None:
        """Linearise one site's inventory as if it passed much more or much less."""
        inventories, rng = self._space.inventories, self._rng
        used = np.flatnonzero(design.planned_throughput)
        if len(used):
            site = inventories.at[0][used[rng.integers(len(used))]]
            throughput = current.throughput.copy()
            throughput[site] *= rng.lognormal(0, _THROUGHPUT_NOISE)
            design.planned_throughput[:] = inventories.planned(throughput)
