"""Where `auto` is worse than another solver, or no better. Figures are compared as the page's tables round them."""

import math
from collections.abc import Iterator

from benchmarks.auto.experiment import (
    BASELINE_SECONDS,
    CHECKPOINTS,
    SECONDS,
    SHORT_RUN_CASES,
    SHORT_SECONDS,
    SOLVERS,
    Experiment,
    Summary,
)
from benchmarks.markdown import all_of, as_shown

_FINAL_COST, _GAP = f"cost after {SECONDS} s", "proven gap"


def _measures(summary: Summary) -> dict[str, float]:
    """Less is better in each."""
    return {
        "time to a first plan": round(summary.first_plan, 1),
        **{f"cost after {at} s": as_shown(summary.excess[at]) for at in CHECKPOINTS},
        _GAP: as_shown(summary.gap),
        "memory": round(summary.peak, 2),
    }


def _at_equal_time(experiment: Experiment) -> Iterator[str]:
    worse: dict[str, list[str]] = {}
    tied: dict[str, list[str]] = {_FINAL_COST: [], _GAP: []}
    for case in experiment.large:
        others = [_measures(experiment.summary(case, solver)) for solver in SOLVERS if solver != "auto"]
        for measure, ours in _measures(experiment.summary(case, "auto")).items():
            best = min(other[measure] for other in others)
            worse.setdefault(measure, [])
            if ours > best:
                worse[measure].append(case.name)
            elif ours == best and measure in tied:
                tied[measure].append(case.name)
    for measure, names in worse.items():
        if names:
            yield f"At least one other solver beats `auto` in {measure} on {all_of(names)}."
    for measure, names in tied.items():
        if names:
            yield f"`auto` only ties with the best other solver in {measure} on {all_of(names)}."


def _against_longer_runs(experiment: Experiment) -> Iterator[str]:
    unreached = [case.name for case in experiment.large if math.inf in experiment.seconds_to_baseline(case)]
    if unreached:
        yield (
            f"At least one {SECONDS} s run of `auto` never reaches the textbook MILP's final cost in HiGHS "
            f"on {all_of(unreached)}."
        )
    first = min(BASELINE_SECONDS)
    for at, words in ((first, f"plan after {first} s"), (math.inf, "final plan")):
        behind = [
            case.name
            for case in experiment.large
            if case.name in SHORT_RUN_CASES
            and as_shown(experiment.worst_excess(case, SHORT_SECONDS))
            > as_shown(experiment.mean_excess(case, "highs", at))
        ]
        if behind:
            yield (
                f"The worst {SHORT_SECONDS} s run of `auto` is worse than the textbook MILP's {words} in HiGHS "
                f"on {all_of(behind)}."
            )


def losses(experiment: Experiment) -> list[str]:
    return [*_against_longer_runs(experiment), *_at_equal_time(experiment)]
