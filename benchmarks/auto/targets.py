"""What `auto` should reach. A large case is judged by its worst seed."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from benchmarks.auto.experiment import (
    BASELINE_SECONDS,
    LARGEST_CASES,
    PUBLIC_SECONDS,
    ROUNDING,
    SHORT_RUN_CASES,
    SHORT_SECONDS,
    Experiment,
    excess,
)
from benchmarks.markdown import percent
from benchmarks.targets import Target, at_most, at_most_percent

_MOST_GAPS = {
    "fixed-charge-150": 0.04,
    "regional-1000": 0.02,
    "robust-1": 0.04,
    "robust-2": 0.04,
    "scale-economies": 0.04,
}


def _short_runs(experiment: Experiment, case: Path) -> Iterator[Target]:
    ours = experiment.worst_excess(case, SHORT_SECONDS)
    seconds = max(run.seconds for run in experiment.trajectories(case, seconds=SHORT_SECONDS))
    has_plan_in_time = ours < math.inf and seconds <= SHORT_SECONDS + 2
    for at in BASELINE_SECONDS:
        theirs = experiment.mean_excess(case, "highs", at)
        yield Target(
            f"{case.name}: {SHORT_SECONDS} s as good as the textbook's {at} s",
            f"{percent(ours)} in {seconds:.1f} s, against {percent(theirs)}",
            has_plan_in_time and ours <= theirs + ROUNDING,
        )


def _large(experiment: Experiment, case: Path) -> Iterator[Target]:
    name, runs = case.name, experiment.trajectories(case)
    gap = max(run.gap_at() for run in runs)
    found_gap = "none" if math.isinf(gap) else percent(gap)
    if name in SHORT_RUN_CASES:
        yield from _short_runs(experiment, case)
    yield at_most_percent(f"{name}, above the best known", experiment.worst_excess(case), 0.005)
    if name in _MOST_GAPS:
        yield Target(f"{name}, proven gap: at most {_MOST_GAPS[name]:.0%}", found_gap, gap <= _MOST_GAPS[name])
    if name in LARGEST_CASES:
        yield Target(f"{name}: a proven gap", found_gap, gap < math.inf)
        yield at_most(f"{name}, seconds to a first plan", max(run.seconds_to_first_plan for run in runs), 20)
        yield at_most(f"{name}, peak GB", max(run.peak for run in runs), 4)


def _published(experiment: Experiment) -> Iterator[Target]:
    excesses = [excess(run.cost_at(), value) for run, value in experiment.published_runs()]
    title = f"Published instances in {PUBLIC_SECONDS} s"
    yield at_most_percent(f"{title}, mean", fmean(excesses), 0.003)
    yield at_most_percent(f"{title}, worst", max(excesses), 0.015)
    wrong = experiment.bounds_above_published()
    yield Target(f"{title}: no bound above a published value", f"{wrong} above", wrong == 0)


def targets(experiment: Experiment) -> Iterator[Target]:
    for case in experiment.large:
        yield from _large(experiment, case)
    if experiment.public:
        yield from _published(experiment)
    runs = experiment.small_runs()
    proven = sum(run.is_proven for run in runs)
    yield Target("Small cases: all proven", f"{proven} of {len(runs)} runs", proven == len(runs))
    yield at_most("Small cases, seconds later than `exact`", experiment.longest_delay(), 1)
    time, memory = experiment.growth()
    yield at_most("Growth of the time to a first plan, 500 to 5,000 customers", time, 12)
    yield at_most("Growth of memory, 500 to 5,000 customers", memory, 12)
