"""Sweep: the best plan at each step of one or two inputs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from clsc_core.charts.sweeps import Scale, sites_grid, sweep_grid, sweep_line
from clsc_core.network.data.arrays import Flags
from clsc_core.plan.money import Money
from clsc_core.plan.site_decisions import KEPT, OPENED, in_words, with_idle_kept
from clsc_core.studies.framework.axes import Axis, axis_from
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
from clsc_core.studies.framework.points import LACKS, OpenSites, Point, Record, Records, options_run
from clsc_core.studies.kinds.rule_sweeps import is_of_a_rule, rule_sentence
from clsc_core.studies.kinds.sweep_wording import design_sentence, range_sentence
from clsc_core.tables.problems import InputError
from clsc_core.wording import signed_percent

MOST_POINTS = 10_000
# These points are solved first, and each of the others starts from the sites of the nearest.
_SITE_TABLES = ("sites", "options", "operations", "stock")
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
        axes = self.axes(setup)
        anchors = _anchors(self.size(setup, done))
        has_anchors = all(str(place + 1) in done for place in anchors)
        for place, steps in enumerate(product(*(axis.steps for axis in axes))):
            if place in anchors:
                yield _point(setup, place, axes, steps, start=None)
            elif has_anchors:
                nearest = anchors[min(place // _ANCHOR_EVERY, len(anchors) - 1)]
                yield _point(setup, place, axes, steps, start=done[str(nearest + 1)].sites)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        axes = self.axes(setup)
        columns = _columns(axes)
        records = sorted(done.values(), key=lambda each: [each.point.facts[name] for name in columns])
        planned = [each for each in records if each.has_plan]
        designs = _designs(planned)
        table = table_of(records, columns)
        if any("mean_distance" in each.figures for each in planned):
            table["mean_distance"] = [each.figures.get("mean_distance", math.nan) for each in records]
        design_names = pd.Series([designs.get(key, "") for key in table["point"]], dtype="str")
        table.insert(len(columns) + 4, "design", design_names)
        warnings = proof_warnings(records)
        percents = [column for column, axis in zip(columns, axes, strict=True) if axis.is_in_percent]
        if not planned:
            return StudyFindings(none_planned(records, "point"), table, warnings=warnings, percents=percents)
        stands = _standing(setup, planned)
        sites = _site_table(setup, stands)
        money = setup.money
        if not money.earns and table["revenue"].any():
            # The steps may set prices that the network lacks.
            money = replace(money, is_net=True)
        figures = {f"Best {money.noun}": _chart(money, axes, table)}
        sometimes = sites["site"][sites["open"] == "sometimes"][:_MOST_SITES_DRAWN]
        if len(axes) == 1 and len(sometimes):
            steps = [each.point.facts[columns[0]] for each in planned]
            cells = in_words(stands, setup.net.sites.open_before[:, None])
            grid = pd.DataFrame(cells, list(setup.net.site_names), steps).loc[sometimes]
            figures["Sites that come and go"] = sites_grid(grid, _scale(axes[0]))
        if is_of_a_rule(axes):
            lead = rule_sentence(money, axes[0], records)
        else:
            lead = range_sentence(setup.net, money, axes, planned, len(records))
        sentence = joined(lead, unlike_service(setup, planned), design_sentence(axes, planned, designs, sites))
        design = "a set of open sites with their options" if len(setup.net.options) else "a set of open sites"
        remark = f"Each point is solved anew. A design is {design}, and has a letter and a colour."
        return StudyFindings(sentence, table, figures, {"sites": sites}, remark, warnings, money, percents)


def _anchors(size: int) -> range:
    """The places of the points that are solved first: the middle one of each group, or all of a few."""
    if size <= _ANCHOR_EVERY:
        return range(size)
    return range(_ANCHOR_EVERY // 2, size, _ANCHOR_EVERY)


def _point(setup: Setup, place: int, axes: Sequence[Axis], steps: Sequence[float], start: OpenSites | None) -> Point:
    labels, changes = [], []
    for axis, step in zip(axes, steps, strict=True):
        labels.append(axis.label(step))
        changes += axis.changes(step, setup.net)
    facts = dict(zip(_columns(axes), steps, strict=True))
    return Point(str(place + 1), ", ".join(labels), changes, facts, start)


def _columns(axes: Sequence[Axis]) -> list[str]:
    return [axis.column if place == 0 else f"{axis.column}_2" for place, axis in enumerate(axes)]


def _scale(axis: Axis) -> Scale:
    if axis.steps_are == "factors":
        return Scale(f"{axis.subject}, change", lambda step: signed_percent(round(step - 1, 4)))
    return Scale(axis.subject + (", amount added" if axis.steps_are == "amounts" else ""), axis.step_text)


def _designs(planned: Sequence[Record]) -> dict[str, str]:
    """For each point its design's name: A to Z, and then A2."""
    numbers: dict[frozenset, int] = {}
    names = {}
    for each in planned:
        design = frozenset((site, *periods, *options_run(periods).values()) for site, periods in each.sites.items())
        number = numbers.setdefault(design, len(numbers))
        turn, place = divmod(number, 26)
        letter = chr(ord("A") + place)
        names[each.point.key] = f"{letter}{turn + 1}" if turn else letter
    return names


def _standing(setup: Setup, planned: Sequence[Record]) -> Flags:
    """By site and point: whether it is there in any period."""
    net, columns = setup.net, []
    for each in planned:
        is_open = np.array([[when in each.sites.get(site, ()) for when in net.period_names] for site in net.site_names])
        # A step may set a cost or a rule that closes a site that was free to keep. A factor leaves 0 as it is.
        may_close = any(
            row["table"] == "roles" or (row["table"] in _SITE_TABLES and row["action"] != "scale")
            for row in each.point.changes
        )
        columns.append((is_open if may_close else with_idle_kept(net, is_open)).any(axis=1))
    return np.column_stack(columns)


def _site_table(setup: Setup, stands: Flags) -> pd.DataFrame:
    net = setup.net
    sites = np.flatnonzero(~net.sites.is_customer)
    share = stands[sites].mean(axis=1)
    table = pd.DataFrame(
        {
            "site": [net.site_names[site] for site in sites],
            "role": [net.role_names[role] for role in net.sites.role[sites]],
            "open": np.where(share == 1, "always", np.where(share > 0, "sometimes", "never")),
            "share_of_points": share,
        }
    )
    if net.sites.open_before.any():
        words = np.where(net.sites.open_before[sites], f" {KEPT}", f" {OPENED}")
        table["decision"] = table["open"] + words
    return table.sort_values("share_of_points", ascending=False, kind="stable", ignore_index=True)


def _chart(money: Money, axes: Sequence[Axis], table: pd.DataFrame) -> go.Figure:
    columns, title = _columns(axes), money_title(money)
    points = table.assign(y=money.sign * table["objective"], limit=money.sign * table["bound"], x=table[columns[0]])
    points["lack"] = table["status"].map(LACKS)
    if len(axes) == 1:
        return sweep_line(points, _scale(axes[0]), title, axes[0].steps)
    steps = [sorted(axis.steps) for axis in axes]
    return sweep_grid(points.assign(row=table[columns[1]]), [*map(_scale, axes)], steps, title)
