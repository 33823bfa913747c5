"""Paired tests between solvers."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from clsc_core.network.data.arrays import Floats

SIGNIFICANT = 0.05
_COLUMNS = ["first", "second", "pairs", "mean_difference", "t", "t_p", "wilcoxon_p"]


def holm(p_values: Sequence[float] | Floats) -> Floats:
    """P-values corrected for being several, by Holm's steps."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    remaining = np.arange(len(order), 0, -1)
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * remaining)
    return corrected.clip(max=1)


def paired_tests(scores: pd.DataFrame) -> pd.DataFrame:
    """Two-sided, for each two columns. A row in which one of them is empty is left out of their test."""
    rows = []
    for first, second in combinations(scores, 2):
        # Two runs that found one plan differ by rounding alone.
        differences = (scores[first] - scores[second]).dropna().round(9).to_numpy(float)
        mean = differences.mean() if len(differences) else np.nan
        rows.append([first, second, len(differences), mean, *_test(differences)])
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[3:], float))
    return table.assign(t_p_holm=holm(table["t_p"].to_numpy()), wilcoxon_p_holm=holm(table["wilcoxon_p"].to_numpy()))


def _test(differences: Floats) -> tuple[float, float, float]:
    from scipy import stats  # It is slow to import.

    if len(differences) < 2 or not differences.any():
        return np.nan, 1.0, 1.0
    ranks = stats.wilcoxon(differences).pvalue
    if np.ptp(differences) == 0:  # With no spread there is no t.
        return np.nan, 1.0, ranks
    t = stats.ttest_rel(differences, np.zeros(len(differences)))
    return t.statistic, t.pvalue, ranks


def deviations(objectives: pd.Series, best: pd.Series | float) -> pd.Series:
    """Relative to the best, or absolute where that is 0."""
    return ((objectives - best) / np.where(best == 0, 1.0, np.abs(best))).round(12)
