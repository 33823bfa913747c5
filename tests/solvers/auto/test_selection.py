from collections import Counter

from pytest import approx

from clsc_core.solvers.auto.selection import AdaptiveSelection
from clsc_core.solvers.auto.shared.tuning import DEFAULT_TUNING


def time_given(selection, steps, operators):
    """`operators` has the gain and the seconds of every step of each."""
    seconds = Counter()
    for _ in range(steps):
        operator = selection.select(list(operators))
        selection.update(operator, *operators[operator])
        seconds[operator] += operators[operator][1]
    return seconds


def test_the_best_operator_gets_nine_times_the_time_of_one_that_gains_nothing():
    seconds = time_given(AdaptiveSelection(DEFAULT_TUNING), 1000, {"good": (5, 1), "useless": (0, 1)})
    assert seconds["good"] / seconds["useless"] == approx(9, rel=0.02)


def test_time_is_shared_out_and_not_calls():
    seconds = time_given(AdaptiveSelection(DEFAULT_TUNING), 1100, {"quick": (0, 1), "slow": (0, 10)})
    assert seconds == {"quick": 1000, "slow": 1000}


def test_an_operator_that_joins_late_does_not_catch_up():
    selection = AdaptiveSelection(DEFAULT_TUNING)
    time_given(selection, 100, {"early": (0, 1)})
    assert time_given(selection, 10, {"early": (0, 1), "late": (0, 1)}) == {"early": 5, "late": 5}
