"""Each design in each future: what it costs there, and how much more that is than the best known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clsc_core.network.data.arrays import Floats
from clsc_core.studies.framework.points import Record, Records
from clsc_core.studies.futures.designs import SiteDesign

_ROUNDING = 1e-7


def own_key(future: int) -> str:
    return f"own-{future + 1}"


def try_key(design: SiteDesign, future: int) -> str:
    return f"{design.key}-in-{future + 1}"


@dataclass(frozen=True, eq=False)
class Regrets:
    probabilities: Floats
    own: Mapping[int, SiteDesign]  # by future, its own best design
    mean: SiteDesign | None
    proposed: Sequence[SiteDesign]  # by the search over all futures
    done: Records
    by_regret: bool

    @property
    def futures(self) -> range:
        return range(len(self.probabilities))

    @cached_property
    def designs(self) -> list[SiteDesign]:
        every = [*self.own.values(), *filter(None, [self.mean]), *self.proposed]
        return list({each.key: each for each in every}.values())

    def record(self, design: SiteDesign, future: int) -> Record | None:
        """The better of the try and, for the future's own design, the solve that found it."""
        tried, own = self.done.get(try_key(design, future)), self.done.get(own_key(future))
        if own is None or future not in self.own or self.own[future].key != design.key:
            return tried
        is_as_good = tried and tried.has_plan and tried.objective <= own.objective + _ROUNDING * abs(own.objective)
        return tried if is_as_good else own

    def objectives(self, design: SiteDesign) -> Floats:
        """nan where it has no plan."""
        records = (self.record(design, future) for future in self.futures)
        return np.array([each.objective if each and each.has_plan else np.nan for each in records])

    @cached_property
    def best_known(self) -> Floats:
        return np.fmin.reduce([np.full(len(self.futures), np.nan), *map(self.objectives, self.designs)])

    @cached_property
    def own_bounds(self) -> Floats:
        bounds = (
            self.done[key].figures.get("bound") if (key := own_key(each)) in self.done else None
            for each in self.futures
        )
        return np.array([-np.inf if each is None else each for each in bounds])

    def regrets(self, design: SiteDesign) -> Floats:
        regret = self.objectives(design) - self.best_known
        return np.where(regret <= _ROUNDING * np.abs(self.best_known), 0.0, regret)

    def expected(self, design: SiteDesign) -> float:
        return float(self.probabilities @ self.objectives(design))

    def ranked(self) -> list[SiteDesign]:
        """Those that serve every future, the best first. The other aim breaks a tie."""

        def rank(design: SiteDesign) -> tuple[float, float]:
            unit = _ROUNDING * max(np.abs(self.best_known).max(), 1)
            expected, worst = round(self.expected(design) / unit), round(self.regrets(design).max() / unit)
            return (worst, expected) if self.by_regret else (expected, worst)

        return sorted((each for each in self.designs if np.isfinite(self.expected(each))), key=rank)

    def proof(self, design: SiteDesign, searches: Sequence[Record]) -> tuple[float | None, float | None]:
        """The bound on the aim, and the gap as a share of the cost. A regret's allows for each future's own gap."""
        joint_bounds = [bound for each in searches if (bound := each.figures.get("bound")) is not None]
        expected, has_own_bounds = self.expected(design), np.isfinite(self.own_bounds).all()
        if self.by_regret:
            bound = min(max([0.0, *joint_bounds]), float(self.regrets(design).max()))
            room = (self.objectives(design) - self.own_bounds).max() - bound if has_own_bounds else None
        else:
            bounds = [*joint_bounds, *([float(self.probabilities @ self.own_bounds)] if has_own_bounds else [])]
            if not bounds:
                return None, None
            bound = min(max(bounds), expected)
            room = expected - bound
        if room is None or room <= 1e-9 * max(abs(expected), 1):
            return bound, None if room is None else 0.0
        return bound, float(room / abs(expected)) if expected else None
