"""What the studies that keep a plan's sites have in common."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from clsc_core.network.data.resolved import Resolved
from clsc_core.network.scenarios.levers import Row
from clsc_core.plan.service import Service, unlike_demand
from clsc_core.studies.framework.kind import Setup
from clsc_core.studies.framework.missed_orders import MissedCost, guess_warnings, missed_cost_remark
from clsc_core.studies.framework.points import OpenSites, Point, Records, Trials, change, keeping
from clsc_core.studies.framework.rules import must_hold
from clsc_core.wording import count, listing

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
    planned: Point, changes: Sequence[Row], samples: int, missed_cost: MissedCost, sampling: Mapping[str, Any]
) -> Iterator[Point]:
    for first in batches(samples):
        trials = Trials(
            planned.key, missed_cost.each, sampling, first, min(_SAMPLES_A_POINT, samples - first), missed_cost.by_worth
        )
        yield Point(batch_key(planned.key, first), planned.label, changes, planned.facts, trials=trials)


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
    numbers += ["firm_wanted", "firm_missed"] * any("firm_wanted" in row for row in rows)
    table = pd.DataFrame(rows, columns=["planned", *facts, "sample", "status", *numbers, "cause"])
    if any("rules_missed" in row for row in rows):
        table.insert(table.shape[1] - 1, "rules_missed", ["; ".join(row.get("rules_missed", ())) for row in rows])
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
    """For each design. Only samples for which all have a plan count, so that the figures can be compared.

    Where only some demand may be dropped, the shares are of the firm orders.
    """
    planned = comparable(samples, by)
    if "firm_wanted" in planned:
        planned = planned.assign(wanted=planned["firm_wanted"], demand_missed=planned["firm_missed"])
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


def breaches_sentence(done: Records, fact: str, label: str = '"{}"') -> str:
    """How often each design has no routes, or misses a rule that must hold. `fact` names the designs."""
    drawn: dict[Any, list[Mapping[str, Any]]] = {}
    for record in sorted(done.values(), key=lambda each: each.point.key):
        if record.samples:
            drawn.setdefault(record.point.facts[fact], []).extend(record.samples)
    sentences = []
    for design, samples in drawn.items():
        subject = label.format(design) if len(drawn) > 1 else "The plan"
        of_all = f"of {count(len(samples), 'sample')}"
        if lacking := sum("objective" not in each for each in samples):
            sentences.append(f"{subject} has no routes in {lacking:,} {of_all}, which the figures leave out.")
        misses = Counter(rule for each in samples for rule in each.get("rules_missed", ()))
        if parts := [f'"{rule}" in {times:,}' for rule, times in sorted(misses.items(), key=lambda m: (-m[1], m[0]))]:
            parts[0] += f" {of_all}"
            sentences.append(f"{subject} misses the rule {listing(parts)}.")
    return " ".join(sentences)


def _inexact_rules(net: Resolved) -> list[str]:
    """Those in force under which a linear program does not prove the cheapest routes."""
    in_force = {
        "lane charges": net.arcs.pools.charge,
        "lane minimums": net.arcs.pools.minimum,
        "single sources": net.sites.single_source,
        "single outlets": net.sites.single_outlet,
        "volume price breaks": net.discounts.operation >= 0,
        "sizes": net.sites.base_cost,
        "inventory costs": net.sites.inventory_cost,
        "part loads": net.modes.load_slope,
    }
    return [name for name, values in in_force.items() if values.any()]


def caveats(setup: Setup, samples: pd.DataFrame, missed_cost: MissedCost, done: Records) -> tuple[str, list[str]]:
    """A remark, and warnings."""
    outcomes = [figures for each in done.values() if each.point.trials for figures in (each.figures, *each.samples)]
    is_any_missed = any(each.get("firm_missed", each.get("demand_missed", 0)) > 0 for each in outcomes)
    warnings = guess_warnings(missed_cost, setup.network, is_any_missed)
    lacking = samples[samples["objective"].isna()]
    remark = missed_cost_remark(missed_cost, setup.network)
    if must_hold(setup.net).any():
        remark += (
            " A rule with no penalty is missed only where no routes keep it, or more would go unserved if they did."
            " No cost is counted for that."
        )
    if rules := _inexact_rules(setup.net):
        remark += f" With {listing(rules, 8)}, a sample's routes are priced exactly, but are not proven the cheapest."
    if lacking.empty:
        return remark, warnings
    left_out = count(lacking["sample"].nunique(), "sample")
    return remark, [*warnings, f"Left out for having no plan: {left_out}. {lacking['cause'].iloc[0]}"]
