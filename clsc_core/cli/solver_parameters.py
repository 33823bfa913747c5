"""`clsc solvers`, and the reading of `--set`."""

from collections.abc import Mapping
from typing import Any

from rich.table import Table

from clsc_core.cli.terminal import output, plain, say
from clsc_core.solvers.common.parameters import allowed, as_text
from clsc_core.solvers.registry import SOLVERS, parameter_fields, presets
from clsc_core.tables.problems import InputError
from clsc_core.wording import capitalised


def options_from(settings: list[str] | None, **flags: str | None) -> dict[str, Any]:
    options = {name: value for name, value in flags.items() if value is not None}
    for setting in settings or []:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise InputError(f'--set takes NAME=VALUE, such as --set population=50, not "{setting}".')
        if options.setdefault(name.lower().replace("-", "_"), value) != value:
            raise InputError(f'The parameter "{name}" is given two values. Keep one.')
    return options


def _print_rows(rows: list[tuple[str, ...]]) -> None:
    table = Table(box=None, show_header=False, padding=(0, 2, 0, 0))
    for _ in rows[0][:-1]:
        table.add_column(no_wrap=True)
    for row in rows:
        table.add_row(*map(plain, row))
    output.print(table)


def describe(solver: str | None) -> None:
    if solver is None:
        _print_rows(list(SOLVERS.items()))
        say("\nFor a solver's parameters: clsc solvers NAME")
        return
    parameters = parameter_fields(solver)
    say(f"{SOLVERS[solver]} Change a parameter with --set NAME=VALUE.\n")
    _print_rows(
        [
            (each.name, as_text(each.default), f"{each.metadata['meaning']} {capitalised(allowed(each))}.")
            for each in parameters
        ]
    )
    if named := presets(solver):
        say("\nPresets, for --set preset=NAME:")
        _print_rows([(name, _as_settings(values)) for name, values in named.items()])


def _as_settings(values: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={as_text(value)}" for name, value in values.items())
