"""`python -m benchmarks.methods` remakes docs/engineers/method-results.md. It takes about two hours on two cores.

Each run is saved as it ends, and the command goes on where it was interrupted. `--fresh` starts anew.
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from benchmarks.methods.suites import SAMPLING_CASES, Case, Suite, large, suites
from benchmarks.methods.tables import page
from benchmarks.methods.trials import EXACT, IMPROVED, PRINTED, SAMPLING, SEARCHING, Job, load_kernels, run
from benchmarks.records import ROOT, Records

SEEDS = range(5)


def _with_optima(suite: Suite, records: Records) -> Suite:
    def known(case: Case) -> Case:
        proof = records[Job(case, EXACT, EXACT).key]
        if case.best is None and proof["status"] != "optimal":
            raise SystemExit(f"exact did not prove {case.name}, so there is nothing to measure against.")
        return replace(case, best=proof["objective"]) if case.best is None else case

    return replace(suite, cases=tuple(map(known, suite.cases)))


def _jobs(every: list[Suite]) -> Iterator[Job]:
    for way in (SEARCHING, SAMPLING):
        yield from (Job(large(case), method, way, seed) for method, case in SAMPLING_CASES.items() for seed in SEEDS)
    for way in (PRINTED, IMPROVED):
        for suite in every:
            for case in suite.cases:
                for seed in SEEDS:
                    yield from (Job(case, method, way, seed, suite.seconds, suite.preset) for method in suite.methods)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="The folder of published cases. Without it they are left out.")
    parser.add_argument("--fresh", action="store_true", help="Forget the runs that are saved.")
    arguments = parser.parse_args()
    records = Records("method-runs", arguments.fresh)
    every = suites(arguments.public)
    # `exact` uses all cores, so it runs alone. Each method uses one.
    proofs = [Job(case, EXACT, EXACT, seconds=suite.seconds) for suite in every for case in suite.cases]
    records.keep(map(run, [job for job in proofs if job.key not in records]))
    every = [_with_optima(suite, records) for suite in every]
    load_kernels()
    with get_context("spawn").Pool(os.cpu_count(), load_kernels) as pool:
        records.keep(pool.imap_unordered(run, [job for job in _jobs(every) if job.key not in records]))
    (ROOT / "docs" / "engineers" / "method-results.md").write_text(page(every, records, SEEDS), encoding="utf-8")


if __name__ == "__main__":
    main()
