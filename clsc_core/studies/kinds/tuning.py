"""Tune a method by Taguchi's design, confirm the choice on fresh seeds, and save it as a preset."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import pandas as pd

from clsc_core.charts.experiments import main_effects
from clsc_core.plan.ties import highest
from clsc_core.solvers.common.parameters import as_text, number
from clsc_core.solvers.registry import HEURISTICS, built_in_presets, choose_method
from clsc_core.solvers.saved_presets import save_preset
from clsc_core.studies.framework.axes import numbers
from clsc_core.studies.framework.kind import Setup, StudyFindings, StudyKind, joined, matter_most, unlike_service
from clsc_core.studies.framework.points import Point, Record, Records
from clsc_core.studies.kinds.solvers import EVALUATIONS, budget, network_names, runs_table, seed_of
from clsc_core.studies.kinds.statistics import SIGNIFICANT, paired_tests
from clsc_core.studies.kinds.taguchi import ARRAYS, LEVELS, orthogonal_array, signal_to_noise
from clsc_core.tables.problems import InputError
from clsc_core.wording import count, listing, percent

_TUNED, _BEFORE = "tuned", "untuned"
# A run with no plan counts as this much further from the best than the worst run that has one.
_NO_PLAN = 1.0


@dataclass(frozen=True)
class TaguchiTuning(StudyKind):
    TITLE = "Tune a method"
    QUESTION = "Which values of a method's parameters suit networks like this one?"
    TIME_LIMIT = 3.0
    TAKES_MANY_NETWORKS = IS_ABOUT_SOLVERS = SUMS_UP = True
    levels: Mapping[str, Sequence[float]] = field(default_factory=dict)  # in place of the method's usual ones
    array: str | None = None
    seeds: int = number(5, "Runs of each trial on each network, and as many again to confirm.", 1, 1000)
    evaluations: int = number(0, EVALUATIONS, 0, 10**9)
    name: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "levels", {name: numbers("levels", each) for name, each in self.levels.items()})
        object.__setattr__(self, "array", self.array and str(self.array).strip().upper())
        if wrong := [name for name, levels in self.levels.items() if len(levels) != 3]:
            raise InputError(f"Give {wrong[0]} three different levels.")
        if self.array and self.array not in ARRAYS:
            raise InputError(f'There is no array "{self.array}". Choose L9 or L27.')

    def check(self, setup: Setup) -> None:
        if setup.solver not in HEURISTICS:
            raise InputError(f"Choose the solver to tune: {listing(HEURISTICS, 9).replace(' and ', ' or ')}.")
        levels, array = self._levels(setup), self._array(setup)
        if len(levels) > ARRAYS[array]:
            raise InputError(f"{array} takes at most {ARRAYS[array]} parameters, and there are {len(levels)}.")
        if not levels:
            raise InputError("Every parameter that would be tuned is given one value. Leave some of them free.")
        if self._preset(setup) in ("", "recommended", *built_in_presets(setup.solver)):
            raise InputError(f'A preset cannot be called "{self._preset(setup)}". Choose another name.')
        # The best levels may be a mix that no trial has.
        ends = product(*((min(each), max(each)) for each in levels.values()))
        extremes = [dict(zip(levels, each, strict=True)) for each in ends]
        for values in [*self._trials(setup), *extremes]:
            choose_method(setup.solver, self._options(setup, values))

    def _levels(self, setup: Setup) -> Mapping[str, Sequence[float]]:
        if self.levels:
            return self.levels
        return {name: each for name, each in LEVELS[setup.solver].items() if name not in setup.parameters}

    def _array(self, setup: Setup) -> str:
        return self.array or ("L9" if len(self._levels(setup)) <= ARRAYS["L9"] else "L27")

    def _preset(self, setup: Setup) -> str:
        return f"tuned on {setup.network.name}" if self.name is None else self.name.strip()

    def _options(self, setup: Setup, values: Mapping[str, float]) -> dict[str, Any]:
        return {**budget(self.evaluations), **setup.parameters, **values}

    def _trials(self, setup: Setup) -> list[dict[str, float]]:
        levels = self._levels(setup)
        trials = []
        for row in orthogonal_array(self._array(setup)):
            # Not strict: the array may have more columns than there are parameters.
            trials.append({name: levels[name][level] for name, level in zip(levels, row, strict=False)})
        return trials

    def arguments(self, setup: Setup) -> list[str]:
        words = StudyKind.arguments(replace(self, levels={}), setup)
        for name, levels in self.levels.items():
            words += ["--levels", f"{name}={','.join(map(as_text, levels))}"]
        return words

    def size(self, setup: Setup, done: Records) -> int:
        return (len(self._trials(setup)) + 2) * self.seeds * len(setup.networks)

    def _runs(self, setup: Setup, key: str, trial: str, values: Mapping[str, float], repeats: range) -> Iterator[Point]:
        for repeat, (place, network) in product(repeats, enumerate(network_names(setup))):
            seed = seed_of(setup, repeat)
            yield Point(
                key=f"{key}-{place + 1}-{repeat + 1}",
                label=f"Trial {trial}, seed {seed}",
                facts={"trial": trial, **values, "network": network, "seed": seed},
                network=place,
                options=self._options(setup, values),
                seed=seed,
            )

    def _designed(self, setup: Setup) -> list[Point]:
        points: list[Point] = []
        for trial, values in enumerate(self._trials(setup), 1):
            points += self._runs(setup, str(trial), str(trial), values, range(self.seeds))
        return points

    def _confirming(self, setup: Setup, done: Records) -> list[Point]:
        designed = self._designed(setup)
        if any(point.key not in done for point in designed) or not any(done[each.key].has_plan for each in designed):
            return []
        best = self._best(self._effects(setup, done))
        fresh = range(self.seeds, 2 * self.seeds)
        # The key names the chosen levels, so that another choice is confirmed anew.
        digits = "".join(str(list(each).index(best[name]) + 1) for name, each in self._levels(setup).items())
        return [
            *self._runs(setup, f"{_TUNED}{digits}", _TUNED, best, fresh),
            *self._runs(setup, _BEFORE, _BEFORE, {}, fresh),
        ]

    def ready_points(self, setup: Setup, done: Records) -> Iterator[Point]:
        yield from self._designed(setup)
        yield from self._confirming(setup, done)

    def _table(self, setup: Setup, records: Sequence[Record]) -> pd.DataFrame:
        return runs_table(records, ["trial", *self._levels(setup), "network", "seed"])

    def _effects(self, setup: Setup, done: Records) -> pd.DataFrame:
        """For each level of each parameter, the mean over its trials. The response is 1 plus the deviation."""
        table = self._table(setup, [done[point.key] for point in self._designed(setup) if point.key in done])
        names = list(self._levels(setup))
        scores = _scores(table)
        trials = table.groupby("trial")[names].first()
        trials["signal_to_noise"] = (1 + scores).groupby(table["trial"]).agg(signal_to_noise)
        trials["deviation"] = scores.groupby(table["trial"]).mean()
        means = {
            name: trials.groupby(trials[name].astype(float))[["signal_to_noise", "deviation"]].mean() for name in names
        }
        return pd.concat(means, names=["parameter", "level"]).round(12).reset_index()

    def _best(self, effects: pd.DataFrame) -> dict[str, float]:
        best = effects.loc[effects.groupby("parameter", sort=False)["signal_to_noise"].idxmax()]
        return dict(zip(best["parameter"], map(float, best["level"]), strict=True))

    def conclude(self, setup: Setup, done: Records) -> None:
        if not self._confirming(setup, done):
            return
        effects = self._effects(setup, done)
        if not effects["deviation"].any():
            return
        given = dict(setup.parameters)
        preset = built_in_presets(setup.solver).get(given.pop("preset", ""), {})
        values = {**preset, **given, **self._best(effects)}
        checked = choose_method(setup.solver, values).parameters
        save_preset(setup.solver, self._preset(setup), {name: getattr(checked, name) for name in values})

    def findings(self, setup: Setup, done: Records) -> StudyFindings:
        confirming = self._confirming(setup, done)
        points = [*self._designed(setup), *confirming]
        table = self._table(setup, [done[each.key] for each in points if each.key in done])
        if table["objective"].isna().all():
            return StudyFindings("No run found a plan. Allow each more time.", table)
        effects = self._effects(setup, done)
        figures = {
            "Signal to noise": main_effects(effects, "signal_to_noise", "Signal to noise (dB); higher is better"),
            "Main effects": main_effects(effects, "deviation", "Mean above the best plan found", as_percent=True),
        }
        warnings = []
        if lacking := int(table["objective"].isna().sum()):
            warnings.append(f"No plan was found in {count(lacking, 'run')}. Each counts as far worse than any plan.")
        remark = (
            f"{self._array(setup)}, with {count(self.seeds, 'seed')} for each trial. A run's response is its cost over "
            "the best found, and smaller is better. A filled mark is a parameter's best level."
        )
        is_confirmed = bool(confirming) and all(each.key in done for each in confirming)
        sentence = joined(self._sentence(setup, table, effects, is_confirmed), unlike_service(setup, done.values()))
        return StudyFindings(sentence, table, figures, {"effects": effects}, remark, warnings)

    def _sentence(self, setup: Setup, table: pd.DataFrame, effects: pd.DataFrame, is_confirmed: bool) -> str:
        if not effects["deviation"].any():
            return "Every trial found an equally good plan, so no preset is saved. Try a harder network or less time."
        tied = {
            name: highest(own.set_index("level")["signal_to_noise"])
            for name, own in effects.groupby("parameter", sort=False)
        }
        values = listing([f"{name} {' or '.join(map(as_text, levels))}" for name, levels in tied.items()], 13)
        ranges = effects.groupby("parameter")["signal_to_noise"].agg(lambda each: each.max() - each.min())
        sentence = f"The best levels for {setup.solver} are {values}; {matter_most(highest(ranges))}."
        if any(len(levels) > 1 for levels in tied.values()):
            sentence += " Of levels that tie, the lowest is taken."
        if not is_confirmed:
            return sentence
        scores = table.assign(score=_scores(table)).pivot_table("score", ["network", "seed"], "trial")
        scores = scores[[_TUNED, _BEFORE]].dropna()
        is_significant = paired_tests(scores)["t_p"][0] < SIGNIFICANT
        return (
            f"{sentence} On fresh seeds they end {percent(scores[_TUNED].mean())} above the best plan found, against "
            f"{percent(scores[_BEFORE].mean())} untuned{'' if is_significant else ', which could be chance'}. "
            f'They are saved as the preset "{self._preset(setup)}".'
        )


def _scores(table: pd.DataFrame) -> pd.Series:
    return table["deviation"].fillna(table["deviation"].max() + _NO_PLAN)
