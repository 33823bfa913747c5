"""`python -m benchmarks.methods` remakes docs/method-results.md. It takes about two hours on two cores.

Each run is saved as it ends, and the command goes on where it was interrupted. `--fresh` starts anew.
"""

import argparse
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.methods.suites import ROOT, SAMPLING_CASES, Case, Suite, large, suites
from benchmarks.methods.tables import Records, page
from benchmarks.methods.trials import EXACT, IMPROVED, PRINTED, SAMPLING, SEARCHING, Job, load_kernels, run

SEEDS = range(5)
_SAVED = ROOT / "build" / "method-runs.jsonl"


def _keep(records: Records, results: Iterable[dict[str, Any]]) -> None:
    for record in results:
        records[record["key"]] = record
        with _SAVED.open("a") as file:
            print(json.dumps(record), file=file)
        print(record, flush=True)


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
    for way in (IMPROVED, PRINTED):
        for suite in every:
            for case in suite.cases:
                for seed in SEEDS:
                    yield from (Job(case, method, way, seed, suite.seconds, suite.preset) for method in suite.methods)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="The folder of published cases. Without it they are left out.")
    parser.add_argument("--fresh", action="store_true", help="Forget the runs that are saved.")
    arguments = parser.parse_args()
    _SAVED.parent.mkdir(exist_ok=True)
    with _SAVED.open("w+" if arguments.fresh else "a+") as file:
        file.seek(0)
        records = {record["key"]: record for record in map(json.loads, file)}
    every = suites(arguments.public)
    # `exact` uses all cores, so it runs alone. Each method uses one.
    proofs = [Job(case, EXACT, EXACT, seconds=suite.seconds) for suite in every for case in suite.cases]
    _keep(records, map(run, [job for job in proofs if job.key not in records]))
    every = [_with_optima(suite, records) for suite in every]
    load_kernels()
    with get_context("spawn").Pool(os.cpu_count(), load_kernels) as pool:
        _keep(records, pool.imap_unordered(run, [job for job in _jobs(every) if job.key not in records]))
    (ROOT / "docs" / "method-results.md").write_text(page(every, records, SEEDS), encoding="utf-8")


if __name__ == "__main__":
    main()
