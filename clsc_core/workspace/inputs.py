"""What a solve takes from the workspace: some saved tables, with one scenario in force."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from clsc_core.network.network import Network, network_as_typed, with_unused
from clsc_core.network.scenarios.changes import filled_cells, rows_of
from clsc_core.network.scenarios.editing import with_names_swapped
from clsc_core.reading.vocabulary.versions import for_export, held_back
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.workspace import contents
from clsc_core.workspace.contents import Damaged
from clsc_core.workspace.database import Database, WorkspaceError


@dataclass(frozen=True)
class Inputs:
    """Equal inputs hold equal content, so they serve as a key for caches."""

    database: Database
    name: str
    hashes: tuple[tuple[str, str], ...]
    scenario: str | None = None
    unused: tuple[str, ...] = ()
    # The scenario's name in the saved table, if it has been renamed since.
    saved_as: str | None = None
    needs_lanes: bool = True

    def with_scenario_called(self, name: str) -> "Inputs":
        return self if name == self.scenario else replace(self, scenario=name, saved_as=self.saved_as or self.scenario)

    def tables(self) -> dict[str, pd.DataFrame]:
        """As they would be exported. They may have errors."""
        return for_export(held_back(self.as_saved()))

    def as_saved(self) -> dict[str, pd.DataFrame]:
        tables = _load(self, dict(self.hashes))
        settings = with_setting(tables.get("settings"), "name", self.name)
        settings = with_setting(settings, "scenario", self.scenario)
        return tables | {"settings": settings.reset_index(drop=True)}

    def setting(self, name: str) -> str:
        """As typed, without reading the other tables; empty if it is not given, or cannot be read."""
        try:
            return _solved_content(self).settings.get(name, "")
        except Damaged:
            return ""

    def may_discount(self) -> bool:
        """Whether a setting or the scenario names a discount rate, without reading the other tables."""
        try:
            content = _solved_content(self)
        except Damaged:
            return False
        return "discount_rate" in content.settings or any(
            "discount_rate" in row.values() for row in content.changes or ()
        )

    def checked(self) -> Network | InputError:
        return _checked(self)

    def network(self) -> Network:
        outcome = self.checked()
        if isinstance(outcome, InputError):
            raise InputError(outcome.problems, outcome.notices)
        return outcome

    def solves_like(self, other: "Inputs") -> bool:
        """Whether they differ only in the name of the network or the scenario, or in other scenarios."""
        try:
            return _solved_content(self) == _solved_content(other)
        except Damaged:
            return False


def _load(inputs: Inputs, hashes: contents.Hashes) -> dict[str, pd.DataFrame]:
    tables = contents.load(inputs.database, hashes, f'"{inputs.name}"')
    if inputs.saved_as and inputs.scenario and "scenarios" in tables:
        tables["scenarios"] = with_names_swapped(tables["scenarios"], inputs.saved_as, inputs.scenario)
    return tables


@lru_cache(maxsize=12)
def _checked(inputs: Inputs) -> Network | InputError:
    if not inputs.needs_lanes and isinstance(whole := _checked(replace(inputs, needs_lanes=True)), Network):
        return whole
    try:
        network = network_as_typed(inputs.as_saved(), inputs.needs_lanes)
        return with_unused(network, dict.fromkeys([*inputs.unused, *network.unused]))
    except WorkspaceError:
        raise
    except InputError as error:
        return error.with_traceback(None)
    except MemoryError:
        return InputError("The network is too large for this machine's memory.")


class _SolvedContent(NamedTuple):
    """All that decides a solve's outcome, without the names of the network and the scenario."""

    hashes: dict[str, str]  # of the tables other than settings and scenarios
    settings: dict[str, str]
    changes: list | None  # those of the scenario in force


@lru_cache(maxsize=1024)
def _solved_content(inputs: Inputs) -> _SolvedContent:
    hashes = dict(inputs.hashes)
    small = _load(inputs, {name: hashes.pop(name) for name in ("settings", "scenarios") if name in hashes})
    settings = with_setting(small.get("settings"), "name", None).dropna(subset=["setting", "value"])
    changes = None
    if inputs.scenario and "scenarios" in small:
        rows = rows_of(small["scenarios"], inputs.scenario)
        if len(rows):
            changes = list(filled_cells(rows.assign(scenario="")).values())
    return _SolvedContent(hashes, dict(zip(settings["setting"], settings["value"], strict=True)), changes)
