"""What a solve takes from the workspace: some saved tables, with one scenario in force."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from clsc_core.network.changes import filled_cells, rows_of
from clsc_core.network.network import Network, network_as_typed
from clsc_core.tables.parse import with_setting
from clsc_core.tables.problems import InputError
from clsc_core.workspace import contents
from clsc_core.workspace.database import Database, WorkspaceError


@dataclass(frozen=True)
class Inputs:
    """Equal inputs hold equal content, so they serve as a key for caches."""

    database: Database
    name: str
    hashes: tuple[tuple[str, str], ...]
    scenario: str | None = None

    def tables(self) -> dict[str, pd.DataFrame]:
        """As they would be exported. They may have errors."""
        tables = contents.load(self.database, dict(self.hashes))
        settings = with_setting(with_setting(tables.get("settings"), "name", self.name), "scenario", self.scenario)
        return tables | {"settings": settings.reset_index(drop=True)}

    def setting(self, name: str) -> str:
        """As typed, without reading the other tables; empty if it is not given."""
        return _substance(self)[1].get(name, "")

    def checked(self) -> Network | InputError:
        return _checked(self)

    def network(self) -> Network:
        outcome = self.checked()
        if isinstance(outcome, InputError):
            raise InputError(outcome.problems, outcome.notices)
        return outcome

    def solves_like(self, other: "Inputs") -> bool:
        """Whether they differ only in the network's name, or in other scenarios."""
        return _substance(self) == _substance(other)


@lru_cache(maxsize=12)
def _checked(inputs: Inputs) -> Network | InputError:
    try:
        return network_as_typed(inputs.tables())
    except WorkspaceError:
        raise
    except InputError as error:
        return error.with_traceback(None)
    except MemoryError:
        return InputError("The network is too large for this machine's memory.")


@lru_cache(maxsize=1024)
def _substance(inputs: Inputs) -> tuple:
    hashes = dict(inputs.hashes)
    small = contents.load(
        inputs.database, {name: hashes.pop(name) for name in ("settings", "scenarios") if name in hashes}
    )
    settings = with_setting(small.get("settings"), "name", None).dropna(subset=["setting", "value"])
    changes = None
    if inputs.scenario and "scenarios" in small and len(rows := rows_of(small["scenarios"], inputs.scenario)):
        changes = list(filled_cells(rows).values())
    return hashes, dict(zip(settings["setting"], settings["value"], strict=True)), changes
