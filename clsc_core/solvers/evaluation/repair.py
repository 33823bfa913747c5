"""Complete a design with relaxed choices, and repair an infeasible one by relaxing some.

The linear program pays a linearised fixed cost for each relaxed choice, and whatever it uses is then opened.
"""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import ANY_SOURCE, CLOSED, OPEN, Design, DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.schedule import count_open
from clsc_core.solvers.evaluation.solution import Solution

_MOST_ROUNDS = 12
_HIGHEST_SITE_SLOPE = 1e3
# With this many columns, a linear program with all sites takes seconds.
_FEW_SITES_FIRST_FROM = 60_000


def complete_design(evaluator: Evaluator, design: Design, slope_scaling_rounds: int = 0) -> Evaluation:
    """Make the relaxed choices, in place, and evaluate the result.

    A round of slope scaling sets each slope to the fixed cost over the quantity that has just used it. Further rounds
    enforce the caps on sites and single sourcing.
    """
    space = evaluator.space
    for rounds_left in range(_MOST_ROUNDS + slope_scaling_rounds, 0, -1):
        solution = evaluator.solve(design).solution
        if rounds_left > _MOST_ROUNDS:
            _scale_slopes(space, design, solution)
        elif not (_cap_roles(space, design, solution) or _fix_sources(space, design, solution, rounds_left)):
            break
    return evaluator.evaluate(space.design_of(solution))


def relax_lanes_sources_and_sizes(space: DesignSpace, design: Design) -> None:
    """Leave unused lanes, all sources and larger sizes to the linear program."""
    is_closed = design.lane_slope == CLOSED
    design.lane_slope[is_closed] = (space.lane_charge / space.lane_upper)[is_closed]
    design.source[:] = ANY_SOURCE
    design.size_slope[:] = space.mean_size_cost(design.steps + 1)


def repair(evaluator: Evaluator, evaluation: Evaluation, design: Design, with_all_sites: bool) -> Evaluation:
    """Repair an infeasible design: first by other lanes, sources and sizes, then by other sites."""
    space = evaluator.space
    tries = [evaluation]
    if len(space.lanes) or len(space.receivers) or len(space.sized):
        relaxed = design.copy()
        relax_lanes_sources_and_sizes(space, relaxed)
        tries.append(complete_design(evaluator, relaxed))
    site_sets = []
    if evaluator.columns > _FEW_SITES_FIRST_FROM:
        site_sets.append(_few_sites(space, design))
    if with_all_sites:
        site_sets.append(space.is_free)
    for sites in site_sets:
        if tries[-1].slack:
            relaxed = design.copy()
            relax_lanes_sources_and_sizes(space, relaxed)
            relaxed.site_slope[sites & ((relaxed.site_slope == CLOSED) | ~space.cost_data.may_idle)] = 1.0
            tries.append(complete_design(evaluator, relaxed))
    return min(tries, key=lambda each: each.value)


def _few_sites(space: DesignSpace, design: Design) -> Flags:
    """By site and period: the sites in use, and in each role the other whose capacity costs least."""
    cost_data = space.cost_data
    is_taken = (design.site_slope == OPEN).any(axis=1)
    fixed_costs = cost_data.fixed_cost.sum(axis=1) + cost_data.opening_cost[:, :2].min(axis=1) + cost_data.step_cost
    units = space.upper.throughput.sum(axis=1)
    unused = np.flatnonzero(~is_taken & space.is_free.any(axis=1) & (units > 0))
    unused = unused[np.argsort(fixed_costs[unused] / units[unused], kind="stable")]
    is_taken[unused[np.unique(cost_data.role[unused], return_index=True)[1]]] = True
    return space.is_free & is_taken[:, None]


def _scale_slopes(space: DesignSpace, design: Design, solution: Solution) -> None:
    used = (design.site_slope != OPEN) & (solution.throughput > 0)
    throughput = solution.throughput[used].clip(space.cost_data.tolerance)
    design.site_slope[used] = np.minimum(space.upper.throughput[used] / throughput, _HIGHEST_SITE_SLOPE)
    load = solution.load[space.lanes]
    used = (design.lane_slope != OPEN) & (load > 0)
    design.lane_slope[used] = space.mean_lane_charge(load)[used]
    used = design.size_slope != CLOSED
    design.size_slope[used] = space.mean_size_cost(solution.steps[space.sized])[used]


def _cap_roles(space: DesignSpace, design: Design, solution: Solution) -> bool:
    """Where more sites of a role are used than may open, close all but the busiest. Returns whether any were."""
    cost_data = space.cost_data
    excess = np.argwhere(count_open(cost_data, solution.open) > cost_data.max_open)
    if not len(excess):
        return False
    weight = solution.throughput.sum(axis=1)
    for role, period in excess:
        sites = np.flatnonzero(cost_data.role == role)
        is_kept = (design.site_slope[sites, period] == OPEN) & solution.quantities.busy[sites, period]
        order = np.lexsort((-weight[sites], ~is_kept, ~cost_data.must_open[sites, period]))
        closed = sites[order[int(cost_data.max_open[role, period]) :]]
        design.site_slope[closed[~cost_data.must_open[closed, period]], period] = CLOSED
    return True


def _fix_sources(space: DesignSpace, design: Design, solution: Solution, rounds_left: int) -> bool:
    """Give split receivers their largest source, at first only the least split half. Returns whether any were split."""
    source, share_from_others = space.sources(solution)
    split = np.flatnonzero(share_from_others)
    if rounds_left > _MOST_ROUNDS // 2:
        split = split[np.argsort(share_from_others[split], kind="stable")[: len(split) // 2 + 1]]
    design.source[split] = source[split]
    return bool(len(split))
