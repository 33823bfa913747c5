"""What the studies that keep a plan's sites have in common."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.service import Service, unlike_demand
from clsc_core.studies.framework.kind import Setup
from clsc_core.studies.framework.points import OpenSites, Point, Record, Records, Trials, change, keeping
from clsc_core.wording import amount, count

MISSED_COST = "The cost of a unit that must be served and cannot be. By default twice the mean cost of a unit."
SAMPLE_FIGURES = ("objective", "co2", "demand_missed", "returns_left")
_SAMPLES_A_POINT = 50
_ROUNDING = 1e-9


def batches(samples: int) -> range:
    return range(0, samples, _SAMPLES_A_POINT)


def batch_key(planned: str, sample: int) -> str:
    return f"{planned}-from-{sample - sample % _SAMPLES_A_POINT + 1}"


def realised(sites: OpenSites, net: Resolved) -> list[Row]:
    """Once demand is known, nothing is paid for its uncertainty."""
    changes = keeping(sites, net)
    if net.demand.shortfall_cost.any():
        changes.append(change("settings", "shortfall_penalty", "set", 0))
    return changes


def sample_points(
    planned: Point, changes: Sequence[Row], samples: int, missed_cost: float, sampling: Mapping[str, Any]
) -> Iterator[Point]:
    for first in batches(samples):
        trials = Trials(planned.key, missed_cost, sampling, first, min(_SAMPLES_A_POINT, samples - first))
        yield Point(batch_key(planned.key, first), planned.label, changes, planned.facts, trials=trials)


def price_of_missing(given: float | None, records: Sequence[Record]) -> float:
    """By default twice the cost of a unit in the first plan that delivers any, to three digits."""
    if given is not None:
        return given
    for record in records:
        if delivered := record.figures.get("delivered"):
            unit_cost = abs(record.figures["total_cost"] / delivered)
            return float(f"{2 * unit_cost:.3g}")
    return 0.0


def sample_table(done: Records, facts: Sequence[str]) -> pd.DataFrame:
    """A row for each sample of each design."""
    rows = []
    for record in done.values():
        trials = record.point.trials
        if trials is None or trials.sampling is None:
            continue
        # A point that failed has no samples, and still gets a row for each.
        samples = record.samples or [{"sample": trials.first + place + 1} for place in range(trials.count)]
        shared = {"status": record.status, "cause": record.cause, "planned": trials.planned, **record.point.facts}
        rows += [{**shared, **sample} for sample in samples]
    numbers = ["demand", "returns", "freight", "wanted", *SAMPLE_FIGURES]
    table = pd.DataFrame(rows, columns=["planned", *facts, "sample", "status", *numbers, "cause"])
    return table.astype(dict.fromkeys(numbers, float)).sort_values(["planned", "sample"], ignore_index=True)


def comparable(samples: pd.DataFrame, by: str) -> pd.DataFrame:
    """The samples for which all designs have a plan."""
    planned = samples.dropna(subset="objective")
    designs_with_a_plan = planned.groupby("sample")[by].transform("size")
    return planned[designs_with_a_plan == planned[by].nunique()]


def unlike_on_average(setup: Setup, samples: pd.DataFrame, by: str, label: str = "{}") -> str:
    """For the sentence that compares the designs' means. Empty if they serve the same demand."""
    means = comparable(samples, by).groupby(by, sort=False)[["wanted", "demand_missed"]].mean()
    designs = [Service(label.format(name), wanted - missed, missed) for name, wanted, missed in means.itertuples()]
    return unlike_demand(designs, setup.network.unit, "On average they")


def summary(samples: pd.DataFrame, by: str) -> pd.DataFrame:
    """For each design. Only samples for which all have a plan count, so that the figures can be compared."""
    planned = comparable(samples, by)
    is_short = planned["demand_missed"] > _ROUNDING * planned["wanted"]
    groups = planned.assign(short=is_short).groupby(by, sort=False)
    costs = groups["objective"]
    totals = groups[["demand_missed", "wanted"]].sum()
    table = {
        "samples": costs.size(),
        "mean": costs.mean(),
        "spread": costs.std(),
        "best_5_percent": costs.quantile(0.05),
        "worst_5_percent": costs.quantile(0.95),
        "share_missed": (totals["demand_missed"] / totals["wanted"]).fillna(0.0),
        "share_short": groups["short"].mean(),
    }
    return pd.DataFrame(table).reset_index()


def caveats(setup: Setup, samples: pd.DataFrame, missed_cost: float) -> tuple[str, list[str]]:
    """A remark, and warnings."""
    net = setup.net
    lacking = samples[samples["objective"].isna()]
    remark = f"A unit that must be served and cannot be counts {amount(missed_cost, setup.network.currency)}."
    curves = (net.arcs.pools.charge, net.sites.single_source, net.sites.base_cost, net.modes.load_slope)
    if len(net.discounts.operation) or any(each.any() for each in curves):
        remark += (
            " With lane charges, single sources, discounts, sizes or part loads, a sample's routes are priced exactly,"
            " but are not proven the cheapest."
        )
    if lacking.empty:
        return remark, []
    left_out = count(lacking["sample"].nunique(), "sample")
    return remark, [f"Left out for having no plan: {left_out}. {lacking['cause'].iloc[0]}"]
