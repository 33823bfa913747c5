"""Greenfield: the best places, anywhere, for each number of sites, or the fewest sites that reach a coverage."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from clsc_core.charts.maps.figure import Map, draw_map
from clsc_core.charts.maps.frame import WIDE, Size
from clsc_core.charts.studies import distance_and_coverage
from clsc_core.network.network import Network, circuity_of
from clsc_core.places.addresses import CREDIT
from clsc_core.plan.distances import DELIVERIES, RETURNS, bands_around, bands_of, promised_distances, whole_percent
from clsc_core.plan.tables import UNITS
from clsc_core.studies.framework.axes import numbers
from clsc_core.studies.framework.kind import Setup, StudyFindings, StudyKind, joined
from clsc_core.studies.framework.points import Point, Record, Records
from clsc_core.studies.location.coverage import SHORT_BY_ROUNDING
from clsc_core.studies.location.search import LOCATED, LocationSearch
from clsc_core.studies.location.space import km_between
from clsc_core.studies.location.territories import Territories, territories_of
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount, count, listing, percent, rounded

MOST_SITES = 100
_USUAL_COUNTS, _ONE_BY_ONE_UP_TO, _MOST_MAPS = 8, 12, 3
_territories = lru_cache(maxsize=8)(territories_of)


@dataclass(frozen=True)
class Greenfield(StudyKind):
    TITLE = "Greenfield"
    QUESTION = "Where should the sites be, if they could be anywhere, and how many does it take?"
    NEEDS_LANES = HAS_PLANS = False
    counts: Sequence[int] = ()  # with the kept sites
    within: float | None = field(
        default=None, metadata={"meaning": "The distance that counts as covered.", "range": (1e-3, 9000)}
    )
    share: float | None = field(
        default=None,
        metadata={"meaning": "Find the fewest sites that cover this part, as a fraction.", "range": (1e-6, 1)},
    )
    keep: Sequence[str] = ()
    returns: bool = False
    measure: str = UNITS

    def __post_init__(self) -> None:
        super().__post_init__()
        counts = sorted(numbers("counts", self.counts)) if self.counts not in ((), []) else []
        if wrong := [each for each in counts if each % 1 or not 1 <= each <= MOST_SITES]:
            raise InputError(f"A number of sites is a whole number from 1 to {MOST_SITES}, not {wrong[0]:g}.")
        if self.share is not None and self.within is None:
            raise InputError("A share to cover needs the distance that counts as covered. Give within, in km.")
        object.__setattr__(self, "counts", [int(each) for each in counts])
        object.__setattr__(self, "keep", [self.keep] if isinstance(self.keep, str) else list(self.keep))

    def territories(self, setup: Setup) -> Territories:
        return _territories(setup.network, self.returns, self.measure, tuple(self.keep))

    def is_alike(self, one: Network, other: Network) -> bool:
        try:
            old, new = (
                _territories(each, self.returns, self.measure, tuple(self.keep)).customers for each in (one, other)
            )
        except InputError:
            return False
        is_same = all(np.array_equal(mine, theirs) for mine, theirs in zip(astuple(old), astuple(new), strict=True))
        return is_same and circuity_of(one) == circuity_of(other)

    def _range(self, setup: Setup) -> tuple[int, int]:
        """The fewest sites and the most that make sense."""
        area = self.territories(setup)
        return max(len(area.kept), 1), min(
            len(area.kept) + len(area.customers.distinct()), max(MOST_SITES, len(area.kept))
        )

    def check(self, setup: Setup) -> None:
        fewest, most = self._range(setup)
        if self.counts and self.counts[0] < fewest:
            raise InputError(
                f"The number of sites includes the {fewest} that are kept, so it cannot be {self.counts[0]}."
            )
        if self.counts and self.counts[-1] > most:
            raise InputError(
                f"With {count(most, 'site')} every customer has one of its own, so {self.counts[-1]} is too many."
            )

    def arguments(self, setup: Setup) -> list[str]:
        words = ["--counts", ",".join(map(str, self.counts))] if self.counts else []
        for name in ("within", "share"):
            words += [] if (value := getattr(self, name)) is None else [f"--{name}", f"{value:.15g}"]
        words += [word for name in self.keep for word in ("--keep", name)]
        return words + ["--returns"] * self.returns + ["--measure", self.measure] * (self.measure != UNITS)

    def radius(self, setup: Setup) -> float:
        """If none is given, that of the network's service rule, or else the one that its results quote."""
        goods, customers = RETURNS if self.returns else DELIVERIES, self.territories(setup).customers
        if (
            self.within is not None
            or promised_distances(setup.net, goods)
            or not np.isnan(setup.net.arcs.distance[:1000]).all()
        ):
            return self.within or bands_of(setup.network, goods).main
        some = customers.points[:: len(customers) // 300 + 1]
        return bands_around(circuity_of(setup.network) * float(np.median(km_between(some, some)))).main

    def _reaches(self, record: Record) -> bool:
        return self.share is not None and record.figures.get("coverage", 0) >= self.share - SHORT_BY_ROUNDING

    def _counts(self, setup: Setup, done: Records) -> list[int]:
        """Those asked for, and then, one after another, those that close in on the fewest that reach the share."""
        fewest, most = self._range(setup)
        if self.share is None:
            return list(self.counts or range(fewest, min(fewest + _USUAL_COUNTS - 1, most) + 1))
        counts = list(self.counts or [fewest])
        while all(str(each) in done for each in counts):
            enough = min((each for each in counts if self._reaches(done[str(each)])), default=most + 1)
            too_few = max((each for each in counts if each < enough), default=fewest - 1)
            if too_few + 1 == enough:
                break
            onward = too_few + 1 if too_few < fewest + _ONE_BY_ONE_UP_TO else min(2 * too_few, most)
            counts.append(onward if enough > most else (too_few + enough) // 2)
        return counts

    def size(self, setup: Setup, done: Records) -> int:
        return len(self._counts(setup, done))

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        for number in self._counts(setup, done):
            yield Point(str(number), count(number, "site"), facts={"count": number}, has_result=False)

    def work_for(self, setup: Setup, point: Point, done: Records) -> LocationSearch:
        area = self.territories(setup)
        new = point.facts["count"] - len(area.kept)
        return LocationSearch(area.customers, new, self.radius(setup), self.share, circuity_of(setup.network))

    def located(self, done: Records) -> dict[int, Record]:
        found = {each.point.facts["count"]: each for each in done.values() if each.status == LOCATED}
        return dict(sorted(found.items()))

    def featured(self, done: Records) -> int:
        """The number of sites that the sentence is about."""
        located = self.located(done)
        return next((number for number, each in located.items() if self._reaches(each)), max(located))

    def map_of(self, setup: Setup, record: Record, size: Size = WIDE) -> Map:
        return draw_map(self.territories(setup).scene(record.figures["places"]), size)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        located, area, radius = self.located(done), self.territories(setup), self.radius(setup)
        warnings = [f"{each.point.label}: failed. {each.cause}" for each in done.values() if each.status != LOCATED]
        names = [
            "point",
            "count",
            "mean_distance",
            "coverage",
            "within",
            *["most_coverage"] * bool(self.share),
            "places",
            "proven",
            "seconds",
        ]
        tables = {number: area.table(each.figures["places"])[0] for number, each in located.items()}
        rows = [
            {
                **each.figures,
                "point": each.point.key,
                "count": number,
                "within": radius,
                "places": "; ".join(tables[number]["place"]),
            }
            | {"proven": "yes" if each.figures["is_proven"] else "no"}
            for number, each in located.items()
        ]
        table = pd.DataFrame(rows, columns=names)
        if not located:
            return StudyFindings("No places were found.", table, warnings=warnings)
        featured = self.featured(done)
        figures = {"Distance and coverage": distance_and_coverage(table, radius, self.share)}
        for number in list(located) if len(located) <= _MOST_MAPS else [featured]:
            figures[f"Territories of {count(number, 'site')}"] = self.map_of(setup, located[number]).figure
        places = pd.concat(tables, names=["count"]).reset_index(0).reset_index(drop=True)
        sentence = joined(self._sentence(located, radius), _places_sentence(tables[featured]))
        summary = {"within": radius, "fewest_sites": featured if self._reaches(located[featured]) else None}
        shares = ["coverage", "most_coverage", "share"]
        return StudyFindings(
            sentence,
            table,
            figures,
            {"places": places},
            self._remark(setup),
            warnings,
            percents=shares,
            summary=summary,
        )

    def _sentence(self, located: dict[int, Record], radius: float) -> str:
        goods, near = "returns" if self.returns else "demand", f"within {amount(radius)} km"
        (first, least), (last, most) = next(iter(located.items())), next(reversed(located.items()))

        def reach(record: Record) -> tuple[str, str]:
            return rounded(record.figures["mean_distance"], "km"), whole_percent(record.figures["coverage"])

        if self.share is None:
            text = "With {} the mean distance is {}, with {} of {} {}.".format(
                least.point.label, *reach(least), goods, near
            )
            return text if first == last else "{} With {} it is {}, with {}.".format(text, last, *reach(most))
        target = f"{percent(self.share)} of {goods} {near}"
        enough = next((number for number, each in located.items() if self._reaches(each)), None)
        if enough is None:
            best = whole_percent(most.figures["most_coverage"])
            return f"No places were found for up to {count(last, 'site')} that have {target}. The most found is {best}."
        fewer = located.get(enough - 1)
        is_least = (
            fewer.figures["falls_short"] if fewer else enough == max(enough - len(located[enough].figures["places"]), 1)
        )
        which, mean = "that can" if is_least else "found to", reach(located[enough])[0]
        text = f"The fewest sites {which} have {target} is {enough}, at a mean distance of {mean}."
        if fewer:
            best = percent(fewer.figures["most_coverage"])
            text += f" With {enough - 1}, the most {'possible' if is_least else 'found'} is {best}."
        return text

    def _remark(self, setup: Setup) -> str:
        area, circuity = self.territories(setup), circuity_of(setup.network)
        times = f", times {circuity:g}" if circuity != 1 else ""
        return joined(
            f"Each customer counts by its {'returns' if self.returns else 'demand'} in {area.unit}.",
            f"Distances are straight lines to the nearest site{times}.",
            "Costs and capacities play no part.",
            f"The numbers include the {count(len(area.kept), 'kept site')}." * bool(len(area.kept)),
            "Where the share can be reached, the places reach it, even at a greater mean distance." * bool(self.share),
            "Proven means that no choice among the customers' own places is better.",
            CREDIT * area.on_globe,
        )


def _places_sentence(places: pd.DataFrame) -> str:
    new, kept = (list(places["place"][places["kept"] == each]) for each in ("no", "yes"))
    near = "near " + listing([name.removeprefix("Near ") for name in new], 8)
    if not kept:
        return f"That site is {near}." if len(new) == 1 else f"Those {len(new)} are {near}."
    return f"Beside {listing(kept)}, the new {'one is' if len(new) == 1 else 'ones are'} {near}." if new else ""
