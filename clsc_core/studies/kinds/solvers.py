"""Compare solvers over networks and seeds, each run on one core with the same budget."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from clsc_core.charts.experiments import convergence_bands
from clsc_core.charts.studies import spread_boxes
from clsc_core.network.network import full_name
from clsc_core.solvers.common.incumbent import LARGEST_SEED
from clsc_core.solvers.common.parameters import number
from clsc_core.solvers.registry import HEURISTICS, PRESET, choose_method, spelled_out
from clsc_core.studies.framework.kind import Setup, StudyFindings, StudyKind, joined, same, table_of, unlike_service
from clsc_core.studies.framework.points import Point, Record, Records
from clsc_core.studies.kinds.statistics import SIGNIFICANT, deviations, paired_tests
from clsc_core.tables.problems import InputError
from clsc_core.wording import count, listing, percent

EVALUATIONS = "Also stop each run after this many designs, which makes it repeatable; 0 for no limit."
# With this many networks, each is one pair. With fewer, each network and seed is.
_ENOUGH_NETWORKS = 6
_MOMENTS = 60


def budget(evaluations: int) -> dict[str, Any]:
    """No method ends early by a rule of its own."""
    return {"patience": 0, "iterations": 0, "evaluations": evaluations}


def seed_of(setup: Setup, repeat: int) -> int:
    return (setup.limits.seed + repeat) % (LARGEST_SEED + 1)


def network_names(setup: Setup) -> list[str]:
    names = [full_name(network) for network in setup.networks]
    return [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]


def runs_table(records: Sequence[Record], facts: Sequence[str]) -> pd.DataFrame:
    """With each run's deviation from the best plan of its network."""
    table = table_of(records, facts, ["objective", "gap"]).drop(columns="open_sites")
    best = table.groupby("network")["objective"].transform("min")
    table.insert(len(facts) + 3, "deviation", deviations(table["objective"], best))
    table.insert(len(facts) + 5, "seconds_to_best", [each.course[-1][0] if each.course else np.nan for each in records])
    return table


@dataclass(frozen=True)
class Solvers(StudyKind):
    TITLE = "Compare solvers"
    QUESTION = "Which solver finds the best plans in the same time, and is the difference more than chance?"
    TIME_LIMIT = 5.0
    TAKES_MANY_NETWORKS = IS_ABOUT_SOLVERS = SUMS_UP = True
    solvers: Sequence[str] = ("ga", "sa", "pso", "abc", "ica")  # each NAME or NAME:PRESET
    seeds: int = number(5, "Runs of each solver on each network.", 1, 1000)
    evaluations: int = number(0, EVALUATIONS, 0, 10**9)

    def __post_init__(self) -> None:
        super().__post_init__()
        names = self.solvers.split(",") if isinstance(self.solvers, str) else self.solvers
        object.__setattr__(self, "solvers", list(dict.fromkeys(str(name).strip() for name in names)))

    def check(self, setup: Setup) -> None:
        if len(self.solvers) < 2:
            raise InputError("Name at least two solvers, such as ga,sa.")
        if setup.solver != "auto":
            raise InputError("This study has its own list of solvers. Name them there, such as ga,sa.")
        for name in self.solvers:
            solver, options = self._method(setup, name)
            choose_method(solver, options)
            if self.evaluations and solver not in HEURISTICS:
                raise InputError(f"{solver} counts no designs, so a budget of evaluations would not be equal.")

    def _method(self, setup: Setup, name: str) -> tuple[str, dict[str, Any]]:
        solver, _, preset = name.partition(":")
        options = spelled_out(solver, {PRESET: preset} if preset else {})
        if solver in HEURISTICS:
            options = options | budget(self.evaluations)
        return solver, {**options, **setup.parameters}

    def size(self, setup: Setup, done: Records) -> int:
        return len(setup.networks) * len(self.solvers) * self.seeds

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        methods = {name: self._method(setup, name) for name in self.solvers}
        runs = product(range(self.seeds), enumerate(network_names(setup)), self.solvers)
        for key, (repeat, (place, network), name) in enumerate(runs, 1):
            solver, options = methods[name]
            seed = seed_of(setup, repeat)
            label = f"{name}, seed {seed}"
            facts = {"network": network, "solver": name, "seed": seed}
            yield Point(str(key), label, facts=facts, network=place, solver=solver, options=options, seed=seed)

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        records = sorted(done.values(), key=lambda each: int(each.point.key))
        table = runs_table(records, ["network", "solver", "seed"])
        lacking = table["solver"][table["objective"].isna()].value_counts()
        warnings = [
            f"{name} found no plan in {count(runs, 'run')}, left out of its figures." for name, runs in lacking.items()
        ]
        planned = table.dropna(subset="objective")
        if planned.empty:
            return StudyFindings("No run found a plan.", table, warnings=warnings)
        by_network = len(setup.networks) >= _ENOUGH_NETWORKS
        scores = planned.pivot_table("deviation", ["network"] if by_network else ["network", "seed"], "solver")
        means = planned.groupby("solver", sort=False)["deviation"].mean()
        # A solver that often fails must not win on the runs that were easy.
        ranked = sorted(means.index, key=lambda name: (lacking.get(name, 0), means[name]))
        tests = paired_tests(scores[ranked])
        boxes = {name: planned["deviation"][planned["solver"] == name] for name in ranked}
        figures = {
            "Convergence": convergence_bands(_bands(ranked, records, planned)),
            "At the end of each run": spread_boxes(boxes, "Above the best plan found", as_percent=True),
        }
        remark = (
            "A line is the median run, and its band holds them all. The tests are two-sided, pair the deviations by "
            f"{'network' if by_network else 'network and seed'}, and are corrected by Holm's method."
        )
        tables = {"solvers": _summary(table), "tests": tests}
        sentence = joined(_sentence(ranked, means, lacking, tests), unlike_service(setup, records))
        return StudyFindings(sentence, table, figures, tables, remark, warnings)


def _bands(solvers: Sequence[str], records: Sequence[Record], planned: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each solver, the deviation of each run (a column) over time."""
    moments = np.linspace(0, planned["seconds"].max(), _MOMENTS + 1)[1:]
    best = planned.groupby("network")["objective"].min()
    courses: dict[str, dict[str, pd.Series]] = {name: {} for name in solvers}
    for each in records:
        if each.course:
            seconds, objectives = np.array(each.course).T
            # Before the first plan the index is -1, which picks the NaN.
            latest = np.searchsorted(seconds, moments, "right") - 1
            reached = np.append(objectives, np.nan)[latest]
            course = deviations(pd.Series(reached, moments), best[each.point.facts["network"]])
            courses[each.point.facts["solver"]][each.point.key] = course
    return {name: pd.DataFrame(runs) for name, runs in courses.items()}


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    figures = {
        "runs": ("point", "size"),
        "plans": ("objective", "count"),
        "best": ("objective", "min"),
        "mean": ("objective", "mean"),
        "spread": ("objective", "std"),
        "deviation": ("deviation", "mean"),
        "seconds_to_best": ("seconds_to_best", "mean"),
        "seconds": ("seconds", "mean"),
    }
    summary = table.groupby(["network", "solver"], as_index=False).agg(**figures)
    return summary.sort_values(["network", "deviation"], ignore_index=True)


def _sentence(ranked: Sequence[str], means: pd.Series, lacking: pd.Series, tests: pd.DataFrame) -> str:
    def tied_with(solver: str) -> list[str]:
        alike = [name for name in ranked if lacking.get(name, 0) == lacking.get(solver, 0)]
        return [name for name in alike if same(means[name], means[solver])]

    best = ranked[0]
    first, last = tied_with(best), tied_with(ranked[-1])
    if not means.any():
        return "Every run that found a plan found an equally good one. A shorter budget may tell the solvers apart."
    lead = f"{best} does best" if len(first) == 1 else f"{listing(first, 9)} tie for the best"
    lead += f", on average {percent(means[best])} above the best plan found"
    if last != first:
        lead += f"; {listing(last, 9)} {'comes' if len(last) == 1 else 'come'} last, at {percent(means[last[0]])}"
        if failures := lacking.get(last[0], 0):
            lead += f" and with no plan in {count(failures, 'run')}"
    lead += "."
    own = tests[(tests["first"] == best) & (tests["mean_difference"] < 0)]
    by_t_test = list(own["second"][own["t_p_holm"] < SIGNIFICANT])
    by_wilcoxon = list(own["second"][own["wilcoxon_p_holm"] < SIGNIFICANT])
    if not by_t_test and not by_wilcoxon:
        return f"{lead} Any lead could be chance: no test is significant at {percent(SIGNIFICANT)}."
    return (
        f"{lead} At {percent(SIGNIFICANT)}, {best} beats {listing(by_t_test, 9) or 'none'} by the t-test, "
        f"and {listing(by_wilcoxon, 9) or 'none'} by Wilcoxon's."
    )
