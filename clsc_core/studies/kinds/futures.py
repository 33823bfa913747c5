"""Futures: one design for several scenarios, beside each one's own best design and that for their mean."""

import math
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.network import Network, arrays_of, named_tables, table_of, with_changes_in_force
from clsc_core.network.scenarios.changes import BASELINE, BASELINE_IN_FILES, filled_cells, rows_of
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.money import money_of
from clsc_core.solvers.auto.shared.size import has_many_orders
from clsc_core.solvers.registry import choose_method
from clsc_core.studies.framework.kind import Setup, StudyFindings, StudyKind, Work
from clsc_core.studies.framework.points import Point, Record, Records
from clsc_core.studies.futures.designs import SiteDesign, costless_everywhere
from clsc_core.studies.futures.extensive_form import Aim
from clsc_core.studies.futures.findings import FuturesFindings
from clsc_core.studies.futures.regrets import Regrets, own_key, try_key
from clsc_core.studies.futures.work import BOUND, EXACT, ROUGH, JointSearch, MeanDesign, PackedFutures, Verdict
from clsc_core.tables.cells import name_key
from clsc_core.tables.problems import InputError, suggestion

MOST_FUTURES = 30
MEAN = "mean"
_NAMES_OF_THE_BASE = {name_key(each) for each in (BASELINE, BASELINE_IN_FILES, "base")}
# Arcs, over all futures. Beyond the last, the model of them all would not fit in memory.
_MOST_FOR_EXACT_ALONE, _MOST_FOR_EXACT, _MOST_ARCS = 30_000, 400_000, 12_000_000
_ROUNDS_FOR_REGRET, _SHIFT_OF_WEIGHTS = 3, 2.0
# The gaps of the futures' own solves, of the joint search and of the tries add up.
_SHARE_OF_GAP = 0.25


def _probability(name: str, given: Any) -> float:
    try:
        text = str(given).strip().replace(",", ".")
        value = float(Fraction(text.removesuffix("%").strip())) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError, OverflowError):
        value = math.nan
    if not 0 <= value <= 1:
        raise InputError(f'The probability of "{name}" must be from 0 to 1, such as 0.3, 30% or 1/3, not "{given}".')
    return value


def _searches(done: Records) -> list[Record]:
    return [done[key] for key in sorted(done) if "round" in done[key].point.facts]


@lru_cache(maxsize=2)
def _networks(network: Network, names: tuple[str, ...]) -> dict[str, tuple[list[Row], Network]]:
    """By each future's name as the network spells it: its changes, and the network with them."""
    scenarios, found = {name_key(each): each for each in network.scenarios}, {}
    for typed in names:
        name = scenarios.get(name_key(typed), BASELINE if name_key(typed) in _NAMES_OF_THE_BASE else None)
        if name is None:
            advice = suggestion(typed, [*network.scenarios, BASELINE])
            raise InputError(f'A future is a scenario, and the network has none called "{typed}". {advice}')
        if name in found:
            raise InputError(f'The future "{name}" is given twice. Give each once.')
        # Its changes are in force already.
        is_applied = name == network.scenario or name not in network.scenarios
        rows = [] if is_applied else list(filled_cells(rows_of(table_of(network, "scenarios"), name)).values())
        found[name] = rows, with_changes_in_force(network, name, rows) if rows else network
    return found


@dataclass(frozen=True)
class Futures(StudyKind):
    TITLE = "Several futures"
    QUESTION = "Which one design is best when it is not known which future will come?"
    SUMS_UP = SPANS_SCENARIOS = True
    futures: Any = ()  # each scenario's name and probability
    regret: bool = False

    def __post_init__(self) -> None:
        pairs = self.futures.items() if isinstance(self.futures, Mapping) else self.futures
        try:
            pairs = [(str(name), given) for name, given in pairs]
        except (TypeError, ValueError):
            raise InputError("Give the futures as a mapping from each scenario's name to its probability.") from None
        pairs = [[name, _probability(name, given)] for name, given in pairs]
        if not 1 <= len(pairs) <= MOST_FUTURES:
            raise InputError(
                f'Give from 1 to {MOST_FUTURES} futures, each a scenario with its probability: --future "High=0.3".'
            )
        if abs((total := math.fsum(each for _, each in pairs)) - 1) > 1e-6:
            raise InputError(
                f"The probabilities add up to {total:.6g}, and must add up to 1. A third can be written 1/3."
            )
        object.__setattr__(self, "futures", pairs)

    @property
    def scenarios(self) -> list[str]:
        return [name for name, _ in self.futures if name_key(name) not in _NAMES_OF_THE_BASE]

    @property
    def probabilities(self) -> Floats:
        return np.array([each for _, each in self.futures])

    def _networks(self, setup: Setup) -> dict[str, tuple[list[Row], Network]]:
        return _networks(setup.network, tuple(name for name, _ in self.futures))

    def _nets(self, setup: Setup) -> list[Resolved]:
        return [arrays_of(network) for _, network in self._networks(setup).values()]

    def check(self, setup: Setup) -> None:
        names, nets = list(self._networks(setup)), self._nets(setup)
        for name, net in zip(names, nets, strict=True):
            shared = {
                "sites": lambda net: net.site_names,
                "periods": lambda net: net.period_names,
                "options": lambda net: (net.options.name, net.options.site.tolist()),
                "size steps": lambda net: np.nan_to_num(net.sites.size_step).tolist(),
            }
            if unlike := [what for what, of in shared.items() if of(net) != of(nets[0])]:
                raise InputError(
                    f'"{name}" and "{names[0]}" have different {unlike[0]}, so they cannot share a design.'
                )
        must_open, must_close = (
            np.array([getattr(net.sites, each) for net in nets]) for each in ("must_open", "must_close")
        )
        for site, period in np.argwhere(must_open.any(axis=0) & must_close.any(axis=0))[:1]:
            one, other = (names[flags[:, site, period].argmax()] for flags in (must_open, must_close))
            raise InputError(
                f'{nets[0].site_names[site]} must be open in "{one}" and closed in "{other}", but all futures have the '
                "same open sites. For a future in which a site is lost, set its capacity to 0."
            )

    def arguments(self, setup: Setup) -> list[str]:
        words = [word for name, each in self.futures for word in ("--future", f"{name}={each:.15g}")]
        return words + ["--regret"] * self.regret

    def regrets(self, setup: Setup, done: Records) -> Regrets:
        nets = self._nets(setup)
        solved = {each: done[key] for each in range(len(nets)) if (key := own_key(each)) in done and done[key].has_plan}
        own = {each: SiteDesign(record.sites, record.figures.get("sizes", {})) for each, record in solved.items()}
        mean, *joint = (
            [SiteDesign(**each) for each in record.figures.get("designs", ())] if record else []
            for record in (done.get(MEAN), *_searches(done))
        )
        # A site that costs nothing is no decision: a design that happens not to need it still has it in other futures.
        used = {site for each in (*own.values(), *mean) for site in each.sites}
        free = [
            nets[0].site_names[site]
            for site in np.flatnonzero(costless_everywhere(nets))
            if nets[0].sites.open_before[site] or nets[0].site_names[site] in used
        ]
        return Regrets(
            self.probabilities,
            {future: each.with_sites(free, nets[0]) for future, each in own.items()},
            mean[0].with_sites(free, nets[0]) if mean else None,
            [each.with_sites(free, nets[0]) for designs in joint for each in designs],
            done,
            self.regret,
        )

    def _tasks(self, setup: Setup) -> list[str]:
        nets = self._nets(setup)
        arcs = sum(len(net.arcs) for net in nets)
        if arcs <= _MOST_FOR_EXACT_ALONE:
            return [EXACT]
        if arcs <= _MOST_FOR_EXACT and not any(map(has_many_orders, nets)):
            return [ROUGH, EXACT]
        return [ROUGH, BOUND] if arcs <= _MOST_ARCS else []

    def _is_open(self, setup: Setup, regrets: Regrets) -> bool:
        """Whether a search over all futures could still find a better design, or prove more."""
        best = regrets.ranked()[:1]
        gap = regrets.proof(best[0], _searches(regrets.done))[1] if best else None
        is_refuted = any(each.status == "infeasible" for each in _searches(regrets.done))
        lacks_a_reference = self.regret and np.isnan(regrets.best_known).any()
        return not (is_refuted or lacks_a_reference or (gap is not None and gap <= setup.limits.gap))

    def _weights(self, regrets: Regrets, before: Sequence[float] | None) -> list[float]:
        """The first-order method needs a sum. No design's worst regret is below any weighted mean of its regrets.

        So each round weighs more the futures in which the best design so far has the most to regret.
        """
        if not self.regret:
            return self.probabilities.tolist()
        weights = np.array(before or np.full(len(self.futures), 1 / len(self.futures)))
        for design in regrets.ranked()[:1]:
            if (regret := regrets.regrets(design)).any():
                weights *= np.exp(_SHIFT_OF_WEIGHTS * regret / regret.max())
        return (weights / weights.sum()).tolist()

    def _rounds(self, setup: Setup, done: Records) -> Iterator[list[Point]]:
        """Each needs those before it to be done."""
        futures, gap = self._networks(setup), _SHARE_OF_GAP * setup.limits.gap
        own = [
            Point(own_key(place), f"Best for {name}", rows, {"future": name}, gap=gap)
            for place, (name, (rows, _)) in enumerate(futures.items())
        ]
        yield [*own, Point(MEAN, "Best for the mean future", gap=gap, has_result=False)]
        if any(done[each.key].status in ("infeasible", "invalid") for each in own):
            return
        regrets = self._before_round(setup, done, 1)
        yield [point for design in regrets.designs for point in self._tries(setup, design, done)]
        tasks, weights = self._tasks(setup), None
        for number in range(1, 1 + (_ROUNDS_FOR_REGRET if self.regret and ROUGH in tasks else 1)):
            # Later points can change what an earlier round would seem to have called for, so one that began goes on.
            begun = next((each.point for each in _searches(done) if each.point.facts["round"] == number), None)
            if not (begun or self._is_open(setup, regrets)):
                return
            weights = begun.facts["weights"] if begun else self._weights(regrets, weights)
            facts = {"round": number, "weights": weights}
            yield [
                Point(
                    f"{task}-{number}",
                    "The search over all futures",
                    facts=facts | {"task": task},
                    gap=2 * gap,
                    has_result=False,
                )
                for task in tasks
            ]
            regrets = self._before_round(setup, done, number + 1)
            yield [point for design in regrets.proposed for point in self._tries(setup, design, done)]

    def _before_round(self, setup: Setup, done: Records, number: int) -> Regrets:
        return self.regrets(
            setup, {key: each for key, each in done.items() if each.point.facts.get("round", 0) < number}
        )

    def _tries(self, setup: Setup, design: SiteDesign, done: Records) -> Iterator[Point]:
        for place, (name, (rows, network)) in enumerate(self._networks(setup).items()):
            if (key := try_key(design, place)) in done:
                yield done[key].point
                continue
            net, gap = arrays_of(network), _SHARE_OF_GAP * setup.limits.gap
            # Only `auto` and `exact` can prove that a design cannot serve a future.
            method: dict[str, Any] = {} if setup.solver in ("auto", "exact") else {"solver": "auto", "options": {}}
            conflict = design.conflict(net)
            facts = {"future": name, **({"conflict": conflict} if conflict else {})}
            label = f"{name}, with design {design.key}"
            yield Point(
                key,
                label,
                [*rows, *design.rows(net)],
                facts,
                gap=gap,
                has_result=not conflict,
                is_diagnosed=False,
                **method,
            )

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        for points in self._rounds(setup, done):
            yield from {each.key: each for each in points}.values()
            if any(each.key not in done for each in points):
                return

    def size(self, setup: Setup, done: Records) -> int:
        count = len(self.futures)
        designs = len(self.regrets(setup, done).designs) if MEAN in done else count + 1
        return count + 1 + count * designs + (len(_searches(done)) or count + 1)

    def work_for(self, setup: Setup, point: Point, done: Records) -> Work | None:
        if point.has_result:
            return None
        if "conflict" in point.facts:
            return Verdict(point.facts["conflict"])
        changes = {name: rows for name, (rows, _) in self._networks(setup).items()}
        packed = PackedFutures(pickle.dumps(named_tables(setup.network)), changes)
        if point.key == MEAN:
            return MeanDesign(packed, self.probabilities, choose_method(setup.solver, setup.parameters))
        regrets = self._before_round(setup, done, point.facts["round"])
        aim, best = Aim(np.array(point.facts["weights"])), next(iter(regrets.ranked()), None)
        if self.regret and point.facts["task"] == EXACT:
            aim = Aim(self.probabilities, regrets.best_known)
        level = float(aim.probabilities @ regrets.best_known) if self.regret else 0.0
        cutoff = aim.value(regrets.objectives(best)) if best else np.inf
        return JointSearch(packed, aim, regrets.own_bounds, best, cutoff, level)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        networks = {name: network for name, (_, network) in self._networks(setup).items()}
        regrets, money = self.regrets(setup, done), money_of(*networks.values())
        return FuturesFindings(setup, networks, regrets, done.get(MEAN), _searches(done), money).findings()
