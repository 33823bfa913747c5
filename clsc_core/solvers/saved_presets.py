"""The parameters that tuning has found, kept beside the workspace."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clsc_core.locations import home_folder
from clsc_core.solvers.common.parameters import Presets
from clsc_core.tables.disk import write_file
from clsc_core.tables.problems import InputError

FORMAT_VERSION = 1


def presets_file() -> Path:
    return home_folder() / "presets.json"


def _read() -> dict[str, dict[str, Any]]:
    """By solver and name."""
    path = presets_file()
    try:
        content: Any = (
            json.loads(path.read_bytes()) if path.exists() else {"format_version": FORMAT_VERSION, "presets": {}}
        )
        if content["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer version of this program saved it")
        return {solver: {name: dict(each[name]) for name in each} for solver, each in content["presets"].items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f'"{path}" cannot be read ({error}). Fix it, or move it away.') from None


def saved_presets(solver: str) -> Presets:
    """A file that cannot be read must not keep anyone from solving. It is reported when a preset is saved."""
    try:
        return _read().get(solver, {})
    except InputError:
        return {}


def save_preset(solver: str, name: str, values: Mapping[str, Any]) -> None:
    presets, path = _read(), presets_file()
    presets.setdefault(solver, {})[name] = dict(values)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_file(path, json.dumps({"format_version": FORMAT_VERSION, "presets": presets}, indent=2).encode())
