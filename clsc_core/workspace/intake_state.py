"""What the planner has said about an upload of tables, in the form in which the workspace keeps it."""

import contextlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from clsc_core.reading.files.choices import MAPPING_FILE, FileChoice, mapping_json, read_mapping
from clsc_core.workspace.database import WorkspaceError
from clsc_core.workspace.networks import SavedNetwork
from clsc_core.workspace.remembered import Offer
from clsc_core.workspace.replacing import Version

VERSION = 1


@dataclass(frozen=True)
class IntakeState:
    decimal: str | None
    encoding: str | None
    wakes_ignored: bool
    mapping: list[FileChoice]
    declined: list[Offer]
    base: dict[str, str]  # the hashes of the target network's tables at the upload
    places: dict[str, list[float]] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        declined = [[each.file, mapping_json([each.choice, each.fitted]), each.file_is_plain] for each in self.declined]
        return vars(self) | {"mapping": mapping_json(self.mapping), "declined": declined}

    @classmethod
    def from_json(cls, state: Mapping[str, Any]) -> "IntakeState":
        declined = []
        for file, choices, is_plain in state["declined"]:
            choice, fitted = _choices(choices)
            declined.append(Offer(file, choice, fitted, is_plain))
        return cls(**{**state, "mapping": _choices(state["mapping"]), "declined": declined})

    def base_in(self, saved: SavedNetwork) -> Version:
        """A table that no revision holds any more is left out. It then counts as edited, and the planner is asked."""
        then, tables = replace(saved, hashes=self.base), {}
        for name in self.base:
            with contextlib.suppress(WorkspaceError):
                tables[name] = then.table(name)
        return Version(tables, saved.unused)


def _choices(mapping: Mapping[str, Any]) -> list[FileChoice]:
    return list(read_mapping(MAPPING_FILE, json.dumps(mapping).encode()))
