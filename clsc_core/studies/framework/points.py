"""A point is one piece of a study's work, and its record is what the study needs to know of the outcome."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from typing import Any, Literal

import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.levers import Row, keep_sites_rows
from clsc_core.plan.distances import DELIVERIES, distances_of
from clsc_core.plan.limit_table import MISSED
from clsc_core.plan.result import Result
from clsc_core.plan.returns import fate_of_returns
from clsc_core.plan.service import Service, service_of

# Each open site, with the periods in which it is open. A site with options maps each of those to its option.
OpenSites = Mapping[str, Collection[str]]
Aim = Literal["cost", "co2", "cost, then co2"]
# Beside a result's own: the changes are not allowed, or the worker died. A failed point is tried again on resuming.
INVALID, FAILED = "invalid", "failed"
# Why a point has no figures, in a few words. Only the first is a proof that it has no plan.
LACKS = {"infeasible": "no plan", "no_plan": "no plan found", INVALID: "not allowed", FAILED: "failed"}
_MOST_STEPS_OF_A_COURSE = 200


@dataclass(frozen=True)
class Trials:
    """In place of a solve, route the goods through the sites that the point's changes keep open."""

    planned: str  # the point whose lanes, sources, discounts and sizes are tried first
    missed_cost: float
    sampling: Mapping[str, Any] | None = None  # None for the network as it is
    first: int = 0
    count: int = 1
    by_worth: bool = False  # `missed_cost` is only for what has no price or value


@dataclass(frozen=True)
class Point:
    key: str  # never users' text, since it names a folder
    label: str
    changes: Sequence[Row] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)  # its own columns in the results
    start: OpenSites | None = None
    network: int = 0
    aim: Aim = "cost"
    trials: Trials | None = None
    # In place of the study's own.
    solver: str | None = None
    options: Mapping[str, Any] | None = None
    seed: int | None = None
    gap: float | None = None
    has_result: bool = True  # it leaves the files of an ordinary result
    is_diagnosed: bool = True  # if it has no plan; otherwise only the quick checks give a cause


@dataclass(frozen=True)
class Record:
    point: Point
    status: str
    cause: str = ""  # why there is no plan
    figures: Mapping[str, Any] = field(default_factory=dict)
    sites: OpenSites = field(default_factory=dict)
    course: Sequence[Sequence[float]] = ()  # the seconds and objective of each better plan
    samples: Sequence[Mapping[str, Any]] = ()

    @property
    def has_plan(self) -> bool:
        return self.figures.get("objective") is not None

    @property
    def objective(self) -> float:
        return self.figures["objective"]

    @property
    def absolute_gap(self) -> float:
        """The most by which a plan could be better."""
        bound = self.figures.get("bound")
        return float("inf") if bound is None else max(self.objective - bound, 0.0)

    @property
    def service(self) -> Service:
        figures = self.figures
        return Service(self.point.label, figures["delivered"], figures["demand_missed"], figures.get("mix"))

    def as_json(self) -> str:
        return json.dumps(asdict(replace(self, point=replace(self.point, start=None))))


Records = Mapping[str, Record]


def record_from_json(text: str | bytes) -> Record:
    fields = json.loads(text)
    trials = fields["point"].pop("trials")
    point = Point(**fields.pop("point"), trials=Trials(**trials) if trials else None)
    return Record(point, **fields)


def record_of(point: Point, result: Result) -> Record:
    figures = {name: getattr(result, name) for name in ("objective", "gap", "bound", "total_cost", "revenue", "co2")}
    if not result.has_plan:
        cause = " ".join(map(str, result.causes[:2])) or result.message
        return Record(point, result.status, cause, {"seconds": result.seconds})
    sites = open_sites(result.sites)
    service = service_of(point.label, result)
    fates = fate_of_returns(result)
    figures |= {
        "delivered": service.delivered,
        "demand_missed": service.missed,
        "mix": service.mix,
        "returns": fates[fates > 0].to_dict(),
        "returns_left": float(result.collections["uncollected"].sum()),
        "sites_open": len(sites),
        "seconds": result.seconds,
    }
    if deliveries := distances_of(result.flows, result.network).get(DELIVERIES):
        figures["mean_distance"] = deliveries.mean
    if len(sized := result.sites[result.sites["size"] > 0]):
        figures["sizes"] = dict(zip(sized["site"], sized["size"].tolist(), strict=True))
    if len(result.limits):
        figures["rules_missed"] = result.limits["rule"][result.limits["status"] == MISSED].unique().tolist()
    plans = result.progress.dropna(subset="objective").drop_duplicates("objective")[["seconds", "objective"]]
    # Thinned from the end, so that the best plan is always kept.
    stride = len(plans) // _MOST_STEPS_OF_A_COURSE + 1
    course = plans.to_numpy()[::-stride][::-1].tolist()
    return Record(point, result.status, "", figures, sites, course)


def open_sites(sites: pd.DataFrame) -> OpenSites:
    """From a result's table `sites`, which has no options if an earlier release wrote it."""
    opened: dict[str, dict[str, str]] = {}
    running = sites[sites["open"]].reindex(columns=["site", "period", "option"], fill_value="")
    for site, period, option in running.to_numpy():
        opened.setdefault(site, {})[period] = option
    return {site: periods if any(periods.values()) else list(periods) for site, periods in opened.items()}


def options_run(periods: Collection[str]) -> Mapping[str, str]:
    """By period, for one of the open sites. Empty if it has no options, or they are not known."""
    return periods if isinstance(periods, Mapping) else {}


def sites_in_words(sites: OpenSites) -> str:
    names = []
    for site, periods in sites.items():
        options = ", then ".join(option for option, _ in groupby(options_run(periods).values()))
        names.append(f"{site} ({options})" if options else site)
    return "; ".join(names)


def sites_table(sites: OpenSites, net: Resolved) -> pd.DataFrame:
    rows = [
        (site, period, period in periods, options_run(periods).get(period, ""))
        for site, periods in sites.items()
        for period in net.period_names
    ]
    return pd.DataFrame(rows, columns=["site", "period", "open", "option"]).astype({"open": bool})


def keeping(sites: OpenSites, net: Resolved) -> list[Row]:
    return keep_sites_rows(sites_table(sites, net))


def change(table: str, column: str, action: str, value: float | str | None, **where: str) -> Row:
    """A row of the table `scenarios`."""
    row = {"table": table, "column": column, "action": action}
    if value is not None:
        row["value"] = value if isinstance(value, str) else f"{value:.15g}"
    return row | where
