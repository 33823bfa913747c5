"""Sweep: the best plan at each step of one or two inputs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.sweeps import sites_grid, sweep_grid, sweep_line
from clsc_core.plan.money import Money
from clsc_core.plan.ties import highest, lowest
from clsc_core.studies.framework.axes import COUNT, Axis, axis_from
from clsc_core.studies.framework.kind import (
    Setup,
    StudyFindings,
    StudyKind,
    joined,
    money_title,
    none_planned,
    proof_warnings,
    table_of,
    unlike_service,
)
from clsc_core.studies.framework.points import LACKS, Point, Record, Records
from clsc_core.tables.problems import InputError
from clsc_core.wording import count, listing

MOST_POINTS = 10_000
# These points are solved first, and each of the others starts from the sites of the nearest.
_ANCHOR_EVERY = 5
_MOST_SITES_DRAWN = 40


@dataclass(frozen=True)
class Sweep(StudyKind):
    TITLE = "Sweep"
    QUESTION = "How far can an input move before other sites become the best?"
    inputs: Sequence[Mapping[str, Any]] = ()

    def axes(self, setup: Setup) -> list[Axis]:
        return [axis_from(each, setup.net) for each in self.inputs]

    def check(self, setup: Setup) -> None:
        if not 1 <= len(self.inputs) <= 2:
            raise InputError("A sweep varies one input or two, such as demand.quantity by the factors 0.8,1,1.2.")
        if (size := self.size(setup, {})) > MOST_POINTS:
            raise InputError(
                f"That would be {size:,} points, and a sweep has at most {MOST_POINTS:,}. Use fewer steps."
            )
        for axis in self.axes(setup):
            axis.check(setup.network)

    def size(self, setup: Setup, done: Records) -> int:
        return math.prod(len(axis.steps) for axis in self.axes(setup))

    def arguments(self, setup: Setup) -> list[str]:
        return [word for axis in self.axes(setup) for word in axis.arguments()]

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        axes, size = self.axes(setup), self.size(setup, done)
        anchors = range(min(_ANCHOR_EVERY // 2, size - 1), size, _ANCHOR_EVERY) if size > _ANCHOR_EVERY else range(size)
        has_anchors = all(str(place + 1) in done for place in anchors)
        for place, steps in enumerate(product(*(axis.steps for axis in axes))):
            if has_anchors or place in anchors:
                anchor = done.get(str(anchors[min(place // _ANCHOR_EVERY, len(anchors) - 1)] + 1))
                yield Point(
                    str(place + 1),
                    ", ".join(axis.label(step) for axis, step in zip(axes, steps, strict=True)),
                    [row for axis, step in zip(axes, steps, strict=True) for row in axis.changes(step, setup.net)],
                    dict(zip(_columns(axes), steps, strict=True)),
                    anchor.sites if anchor and place not in anchors else None,
                )

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        axes, columns = self.axes(setup), _columns(self.axes(setup))
        records = sorted(done.values(), key=lambda each: [each.point.facts[name] for name in columns])
        planned = [each for each in records if each.has_plan]
        designs = _designs(planned)
        table = table_of(records, columns)
        table.insert(
            len(columns) + 4, "design", pd.Series([designs.get(key, "") for key in table["point"]], dtype="str")
        )
        if not planned:
            return StudyFindings(none_planned(records, "point"), table, warnings=proof_warnings(records))
        sites, money = _site_table(setup, planned), setup.money
        if not money.earns and table["revenue"].any():
            # The steps may set prices that the network lacks.
            money = replace(money, is_net=True)
        figures = {f"Best {money.noun}": _chart(money, axes, table)}
        if len(axes) == 1 and len(sometimes := sites["site"][sites["open"] == "sometimes"][:_MOST_SITES_DRAWN]):
            cells = {each.point.facts[columns[0]]: [site in each.sites for site in sometimes] for each in planned}
            figures["Sites that come and go"] = sites_grid(pd.DataFrame(cells, list(sometimes)), *_scale(axes[0]))
        sentence = joined(
            _range_sentence(money, axes, planned, len(records)),
            unlike_service(setup, planned),
            _design_sentence(axes, planned, designs, sites),
        )
        remark = "Each point is solved anew. A design is a set of open sites, and has a letter and a colour."
        return StudyFindings(sentence, table, figures, {"sites": sites}, remark, proof_warnings(records), money)


def _columns(axes: Sequence[Axis]) -> list[str]:
    return [axis.column + "_2" * place for place, axis in enumerate(axes)]


def _scale(axis: Axis) -> tuple[str, bool]:
    """The title of a chart's axis, and whether its steps are factors."""
    return axis.subject + {"factors": ", change", "amounts": ", amount added"}.get(axis.steps_are, ""), (
        axis.steps_are == "factors"
    )


def _designs(planned: Sequence[Record]) -> dict[str, str]:
    """For each point its design's name: A to Z, and then A2."""
    numbers: dict[frozenset, int] = {}
    names = {}
    for each in planned:
        design = frozenset((site, tuple(periods)) for site, periods in each.sites.items())
        turn, letter = divmod(numbers.setdefault(design, len(numbers)), 26)
        names[each.point.key] = chr(ord("A") + letter) + str(turn + 1) * (turn > 0)
    return names


def _site_table(setup: Setup, planned: Sequence[Record]) -> pd.DataFrame:
    net = setup.net
    sites = np.flatnonzero(~net.sites.is_customer)
    share = np.array([np.mean([net.site_names[site] in each.sites for each in planned]) for site in sites])
    table = pd.DataFrame(
        {
            "site": [net.site_names[site] for site in sites],
            "role": [net.role_names[role] for role in net.sites.role[sites]],
            "open": np.where(share == 1, "always", np.where(share > 0, "sometimes", "never")),
            "share_of_points": share,
        }
    )
    return table.sort_values("share_of_points", ascending=False, kind="stable", ignore_index=True)


def _chart(money: Money, axes: Sequence[Axis], table: pd.DataFrame) -> go.Figure:
    columns, title = _columns(axes), money_title(money)
    points = table.assign(y=money.sign * table["objective"], limit=money.sign * table["bound"], x=table[columns[0]])
    points["lack"] = table["status"].map(LACKS)
    if len(axes) == 1:
        return sweep_line(points, _scale(axes[0]), title, axes[0].steps)
    steps = [sorted(axis.steps) for axis in axes]
    return sweep_grid(points.assign(row=table[columns[1]]), [*map(_scale, axes)], steps, title)


def _range_sentence(money: Money, axes: Sequence[Axis], planned: Sequence[Record], points: int) -> str:
    objectives = pd.Series([each.objective for each in planned])
    best, worst = ([planned[place] for place in pick(objectives)] for pick in (lowest, highest))
    if len(best) == len(planned):
        where = "every point" if len(planned) == points else "every point with a plan"
        where = best[0].point.label if len(best) == 1 else where
        return f"The {money.noun} is {money.of(best[0].objective)} at {where}."
    if axes[0].name == COUNT and len(axes) == 1:
        *fewer, most = (int(each.point.facts[COUNT]) for each in best)
        number = " or ".join([*map(str, fewer), count(most, f"{axes[0].where['site']} site")])
        lead = "The best" if all(each.status == "optimal" for each in planned) else "The best found"
        return f"{lead} is {number}, at a {money.noun} of {money.of(best[0].objective)}."

    def end(tied: Sequence[Record]) -> str:
        others = f", and {count(len(tied) - 1, 'other point')}" if len(tied) > 1 else ""
        return f"{money.of(tied[0].objective)} ({tied[0].point.label}{others})"

    low, high = (worst, best) if money.earns else (best, worst)
    return f"The {money.noun} runs from {end(low)} to {end(high)}."


def _design_sentence(
    axes: Sequence[Axis], planned: Sequence[Record], designs: Mapping[str, str], sites: pd.DataFrame
) -> str:
    if (number := len(set(designs.values()))) == 1:
        return "The same sites are best wherever there is a plan." if len(planned) > 1 else ""
    often = sites["open"].value_counts()
    always, sometimes, never = (often.get(each, 0) for each in ("always", "sometimes", "never"))
    tally = f"Sites open always: {always:,}; sometimes: {sometimes:,}; never: {never:,}."
    turns = [pair for pair in pairwise(planned) if designs[pair[0].point.key] != designs[pair[1].point.key]]
    if len(axes) > 1 or len(turns) > 3 or axes[0].name == COUNT:
        return f"{number} different designs are best. {tally}"
    steps = [" and ".join(axes[0].step_text(each.point.facts[axes[0].column]) for each in pair) for pair in turns]
    return f"The best design changes {listing([f'between {each}' for each in steps])}. {tally}"
