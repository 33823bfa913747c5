"""Complete a design with relaxed choices, and repair an infeasible one by relaxing some.

The linear program pays a linearised fixed cost for each relaxed choice, and whatever it uses is then opened.
"""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import CLOSED, OPEN, Design, DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.option_costs import NO_OPTION
from clsc_core.solvers.evaluation.partners import ANY_PARTNER
from clsc_core.solvers.evaluation.schedule import count_open
from clsc_core.solvers.evaluation.solution import Solution

_MOST_ROUNDS, _ROUNDS_FOR_PARTNERS = 12, 3
_HIGHEST_SITE_SLOPE = 1e3
# With this many columns, a linear program with all sites takes seconds.
_FEW_SITES_FIRST_FROM = 60_000


def complete_design(evaluator: Evaluator, design: Design, slope_scaling_rounds: int = 0) -> Evaluation:
    """Make the relaxed choices, in place, and evaluate the result.

    A round of slope scaling sets each slope to the fixed cost over the quantity that has just used it. Further rounds
    enforce the caps on sites, single sources and outlets, and the lanes' minimums.
    """
    space = evaluator.space
    for rounds_left in range(_MOST_ROUNDS + slope_scaling_rounds, 0, -1):
        solution = evaluator.solve(design).solution
        if rounds_left > _MOST_ROUNDS:
            _scale_slopes(space, design, solution)
        elif not (_cap_groups(space, design, solution) or _fix_flows(evaluator, design, solution, rounds_left)):
            break
    return evaluator.evaluate(space.design_of(solution))


def relax_lanes_sources_and_sizes(space: DesignSpace, design: Design) -> None:
    """Leave to the linear program: lanes that are unused or have a minimum, partners, options and larger sizes."""
    relaxed = (design.lane_slope == CLOSED) | (space.lane_minimum > 0)
    design.lane_slope[relaxed] = (space.lane_charge / space.lane_upper)[relaxed]
    design.partner[:] = ANY_PARTNER
    design.option[:] = NO_OPTION
    design.size_slope[:] = space.mean_size_cost(design.steps + 1)


def repair(evaluator: Evaluator, evaluation: Evaluation, design: Design, with_all_sites: bool) -> Evaluation:
    """Repair an infeasible design: first by other lanes, sources and sizes, then by other sites."""
    space = evaluator.space
    tries = [evaluation]
    if len(space.lanes) or len(space.partners) or len(space.sized) or len(design.option):
        relaxed = design.copy()
        relax_lanes_sources_and_sizes(space, relaxed)
        # A limit that is broken mostly calls for another site, and then completing the design is time lost.
        if not (evaluation.breaks_a_limit and evaluator.solve(relaxed).breaks_a_limit):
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
    units = space.most_units.sum(axis=1)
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
    design.planned_throughput[:] = space.inventories.planned(solution.throughput)


def _cap_groups(space: DesignSpace, design: Design, solution: Solution) -> bool:
    """Where a role or group has too many open sites, close all but the busiest. Returns whether any had."""
    cost_data = space.cost_data
    excess = np.argwhere(count_open(cost_data, solution.open) > cost_data.max_open)
    if not len(excess):
        return False
    weight = solution.throughput.sum(axis=1)
    for group, period in excess:
        sites = np.flatnonzero((cost_data.groups == group).any(axis=1))
        is_kept = (design.site_slope[sites, period] == OPEN) & solution.quantities.busy[sites, period]
        order = np.lexsort((-weight[sites], ~is_kept, ~cost_data.must_open[sites, period]))
        closed = sites[order[int(cost_data.max_open[group, period]) :]]
        design.site_slope[closed[~cost_data.must_open[closed, period]], period] = CLOSED
    return True


def _fix_flows(evaluator: Evaluator, design: Design, solution: Solution, rounds_left: int) -> bool:
    """Returns whether any choice was made. Partners go first, since they join small flows into larger ones."""
    is_early = rounds_left > _MOST_ROUNDS // 2
    were_split = _fix_partners(evaluator.space, design, solution, is_early)
    if not len(evaluator.space.with_minimum) or (were_split and rounds_left > _MOST_ROUNDS - _ROUNDS_FOR_PARTNERS):
        return were_split
    return _fix_short_lanes(evaluator, design, solution, is_early) or were_split


def _fix_partners(space: DesignSpace, design: Design, solution: Solution, is_early: bool) -> bool:
    """Where there are several, keep the largest, at first only for the least split half. Returns whether any were."""
    largest, share_of_others = space.partners.largest(solution.quantities)
    split = np.flatnonzero(share_of_others)
    if is_early:
        split = split[np.argsort(share_of_others[split], kind="stable")[: len(split) // 2 + 1]]
    design.partner[split] = largest[split]
    return bool(len(split))


def _fix_short_lanes(evaluator: Evaluator, design: Design, solution: Solution, is_early: bool) -> bool:
    """Round the lanes that are short of their minimum. Returns whether there were any.

    One that is far short is first made dear, and opens if it is used even so. One that is open and still short closes.
    """
    space = evaluator.space
    short = space.short_lanes(solution)
    slope, steep = design.lane_slope[short], evaluator.steep_slope / space.lane_counts[short]
    is_far_short = solution.load[space.lanes[short]] < space.lane_minimum[short] / 2
    rounded = np.where(is_far_short & (slope < steep) & is_early, steep, OPEN)
    design.lane_slope[short] = np.where(slope == OPEN, CLOSED, rounded)
    return bool(len(short))
