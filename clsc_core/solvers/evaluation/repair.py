"""Make the choices that a design leaves open: the linear program pays tolls for them, and what it uses is kept."""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import ANY_SOURCE, OPEN, SHUT, Design, DesignSpace
from clsc_core.solvers.evaluation.evaluator import Evaluation, Evaluator
from clsc_core.solvers.evaluation.schedule import count_open
from clsc_core.solvers.evaluation.solution import Solution

_MOST_ROUNDS = 12
# With this many columns, a linear program with all sites takes seconds.
_FEW_SITES_FIRST_FROM = 60_000


def settle(evaluator: Evaluator, design: Design, retolls: int = 0) -> Evaluation:
    """With `retolls`, each toll is set that many times to the cost over the amount that used it (slope scaling).

    The design is changed.
    """
    choices = evaluator.choices
    for rounds_left in range(_MOST_ROUNDS + retolls, 0, -1):
        solution = evaluator.solve(design).solution
        if rounds_left > _MOST_ROUNDS:
            _retoll(choices, design, solution)
        elif not (_cap_roles(choices, design, solution) or _pin_sources(choices, design, solution, rounds_left)):
            break
    return evaluator.evaluate(choices.design_of(solution))


def loosen_links(choices: DesignSpace, design: Design) -> None:
    """Leave unused lanes, all sources and larger sizes to the linear program."""
    is_shut = design.lane_toll == SHUT
    design.lane_toll[is_shut] = (choices.lane_charge / choices.lane_most)[is_shut]
    design.source[:] = ANY_SOURCE
    design.size_toll[:] = choices.size_slope(design.steps + 1)


def mend(evaluator: Evaluator, evaluation: Evaluation, design: Design, may_open: bool) -> Evaluation:
    """Repair a design with no plan: first by other lanes, sources and sizes, then by other sites."""
    choices, tries = evaluator.choices, [evaluation]
    if len(choices.lanes) or len(choices.receivers) or len(choices.sized):
        loosen_links(choices, loose := design.copy())
        tries.append(settle(evaluator, loose))
    offers = [_cheapest_spares(choices, design)] if evaluator.columns > _FEW_SITES_FIRST_FROM else []
    for offered in offers + [choices.is_free] * may_open:
        if tries[-1].slack:
            loosen_links(choices, loose := design.copy())
            loose.site_toll[offered & ((loose.site_toll == SHUT) | ~choices.cost_data.may_idle)] = 1.0
            tries.append(settle(evaluator, loose))
    return min(tries, key=lambda each: each.value)


def _cheapest_spares(choices: DesignSpace, design: Design) -> Flags:
    """By site and period: the sites in use, and in each role the other whose capacity costs least."""
    cost_data = choices.cost_data
    is_offered = (design.site_toll == OPEN).any(axis=1)
    lumps = cost_data.fixed_cost.sum(axis=1) + cost_data.opening_cost[:, :2].min(axis=1) + cost_data.step_cost
    units = choices.upper.throughput.sum(axis=1)
    spares = np.flatnonzero(~is_offered & choices.is_free.any(axis=1) & (units > 0))
    spares = spares[np.argsort(lumps[spares] / units[spares], kind="stable")]
    is_offered[spares[np.unique(cost_data.role[spares], return_index=True)[1]]] = True
    return choices.is_free & is_offered[:, None]


def _retoll(choices: DesignSpace, design: Design, solution: Solution) -> None:
    used = (design.site_toll != OPEN) & (solution.throughput > 0)
    design.site_toll[used] = choices.upper.throughput[used] / solution.throughput[used].clip(
        choices.cost_data.tolerance
    )
    np.minimum(design.site_toll, 1e3, out=design.site_toll, where=used)
    load = solution.load[choices.lanes]
    used = (design.lane_toll != OPEN) & (load > 0)
    design.lane_toll[used] = choices.mean_lane_charge(load)[used]
    used = design.size_toll != SHUT
    design.size_toll[used] = choices.size_slope(solution.steps[choices.sized])[used]


def _cap_roles(choices: DesignSpace, design: Design, solution: Solution) -> bool:
    """Where more sites of a role are used than may open, shut all but the busiest. Returns whether any were."""
    cost_data = choices.cost_data
    excess = np.argwhere(count_open(cost_data, solution.open) > cost_data.max_open)
    if not len(excess):
        return False
    weight = solution.throughput.sum(axis=1)
    for role, period in excess:
        sites = np.flatnonzero(cost_data.role == role)
        is_kept = (design.site_toll[sites, period] == OPEN) & solution.amounts.busy[sites, period]
        order = np.lexsort((-weight[sites], ~is_kept, ~cost_data.must_open[sites, period]))
        shut = sites[order[int(cost_data.max_open[role, period]) :]]
        design.site_toll[shut[~cost_data.must_open[shut, period]], period] = SHUT
    return True


def _pin_sources(choices: DesignSpace, design: Design, solution: Solution, rounds_left: int) -> bool:
    """Hold the more decided half of those with several sources to their largest. Returns whether there were any."""
    source, stray = choices.sources(solution)
    split = np.flatnonzero(stray)
    if rounds_left > _MOST_ROUNDS // 2:
        split = split[np.argsort(stray[split], kind="stable")[: len(split) // 2 + 1]]
    design.source[split] = source[split]
    return bool(len(split))
