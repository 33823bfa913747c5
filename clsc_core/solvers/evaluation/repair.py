"""Make the choices that a design leaves open: the linear program pays tolls for them, and what it uses is kept."""

import numpy as np

from clsc_core.network.data.arrays import Flags
from clsc_core.solvers.evaluation.design import ANY_SOURCE, OPEN, SHUT, Choices, Design
from clsc_core.solvers.evaluation.evaluator import Priced, Pricer
from clsc_core.solvers.evaluation.schedule import count_open
from clsc_core.solvers.evaluation.solution import Reckoning

_MOST_ROUNDS = 12
# With this many columns, a linear program with all sites takes seconds.
_FEW_SITES_FIRST_FROM = 60_000


def settle(pricer: Pricer, design: Design, retolls: int = 0) -> Priced:
    """With `retolls`, each toll is set that many times to the cost over the amount that used it (slope scaling).

    The design is changed.
    """
    choices = pricer.choices
    for rounds_left in range(_MOST_ROUNDS + retolls, 0, -1):
        reckoning = pricer.solve(design).reckoning
        if rounds_left > _MOST_ROUNDS:
            _retoll(choices, design, reckoning)
        elif not (_cap_roles(choices, design, reckoning) or _pin_sources(choices, design, reckoning, rounds_left)):
            break
    return pricer.price(choices.design_of(reckoning))


def loosen_links(choices: Choices, design: Design) -> None:
    """Leave unused lanes, all sources and larger sizes to the linear program."""
    is_shut = design.lane_toll == SHUT
    design.lane_toll[is_shut] = (choices.lane_charge / choices.lane_most)[is_shut]
    design.source[:] = ANY_SOURCE
    design.size_toll[:] = choices.size_slope(design.steps + 1)


def mend(pricer: Pricer, priced: Priced, design: Design, may_open: bool) -> Priced:
    """Repair a design with no plan: first by other lanes, sources and sizes, then by other sites."""
    choices, tries = pricer.choices, [priced]
    if len(choices.lanes) or len(choices.receivers) or len(choices.sized):
        loosen_links(choices, loose := design.copy())
        tries.append(settle(pricer, loose))
    offers = [_cheapest_spares(choices, design)] if pricer.columns > _FEW_SITES_FIRST_FROM else []
    for offered in offers + [choices.is_free] * may_open:
        if tries[-1].slack:
            loosen_links(choices, loose := design.copy())
            loose.site_toll[offered & ((loose.site_toll == SHUT) | ~choices.tariff.may_idle)] = 1.0
            tries.append(settle(pricer, loose))
    return min(tries, key=lambda each: each.value)


def _cheapest_spares(choices: Choices, design: Design) -> Flags:
    """By site and period: the sites in use, and in each role the other whose capacity costs least."""
    tariff = choices.tariff
    is_offered = (design.site_toll == OPEN).any(axis=1)
    lumps = tariff.fixed_cost.sum(axis=1) + tariff.opening_cost[:, :2].min(axis=1) + tariff.step_cost
    units = choices.most.throughput.sum(axis=1)
    spares = np.flatnonzero(~is_offered & choices.is_free.any(axis=1) & (units > 0))
    spares = spares[np.argsort(lumps[spares] / units[spares], kind="stable")]
    is_offered[spares[np.unique(tariff.role[spares], return_index=True)[1]]] = True
    return choices.is_free & is_offered[:, None]


def _retoll(choices: Choices, design: Design, reckoning: Reckoning) -> None:
    used = (design.site_toll != OPEN) & (reckoning.throughput > 0)
    design.site_toll[used] = choices.most.throughput[used] / reckoning.throughput[used].clip(choices.tariff.tolerance)
    np.minimum(design.site_toll, 1e3, out=design.site_toll, where=used)
    load = reckoning.load[choices.lanes]
    used = (design.lane_toll != OPEN) & (load > 0)
    design.lane_toll[used] = choices.lane_charge[used] / np.maximum(load, 1e-3 * choices.lane_most)[used]
    used = design.size_toll != SHUT
    design.size_toll[used] = choices.size_slope(reckoning.steps[choices.sized])[used]


def _cap_roles(choices: Choices, design: Design, reckoning: Reckoning) -> bool:
    """Where more sites of a role are used than may open, shut all but the busiest. Returns whether any were."""
    tariff = choices.tariff
    excess = np.argwhere(count_open(tariff, reckoning.open) > tariff.max_open)
    if not len(excess):
        return False
    weight = reckoning.throughput.sum(axis=1)
    for role, period in excess:
        sites = np.flatnonzero(tariff.role == role)
        is_kept = (design.site_toll[sites, period] == OPEN) & reckoning.amounts.busy[sites, period]
        order = np.lexsort((-weight[sites], ~is_kept, ~tariff.must_open[sites, period]))
        shut = sites[order[int(tariff.max_open[role, period]) :]]
        design.site_toll[shut[~tariff.must_open[shut, period]], period] = SHUT
    return True


def _pin_sources(choices: Choices, design: Design, reckoning: Reckoning, rounds_left: int) -> bool:
    """Hold the more decided half of those with several sources to their largest. Returns whether there were any."""
    source, stray = choices.sources(reckoning)
    split = np.flatnonzero(stray)
    if rounds_left > _MOST_ROUNDS // 2:
        split = split[np.argsort(stray[split], kind="stable")[: len(split) // 2 + 1]]
    design.source[split] = source[split]
    return bool(len(split))
