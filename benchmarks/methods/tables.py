"""The page of results."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from benchmarks.markdown import percent, table
from benchmarks.methods.suites import SAMPLING_CASES, Case, Suite, large
from benchmarks.methods.trials import (
    EVALUATIONS,
    EXACT,
    IMPROVED,
    NEAR_KNOWN,
    PRINTED,
    PRINTED_PATIENCE,
    SAMPLING,
    SEARCHING,
    MethodJob,
)
from benchmarks.records import SavedRuns

_AT_THE_OPTIMUM = 1e-6
_METHOD = f"""# What the methods reach

`python -m benchmarks.methods` makes this page; `--public FOLDER` adds the published instances, which are not in
this repository. [The methods](methods.md) are described on their own page.

- Each figure is how far the plan is above the optimum or the best known cost, over {{seeds}} seeds. Below 0 is better.
- *As printed* is the paper's preset, which has no improvement step. It also stops once {PRINTED_PATIENCE:,} designs
  in a row bring nothing. *With improvement* is the defaults.
- A run ends early at a proven optimum, or within {NEAR_KNOWN:.2%} of the best known cost or below it. More time
  could only lower its figure.
- A method has one thread, and its seconds are processor time. Starting Python and compiling are not counted.
  `exact` runs alone on both cores, with its start counted. *Time* is that of the runs with improvement.
"""


def _runs(records: SavedRuns, case: Case, method: str, variant: str, seeds: Sequence[int]) -> list[dict[str, Any]]:
    return [records[MethodJob(case, method, variant, seed).key] for seed in seeds]


def _gap(case: Case, objective: float | None) -> float:
    assert case.best is not None
    return math.inf if objective is None else (objective - case.best) / abs(case.best)


def _suite(suite: Suite, records: SavedRuns, seeds: Sequence[int]) -> Iterator[str]:
    proofs = [records[MethodJob(case, EXACT, EXACT).key] for case in suite.cases]
    exact_seconds = fmean(proof["seconds"] for proof in proofs)
    if len(suite.cases) == 1:
        gap = _gap(suite.cases[0], proofs[0]["objective"])
        reached = "no plan" if math.isinf(gap) else f"{percent(gap)}{', proven' * (proofs[0]['status'] == 'optimal')}"
        reference = f"The best known cost is {suite.cases[0].best:,.0f}. `exact`: {reached}, in {exact_seconds:.0f} s."
    else:
        reference = f"`exact` proves an optimum in a mean of {exact_seconds:.2f} s."
    yield f"## {suite.title}"
    budget = f"The budget is {suite.seconds:g} s, {suite.seconds / exact_seconds:.1f} times that."
    yield f"The paper: {suite.paper}. The target: {suite.target}.\n{reference} {budget}"
    rows = []
    for method in suite.methods:
        row = [f"`{method}`"]
        for variant in (PRINTED, IMPROVED):
            runs = [(case, run) for case in suite.cases for run in _runs(records, case, method, variant, seeds)]
            gaps = [_gap(case, run["objective"]) for case, run in runs]
            found = [gap for gap in gaps if gap < math.inf]
            missing = f", no plan in {len(gaps) - len(found)}" * (len(found) < len(gaps))
            row += [percent(fmean(found or gaps)), percent(max(found or gaps)) + missing]
        seconds = fmean(run["seconds"] for _, run in runs)
        rows.append([*row, f"{seconds:.2f} s, {seconds / exact_seconds:.2f} × `exact`"])
    yield table("method|as printed: mean|worst|with improvement: mean|worst|mean time", rows)
    if suite.cases[0].published is not None:
        yield from _against_the_paper(suite, records, seeds)


def _against_the_paper(suite: Suite, records: SavedRuns, seeds: Sequence[int]) -> Iterator[str]:
    rows = []
    for variant, label in ((PRINTED, "as printed"), (IMPROVED, "with improvement")):
        worst = [
            (case, max(_gap(case, run["objective"]) for run in _runs(records, case, "aco", variant, seeds)))
            for case in suite.cases
        ]
        optimal = sum(gap < _AT_THE_OPTIMUM for _, gap in worst)
        behind = sum(gap > _gap(case, case.published) + _AT_THE_OPTIMUM for case, gap in worst)
        rows.append([label, str(optimal), str(behind)])
    yield table("instances|at the optimum with every seed|worse than the paper with some seed", rows)


def _sampling(records: SavedRuns, seeds: Sequence[int]) -> Iterator[str]:
    yield "## Against random sampling"
    yield (
        f"Each method, with its defaults but no improvement, tries {EVALUATIONS:,} designs. So does random sampling\n"
        "through the same decoder: random keys, random genes, or ants whose pheromone never changes."
    )
    rows = []
    for method, name in SAMPLING_CASES.items():
        case = large(name)
        searches, samples = (_runs(records, case, method, variant, seeds) for variant in (SEARCHING, SAMPLING))
        wins = sum(one["objective"] < other["objective"] for one, other in zip(searches, samples, strict=True))
        means = [percent(fmean(_gap(case, run["objective"]) for run in runs)) for runs in (searches, samples)]
        speed = fmean(run["evaluations"] / run["seconds"] for run in searches)
        rows.append([f"`{method}`", name, *means, f"{wins} of {len(seeds)}", f"{round(speed, -1):,.0f}"])
    yield table("method|case|the method|sampling|seeds won|designs a second", rows)


def page(suites: list[Suite], records: SavedRuns, seeds: Sequence[int]) -> str:
    parts = [part for suite in suites for part in _suite(suite, records, seeds)]
    return "\n\n".join([_METHOD.format(seeds=len(seeds)).strip(), *parts, *_sampling(records, seeds)]) + "\n"
