"""`python -m benchmarks.methods` remakes docs/engineers/method-results.md. It takes about two hours on two cores.

Each run is saved as it ends, and the command goes on where it was interrupted. `--fresh` starts anew.
At the end it prints its targets, and which it missed.
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from multiprocessing import get_context
from pathlib import Path

from benchmarks.methods.results import SuiteResults
from benchmarks.methods.suites import SAMPLING_CASES, Case, Suite, large, suites
from benchmarks.methods.tables import page
from benchmarks.methods.targets import targets
from benchmarks.methods.trials import EXACT, IMPROVED, PRINTED, SAMPLING, SEARCHING, MethodJob, load_kernels, run
from benchmarks.records import ROOT, SavedRuns
from benchmarks.targets import report_targets

SEEDS = range(5)


def _with_optima(suite: Suite, records: SavedRuns) -> Suite:
    def known(case: Case) -> Case:
        if case.best is not None:
            return case
        proof = records[MethodJob(case, EXACT, EXACT).key]
        if proof["status"] != "optimal":
            raise SystemExit(f"exact did not prove {case.name}, so there is nothing to measure against.")
        return replace(case, best=proof["objective"])

    return replace(suite, cases=tuple(map(known, suite.cases)))


def _jobs(every: list[Suite]) -> Iterator[MethodJob]:
    for variant in (SEARCHING, SAMPLING):
        for (method, name), seed in product(SAMPLING_CASES.items(), SEEDS):
            yield MethodJob(large(name), method, variant, seed)
    for variant, suite in product((PRINTED, IMPROVED), every):
        for case, seed, method in product(suite.cases, SEEDS, suite.methods):
            yield MethodJob(case, method, variant, seed, suite.seconds, suite.preset)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="The folder of published cases. Without it they are left out.")
    parser.add_argument("--fresh", action="store_true", help="Forget the runs that are saved.")
    arguments = parser.parse_args()
    records = SavedRuns("method-runs", arguments.fresh)
    every = suites(arguments.public)
    # `exact` uses all cores, so it runs alone. Each method uses one.
    proofs = [MethodJob(case, EXACT, EXACT, seconds=suite.seconds) for suite in every for case in suite.cases]
    records.keep(map(run, [job for job in proofs if job.key not in records]))
    every = [_with_optima(suite, records) for suite in every]
    load_kernels()
    with get_context("spawn").Pool(os.cpu_count(), load_kernels) as pool:
        records.keep(pool.imap_unordered(run, [job for job in _jobs(every) if job.key not in records]))
    (ROOT / "docs" / "engineers" / "method-results.md").write_text(page(every, records, SEEDS), encoding="utf-8")
    report_targets(target for suite in every for target in targets(SuiteResults(suite, records, SEEDS)))


if __name__ == "__main__":
    main()
