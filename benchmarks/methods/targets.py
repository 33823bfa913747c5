"""Checks the runs with improvement against their suite's targets. A run with no plan misses any limit on cost."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.methods.results import SuiteResults
from benchmarks.targets import Target, at_most_percent


def targets(results: SuiteResults) -> Iterator[Target]:
    suite = results.suite
    for method in suite.methods:
        title, excesses = f"{suite.title}, `{method}`", results.excesses(method)
        if suite.most_mean is not None:
            yield at_most_percent(f"{title}, mean", fmean(excesses), suite.most_mean)
        if suite.most_worst is not None:
            yield at_most_percent(f"{title}, worst", max(excesses), suite.most_worst)
        if suite.least_optimal is not None:
            optimal, least = results.always_optimal(method), suite.least_optimal
            yield Target(f"{title}: the optimum on at least {least}", str(optimal), optimal >= least)
            behind = results.behind_the_paper(method)
            yield Target(f"{title}: never worse than the paper", f"worse on {behind}", behind == 0)
    if suite.most_for_best_method is not None:
        best = min(max(results.excesses(method)) for method in suite.methods)
        yield at_most_percent(f"{suite.title}, the best method's worst", best, suite.most_for_best_method)
