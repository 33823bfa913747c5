"""Tornado: each main input moved down and up, one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clsc_core.charts.studies import tornado_bars
from clsc_core.charts.style import axis_title
from clsc_core.network.data.resolved import Resolved
from clsc_core.network.presolve.reachability import capacities
from clsc_core.network.scenarios.levers import LEVERS, Row, lever_rows
from clsc_core.plan.cost_items import objective_columns
from clsc_core.plan.ties import highest
from clsc_core.solvers.common.parameters import number
from clsc_core.studies.framework.kind import (
    Setup,
    StudyFindings,
    StudyKind,
    joined,
    matter_most,
    proof_warnings,
    same,
    table_of,
    unlike_service,
)
from clsc_core.studies.framework.points import FAILED, INVALID, LACKS, Point, Record, Records, change
from clsc_core.wording import listing, percent, signed_percent

_BASE = "base"
# Stored studies know a point by its input's position, so this order is fixed. Any other input comes after these.
_FIRST_INPUTS = (
    "Demand",
    "Return rate",
    "Freight",
    "Fixed costs",
    "Capacity",
    "Opening and closing costs",
    "Unit costs at sites",
    "Prices",
    "Penalties",
    "Holding costs",
    "CO2 price",
    "CO2 cap",
)


def _inputs(net: Resolved, factor: float) -> dict[str, list[Row]]:
    """Those that the network has, each with the rows of a scenario that scale it."""
    inputs: dict[str, list[Row]] = {name: [] for name in _FIRST_INPUTS}
    capacity = capacities(net).operation
    has_lever = {
        "Demand": net.demand.quantity.any(),
        "Return rate": net.returns.rate.any() or net.returns.quantity.any(),
        "Capacity": (np.isfinite(capacity) & (capacity > 0)).any(),
    }
    for name, is_stated in has_lever.items():
        if is_stated:
            inputs[name] = lever_rows(LEVERS[name], net, "scale", factor, {})
    if np.isfinite(net.co2_cap) and net.co2_cap != 0:
        inputs["CO2 cap"] = [change("settings", "co2_cap", "scale", factor)]
    for column in objective_columns():
        if column.tornado_input is None or not np.nan_to_num(column.values(net)).any():
            continue
        rows = inputs.setdefault(column.tornado_input, [])
        row = change(column.table, column.column, "scale", factor)
        # One column, such as freight, can set several items, and must be scaled only once.
        if row not in rows:
            rows.append(row)
    if net.is_discounted:
        inputs["Discount rate"] = [change("settings", "discount_rate", "scale", factor)]
    return {name: rows for name, rows in inputs.items() if rows}


@dataclass(frozen=True)
class Tornado(StudyKind):
    TITLE = "Tornado"
    QUESTION = "Which inputs move the result most?"
    change: float = number(0.2, "How far each input moves down and up, as a fraction.", 0.001, 0.99)

    def size(self, setup: Setup, done: Records) -> int:
        return 1 + 2 * len(_inputs(setup.net, 1.0))

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        yield Point(_BASE, "As it is", facts={"input": "As it is", "factor": 1.0})
        if _BASE in done:
            for side, factor in (("down", round(1 - self.change, 12)), ("up", round(1 + self.change, 12))):
                for place, (name, rows) in enumerate(_inputs(setup.net, factor).items(), 1):
                    label, facts = f"{name} {signed_percent(factor - 1)}", {"input": name, "factor": factor}
                    yield Point(f"{place}-{side}", label, rows, facts, done[_BASE].sites)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        table, base, money = table_of(done.values(), ["input", "factor"]), done.get(_BASE), setup.money
        if base is None or not base.has_plan:
            is_proven = base is not None and base.status == "infeasible"
            sentence = (
                "The network has no plan as it is." if is_proven else "No plan was found for the network as it is."
            )
            return StudyFindings(sentence, table, warnings=proof_warnings(done.values()))
        table.insert(5, "change", table["objective"] - base.objective)
        table.insert(6, "same_sites", [each.sites == base.sites if each.has_plan else None for each in done.values()])
        moved = table[table["point"] != _BASE]
        # Losing the plan altogether is the largest effect that there is.
        effects = moved["change"].abs().mask(moved["status"] == "infeasible", np.inf)
        ranked = effects.groupby(moved["input"]).max().sort_values(ascending=False, kind="stable")
        rank = table["input"].map({name: place for place, name in enumerate(ranked.index)}).fillna(-1)
        table = table.assign(rank=rank).sort_values(["rank", "factor"], ignore_index=True).drop(columns="rank")
        if moved.empty:
            return StudyFindings(f"As it is, the {money.noun} is {money.of(base.objective)}.", table)
        bars = table[table["point"] != _BASE]
        bars = bars.assign(y=money.sign * bars["change"], lack=bars["status"].map(LACKS))
        title = axis_title(f"Change in {money.noun}", money.currency)
        figure = tornado_bars(bars, title, f"Down {percent(self.change)}", f"Up {percent(self.change)}")
        remark = (
            "One input moves at a time, and the sites are chosen anew. "
            f"The bars start from the {money.noun} as it is, {money.of(base.objective)}."
        )
        sentence = self._sentence(setup, base, [done[key] for key in bars["point"]])
        return StudyFindings(
            sentence, table, {"Effect of each input": figure}, {}, remark, proof_warnings(done.values())
        )

    def _sentence(self, setup: Setup, base: Record, moved: Sequence[Record]) -> str:
        def labels(*statuses: str) -> str:
            return listing([each.point.label for each in moved if each.status in statuses])

        planned, parts = [each for each in moved if each.has_plan], []
        if planned:
            parts.append(self._effect_sentence(setup, base, planned, len(planned) == len(moved)))
        if impossible := labels("infeasible"):
            parts.append(f"No plan is possible with {impossible}.")
        if invalid := labels(INVALID):
            parts.append(f"Not tried, since a value would be out of range: {invalid}.")
        if unknown := labels("no_plan", FAILED):
            parts.append(f"No plan was found with {unknown}, though one may exist.")
        if other := list(dict.fromkeys(each.point.facts["input"] for each in planned if each.sites != base.sites)):
            parts.append(f"Other {setup.sites_noun} become best with: {listing(other)}.")
        elif planned:
            parts.append("The same sites stay best wherever there is a plan.")
        return joined(*parts)

    def _effect_sentence(self, setup: Setup, base: Record, planned: Sequence[Record], is_all: bool) -> str:
        money = setup.money
        effects = pd.Series([abs(each.objective - base.objective) for each in planned])
        leading = [planned[place] for place in highest(effects)]
        if same(leading[0].objective, base.objective):
            sentence = f"No input changes the {money.noun} of {money.of(base.objective)}"
        else:
            names = list(dict.fromkeys(each.point.facts["input"] for each in leading))
            size = money.difference(leading[0].objective, base.objective)
            lead = matter_most(names, is_plural=names[0].endswith("s"))
            sentence = f"{lead}: a change of {percent(self.change)} moves the {money.noun} by up to {size}"
        scope = "" if is_all else ", of the changes that have a plan"
        # That a change of demand changes what is delivered needs saying only where it leads.
        compared = [each for each in planned if each in leading or _serves_otherwise(each, base)]
        return joined(f"{sentence}{scope}.", unlike_service(setup, [base, *compared]))


def _serves_otherwise(moved: Record, base: Record) -> bool:
    return moved.point.facts["input"] != "Demand" or not same(moved.service.share, base.service.share)
