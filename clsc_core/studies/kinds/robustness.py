"""The price of robustness: a plan for each level of confidence, and all of them tried on the same realisations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from clsc_core.charts.studies import mean_and_spread
from clsc_core.network.network import arrays_at_corner
from clsc_core.plan.ties import lowest
from clsc_core.solvers.common.parameters import number
from clsc_core.studies.framework import missed_orders, spread
from clsc_core.studies.framework.axes import numbers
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
from clsc_core.studies.framework.points import Point, Record, Records, change
from clsc_core.tables.problems import InputError
from clsc_core.wording import count, listing, rounded


@dataclass(frozen=True)
class Robustness(StudyKind):
    TITLE = "Price of robustness"
    QUESTION = "What does it cost to plan for more of the uncertain demand, and does it pay?"
    levels: Sequence[float] = (0.5, 0.625, 0.75, 0.875, 1.0)
    samples: int = number(100, "How many realisations are drawn.", 2, 100_000)
    missed_cost: float | None = field(default=None, metadata={"meaning": missed_orders.MEANING, "range": (0, 1e12)})

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "levels", sorted(numbers("levels", self.levels)))
        if wrong := [level for level in self.levels if not 0.5 <= level <= 1]:
            raise InputError(f"A level of confidence is from 0.5 to 1, not {wrong[0]:g}.")

    def check(self, setup: Setup) -> None:
        high, most = (arrays_at_corner(setup.network, corner).demand.quantity for corner in (2, 3))
        if (high == most).all():
            raise InputError(
                "No demand is uncertain, so confidence changes nothing. Fill quantity_min, quantity_low, quantity_high "
                "and quantity_max in demand, or run a stress test."
            )

    def size(self, setup: Setup, done: Records) -> int:
        return len(self.levels) * (1 + len(spread.batches(self.samples)))

    def _plans(self, done: Records) -> list[Record]:
        keys = [str(place) for place in range(1, len(self.levels) + 1)]
        return [done[key] for key in keys if key in done]

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        for place, level in enumerate(self.levels, 1):
            changes = [change("settings", "confidence", "set", level)]
            yield Point(str(place), f"Confidence {level:g}", changes, {"confidence": level})
        plans = self._plans(done)
        if len(plans) < len(self.levels):
            return
        price = missed_orders.missed_cost_of(self.missed_cost, plans, done)
        sampling = {"seed": setup.limits.seed}
        for each in plans:
            if each.has_plan:
                changes = [*each.point.changes, *spread.realised(each.sites, setup.net)]
                yield from spread.sample_points(each.point, changes, self.samples, price, sampling)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        money = setup.money
        plans = self._plans(done)
        samples = spread.sample_table(done, ["confidence"])
        table = table_of(plans, ["confidence"])
        realised = spread.summary(samples, "confidence").set_index("confidence")
        for place, (name, values) in enumerate(realised.items(), 5):
            table.insert(place, name, table["confidence"].map(values).astype(float))
        remark, warnings = spread.caveats(
            setup, samples, missed_orders.missed_cost_of(self.missed_cost, plans, done), done
        )
        planned = table.dropna(subset="objective")
        if planned.empty:
            return StudyFindings(none_planned(plans, "level"), table, warnings=proof_warnings(plans))
        lines = planned.assign(planned=money.sign * planned["objective"], mean=money.sign * planned["mean"])
        remark = f"Each plan keeps its sites, and meets the same demand and freight, drawn from their ranges. {remark}"
        realisations = samples.drop(columns=["planned", "demand", "returns", "freight"])
        realisations = realisations.sort_values("confidence", kind="stable")
        sentence = joined(
            _planned_sentence(setup, planned),
            unlike_service(setup, plans),
            _realised_sentence(setup, planned, plans),
            spread.breaches_sentence(done, "confidence", "The plan for {:g}"),
            spread.unlike_on_average(setup, samples, "confidence", "Confidence {:g}"),
        )
        return StudyFindings(
            sentence,
            table,
            {f"Planned and realised {money.noun}": mean_and_spread(lines, money_title(money))},
            {"realisations": realisations.reset_index(drop=True)},
            remark,
            [*proof_warnings(plans), *warnings],
        )


def _planned_sentence(setup: Setup, planned: pd.DataFrame) -> str:
    money, low, high = setup.money, planned.iloc[0], planned.iloc[-1]
    lead = f"The planned {money.noun} is {money.of(low['objective'])} at a confidence of {low['confidence']:g}"
    if len(planned) == 1:
        return f"{lead}."
    if same(high["objective"], low["objective"]):
        step = "the same"
    else:
        # A higher objective is more cost, or less profit.
        direction = "more" if (high["objective"] > low["objective"]) != money.earns else "less"
        step = f"{money.difference(high['objective'], low['objective'])} {direction}"
    return f"{lead}, and {step} at {high['confidence']:g}."


def _realised_sentence(setup: Setup, planned: pd.DataFrame, plans: Sequence[Record]) -> str:
    money = setup.money
    tried = planned.dropna(subset="mean").set_index("confidence")
    if tried.empty:
        return ""
    levels = lowest(tried["mean"])
    best = tried.loc[levels[0]]
    figures = money.of(best["mean"])
    if best["samples"] > 1:
        figures += f", with a spread of {rounded(best['spread'], money.currency)}"
    lead = f"Over {count(int(best['samples']), 'realisation')}"
    if len(planned) == 1:
        return f"{lead} its mean {money.noun} is {figures}."
    designs = {str(each.sites) for each in plans if each.has_plan}
    if len(levels) < len(tried) or len(designs) > 1:
        named = listing([f"{level:g}" for level in levels])
        subject = f"the plan for {named} has" if len(levels) == 1 else f"the plans for {named} tie for"
        return f"{lead} {subject} the best mean {money.noun}: {figures}."
    which = "Every level" if len(planned) == len(plans) else "Every level with a plan"
    return f"{which} has the same sites. {lead} their mean {money.noun} is {figures}."
