"""Frontier: the cheapest plan under each of a row of caps on CO2."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
import pandas as pd

from clsc_core.charts.studies import co2_rate, frontier_line
from clsc_core.solvers.common.parameters import number
from clsc_core.studies.framework.kind import (
    Setup,
    StudyFindings,
    StudyKind,
    joined,
    money_title,
    none_planned,
    proof_warnings,
    same,
    table_of,
    unlike_service,
)
from clsc_core.studies.framework.points import OpenSites, Point, Record, Records, change
from clsc_core.tables.problems import InputError
from clsc_core.wording import amount, percent, rounded

_CHEAPEST, _LEAST = "cheapest", "least-co2"
# The lowest cap leaves this much room for an engine's rounding.
_ROOM = 1e-9
# An interval that is this small a part of the frontier is not searched for further plans.
_NARROW = 0.01


def undominated(records: Sequence[Record]) -> list[Record]:
    """From the cheapest to the cleanest."""
    kept: list[Record] = []
    planned = [each for each in records if each.has_plan]
    for record in sorted(planned, key=lambda each: each.objective):
        if kept:
            co2, least = record.figures["co2"], kept[-1].figures["co2"]
            if co2 >= least or same(co2, least):
                continue
        # It dominates the plans that cost the same.
        kept = [other for other in kept if not same(other.objective, record.objective)]
        kept.append(record)
    return kept


@dataclass(frozen=True)
class Frontier(StudyKind):
    TITLE = "Cost against CO2"
    QUESTION = "What does each cut in CO2 cost?"
    points: int = number(8, "How many plans, from the cheapest to the cleanest.", 2, 200)

    def check(self, setup: Setup) -> None:
        if not (setup.net.arcs.co2.any() or setup.net.operations.co2.any()):
            raise InputError("The network counts no CO2. Fill co2 in operations, or co2 or co2_per_km in lanes.")

    def size(self, setup: Setup, done: Records) -> int:
        return self.points + 1

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        yield Point(_CHEAPEST, "The cheapest plan", facts={"co2_cap": None}, aim="cost, then co2")
        yield Point(_LEAST, "The least CO2", aim="co2", solver="auto", options={})
        if not all(key in done and done[key].has_plan for key in (_CHEAPEST, _LEAST)):
            return
        most, least = (done[key].figures["co2"] for key in (_CHEAPEST, _LEAST))
        if least > most or same(least, most):
            return
        caps = np.linspace(most, least + _ROOM * abs(least), self.points)[1:]
        # The sites of the cleanest plan can keep every cap.
        yield from (_capped(setup, place, cap, done[_LEAST].sites) for place, cap in enumerate(caps, 2))
        if all(str(place) in done for place in range(2, self.points + 1)) and len(done) <= 2 * self.points:
            yield from self._further(setup, done, most - least)

    def _further(self, setup: Setup, done: Records, span: float) -> Iterator[Point]:
        """Where several caps gave one plan, the widest interval that may hide another is halved."""
        capped = [each for key, each in done.items() if key != _LEAST]
        caps = [each.point.facts["co2_cap"] for each in capped]
        front = undominated(capped)
        intervals = []
        for dirtier, cleaner in pairwise(front):
            high, low = dirtier.figures["co2"], cleaner.figures["co2"]
            tried = [cap for cap in caps if cap is not None and cap < high]
            intervals.append((high - max([low, *tried]), high, cleaner.sites))
        width, high, sites = max(intervals, key=lambda each: each[0], default=(0.0, 0.0, {}))
        if len(front) < self.points and width > _NARROW * span:
            free_place = next(place for place in count(2) if str(place) not in done)
            yield _capped(setup, free_place, high - width / 2, sites)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        capped = [each for key, each in done.items() if key != _LEAST]
        money = setup.money
        front = undominated(capped)
        lacking = [each for each in capped if not each.has_plan]
        table = table_of([*front, *lacking], ["co2_cap"])
        table.insert(3, "co2", table.pop("co2"))
        table.insert(5, "cost_per_co2_avoided", table["objective"].diff() / -table["co2"].diff())
        warnings = proof_warnings([*front, *lacking])
        if not front:
            return StudyFindings(none_planned(capped, "point"), table, warnings=warnings)
        if _LEAST in done and done[_LEAST].status != "optimal":
            warnings.append("The least CO2 was not proven in time, so a cleaner plan than the last may exist.")
        planned = table[: len(front)]
        missed = planned["demand_missed"] - planned["demand_missed"].iloc[0]
        if not same(missed.max(), 0):
            more = rounded(missed.max(), setup.network.unit)
            warnings.append(f"Some plans emit less by serving less: up to {more} more of the demand is dropped.")
        points = planned.assign(y=money.sign * planned["objective"])
        figure = frontier_line(points, money_title(money), money.currency, setup.network.co2_unit)
        remark = "Each point is the cheapest plan that emits no more. Between them is the cost of one unit avoided."
        if setup.net.co2_price:
            remark += " Costs include the network's CO2 price."
        if setup.net.is_discounted:
            remark += " CO2 counts the same in every period."
        is_cleanest = _LEAST in done and len(capped) == 1 and _is_cleanest(done)
        sentence = joined(
            _sentence(setup, planned, is_cleanest), unlike_service(setup, front), _returns_left(setup, front)
        )
        return StudyFindings(sentence, table, {self.TITLE: figure}, {}, remark, warnings)


def _capped(setup: Setup, place: int, cap: float, start: OpenSites) -> Point:
    row = change("settings", "co2_cap", "set", cap)
    facts = {"co2_cap": float(row["value"])}
    return Point(
        str(place), f"CO2 at most {amount(cap, setup.network.co2_unit)}", [row], facts, start, aim="cost, then co2"
    )


def _is_cleanest(done: Records) -> bool:
    return done[_LEAST].has_plan and same(done[_LEAST].figures["co2"], done[_CHEAPEST].figures["co2"])


def _returns_left(setup: Setup, front: Sequence[Record]) -> str:
    cheapest, cleanest = (each.figures["returns_left"] for each in (front[0], front[-1]))
    if cleanest < cheapest or same(cleanest, cheapest):
        return ""
    more = rounded(cleanest - cheapest, setup.network.unit or "units")
    return f"The cleanest plan leaves {more} more of the returns uncollected."


def _sentence(setup: Setup, planned: pd.DataFrame, is_cleanest: bool) -> str:
    money, first, last = setup.money, planned.iloc[0], planned.iloc[-1]
    unit = setup.network.co2_unit
    if len(planned) == 1:
        lead = "The cheapest plan is also the cleanest. It" if is_cleanest else "The one plan found"
        return f"{lead} emits {rounded(first['co2'], unit)} at a {money.noun} of {money.of(first['objective'])}."

    def cut(point: pd.Series) -> str:
        less = first["co2"] - point["co2"]
        return rounded(less, unit) + (f" ({percent(less / abs(first['co2']))})" if first["co2"] else "")

    sentence = f"Cutting CO2 by {cut(last)} costs {money.difference(last['objective'], first['objective'])}."
    if len(planned) > 2:
        rates = [co2_rate(rate, money.currency, unit) for rate in planned["cost_per_co2_avoided"].iloc[[1, -1]]]
        sentence += f" The first {cut(planned.iloc[1])} cost {rates[0]}, and the last step {rates[1]}."
    return sentence
