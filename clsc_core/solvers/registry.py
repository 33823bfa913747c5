"""The solvers by name. A solver is a module with a frozen `Parameters` class and `run(search, parameters)`."""

import importlib
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import Any

from clsc_core.solvers.search import Search
from clsc_core.tables.problems import InputError, suggestion

# Each name, and the module of clsc_core.solvers that answers to it.
SOLVERS = {"auto": "exact", "exact": "exact"}


@dataclass(frozen=True)
class Method:
    """A solver with its checked parameters."""

    asked_for: str
    name: str
    parameters: Any

    def run(self, search: Search) -> None:
        _module(self.name).run(search, self.parameters)


def _module(name: str) -> Any:
    return importlib.import_module(f"clsc_core.solvers.{name}")


def parameter_fields(solver: str) -> tuple[Field, ...]:
    """Each has a default, and in its metadata a `meaning` and perhaps `choices`, a function that lists them."""
    return fields(_module(SOLVERS[solver]).Parameters)


def choose_method(solver: str, options: Mapping[str, Any]) -> Method:
    if solver not in SOLVERS:
        raise InputError(f'There is no solver "{solver}". Choose one of: {", ".join(SOLVERS)}.')
    parameters = _module(SOLVERS[solver]).Parameters
    known = [field.name for field in fields(parameters)]
    for name in options:
        if name not in known:
            raise InputError(f'The solver {solver} has no parameter "{name}". {suggestion(name, known)}')
    return Method(solver, SOLVERS[solver], parameters(**options))
