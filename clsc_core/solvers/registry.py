"""The solvers by name. A solver is a module with a frozen `Parameters` class and `run(incumbent, parameters)`."""

import importlib
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import Any

from clsc_core.solvers.common.incumbent import Incumbent
from clsc_core.solvers.common.parameters import Presets
from clsc_core.solvers.saved_presets import saved_presets
from clsc_core.tables.problems import InputError, suggestion

# Each name, and what a planner is told of it.
SOLVERS = {
    "auto": "The choice for most work: a good plan soon, and a proof of how good it is.",
    "exact": "Searches all plans, and proves how close its own is to the best.",
    "aco": "An ant colony that routes order by order.",
    "scant": "An ant colony that first draws its sites, made for economies of scale.",
    "memetic": "Breeds and polishes a delivery path for each customer.",
    "ga": "A genetic algorithm that breeds choices of sites.",
    "sa": "Simulated annealing: one design, changed step by step.",
    "pso": "A particle swarm that drifts to its best choices of sites.",
    "abc": "A bee colony that works many choices of sites at once.",
    "ica": "Imperialist competition: good designs draw the others to them.",
}
HEURISTICS = tuple(name for name in SOLVERS if name not in ("auto", "exact"))
_MODULES = {"auto": "auto.solver", "exact": "exact", **{name: f"methods.{name}" for name in HEURISTICS}}
PRESET = "preset"


@dataclass(frozen=True)
class Method:
    """A solver with its checked parameters."""

    asked_for: str
    name: str
    parameters: Any

    @property
    def is_compiled(self) -> bool:
        return self.name in HEURISTICS

    def run(self, incumbent: Incumbent) -> None:
        _module(self.name).run(incumbent, self.parameters)


def _module(solver: str) -> Any:
    if solver not in SOLVERS:
        raise InputError(f'There is no solver "{solver}". Choose one of: {", ".join(SOLVERS)}.')
    return importlib.import_module(f"clsc_core.solvers.{_MODULES[solver]}")


def parameter_fields(solver: str) -> tuple[Field, ...]:
    """The method's own come first. Each has in its metadata a `meaning`, and perhaps a `range` or `choices`."""
    parameters = _module(solver).Parameters
    return tuple(sorted(fields(parameters), key=lambda each: each.name not in parameters.__annotations__))


def presets(solver: str) -> Presets:
    """The papers' own, and then those that tuning has saved."""
    built_in = built_in_presets(solver)
    return {**built_in, **{name: each for name, each in saved_presets(solver).items() if name not in built_in}}


def built_in_presets(solver: str) -> Presets:
    return getattr(_module(solver).Parameters, "PRESETS", {})


def spelled_out(solver: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """With a saved preset's values in place of its name, which another machine or a later tuning would not keep."""
    name = options.get(PRESET)
    others = {key: value for key, value in options.items() if key != PRESET}
    is_saved = name in presets(solver) and name not in built_in_presets(solver)
    return {**presets(solver)[str(name)], **others} if is_saved else dict(options)


def choose_method(solver: str, options: Mapping[str, Any]) -> Method:
    """The option `preset` names a set of values, which the other options override."""
    known = [field.name for field in parameter_fields(solver)]
    named = presets(solver)
    values = dict(options)
    for name in options:
        if name not in known and not (name == PRESET and named):
            raise InputError(f'The solver {solver} has no parameter "{name}". {suggestion(name, known)}')
    if (preset := values.pop(PRESET, None)) is not None:
        if str(preset) not in named:
            raise InputError(f'The solver {solver} has no preset "{preset}". Choose one of: {", ".join(named)}.')
        values = {**named[preset], **values}
    parameters = _module(solver).Parameters(**values)
    # Only HiGHS can exchange plans while it runs, so `auto` leaves any other engine to `exact`.
    needs_exact = solver == "auto" and parameters.engine != _module("exact").DIRECT_ENGINE
    return Method(solver, "exact" if needs_exact else solver, parameters)
