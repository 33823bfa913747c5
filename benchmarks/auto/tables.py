"""The page of results."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean

from benchmarks.auto.experiment import (
    BASELINE_SECONDS,
    GROWTH,
    GROWTH_SECONDS,
    PUBLIC_SECONDS,
    SECONDS,
    SHORT_RUN_CASES,
    SHORT_SECONDS,
    SOLVERS,
    Experiment,
    baseline_seconds,
)
from benchmarks.auto.trials import OVERRUN_SECONDS
from benchmarks.markdown import percent, table
from clsc_core.solvers.common.incumbent import DEFAULT_GAP

_MOST_GAPS = dict.fromkeys(("robust-1", "robust-2", "scale-economies", "fixed-charge-150"), 0.04)
_MOST_GAPS["regional-1000"] = 0.02
_LARGEST = ("regional-5000", "robust-3")
_METHOD = f"""# What `auto` reaches

`{{command}}` makes this page. [How `auto` works](auto.md) has a page of its own.

- The runs go one after another on an idle machine with two cores. Seeds for `auto`: {{seeds}}. For its rivals and
  the small cases: {{rival_seeds}}. Tables give the mean, and targets are judged by the worst.
- A cost is how far the audited plan is above the best known. Below 0 is better.
- The textbook MILP has a binary for each site, lane charge, discount level and size, and four chords for a part load.
  Its engines have their default options. HiGHS gets {max(BASELINE_SECONDS)} s on the cases that race against it, and
  else {SECONDS} s. A run is ended {OVERRUN_SECONDS} s past its limit.
- Our clocks count starting a process and building models. The textbook's count neither. None counts reading.
- Memory is the peak of all of a run's processes together.
- The large cases were used in tuning `auto`, beside generated ones, so other networks may fare somewhat worse.

![The cost of each solver's best plan against time, for each large case](../images/auto.png)"""

_RACES = f"""The final cost includes what HiGHS found past its limit. If it has none, the time is to `auto`'s first.
`auto` has {SECONDS} s, and stops once it is proven within {DEFAULT_GAP:.2%}, which can be just above the optimum."""


def _above(costs: Iterable[float], best: float) -> list[float]:
    return [(cost - best) / abs(best) for cost in costs]


def _gap(gap: float) -> str:
    return "none" if math.isinf(gap) else percent(gap)


def _seconds(seconds: float) -> str:
    return "never" if math.isinf(seconds) else f"{seconds:.1f} s"


def _large(experiment: Experiment) -> str:
    rows = []
    for case, best in experiment.large.items():
        for solver in SOLVERS:
            runs = experiment.trajectories(case, solver)
            # Only the baseline in HiGHS runs on past the last column.
            end = SECONDS if solver == "highs" else math.inf
            costs = [percent(fmean(_above((run.cost_at(at) for run in runs), best))) for at in (1, SHORT_SECONDS, end)]
            figures = _gap(fmean(run.gap_at(end) for run in runs)), f"{max(run.peak for run in runs):.2f}"
            first = _seconds(fmean(run.seconds_to(math.inf) for run in runs))
            rows.append([case.name * (solver == "auto"), SOLVERS[solver], first, *costs, *figures])
    return table(f"case|solver|first plan|1 s|{SHORT_SECONDS} s|{SECONDS} s|proven gap|peak GB", rows)


def _races(experiment: Experiment) -> str:
    rows = []
    for case, best in experiment.large.items():
        theirs, ours = experiment.trajectories(case, "highs"), experiment.trajectories(case)
        cost = fmean(run.cost_at() for run in theirs)
        times = [run.seconds_to(cost) for run in ours]
        # A run that ends with a proof has not used all its time.
        used = fmean(max(run.seconds, baseline_seconds(case) * (run.gap_at() > DEFAULT_GAP)) for run in theirs)
        if misses := times.count(math.inf):
            ending = [f"never, in {misses} of {len(times)} runs", ""]
        else:
            ending = [_seconds(fmean(times)), f"{used / fmean(times):.1f}"]
        rows.append([case.name, percent(*_above([cost], best)), _seconds(used), *ending])
    return table("case|the textbook's final cost in HiGHS|it ran|`auto` is as good after|ratio", rows)


def _large_targets(experiment: Experiment) -> Iterator[tuple[str, str, bool]]:
    for case, best in experiment.large.items():
        name, runs = case.name, experiment.trajectories(case)
        if name in SHORT_RUN_CASES:
            quick = experiment.trajectories(case, seconds=SHORT_SECONDS)
            ours, seconds = max(_above((run.cost_at() for run in quick), best)), max(run.seconds for run in quick)
            for at in BASELINE_SECONDS:
                theirs = fmean(_above((run.cost_at(at) for run in experiment.trajectories(case, "highs")), best))
                found = f"{percent(ours)} in {seconds:.1f} s, against {percent(theirs)}"
                is_met = ours < math.inf and ours <= theirs + 1e-6 and seconds <= SHORT_SECONDS + 2
                yield f"{name}: {SHORT_SECONDS} s as good as the textbook's {at} s", found, is_met
        worst, gap = max(_above((run.cost_at() for run in runs), best)), max(run.gap_at() for run in runs)
        yield f"{name}: within 0.5%", percent(worst), worst <= 0.005
        if name in _MOST_GAPS:
            yield f"{name}: a proven gap of at most {_MOST_GAPS[name]:.0%}", _gap(gap), gap <= _MOST_GAPS[name]
        if name in _LARGEST:
            first, peak = max(run.seconds_to(math.inf) for run in runs), max(run.peak for run in runs)
            found = f"{_seconds(first)}, gap {_gap(gap)}, {peak:.1f} GB"
            yield f"{name}: a plan in 20 s, a bound, at most 4 GB", found, first <= 20 and gap < math.inf and peak <= 4


def _other_targets(experiment: Experiment) -> Iterator[tuple[str, str, bool]]:
    if experiment.public:
        runs = [
            (r, v)
            for case, v in experiment.public.items()
            for r in experiment.trajectories(case, seconds=PUBLIC_SECONDS)
        ]
        gaps = [(run.cost_at() - value) / value for run, value in runs]
        title = f"{len(experiment.public)} published instances, {PUBLIC_SECONDS} s"
        yield f"{title}: a mean of at most 0.3%", percent(fmean(gaps)), fmean(gaps) <= 0.003
        yield f"{title}: at worst 1.5%", percent(max(gaps)), max(gaps) <= 0.015
        wrong = sum((run.at(math.inf).bound or 0) > value * (1 + 1e-6) for run, value in runs)
        yield f"{title}: no bound above a published value", f"{wrong} above", not wrong
    ours, exact = (
        [r for case in experiment.small for r in experiment.trajectories(case, name)] for name in ("auto", "exact")
    )
    proven = sum(run.gap_at() <= DEFAULT_GAP for run in ours)
    yield f"{len(experiment.small)} small cases: all proven", f"{proven} of {len(ours)} runs", proven == len(ours)
    delay = max(one.seconds - other.seconds for one, other in zip(ours, exact, strict=True))
    yield "The same: at most 1 s later than `exact`", f"{delay:.2f} s", delay <= 1
    tenth, whole = (experiment.trajectories(case, seconds=GROWTH_SECONDS) for case in GROWTH.values())
    for name, measure in (("first plan's time", lambda run: run.seconds_to(math.inf)), ("memory", lambda r: r.peak)):
        growth = fmean(map(measure, whole)) / fmean(map(measure, tenth))
        yield f"From 500 to 5,000 customers, the {name} grows at most 12 times", f"{growth:.1f}", growth <= 12


def page(experiment: Experiment, command: str) -> str:
    targets = [*_large_targets(experiment), *_other_targets(experiment)]
    parts = [
        _METHOD.format(command=command, seeds=experiment.seeds, rival_seeds=experiment.rival_seeds),
        "## Costs, gaps and memory",
        _large(experiment),
        "## Time to the textbook's cost",
        _RACES,
        _races(experiment),
        "## Targets",
        f"The time limit is {SECONDS} s where none is named.",
        table("target|found|met", [[name, found, "yes" if is_met else "**no**"] for name, found, is_met in targets]),
    ]
    return "\n\n".join(parts) + "\n"
